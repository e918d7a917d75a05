/* Symmetric band matrices: reduction in O(n^2 b), and the LU factorization for inverse iteration.
 */
#pragma once

#include "linalg/forms.h"

/* Column j holds the diagonal entry and the `width` entries below it. */
typedef struct {
    index_t n;
    index_t width;
    cx *entries;
} band_t;

/* For |i - j| <= width. */
static inline cx *band_entry(const band_t *band, index_t i, index_t j)
{
    return &band->entries[(i > j ? i - j : j - i) + min_index(i, j) * (band->width + 1)];
}

/* For a lower triangle in band storage without spare rows. */
static inline band_t band_of(const symmetric_t *a)
{
    return (band_t){a->n, a->bandwidth, a->entries};
}

/* A band of zeros. */
int GENERIC(new_band)(csy_context *ctx, band_t *band, index_t n, index_t width);

/* The scaled input, in a band that is at least as wide. */
int GENERIC(load_band)(csy_context *ctx, band_t *band, const symmetric_t *input, index_t width);

int GENERIC(band_of_tridiagonal)(csy_context *ctx, band_t *band, tridiagonal_t t);

int GENERIC(reduce_band)(csy_context *ctx, const band_t *band, tridiagonal_t t);

/* y = band x */
void GENERIC(multiply_band)(const band_t *band, const cx *x, cx *y);

mag_t GENERIC(band_norm)(const band_t *band);

/* For inverse iteration, in units of eps |A|: the offset of a shift from a multiple eigenvalue, and
 * the least pivot. */
#define CROWDED_OFFSET 4
#define LEAST_PIVOT 0.0625

/* An LU factorization of band - shift B with row exchanges. */
typedef struct {
    const band_t *band;
    const band_t *b; /* of the same width; NULL, as at first, for the identity */
    cx *rows;        /* row i holds columns i - width to i + 2 width */
    index_t *pivots;
} band_lu_t;

/* U's diagonal is stored inverted. */
static inline cx *lu_entry(const band_lu_t *lu, index_t i, index_t j)
{
    index_t width = lu->band->width;
    return &lu->rows[i * (3 * width + 1) + j - i + width];
}

int GENERIC(new_band_lu)(csy_context *ctx, band_lu_t *lu, const band_t *band);

/* Pivots below `tiny` are raised to it: a singular matrix is what inverse iteration aims for. */
void GENERIC(factor_band)(const csy_context *ctx, band_lu_t *lu, const cx *shift, mag_t tiny);

/* x = (band - shift)^-1 x, times a power of two that keeps it in range; returns that exponent. */
long GENERIC(solve_band)(const csy_context *ctx, const band_lu_t *lu, cx *x);
