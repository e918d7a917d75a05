/* Inverse iteration on a tridiagonal matrix, with one shift in each lane. */
#pragma once

#include "fixed/lanes.h"

typedef struct {
    lanes_t f;
    index_t n;
    double *d, *e, *inverse_e; /* a tile for each entry */
    index_t *blocks;           /* for each row, the first that it is coupled to */
} green_t;

/* In the caller's scope, for a working precision that fits_lanes. */
int csy_prepare_green(csy_context *ctx, tridiagonal_t t, mag_t norm, green_t *green);

/* Column k of Y becomes a multiple of (T - shifts[k])^-1 b. That b is real and random, on the block
 * that has row first + k. */
int csy_apply_green(csy_context *ctx, const green_t *green, index_t first, const cx *shifts,
                    fixed_t y);
