/* Gram-Schmidt of two complex vectors against a basis, which is read once for both. */
#include "kernels/simd.h"

/* Columns taken together: four sums or weights for each fill half of the registers. */
enum { GROUP = REGISTERS / 8 };

enum { AHEAD = 64 }; /* entries of a column that are asked for before they are needed */

INLINE void dots_of_group(const index_t width, index_t rows, const pair_t *v, index_t ld,
                          pair_t *const w[2], pair_t *dots0, pair_t *dots1)
{
    vec straight[2][GROUP] = {0}, crossed[2][GROUP] = {0};
    index_t i = 0;
    for (; i + PAIRS <= rows; i += PAIRS) {
        UNROLL
        for (index_t p = 0; p < width; p++) {
            vec entry = load(&v[i + p * ld]);
            __builtin_prefetch(&v[i + AHEAD + p * ld]);
            UNROLL
            for (index_t k = 0; k < 2; k++) {
                straight[k][p] += entry * load(&w[k][i]);
                crossed[k][p] += entry * swap_parts(load(&w[k][i]));
            }
        }
    }
    UNROLL
    for (index_t p = 0; p < width; p++) {
        UNROLL
        for (index_t k = 0; k < 2; k++) {
            pair_t re = sum_pairs(straight[k][p]), im = sum_pairs(crossed[k][p]);
            for (index_t t = i; t < rows; t++) {
                re += v[t + p * ld] * w[k][t];
                im += v[t + p * ld] * (pair_t){w[k][t][1], w[k][t][0]};
            }
            (k ? dots1 : dots0)[p] += (pair_t){re[0] + re[1], im[0] - im[1]};
        }
    }
}

void KERNEL(basis_dots)(index_t rows, panel_t basis, pair_t *const w[2], pair_t *const dots[2])
{
    index_t p = 0;
    for (; p + GROUP <= basis.count; p += GROUP)
        dots_of_group(GROUP, rows, &basis.data[p * basis.ld], basis.ld, w, &dots[0][p],
                      &dots[1][p]);
    for (; p < basis.count; p++)
        dots_of_group(1, rows, &basis.data[p * basis.ld], basis.ld, w, &dots[0][p], &dots[1][p]);
}

INLINE void subtract_group(const index_t width, index_t rows, const pair_t *v, index_t ld,
                           const pair_t *weights0, const pair_t *weights1, pair_t *restrict w0,
                           pair_t *restrict w1)
{
    vec re[2][GROUP], im[2][GROUP];
    UNROLL
    for (index_t p = 0; p < width; p++) {
        UNROLL
        for (index_t k = 0; k < 2; k++) {
            pair_t weight = (k ? weights1 : weights0)[p];
            re[k][p] = splat(weight[0]);
            im[k][p] = splat_pair(&(pair_t){-weight[1], weight[1]});
        }
    }
    index_t i = 0;
    for (; i + PAIRS <= rows; i += PAIRS) {
        vec sum0 = load(&w0[i]), sum1 = load(&w1[i]);
        UNROLL
        for (index_t p = 0; p < width; p++) {
            vec entry = load(&v[i + p * ld]), swapped = swap_parts(entry);
            __builtin_prefetch(&v[i + AHEAD + p * ld]);
            sum0 = sum0 - entry * re[0][p] - swapped * im[0][p];
            sum1 = sum1 - entry * re[1][p] - swapped * im[1][p];
        }
        store(&w0[i], sum0);
        store(&w1[i], sum1);
    }
    for (; i < rows; i++) {
        for (index_t p = 0; p < width; p++) {
            pair_t entry = v[i + p * ld], turned = {-entry[1], entry[0]};
            w0[i] -= entry * weights0[p][0] + turned * weights0[p][1];
            w1[i] -= entry * weights1[p][0] + turned * weights1[p][1];
        }
    }
}

void KERNEL(basis_subtract)(index_t rows, panel_t basis, pair_t *const weights[2],
                            pair_t *const w[2])
{
    index_t p = 0;
    for (; p + GROUP <= basis.count; p += GROUP)
        subtract_group(GROUP, rows, &basis.data[p * basis.ld], basis.ld, &weights[0][p],
                       &weights[1][p], w[0], w[1]);
    for (; p < basis.count; p++)
        subtract_group(1, rows, &basis.data[p * basis.ld], basis.ld, &weights[0][p], &weights[1][p],
                       w[0], w[1]);
}
