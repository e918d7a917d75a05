/* Sizes and sums of columns in fixed point, and arithmetic on tiles in floating point. */
#include "kernels/limb_lanes.h"

#include <math.h>

long KERNEL(limb_size)(const fixed_t *m, index_t j)
{
    for (index_t p = 0; p < m->limbs; p++) {
        const double *tile = fixed_entry(m, 0, j) + p * TILE_LIMB;
        mask bits = {0}; /* of positive doubles, whose order is that of integers */
        for (index_t t = 0; t < tiles_for(m->rows); t++, tile += m->tile_step) {
            vec own = magnitude(load(tile));
            for (index_t i = LANES; i < TILE_LIMB; i += LANES)
                own = larger(own, magnitude(load(&tile[i])));
            bits = (mask)larger((vec)bits, own);
        }
        double largest = 0;
        for (int k = 0; k < LANES; k++)
            largest = ((vec)bits)[k] > largest ? ((vec)bits)[k] : largest;
        if (largest > 0)
            return ilogb(largest) + 1 - LIMB_BITS * (p + 1);
    }
    return NO_SIZE;
}

void KERNEL(limb_sum)(const fixed_t *to, index_t j, index_t count, const limb_term_t *terms)
{
    parts_t sum[to->limbs];
    for (index_t i = 0; i < tiles_for(to->rows) * TILE_ROWS; i += LANES) {
        clear_sum(sum, to->limbs);
        for (const limb_term_t *t = terms; t < terms + count; t++) {
            const double *from = &t->data[i / TILE_ROWS * t->tile_step + i % TILE_ROWS];
            vec shift = splat((double)t->shift);
            if (t->row_shifts)
                shift += BY_LANES((double)t->row_shifts[min_index(i + k, to->rows - 1)]);
            add_shifted(sum, to->limbs, from, t->limbs, shift, t->sign);
        }
        store_carried(fixed_entry(to, i, j), sum, to->limbs);
    }
}

/* Rounds a sum that has one limb more, so that each lane's larger part is from 1/4 to 1/2. */
INLINE void store_normalized(double *to, parts_t *sum, index_t limbs, vec exponent)
{
    double carried[(MAX_FLOAT_LIMBS + 1) * TILE_LIMB];
    vec leading = {0}, place = {0};
    store_carried(carried, sum, limbs + 1);
    for (index_t p = limbs; p >= 0; p--) {
        const double *limb = &carried[p * TILE_LIMB];
        vec size = larger(magnitude(load(limb)), magnitude(load(limb + TILE_ROWS)));
        leading = choose(size > 0, size, leading);
        place = choose(size > 0, splat((double)(LIMB_BITS * (p + 1))), place);
    }
    vec zeros = choose(leading > 0, place - as_doubles(((mask)leading >> 52) - 1021), splat(0));
    clear_sum(sum, limbs);
    add_shifted(sum, limbs, carried, limbs + 1, zeros, 1);
    store(to, choose(leading > 0, exponent - zeros, splat(NO_SIZE)));
    store_carried(to + TILE_ROWS, sum, limbs);
}

void KERNEL(float_multiply)(index_t limbs, double *to, const double *a, const double *b)
{
    parts_t sum[MAX_FLOAT_LIMBS + 1];
    for (index_t i = 0; i < TILE_ROWS; i += LANES) {
        sum[0][0] = sum[0][1] = splat(0);
        for (index_t level = 0; level < limbs; level++) {
            vec high[4], rest[4] = {0};
            high[0] = high[1] = high[2] = high[3] = splat(ROUNDER * BASE);
            for (index_t p = 0; p <= level; p++) {
                const double *x = &a[TILE_ROWS + p * TILE_LIMB + i],
                             *y = &b[TILE_ROWS + (level - p) * TILE_LIMB + i];
                add_exactly(load(x), load(y), &high[0], &rest[0]);
                add_exactly(load(x + TILE_ROWS), load(y + TILE_ROWS), &high[1], &rest[1]);
                add_exactly(load(x), load(y + TILE_ROWS), &high[2], &rest[2]);
                add_exactly(load(x + TILE_ROWS), load(y), &high[3], &rest[3]);
            }
            sum[level][0] += (high[0] - high[1]) * (1 / BASE);
            sum[level][1] += (high[2] * (1 / BASE) - ROUNDER) + (high[3] * (1 / BASE) - ROUNDER);
            sum[level + 1][0] = rest[0] - rest[1];
            sum[level + 1][1] = rest[2] + rest[3];
        }
        store_normalized(&to[i], sum, limbs, load(&a[i]) + load(&b[i]));
    }
}

void KERNEL(float_add)(index_t limbs, double *to, const double *a, double sign, const double *b)
{
    parts_t sum[MAX_FLOAT_LIMBS + 1];
    for (index_t i = 0; i < TILE_ROWS; i += LANES) {
        vec exponent = larger(load(&a[i]), load(&b[i])) + 1;
        clear_sum(sum, limbs + 1);
        add_shifted(sum, limbs + 1, &a[TILE_ROWS + i], limbs, load(&a[i]) - exponent, 1);
        add_shifted(sum, limbs + 1, &b[TILE_ROWS + i], limbs, load(&b[i]) - exponent, sign);
        store_normalized(&to[i], sum, limbs, exponent);
    }
}
