/* Eigenvalues of a tridiagonal matrix by QL without square roots (Pal, Walker and Kahan). A sweep
 * takes one shift in each lane, and each lane follows two rows behind the one before it. Short
 * blocks, and the shifts, are left to the paper's iteration. */
#include "fixed/lanes.h"
#include "multiprecision/routes.h"
#include "tridiagonal/ql.h"

enum {
    LAG = 2,
    LONGEST_PLAIN = 12,
    PATIENCE = 12, /* sweeps without a split, after which the shifts are drawn at random */
    SPARE_BITS = 3 /* the lanes' rounding errors are so far below the working precision */
};

typedef struct {
    lanes_t f;
    double *d, *e2; /* T's diagonal, and its squared couplings */
    double *work;
    long least; /* the size below which a diagonal entry counts as no smaller */
    long tolerance;
} iteration_t;

enum { SHIFT, GAMMA, PIVOT, SINE, ALPHA, BETA, SUM, INVERSE, COSINE, TEMP, SCRATCH, TILES };

/* It turns ALPHA and BETA, of one row, into those of the row below it. Beyond a block they are 0,
 * and that starts and ends the sweep as it should. */
static void take_step(const iteration_t *it)
{
    const lanes_t f = it->f;
    double *t[TILES];
    for (index_t k = 0; k < TILES; k++)
        t[k] = tile_at(f, it->work, k);
    add_lanes(f, t[SUM], t[PIVOT], t[BETA]);
    multiply_lanes(f, t[TEMP], t[SUM], t[PIVOT]);
    csy_invert_lanes(f, t[INVERSE], t[TEMP], t[SCRATCH]); /* one division for two */
    multiply_lanes(f, t[TEMP], t[INVERSE], t[PIVOT]);
    multiply_lanes(f, t[COSINE], t[TEMP], t[PIVOT]);
    multiply_lanes(f, t[TEMP], t[TEMP], t[BETA]);
    multiply_lanes(f, t[BETA], t[SINE], t[SUM]);
    __builtin_memcpy(t[SINE], t[TEMP], (size_t)float_tile_size(f.limbs) * sizeof(double));

    multiply_lanes(f, t[TEMP], t[SINE], t[GAMMA]);
    subtract_lanes(f, t[SCRATCH], t[ALPHA], t[SHIFT]);
    add_lanes(f, t[ALPHA], t[ALPHA], t[GAMMA]);
    multiply_lanes(f, t[GAMMA], t[COSINE], t[SCRATCH]);
    subtract_lanes(f, t[GAMMA], t[GAMMA], t[TEMP]);
    for (index_t k = 0; k < TILE_ROWS; k++) /* far below rounding, and the pivot has an inverse */
        if (t[GAMMA][TILE_ROWS + k] == 0 && t[GAMMA][TILE_LIMB + k] == 0)
            csy_set_short_lane(f, &t[GAMMA][k], 0.25,
                               it->least + 2 * it->tolerance + lane_size(&t[COSINE][k]));
    subtract_lanes(f, t[ALPHA], t[ALPHA], t[GAMMA]);
    multiply_lanes(f, t[TEMP], t[GAMMA], t[SUM]);
    multiply_lanes(f, t[TEMP], t[TEMP], t[TEMP]);
    multiply_lanes(f, t[PIVOT], t[TEMP], t[INVERSE]);
}

static int sweep(const iteration_t *it, index_t first, index_t last, const cx *shifts)
{
    const lanes_t f = it->f;
    double *alpha = tile_at(f, it->work, ALPHA), *beta = tile_at(f, it->work, BETA);
    for (index_t k = 0; k < TILE_ROWS; k++)
        csy_set_lane(f, tile_at(f, it->work, SHIFT) + k, &shifts[k]);
    for (index_t lead = last; lead + (index_t)LAG * (TILE_ROWS - 1) >= first - 1; lead--) {
        for (index_t k = 0, i = lead; k < TILE_ROWS; k++, i += LAG) {
            csy_set_short_lane(f, &alpha[k], 0, NO_SIZE);
            csy_set_short_lane(f, &beta[k], 0, NO_SIZE);
            if (i >= last)
                csy_set_short_lane(f, tile_at(f, it->work, PIVOT) + k, 0.25, 2);
            if (i >= first && i <= last)
                copy_lane(f, &alpha[k], lane_at(f, it->d, i));
            if (i >= first && i < last)
                copy_lane(f, &beta[k], lane_at(f, it->e2, i));
        }
        take_step(it);
        for (index_t k = 0, i = lead + 1; k < TILE_ROWS; k++, i += LAG) {
            if (i < first || i > last)
                continue;
            if (lane_size(tile_at(f, it->work, SUM) + k) < NO_SIZE / 2)
                return CSYM_BREAKDOWN;
            copy_lane(f, lane_at(f, it->d, i), &alpha[k]);
            if (i < last)
                copy_lane(f, lane_at(f, it->e2, i), &beta[k]);
        }
    }
    return CSYM_SUCCESS;
}

