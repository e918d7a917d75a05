#include "statistics/statistics.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int ascending(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

interval_t median_interval(const double *values, int count, double risk)
{
    double sorted[MAX_SAMPLES];
    if (count < 1)
        return (interval_t){NAN, NAN, NAN};
    memcpy(sorted, values, (size_t)count * sizeof *values);
    qsort(sorted, (size_t)count, sizeof *sorted, ascending);
    interval_t interval = {(sorted[(count - 1) / 2] + sorted[count / 2]) / 2, 0, INFINITY};
    /* sorted[k] is above the median when at most k values fall below it. */
    double term = ldexp(1, -count), tail = term;
    for (int k = 0; 2 * tail <= risk; k++) {
        interval.low = sorted[k];
        interval.high = sorted[count - 1 - k];
        term *= (double)(count - k) / (k + 1);
        tail += term;
    }
    return interval;
}

double median(const double *values, int count)
{
    return median_interval(values, count, 0).estimate;
}

int fewest_samples(double risk)
{
    return (int)ceil(log2(2 / risk));
}

interval_t paired_speedup(const double *baseline, const double *times, int count)
{
    double ratios[MAX_SAMPLES] = {0};
    for (int k = 0; k < count; k++)
        ratios[k] = baseline[k] / times[k];
    return median_interval(ratios, count, 0.05);
}
