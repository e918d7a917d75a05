/* A matrix times a vector from both sides, in one pass over the matrix. */
#include "kernels/simd.h"

/* Columns taken together: two sums for each fill half of the registers. */
enum { GROUP = REGISTERS / 4 };

INLINE void products_of_group(const index_t width, index_t rows, const pair_t *b, index_t ld,
                              const pair_t *v, const pair_t *weights, pair_t *restrict y,
                              pair_t *restrict z)
{
    vec re[GROUP], im[GROUP], straight[GROUP] = {0}, crossed[GROUP] = {0};
    UNROLL
    for (index_t p = 0; p < width; p++) {
        re[p] = splat(weights[p][0]);
        im[p] = splat_pair(&(pair_t){weights[p][1], -weights[p][1]});
    }
    index_t i = 0;
    for (; i + PAIRS <= rows; i += PAIRS) {
        vec own = load(&v[i]), swapped = swap_parts(own), sum = load(&y[i]), turned = splat(0);
        UNROLL
        for (index_t p = 0; p < width; p++) {
            vec entry = load(&b[i + p * ld]);
            straight[p] += entry * own;
            crossed[p] += entry * swapped;
            sum += entry * re[p];
            turned = p == 0 ? entry * im[p] : turned + entry * im[p];
        }
        store(&y[i], sum + swap_parts(turned));
    }
    UNROLL
    for (index_t p = 0; p < width; p++) {
        pair_t real = sum_pairs(straight[p]), imaginary = sum_pairs(crossed[p]);
        for (index_t t = i; t < rows; t++) {
            pair_t entry = b[t + p * ld];
            real += entry * v[t];
            imaginary += entry * (pair_t){v[t][1], v[t][0]};
            y[t] += entry * weights[p][0] + (pair_t){-entry[1], entry[0]} * weights[p][1];
        }
        z[p] = (pair_t){real[0] + real[1], imaginary[1] - imaginary[0]};
    }
}

void KERNEL(both_products)(index_t rows, panel_t b, bool backwards, const pair_t *v,
                           const pair_t *weights, pair_t *y, pair_t *z)
{
    index_t whole = b.count / GROUP * GROUP;
    for (index_t k = 0; k < whole; k += GROUP) {
        index_t p = backwards ? whole - GROUP - k : k;
        products_of_group(GROUP, rows, &b.data[p * b.ld], b.ld, v, &weights[p], y, &z[p]);
    }
    for (index_t p = whole; p < b.count; p++)
        products_of_group(1, rows, &b.data[p * b.ld], b.ld, v, &weights[p], y, &z[p]);
}
