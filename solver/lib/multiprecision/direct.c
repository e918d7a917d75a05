/* The paper's algorithm with guard digits: reduce, QL for the values, and inverse iteration for
 * the vectors, on the matrix itself if it is narrow and on the tridiagonal form otherwise. */
#include "multiprecision/routes.h"
#include "tridiagonal/ql.h"

enum { PERTURBATION_BITS = 8 }; /* below the results' rounding error */

static int working_copy(csy_context *ctx, const band_t *a, mag_t norm, bool perturb, band_t *copy)
{
    cx *change = CX_TEMP(ctx);
    mag_t size = mag_epsilon(ctx->bits + PERTURBATION_BITS) * norm / (mag_t)(a->width + 1);
    CSY_TRY(csy_mpc_new_band(ctx, copy, a->n, a->width));
    for (index_t i = 0; i < a->n * (a->width + 1); i++) {
        if (perturb)
            cx_set_mag(change, size * csy_random_signed(&ctx->random), 0);
        cx_add(&copy->entries[i], &a->entries[i], change);
    }
    return CSYM_SUCCESS;
}

static int find_values(csy_context *ctx, tridiagonal_t t, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    tridiagonal_t copy = {t.n, pairs->w, cx_array(ctx, t.n)};
    if (!copy.e)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < t.n; j++) {
        cx_set(&copy.d[j], &t.d[j]);
        cx_set(&copy.e[j], &t.e[j]);
    }
    csy_enter_stage(ctx, &ctx->report.seconds_iterate);
    CSY_TRY(csy_mpc_ql(ctx, copy, pairs->norm, (carried_t){0}));
    csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    return CSYM_SUCCESS;
}

static int solve_narrow(csy_context *ctx, const band_t *a, tridiagonal_t t, pairs_t *pairs)
{
    CSY_TRY(csy_mpc_reduce_band(ctx, a, t));
    CSY_TRY(find_values(ctx, t, pairs));
    return csy_band_vectors(ctx, a, pairs);
}

static int solve_dense(csy_context *ctx, const band_t *a, tridiagonal_t t, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = a->n;
    sliced_t z;
    CSY_TRY(csy_new_sliced(ctx, n, ctx->work_bits, n, n, &z));
    CSY_TRY(csy_lanczos(ctx, a, pairs->norm, t, &z));
    CSY_TRY(find_values(ctx, t, pairs));
    band_t tridiagonal;
    CSY_TRY(csy_mpc_band_of_tridiagonal(ctx, &tridiagonal, t));
    CSY_TRY(csy_band_vectors(ctx, &tridiagonal, pairs));
    return csy_multiply_wide(ctx, &z, false, n, pairs->x, pairs->x);
}

static void multiply_band(const band_t *a, const cx *x, cx *to)
{
    for (index_t i = 0; i < a->n; i++) {
        cx_set_mag(&to[i], 0, 0);
        for (index_t k = max_index(0, i - a->width); k < min_index(a->n, i + a->width + 1); k++)
            if (!cx_is_zero(band_entry(a, i, k)))
                cx_addmul(&to[i], band_entry(a, i, k), &x[k]);
    }
}

/* Against the matrix as given. The trace would show a value that was found twice. */
static int measure(csy_context *ctx, const band_t *a, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = a->n, width = is_narrow(a) ? 1 : min_index(n, SLICE_COLUMNS);
    cx *trace = CX_TEMP(ctx), *images = cx_array(ctx, n * width);
    sliced_t sliced;
    if (!images)
        return CSYM_NO_MEMORY;
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    if (!is_narrow(a))
        CSY_TRY(csy_slice_matrix(ctx, a, ctx->work_bits, &sliced));
    for (index_t j = 0; j < n; j++) {
        cx_add(trace, trace, band_entry(a, j, j));
        cx_sub(trace, trace, &pairs->w[j]);
        pairs->condition[j] =
            csy_mpc_normalize(ctx, n, &pairs->x[j * n], mag_condition_limit(ctx->bits));
    }
    for (index_t j = 0; j < n; j++) {
        if (csy_cancelled(ctx, "checking", j, n))
            return CSYM_CANCELLED;
        cx *x = &pairs->x[j * n], *r = &images[j % width * n];
        if (is_narrow(a))
            multiply_band(a, x, r);
        else if (j % width == 0)
            CSY_TRY(csy_multiply_wide(ctx, &sliced, false, min_index(width, n - j), x, r));
        for (index_t i = 0; i < n; i++)
            cx_submul(&r[i], &pairs->w[j], &x[i]);
        mag_t misfit = mag_sqrt(csy_mpc_norm_squared(n, r) / csy_mpc_norm_squared(n, x)) +
                       cx_abs(trace) / (mag_t)n;
        pairs->residual[j] = misfit == 0 ? 0 : misfit / pairs->norm;
    }
    return CSYM_SUCCESS;
}

/* Inverse iteration would mix the vectors of equal entries, at a cost of O(n^3). */
static void solve_diagonal(const band_t *a, pairs_t *pairs)
{
    for (index_t j = 0; j < a->n; j++) {
        cx_set(&pairs->w[j], band_entry(a, j, j));
        cx_set_mag(&pairs->x[j + j * pairs->ldx], 1, 0);
    }
}

int csy_solve_directly(csy_context *ctx, const band_t *a, mag_t norm, bool perturb, pairs_t *pairs)
{
    CSY_TRY(csy_mpc_new_pairs(ctx, pairs, a->n, a->n, true));
    CSY_SCOPE(ctx);
    band_t copy;
    tridiagonal_t t = {a->n, cx_array(ctx, a->n), cx_array(ctx, a->n)};
    pairs->norm = norm;
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    CSY_TRY(working_copy(ctx, a, norm, perturb, &copy));
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (a->width == 0)
        solve_diagonal(a, pairs);
    else
        CSY_TRY((is_narrow(a) ? solve_narrow : solve_dense)(ctx, &copy, t, pairs));
    return measure(ctx, a, pairs);
}
