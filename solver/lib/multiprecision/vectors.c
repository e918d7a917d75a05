/* Eigenvectors of a band matrix by inverse iteration. */
#include "kernels/kernels.h"
#include "multiprecision/routes.h"

/* Vectors of eigenvalues closer than this share of |A| are made orthogonal. The residuals' spare
 * bits see to the others. */
#define CLOSE 0x1p-24

/* In units of the working precision's eps |A|. At a multiple eigenvalue itself, rounding errors
 * would choose the vector, and might choose the same one twice or one with x^T x = 0. From this far
 * off, the random start chooses it. Real offsets and starts keep real problems real. */
#define WIDE_CROWDED_OFFSET 0x1p24

/* Marks the values that have a close neighbour, and gives their number. */
static int find_crowded(csy_context *ctx, const pairs_t *pairs, bool *crowded, index_t *count)
{
    CSY_SCOPE(ctx);
    double _Complex *w = CSY_NEW(ctx, double _Complex, pairs->count);
    double *gaps = CSY_NEW(ctx, double, pairs->count);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < pairs->count; j++)
        w[j] = narrowed(&pairs->w[j]);
    ctx->kernels->find_gaps(pairs->count, w, gaps);
    for (index_t j = 0; j < pairs->count; j++)
        *count += crowded[j] = gaps[j] <= CLOSE * pairs->norm;
    return CSYM_SUCCESS;
}

int csy_band_vectors(csy_context *ctx, const band_t *band, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = band->n, count = 0;
    band_lu_t lu;
    sliced_t earlier; /* the crowded vectors that are not ill-conditioned */
    cx *shift = CX_TEMP(ctx);
    bool *crowded = CSY_NEW(ctx, bool, pairs->count);
    CSY_TRY(csy_mpc_new_band_lu(ctx, &lu, band));
    CSY_TRY(find_crowded(ctx, pairs, crowded, &count));
    CSY_TRY(csy_new_sliced(ctx, n, ctx->work_bits, n, count, &earlier));
    mag_t rounding = mag_epsilon(ctx->work_bits) * (pairs->norm > 0 ? pairs->norm : 1);
    mag_t limit = 2 * mag_condition_limit(ctx->bits);
    for (index_t j = 0; j < pairs->count; j++) {
        if (pairs->count > 1 && csy_cancelled(ctx, "finding vectors", j, pairs->count))
            return CSYM_CANCELLED;
        cx *x = &pairs->x[j * pairs->ldx];
        bool may_be_multiple = crowded[j] || pairs->count < n;
        cx_set_mag(shift, may_be_multiple ? WIDE_CROWDED_OFFSET * rounding : 0, 0);
        cx_add(shift, shift, &pairs->w[j]);
        csy_mpc_factor_band(ctx, &lu, shift, LEAST_PIVOT * rounding);
        for (index_t i = 0; i < n; i++)
            cx_set_mag(&x[i], csy_random_signed(&ctx->random), 0);
        /* Projecting the start leaves little for the second projection to cancel. */
        if (crowded[j])
            CSY_TRY(csy_project_out(ctx, &earlier, x));
        csy_mpc_solve_band(ctx, &lu, x);
        if (crowded[j])
            CSY_TRY(csy_project_out(ctx, &earlier, x));
        pairs->condition[j] = csy_mpc_normalize(ctx, n, x, limit);
        if (crowded[j] && pairs->condition[j] <= limit)
            csy_append_column(&earlier, x);
    }
    return CSYM_SUCCESS;
}
