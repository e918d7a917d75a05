/* TILE_ROWS complex numbers above double precision, in floating point, for recurrences that run
 * side by side. Each takes float_tile_size doubles. An operation's result may be an operand. */
#pragma once

#include "fixed/fixed.h"

typedef struct {
    const csy_kernels *kernels;
    index_t limbs;
} lanes_t;

static inline bool fits_lanes(const csy_context *ctx)
{
    return limbs_for(ctx->work_bits) <= MAX_FLOAT_LIMBS;
}

static inline lanes_t lanes_of(const csy_context *ctx)
{
    return (lanes_t){ctx->kernels, limbs_for(ctx->work_bits)};
}

/* Tiles of zeros, in the caller's scope; or NULL. */
double *csy_new_lanes(csy_context *ctx, lanes_t f, index_t count);

static inline double *tile_at(lanes_t f, double *tiles, index_t k)
{
    return &tiles[k * float_tile_size(f.limbs)];
}

/* Number i of tiles that lie one after the other. */
static inline double *lane_at(lanes_t f, double *tiles, index_t i)
{
    return tile_at(f, tiles, i / TILE_ROWS) + i % TILE_ROWS;
}

/* ---- One lane ---- */

void csy_set_lane(lanes_t f, double *lane, const cx *x);
void csy_get_lane(lanes_t f, const double *lane, cx *x);

/* 2^exponent times x, which is below 1/2, to one limb. */
void csy_set_short_lane(lanes_t f, double *lane, double x, long exponent);

static inline void copy_lane(lanes_t f, double *to, const double *from)
{
    for (index_t k = 0; k < float_tile_size(f.limbs); k += TILE_ROWS)
        to[k] = from[k];
}

/* An e for which the larger part lies between 2^(e - 2) and 2^e; about NO_SIZE for zero. */
static inline long lane_size(const double *lane)
{
    return (long)lane[0] - 1;
}

/* ---- All lanes ---- */

void csy_set_all_lanes(lanes_t f, double *tile, const cx *x);

static inline void multiply_lanes(lanes_t f, double *to, const double *a, const double *b)
{
    f.kernels->float_multiply(f.limbs, to, a, b);
}

static inline void add_lanes(lanes_t f, double *to, const double *a, const double *b)
{
    f.kernels->float_add(f.limbs, to, a, 1, b);
}

static inline void subtract_lanes(lanes_t f, double *to, const double *a, const double *b)
{
    f.kernels->float_add(f.limbs, to, a, -1, b);
}

/* Between three different tiles. Zero stays zero. */
void csy_invert_lanes(lanes_t f, double *to, const double *a, double *scratch);
