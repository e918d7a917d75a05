/* The two passes over the triangle that make up the O(n^3) part of the reduction. */
#include "kernels/simd.h"

/* Shapes that fill the 32 or 16 vector registers. */
enum {
    PRODUCT_COLUMNS = LANES == 8 ? 4 : 2,
    TILE_COLUMNS = KERNEL_PAD,
    TILE_VECTORS = LANES == 8   ? 4
                   : LANES == 4 ? 3
                                : 2,
    BLOCK_ROWS = 192 /* keeps the panel's rows in the second-level cache */
};

/* Columns j to j + width - 1. One read of each entry serves it and its mirror image. */
INLINE void product_columns(index_t j, const index_t width, const pair_t *b, index_t ld,
                            const pair_t *const v[2], pair_t *const u[2])
{
    const pair_t *v0 = v[0], *v1 = v[1], *columns = &b[j * ld];
    pair_t *u0 = u[0], *u1 = u[1];
    vec dots[2][PRODUCT_COLUMNS], weights[2][PRODUCT_COLUMNS];
    UNROLL
    for (index_t c = 0; c < width; c++) {
        dots[0][c] = dots[1][c] = splat(0);
        weights[0][c] = splat(v0[j + c][0]);
        weights[1][c] = splat(v1[j + c][0]);
    }
    index_t i = 0;
    for (; i + PAIRS <= j; i += PAIRS) {
        vec x0 = load(&v0[i]), x1 = load(&v1[i]), sum0 = load(&u0[i]), sum1 = load(&u1[i]);
        UNROLL
        for (index_t c = 0; c < width; c++) {
            vec entry = load(&columns[i + c * ld]);
            sum0 += entry * weights[0][c];
            sum1 += entry * weights[1][c];
            dots[0][c] += entry * x0;
            dots[1][c] += entry * x1;
        }
        store(&u0[i], sum0);
        store(&u1[i], sum1);
    }
    UNROLL
    for (index_t c = 0; c < width; c++) {
        const pair_t *column = &columns[c * ld];
        pair_t dot0 = sum_pairs(dots[0][c]), dot1 = sum_pairs(dots[1][c]);
        for (index_t row = width == 1 ? i : j; row < j + c; row++) {
            u0[row] += column[row] * v0[j + c];
            u1[row] += column[row] * v1[j + c];
            dot0 += column[row] * v0[row];
            dot1 += column[row] * v1[row];
        }
        u0[j + c] += dot0 + column[j + c] * v0[j + c];
        u1[j + c] += dot1 + column[j + c] * v1[j + c];
    }
}

void KERNEL(symmetric_product)(index_t first, index_t end, bool backwards, const pair_t *b,
                               index_t ld, const pair_t *const v[2], pair_t *const u[2])
{
    index_t groups = (end - first) / PRODUCT_COLUMNS;
    for (index_t g = 0; g < groups; g++) {
        index_t j = first + PRODUCT_COLUMNS * (backwards ? groups - 1 - g : g);
        product_columns(j, PRODUCT_COLUMNS, b, ld, v, u);
    }
    for (index_t j = first + groups * PRODUCT_COLUMNS; j < end; j++)
        product_columns(j, 1, b, ld, v, u);
}

/* Subtracts from `vectors` vectors of rows in TILE_COLUMNS columns. */
INLINE void update_tile(const index_t vectors, pair_t *tile, index_t ld, panel_t rows,
                        const pair_t *weights)
{
    vec sums[TILE_COLUMNS][TILE_VECTORS];
    UNROLL
    for (index_t c = 0; c < TILE_COLUMNS; c++) {
        UNROLL
        for (index_t r = 0; r < vectors; r++) {
            sums[c][r] = splat(0);
            __builtin_prefetch(&tile[r * PAIRS + c * ld], 1);
        }
    }
    for (index_t p = 0; p < rows.count; p++) {
        UNROLL
        for (index_t c = 0; c < TILE_COLUMNS; c++) {
            vec weight = splat_pair(&weights[p * TILE_COLUMNS + c]);
            UNROLL
            for (index_t r = 0; r < vectors; r++)
                sums[c][r] += load(&rows.data[r * PAIRS + p * rows.ld]) * weight;
        }
    }
    UNROLL
    for (index_t c = 0; c < TILE_COLUMNS; c++) {
        UNROLL
        for (index_t r = 0; r < vectors; r++)
            store(&tile[r * PAIRS + c * ld], load(&tile[r * PAIRS + c * ld]) - sums[c][r]);
    }
}

static panel_t from_row(panel_t panel, index_t row)
{
    return (panel_t){&panel.data[row], panel.ld, panel.count};
}

/* A square tile that sticks out of the triangle or past the last column. */
static void update_edge(index_t i, index_t j, index_t end, pair_t *b, index_t ld, panel_t panel,
                        const pair_t *weights)
{
    pair_t change[TILE_COLUMNS * KERNEL_PAD] = {0};
    for (index_t r = 0; r < KERNEL_PAD; r += PAIRS)
        update_tile(1, &change[r], KERNEL_PAD, from_row(panel, i + r), weights);
    for (index_t c = 0; c < TILE_COLUMNS && j + c < end; c++)
        for (index_t r = 0; r < KERNEL_PAD && i + r <= j + c; r++)
            b[i + r + (j + c) * ld] += change[r + c * KERNEL_PAD];
}

void KERNEL(symmetric_update)(index_t first, index_t end, pair_t *b, index_t ld, panel_t panel)
{
    pair_t weights[KERNEL_MAX_PANEL * TILE_COLUMNS];
    const index_t tile_rows = (index_t)TILE_VECTORS * PAIRS;
    for (index_t top = 0; top < end; top += BLOCK_ROWS) {
        for (index_t j = max_index(first, top); j < end; j += TILE_COLUMNS) {
            for (index_t p = 0; p < panel.count; p++)
                memcpy(&weights[p * TILE_COLUMNS], &panel.data[j + (p ^ 1) * panel.ld],
                       TILE_COLUMNS * sizeof(pair_t));
            index_t i = top, bottom = min_index(top + BLOCK_ROWS, j);
            if (j + TILE_COLUMNS <= end) {
                for (; i + tile_rows <= bottom; i += tile_rows)
                    update_tile(TILE_VECTORS, &b[i + j * ld], ld, from_row(panel, i), weights);
                for (; i < bottom; i += PAIRS)
                    update_tile(1, &b[i + j * ld], ld, from_row(panel, i), weights);
            }
            for (; i <= j && i < top + BLOCK_ROWS; i += KERNEL_PAD)
                update_edge(i, j, end, b, ld, panel, weights);
        }
    }
}
