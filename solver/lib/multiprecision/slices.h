/* Exact products of an MPC matrix and a short double one, on ZGEMM (Ozaki's scheme). Both are
 * cut into slices of small integers, whose products and sums a double holds exactly. */
#pragma once

#include "band/band.h"

typedef struct {
    index_t n;
    int bits;                 /* in one slice */
    index_t count;            /* of slices */
    double _Complex *entries; /* A = sum over k of slice k times 2^(-bits (k + 1)) */
} sliced_t;

/* Cuts a matrix whose parts are at most 1, down to 2^-depth. */
int csy_slice_matrix(csy_context *ctx, const band_t *a, long depth, sliced_t *sliced);

/* Rounds a column to two slices of integers, and returns the e for which it then equals
 * (high 2^bits + low) 2^e. The column is changed to that value. */
long csy_slice_column(const sliced_t *a, double _Complex *column, double _Complex *high,
                      double _Complex *low);

/* Column j of R += A (high 2^bits + low) 2^exponents[j], with errors of about 2^-depth. All the
 * matrices are n by n. */
int csy_add_product(csy_context *ctx, const sliced_t *a, const double _Complex *high,
                    const double _Complex *low, const long *exponents, long depth, cx *r);
