/* Timings have outliers and no known distribution, so everything here rests on order alone. */
#pragma once

#include <stdbool.h>

enum { MAX_SAMPLES = 1000 };

typedef struct {
    double estimate, low, high;
} interval_t;

double median(const double *values, int count);

/* The median of positive values, and the sign test's interval, which misses the true median with
 * probability at most `risk`. With too few values for that, it runs from 0 to infinity. */
interval_t median_interval(const double *values, int count, double risk);

/* The fewest values that give a finite interval. */
int fewest_samples(double risk);

/* The median of the ratios within rounds, with its 95% interval. */
interval_t paired_speedup(const double *baseline, const double *times, int count);
