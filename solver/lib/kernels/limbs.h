/* How the kernels hold numbers above double precision.
 *
 * A real number is 2^exponent times the sum over p of limb[p] 2^(-LIMB_BITS (p + 1)). Each limb is
 * an integer of either sign in a double, and at most 2^(LIMB_BITS - 1) in size. A tile holds
 * TILE_ROWS complex numbers, one to a lane: for each limb the real parts, then the imaginary ones.
 */
#pragma once

#include "base/context.h"

#include <limits.h>

enum {
    LIMB_BITS = 46, /* which leaves a double room for a sum of 32 products */
    TILE_ROWS = 8,
    TILE_LIMB = 2 * TILE_ROWS,
    MAX_LIMBS = 2 * MAX_WORK_BITS / LIMB_BITS,
    MAX_FLOAT_LIMBS = 48,
    LIMB_ROW_GROUP = 32 /* a multiple of the rows that any kernel takes together */
};

/* The exponent of zero. Sums of a few stay in range, and are exact in a double. */
#define NO_SIZE (-(1L << 48))

/* Fixed point, with an exponent for each column. The rows that fill up the last tile are zero. */
typedef struct {
    double *data;
    long *exponents;
    index_t rows, columns, limbs;
    index_t column_step, tile_step;
    index_t bandwidth; /* of a square matrix that is known to be a band; else 0 */
} fixed_t;

static inline index_t tiles_for(index_t rows)
{
    return (rows + TILE_ROWS - 1) / TILE_ROWS;
}

/* The first limb of an entry's real part. */
static inline double *fixed_entry(const fixed_t *m, index_t i, index_t j)
{
    return &m->data[i / TILE_ROWS * m->tile_step + j * m->column_step + i % TILE_ROWS];
}

/* A column's limbs, times sign 2^shift. Row i also counts 2^row_shifts[i] times, if there are any.
 */
typedef struct {
    const double *data;
    index_t limbs, tile_step;
    long shift;
    const long *row_shifts;
    double sign;
} limb_term_t;

/* Of one column of a product: the limbs of B that are not all zeros, and how many limbs of the
 * result are wanted after its first. */
typedef struct {
    index_t first, end, levels;
} limb_span_t;

/* C = A B or A^T B, as if every exponent were 0, and that of C were LIMB_BITS. */
typedef struct {
    fixed_t a, b, c;
    bool transposed;
    const limb_span_t *spans;
} limb_product_t;

/* Floating point: the exponent of each lane, as a double, and then a tile of so many limbs. So the
 * start of a number is the same number with fewer limbs. */
static inline index_t float_tile_size(index_t limbs)
{
    return limbs * TILE_LIMB + TILE_ROWS;
}
