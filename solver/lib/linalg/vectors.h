/* Vectors in plain loops, in any precision. */
#pragma once

#include "base/scalar.h"

mag_t GENERIC(norm_squared)(index_t n, const cx *x);
void GENERIC(dot)(cx *to, index_t n, const cx *x, const cx *y);

/* Scales x to x^T x = 1, or to |x| = 1 if its condition number is above `limit`, and returns
 * that condition number. */
mag_t GENERIC(normalize)(const csy_context *ctx, index_t n, cx *x, mag_t limit);

/* The same for a caller that has |x|^2, and x^T x in `scale`, which is overwritten. */
mag_t GENERIC(normalize_from_sums)(const csy_context *ctx, index_t n, cx *x, mag_t length_squared,
                                   cx *scale, mag_t limit);
