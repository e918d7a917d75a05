/* A scaled matrix polynomial, and the check and correction of its finite pairs. */
#pragma once

#include "drivers/drive.h"

#include <csym/thresholds.h>

/* Leaves room for the rounding of the results, and for that of a second opinion. */
#define POLYNOMIAL_LIMIT (0.75 * CSYM_RESIDUAL_THRESHOLD)

/* The caller's P(2^stretch w) is 2^size times this one. The two differ by an even number. */
typedef struct {
    index_t n, degree;
    symmetric_t *c;
    mag_t *norms;
    long stretch, size;
} polynomial_t;

/* Of 2^e, by which a large w is divided to keep its powers in range. */
static inline long excess_of(const cx *w)
{
    return cx_is_finite(w) ? max_index(0, cx_largest_exponent(1, w)) : 1;
}

/* Gives the pairs their residuals, and scales each x to x^T P'(w) x = 1, or else to unit length. */
int GENERIC(measure_roots)(csy_context *ctx, const polynomial_t *p, pairs_t *finite);

/* After that, if they are all: corrects those above the limit, and sorts them again. */
int GENERIC(correct_roots)(csy_context *ctx, const polynomial_t *p, pairs_t *all);
