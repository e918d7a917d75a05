#include "multiprecision/vectors.h"

/* Vectors of eigenvalues closer than this share of |A| are made orthogonal. The residuals' spare
 * bits see to the others. */
#define CLOSE 0x1p-24

/* In units of the working precision's eps |A|. At a multiple eigenvalue itself, rounding errors
 * would choose the vector, and might choose the same one twice or one with x^T x = 0. From this far
 * off, the random start chooses it. Real offsets and starts keep real problems real. */
#define WIDE_CROWDED_OFFSET 0x1p16

/* Marks the values that have a close neighbour, and gives their number. */
static int find_crowded(csy_context *ctx, index_t n, const cx *values, mag_t norm, bool *crowded,
                        index_t *count)
{
    CSY_SCOPE(ctx);
    double _Complex *w = CSY_NEW(ctx, double _Complex, n);
    double *gaps = CSY_NEW(ctx, double, n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++)
        w[j] = narrowed(&values[j]);
    ctx->kernels->find_gaps(n, w, gaps);
    for (index_t j = 0; j < n; j++)
        *count += crowded[j] = gaps[j] <= CLOSE * norm;
    return CSYM_SUCCESS;
}

static int prepare_solves(csy_context *ctx, const band_t *band, mag_t norm, vector_source_t *s)
{
    if (band->width > 1 || !fits_lanes(ctx))
        return csy_mpc_new_band_lu(ctx, &s->lu, band);
    tridiagonal_t t = {band->n, cx_array(ctx, band->n), cx_array(ctx, band->n)};
    CSY_TRY(t.d && t.e ? csy_mpc_reduce_band(ctx, band, t) : CSYM_NO_MEMORY);
    return csy_prepare_green(ctx, t, norm, &s->green);
}

int csy_start_vectors(csy_context *ctx, const band_t *band, mag_t norm, const cx *w,
                      bool orthogonal, vector_source_t *source)
{
    index_t count = 0;
    *source = (vector_source_t){w, mag_epsilon(ctx->work_bits) * (norm > 0 ? norm : 1),
                                .crowded = CSY_NEW(ctx, bool, band->n), .orthogonal = orthogonal};
    CSY_TRY(prepare_solves(ctx, band, norm, source));
    CSY_TRY(find_crowded(ctx, band->n, w, norm, source->crowded, &count));
    source->earlier = new_columns(ctx, band->n, orthogonal ? count : 0);
    source->earlier.columns = 0;
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}

static int solve_by_lu(csy_context *ctx, vector_source_t *s, const cx *shifts, fixed_t y)
{
    CSY_SCOPE(ctx);
    cx *x = cx_array(ctx, y.rows);
    for (index_t j = 0; x && j < y.columns; j++) {
        csy_mpc_factor_band(ctx, &s->lu, &shifts[j], LEAST_PIVOT * s->rounding);
        for (index_t i = 0; i < y.rows; i++)
            cx_set_mag(&x[i], csy_random_signed(&ctx->random), 0);
        csy_mpc_solve_band(ctx, &s->lu, x);
        csy_set_fixed(ctx, fixed_column(y, j), x, y.rows);
    }
    return x ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

int csy_next_vectors(csy_context *ctx, vector_source_t *s, index_t first, fixed_t y)
{
    CSY_SCOPE(ctx);
    cx *shifts = cx_array(ctx, y.columns);
    CSY_TRY(shifts ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    for (index_t j = 0; j < y.columns; j++) {
        cx_set_mag(&shifts[j], s->crowded[first + j] ? WIDE_CROWDED_OFFSET * s->rounding : 0, 0);
        cx_add(&shifts[j], &shifts[j], &s->w[first + j]);
    }
    CSY_TRY(s->green.n ? csy_apply_green(ctx, &s->green, first, shifts, y)
                       : solve_by_lu(ctx, s, shifts, y));
    mag_t limit = 2 * mag_condition_limit(ctx->bits), condition = 0;
    for (index_t j = 0; j < y.columns && s->orthogonal; j++) {
        if (!s->crowded[first + j])
            continue;
        fixed_t own = fixed_column(y, j);
        CSY_TRY(csy_project_out(ctx, s->earlier, own));
        CSY_TRY(csy_normalize_columns(ctx, own, limit, &condition));
        if (condition <= limit)
            csy_update_fixed(ctx, fixed_column(s->earlier, s->earlier.columns++), ASSIGNED, own,
                             NULL);
    }
    return CSYM_SUCCESS;
}
