/* A small solve takes less time than Python would for checking its input. */
#include "base/scalar.h"
#include "glue.h"

static inline double part_at(bool single, const void *parts, index_t k)
{
    return single ? ((const float *)parts)[k] : ((const double *)parts)[k];
}

static inline void set_part(bool single, void *parts, index_t k, double value)
{
    if (single)
        ((float *)parts)[k] = (float)value;
    else
        ((double *)parts)[k] = value;
}

/* What is not finite spreads to the mean, where the solver finds it. */
static bool take_mean(bool single, index_t n, double rounding, void *parts)
{
    double largest = 0, difference = 0;
    for (index_t j = 0; j < n; j++) {
        for (index_t k = 0; k < 2 * (j + 1); k++) {
            index_t upper = k + 2 * j * n, lower = k % 2 + 2 * (j + k / 2 * n);
            double one = part_at(single, parts, upper), other = part_at(single, parts, lower);
            largest = mag_max(largest, fabs(one));
            difference = mag_max(difference, fabs(one - other));
            if (one != other)
                set_part(single, parts, lower, one / 2 + other / 2);
        }
    }
    return difference <= rounding * largest;
}

int csym_python_solve_plain(int kernels, int precision, int n, double rounding, void *a, void *b,
                            void *w, void *x, void *bounds, csym_report *report)
{
    bool single = precision == CSYM_SINGLE;
    if (!take_mean(single, n, rounding, a) || (b && !take_mean(single, n, rounding, b)))
        return CSYM_NOT_SYMMETRIC;
    char *errors =
        bounds ? (char *)bounds + (size_t)n * (single ? sizeof(float) : sizeof(double)) : NULL;
    const csym_problem problem = {.size = sizeof problem,
                                  .precision = precision,
                                  .n = n,
                                  .a = a,
                                  .lda = n,
                                  .b = b,
                                  .ldb = n,
                                  .w = w,
                                  .x = x,
                                  .ldx = n,
                                  .condition = bounds,
                                  .error = errors};
    report->size = sizeof *report;
    return csym_solve(&problem, &(csym_options){.size = sizeof(csym_options), .kernels = kernels},
                      report);
}
