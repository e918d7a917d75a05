/* Let u and v solve the three-term recurrence from the top and from the bottom. Up to one factor,
 * entry (i, j) of the inverse is u[i] v[j] for i <= j. Each column is then that of a twisted
 * factorization, and backward stable, so their sum needs neither a division nor a pivot. */
#include "multiprecision/green.h"
#include "linalg/threads.h"

int csy_prepare_green(csy_context *ctx, tridiagonal_t t, mag_t norm, green_t *green)
{
    const lanes_t f = lanes_of(ctx);
    cx *e = CX_TEMP(ctx);
    *green = (green_t){f,
                       t.n,
                       csy_new_lanes(ctx, f, t.n),
                       csy_new_lanes(ctx, f, t.n),
                       csy_new_lanes(ctx, f, t.n),
                       CSY_NEW(ctx, index_t, t.n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < t.n; i++) {
        green->blocks[i] = i && !cx_is_zero(&t.e[i - 1]) ? green->blocks[i - 1] : i;
        /* Even beside a resonance, this coupling leaks nothing that the precision can hold. */
        cx_set_mag(e, norm > 0 ? norm : 1, 0);
        cx_scale(e, e, -3 * ctx->work_bits);
        if (!cx_is_zero(&t.e[i]))
            cx_set(e, &t.e[i]);
        csy_set_all_lanes(f, tile_at(f, green->d, i), &t.d[i]);
        csy_set_all_lanes(f, tile_at(f, green->e, i), e);
        cx_inverse(e, e);
        csy_set_all_lanes(f, tile_at(f, green->inverse_e, i), e);
    }
    return CSYM_SUCCESS;
}

/* What one thread has, for TILE_ROWS columns. */
typedef struct {
    double *u, *v, *b;     /* a tile for each row */
    double *shift, *p, *q; /* one each */
    fixed_t column;
    long *exponents;
} work_t;

/* From row `start` on, upwards or downwards. */
static void recur(const green_t *g, const work_t *w, index_t start, index_t step, double *x)
{
    const lanes_t f = g->f;
    for (index_t k = 0; k < TILE_ROWS; k++)
        csy_set_short_lane(f, tile_at(f, x, start) + k, 0.25, 2);
    for (index_t i = start; i + step >= 0 && i + step < g->n; i += step) {
        subtract_lanes(f, w->p, w->shift, tile_at(f, g->d, i));
        multiply_lanes(f, w->p, w->p, tile_at(f, x, i));
        if (i != start) {
            multiply_lanes(f, w->q, tile_at(f, g->e, min_index(i, i - step)),
                           tile_at(f, x, i - step));
            subtract_lanes(f, w->p, w->p, w->q);
        }
        multiply_lanes(f, tile_at(f, x, i + step), w->p,
                       tile_at(f, g->inverse_e, min_index(i, i + step)));
    }
}

/* b[i] = v[i] (sum of u[j] b[j] for j <= i) + u[i] (sum of v[j] b[j] for j > i) */
static void combine(const green_t *g, const work_t *w)
{
    const lanes_t f = g->f;
    double *sum = w->q;
    subtract_lanes(f, sum, sum, sum);
    for (index_t i = 0; i < g->n; i++) {
        double *b = tile_at(f, w->b, i), *v = tile_at(f, w->v, i);
        multiply_lanes(f, w->p, tile_at(f, w->u, i), b);
        add_lanes(f, sum, sum, w->p);
        multiply_lanes(f, b, b, v);
        multiply_lanes(f, v, v, sum);
    }
    subtract_lanes(f, sum, sum, sum);
    for (index_t i = g->n - 1; i >= 0; i--) {
        double *b = tile_at(f, w->b, i);
        multiply_lanes(f, w->p, tile_at(f, w->u, i), sum);
        add_lanes(f, sum, sum, b);
        add_lanes(f, b, tile_at(f, w->v, i), w->p);
    }
}

static void solve_lanes(const csy_context *ctx, const green_t *g, const work_t *w, index_t first,
                        const cx *shifts, uint64_t seed, fixed_t y)
{
    const lanes_t f = g->f;
    for (index_t k = 0; k < TILE_ROWS; k++) {
        index_t own = min_index(k, y.columns - 1);
        csy_set_lane(f, &w->shift[k], &shifts[own]);
        for (index_t i = 0; i < g->n; i++) {
            bool inside = g->blocks[i] == g->blocks[first + own];
            csy_set_short_lane(f, tile_at(f, w->b, i) + k,
                               inside ? csy_random_signed(&seed) / 2 : 0, inside ? 0 : NO_SIZE);
        }
    }
    recur(g, w, 0, 1, w->u);
    recur(g, w, g->n - 1, -1, w->v);
    combine(g, w);
    w->column.exponents[0] = 0;
    for (index_t k = 0; k < y.columns; k++) {
        for (index_t i = 0; i < g->n; i++) {
            const double *lane = tile_at(f, w->b, i) + k;
            w->exponents[i] = (long)lane[0];
            for (index_t p = 0; p < f.limbs * TILE_LIMB; p += TILE_ROWS)
                fixed_entry(&w->column, i, 0)[p] = lane[TILE_ROWS + p];
        }
        csy_update_fixed(ctx, fixed_column(y, k), ASSIGNED, w->column, w->exponents);
    }
}

int csy_apply_green(csy_context *ctx, const green_t *green, index_t first, const cx *shifts,
                    fixed_t y)
{
    CSY_SCOPE(ctx);
    const lanes_t f = green->f;
    index_t n = green->n, groups = tiles_for(y.columns), slots = min_index(groups, ctx->threads);
    work_t *work = CSY_NEW(ctx, work_t, slots);
    uint64_t *seeds = CSY_NEW(ctx, uint64_t, groups);
    for (index_t s = 0; work && s < slots; s++)
        work[s] = (work_t){csy_new_lanes(ctx, f, n),          csy_new_lanes(ctx, f, n),
                           csy_new_lanes(ctx, f, n),          csy_new_lanes(ctx, f, 1),
                           csy_new_lanes(ctx, f, 1),          csy_new_lanes(ctx, f, 1),
                           csy_new_fixed(ctx, n, 1, f.limbs), CSY_NEW(ctx, long, n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t k = 0; k < groups; k++)
        seeds[k] = csy_random_bits(&ctx->random);
    FOR_EACH(ctx, j, y.columns, TILE_ROWS,
             solve_lanes(ctx, green, &work[thread_slot(ctx)], first + j, &shifts[j],
                         seeds[j / TILE_ROWS],
                         fixed_columns(y, j, min_index(TILE_ROWS, y.columns - j))));
    return CSYM_SUCCESS;
}
