/* Products with the panel of updates that the reduction has not yet applied. */
#include "kernels/simd.h"

enum { GROUP = 4 };

INLINE void dots_of_group(const index_t width, index_t m, const pair_t *vectors, index_t ld,
                          const pair_t *const v[2], pair_t *dots0, pair_t *dots1)
{
    vec sums[2][GROUP] = {0};
    for (index_t i = 0; i < m; i += PAIRS) {
        vec x0 = load(&v[0][i]), x1 = load(&v[1][i]);
        UNROLL
        for (index_t p = 0; p < width; p++) {
            vec entry = load(&vectors[i + p * ld]);
            sums[0][p] += entry * x0;
            sums[1][p] += entry * x1;
        }
    }
    UNROLL
    for (index_t p = 0; p < width; p++) {
        dots0[p] = sum_pairs(sums[0][p]);
        dots1[p] = sum_pairs(sums[1][p]);
    }
}

void KERNEL(panel_dots)(index_t m, panel_t panel, const pair_t *const v[2], pair_t *const dots[2])
{
    index_t p = 0;
    for (; p + GROUP <= panel.count; p += GROUP)
        dots_of_group(GROUP, m, &panel.data[p * panel.ld], panel.ld, v, &dots[0][p], &dots[1][p]);
    for (; p < panel.count; p++)
        dots_of_group(1, m, &panel.data[p * panel.ld], panel.ld, v, &dots[0][p], &dots[1][p]);
}

INLINE void combine_rows(const index_t vectors, index_t i, panel_t panel, const pair_t *weights,
                         pair_t *u)
{
    vec sums[8];
    UNROLL
    for (index_t r = 0; r < vectors; r++)
        sums[r] = load(&u[i + r * PAIRS]);
    for (index_t p = 0; p < panel.count; p++) {
        vec weight = splat_pair(&weights[p]);
        UNROLL
        for (index_t r = 0; r < vectors; r++)
            sums[r] -= load(&panel.data[i + r * PAIRS + p * panel.ld]) * weight;
    }
    UNROLL
    for (index_t r = 0; r < vectors; r++)
        store(&u[i + r * PAIRS], sums[r]);
}

void KERNEL(panel_combine)(index_t m, panel_t panel, const pair_t *weights, pair_t *u)
{
    const index_t long_step = (index_t)8 * PAIRS;
    index_t i = 0;
    for (; i + long_step <= m; i += long_step)
        combine_rows(8, i, panel, weights, u);
    for (; i + PAIRS <= m; i += PAIRS)
        combine_rows(1, i, panel, weights, u);
    for (; i < m; i++) {
        pair_t sum = u[i];
        for (index_t p = 0; p < panel.count; p++)
            sum -= panel.data[i + p * panel.ld] * weights[p];
        u[i] = sum;
    }
}
