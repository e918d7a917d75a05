/* Both substitutions with sparse factors. Each reads them once, in the order of the memory. */
#include "kernels/simd.h"

enum { AHEAD = 128 }; /* entries that are asked for before they are needed */

/* A macro, since the baseline has no register to pass such a vector in. */
#define TIMES_I(z) ((twin_t){(z)[1], (z)[0], (z)[3], (z)[2]} * (twin_t){-1, 1, -1, 1})

INLINE void forwards(supernode_t node, const pair_t *row, twin_t *x)
{
    const twin_t *own = &x[node.first];
    for (index_t i = 1; i < node.height; i++) {
        index_t length = min_index(i, node.width), k = 0;
        twin_t re = {0}, im = {0}, more_re = {0}, more_im = {0};
        row += node.width;
        for (; k + 1 < length; k += 2) {
            __builtin_prefetch(&row[k + AHEAD]);
            re += row[k][0] * own[k];
            im += row[k][1] * own[k];
            more_re += row[k + 1][0] * own[k + 1];
            more_im += row[k + 1][1] * own[k + 1];
        }
        if (k < length) {
            __builtin_prefetch(&row[k + AHEAD]);
            re += row[k][0] * own[k];
            im += row[k][1] * own[k];
        }
        im += more_im;
        x[node.rows[i]] -= re + more_re + TIMES_I(im);
    }
}

INLINE void backwards(supernode_t node, const pair_t *entries, twin_t *x)
{
    twin_t *own = &x[node.first];
    for (index_t k = 0; k < node.width; k++) {
        pair_t pivot = entries[k * (node.width + 1)];
        own[k] = pivot[0] * own[k] + pivot[1] * TIMES_I(own[k]);
    }
    for (index_t i = node.height - 1; i > 0; i--) {
        const pair_t *row = &entries[i * node.width];
        twin_t known = x[node.rows[i]], turned = TIMES_I(known);
        for (index_t k = min_index(i, node.width) - 1; k >= 0; k--) {
            __builtin_prefetch(&row[k - AHEAD]);
            own[k] -= row[k][0] * known + row[k][1] * turned;
        }
    }
}

void KERNEL(sparse_solve)(index_t count, const supernode_t *nodes, const pair_t *entries, twin_t *x)
{
    for (index_t s = 0; s < count; s++)
        forwards(nodes[s], &entries[nodes[s].start], x);
    for (index_t s = count - 1; s >= 0; s--)
        backwards(nodes[s], &entries[nodes[s].start], x);
}
