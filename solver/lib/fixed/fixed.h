/* Matrices above double precision, in fixed point; kernels/limbs.h has the format. A column's
 * errors are small beside its largest entry, and not beside each. Threads share every operation,
 * and any number of them gives the same bits. */
#pragma once

#include "band/band.h"
#include "kernels/kernels.h"

/* Bits of the limbs that signs, bounds and the sum of rounding errors take. */
enum { LIMB_LOSS = 6 };

static inline index_t limbs_for(long bits)
{
    return max_index(1, min_index(MAX_LIMBS, (bits + LIMB_LOSS + LIMB_BITS - 1) / LIMB_BITS));
}

/* All the bits that the limbs for so many hold. */
static inline long filled_limbs(long bits)
{
    return limbs_for(bits) * LIMB_BITS - LIMB_LOSS;
}

/* Zeros, in the caller's scope. The data is NULL if there is no memory. */
fixed_t csy_new_fixed(csy_context *ctx, index_t rows, index_t columns, index_t limbs);

static inline fixed_t fixed_columns(fixed_t m, index_t first, index_t count)
{
    m.data += first * m.column_step;
    m.exponents += first;
    m.columns = count;
    m.bandwidth = 0;
    return m;
}

static inline fixed_t fixed_column(fixed_t m, index_t j)
{
    return fixed_columns(m, j, 1);
}

/* Turns column j, which is zero, into the unit vector of row i. */
static inline void set_fixed_unit(fixed_t m, index_t i, index_t j)
{
    *fixed_entry(&m, i, j) = power_of_two(LIMB_BITS - 2);
    m.exponents[j] = 2;
}

/* For conversions only. */
static inline fixed_t fixed_top(fixed_t m, index_t rows)
{
    m.rows = rows;
    return m;
}

/* ---- Conversions. Numbers that are not finite become 0. ---- */

/* Writes x 2^-exponent, which must be below 1/2, in one lane of a tile; and reads it back. */
void csy_to_limbs(double *lane, index_t limbs, const cx *x, long exponent);
void csy_from_limbs(cx *x, const double *lane, index_t limbs, long exponent);

void csy_set_fixed(const csy_context *ctx, fixed_t to, const cx *x, index_t ld);
void csy_get_fixed(const csy_context *ctx, fixed_t from, cx *x, index_t ld);

/* Both triangles, with one exponent and only the limbs that `bits` and the entries need. It serves
 * only as the A of a PLAIN_FACTOR. */
int csy_fix_band(csy_context *ctx, const band_t *a, long bits, fixed_t *to);

/* Column j of the doubles counts 2^scales[j] times; `scales` may be NULL for 0. */
void csy_set_fixed_doubles(const csy_context *ctx, fixed_t to, const double _Complex *x, index_t ld,
                           const long *scales);

/* This chooses the scales so that each column's largest part is near 1. */
void csy_round_fixed(const csy_context *ctx, fixed_t from, double _Complex *x, index_t ld,
                     long *scales);

/* ---- Algebra ---- */

/* An e for which every part is below 2^e, at most 4 times too large; or NO_SIZE. */
long csy_fixed_size(const csy_context *ctx, fixed_t m);

/* The square of column j's 2-norm, to double precision. */
mag_t csy_fixed_length2(const csy_context *ctx, fixed_t m, index_t j);

typedef enum { SUBTRACTED = -1, ASSIGNED, ADDED } update_t;

/* X = Y, X += Y or X -= Y. Row i of Y counts 2^row_shifts[i] times, if there are any. */
void csy_update_fixed(const csy_context *ctx, fixed_t x, update_t how, fixed_t y,
                      const long *row_shifts);

typedef enum {
    PLAIN_FACTOR,
    TRANSPOSED_FACTOR,
    BY_COLUMNS /* B is one row, and its entries multiply the columns of A */
} factor_form_t;

/* The same with Y = A B, whose errors are about 2^floor times the root of the number of terms. No
 * work goes into smaller bits, nor into limbs that are zero. C may be B, and BY_COLUMNS also A. */
int csy_fixed_product(csy_context *ctx, fixed_t c, update_t how, fixed_t a, factor_form_t form,
                      fixed_t b, long floor);

/* The same with a floor that is so many bits below the largest term that there may be. */
int csy_relative_product(csy_context *ctx, fixed_t c, update_t how, fixed_t a, factor_form_t form,
                         fixed_t b, long bits);