/* The eigenvalues of `count` rows, taken alone. */
static int solve_plainly(csy_context *ctx, const iteration_t *it, index_t first, index_t count,
                         mag_t norm, cx *w)
{
    CSY_SCOPE(ctx);
    csy_context inner = csy_inner_context(ctx, count);
    tridiagonal_t t = {count, w, cx_array(ctx, count)};
    CSY_TRY(t.e ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    for (index_t i = 0; i < count; i++) {
        csy_get_lane(it->f, lane_at(it->f, it->d, first + i), &t.d[i]);
        csy_get_lane(it->f, lane_at(it->f, it->e2, first + i), &t.e[i]);
        cx_sqrt(&t.e[i], &t.e[i]);
    }
    int status = csy_mpc_ql(&inner, t, norm, (carried_t){0});
    ctx->report.sweeps = inner.report.sweeps; /* which began as a copy */
    return status;
}

static index_t block_end(const iteration_t *it, index_t n, index_t first)
{
    for (index_t i = first; i < n - 1; i++) {
        long scale = max_index(lane_size(lane_at(it->f, it->d, i)), it->least);
        if (lane_size(lane_at(it->f, it->e2, i)) <= 2 * (scale + it->tolerance))
            return i;
    }
    return n - 1;
}

static int iterate(csy_context *ctx, const iteration_t *it, index_t n, mag_t norm, cx *w)
{
    cx *shifts = cx_array(ctx, TILE_ROWS), *offset = CX_TEMP(ctx);
    index_t budget = sweep_budget(ctx, n), idle = 0;
    CSY_TRY(shifts ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    for (index_t first = 0; first < n;) {
        index_t last = block_end(it, n, first);
        if (last - first < LONGEST_PLAIN) {
            CSY_TRY(solve_plainly(ctx, it, first, last - first + 1, norm, &w[first]));
            first = last + 1;
            idle = 0;
            if (csy_cancelled(ctx, "iterating", first, n))
                return CSYM_CANCELLED;
            continue;
        }
        if ((budget -= TILE_ROWS) < 0)
            return CSYM_NO_CONVERGENCE;
        ctx->report.sweeps += TILE_ROWS;
        CSY_TRY(solve_plainly(ctx, it, first, TILE_ROWS, norm, shifts));
        long size = lane_size(lane_at(it->f, it->e2, first + TILE_ROWS - 1)) / 2;
        idle = (idle + 1) % PATIENCE;
        for (index_t k = 0; k < TILE_ROWS && idle == 0; k++) {
            cx_set_mag(offset, csy_random_signed(&ctx->random), 0);
            cx_scale(offset, offset, size);
            cx_add(&shifts[k], &shifts[k], offset);
        }
        CSY_TRY(sweep(it, first, last, shifts));
    }
    return CSYM_SUCCESS;
}

int csy_wide_values(csy_context *ctx, tridiagonal_t t, mag_t norm, cx *w)
{
    CSY_SCOPE(ctx);
    tridiagonal_t copy = {t.n, w, cx_array(ctx, t.n)};
    CSY_TRY(copy.e ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    for (index_t i = 0; i < t.n; i++) {
        cx_set(&copy.d[i], &t.d[i]);
        cx_set(&copy.e[i], &t.e[i]);
    }
    if (t.n <= LONGEST_PLAIN || !fits_lanes(ctx) || norm == 0)
        return csy_mpc_ql(ctx, copy, norm, (carried_t){0});

    lanes_t f = lanes_of(ctx);
    iteration_t it = {f,
                      csy_new_lanes(ctx, f, tiles_for(t.n)),
                      csy_new_lanes(ctx, f, tiles_for(t.n)),
                      csy_new_lanes(ctx, f, TILES),
                      ilogbl(DIAGONAL_FLOOR * norm),
                      ilogb(ctx->options.tolerance) - ctx->work_bits + SPARE_BITS};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < t.n; i++) {
        cx_mul(&copy.e[i], &t.e[i], &t.e[i]);
        csy_set_lane(f, lane_at(f, it.d, i), &t.d[i]);
        csy_set_lane(f, lane_at(f, it.e2, i), &copy.e[i]);
    }
    return iterate(ctx, &it, t.n, norm, w);
}
