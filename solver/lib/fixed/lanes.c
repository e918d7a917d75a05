#include "fixed/lanes.h"

#include <string.h>

double *csy_new_lanes(csy_context *ctx, lanes_t f, index_t count)
{
    double *tiles = CSY_NEW(ctx, double, count *float_tile_size(f.limbs));
    for (index_t i = 0; tiles && i < count * TILE_ROWS; i++)
        csy_set_short_lane(f, lane_at(f, tiles, i), 0, NO_SIZE);
    return tiles;
}

void csy_set_lane(lanes_t f, double *lane, const cx *x)
{
    long exponent = cx_is_zero(x) || !cx_is_finite(x) ? NO_SIZE : cx_largest_exponent(1, x) + 1;
    lane[0] = (double)exponent;
    csy_to_limbs(lane + TILE_ROWS, f.limbs, x, exponent);
}

void csy_get_lane(lanes_t f, const double *lane, cx *x)
{
    csy_from_limbs(x, lane + TILE_ROWS, f.limbs, (long)lane[0]);
}

static double as_limb(double x)
{
    return (double)(int64_t)(x * power_of_two(LIMB_BITS));
}

void csy_set_short_lane(lanes_t f, double *lane, double x, long exponent)
{
    for (index_t k = 0; k < float_tile_size(f.limbs); k += TILE_ROWS)
        lane[k] = 0;
    lane[0] = (double)exponent;
    lane[TILE_ROWS] = as_limb(x);
}

void csy_set_all_lanes(lanes_t f, double *tile, const cx *x)
{
    csy_set_lane(f, tile, x);
    for (index_t k = 1; k < TILE_ROWS; k++)
        copy_lane(f, &tile[k], tile);
}

/* Newton's steps, y += y (1 - a y), each with only the limbs that it can get right. */
void csy_invert_lanes(lanes_t f, double *to, const double *a, double *scratch)
{
    enum { FIRST_BITS = LIMB_BITS - LIMB_LOSS };
    size_t bytes = (size_t)float_tile_size(f.limbs) * sizeof *to;
    double one[(MAX_FLOAT_LIMBS + 1) * TILE_LIMB];
    memset(one, 0, bytes);
    memset(to, 0, bytes);
    for (index_t k = 0; k < TILE_ROWS; k++) {
        double re = a[TILE_ROWS + k], im = a[TILE_LIMB + k],
               largest = (double)mag_max(fabs(re), fabs(im));
        int size = largest > 0 ? 64 - __builtin_clzll((uint64_t)largest) : 0;
        double factor = largest > 0 ? power_of_two(size - 2) / (re * re + im * im) : 0;
        to[k] = largest > 0 ? LIMB_BITS + 2 - size - a[k] : NO_SIZE;
        to[TILE_ROWS + k] = as_limb(re * factor);
        to[TILE_LIMB + k] = as_limb(-im * factor);
        one[k] = 2;
        one[TILE_ROWS + k] = as_limb(0.25);
    }
    for (long bits = FIRST_BITS; bits < LIMB_BITS * f.limbs; bits *= 2) {
        lanes_t whole = {f.kernels, min_index(f.limbs, limbs_for(2 * bits))},
                half = {f.kernels, min_index(f.limbs, limbs_for(bits))};
        multiply_lanes(whole, scratch, a, to);
        subtract_lanes(whole, scratch, one, scratch);
        multiply_lanes(half, scratch, scratch, to);
        add_lanes(whole, to, to, scratch);
    }
}
