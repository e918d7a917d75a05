/* Products of MPC matrices on ZGEMM (Ozaki's scheme). The factors are cut into slices of small
 * integers, whose products and sums a double holds exactly. */
#pragma once

#include "band/band.h"

/* Column j is the sum over k of its part of slice k, times 2^(exponents[j] - bits (k + 1)). */
typedef struct {
    index_t rows, columns, capacity;
    int bits;       /* in one slice */
    index_t slices; /* of which the first `used` are not all zeros */
    index_t used;
    double _Complex *entries;
    long *exponents;
} sliced_t;

/* Room for columns that keep `depth` bits. Factors of one product need the same n and depth, where
 * n is at least the product's inner dimension. */
int csy_new_sliced(csy_context *ctx, index_t n, long depth, index_t rows, index_t capacity,
                   sliced_t *sliced);

void csy_append_column(sliced_t *sliced, const cx *x);

/* A matrix whose parts are at most 1, with one exponent: 0, or 1 if a part is 1. */
int csy_slice_matrix(csy_context *ctx, const band_t *a, long depth, sliced_t *sliced);

/* C = A^T X, or C = A X, for `count` columns of X, at the context's working precision. The errors
 * are relative to the largest entries of a column. For square A, C may be X. */
int csy_multiply_wide(csy_context *ctx, const sliced_t *a, bool transposed, index_t count,
                      const cx *x, cx *c);

/* x -= Z Z^T x, again while that cancels most of x. */
int csy_project_out(csy_context *ctx, const sliced_t *z, cx *x);

/* to = 2^exponent times the sum of the integers levels[k stride] 2^(bits (count - 1 - k)) */
void csy_gather(mpfr_ptr to, const double *levels, index_t stride, index_t count, int bits,
                long exponent);
