/* The paper's algorithm with guard digits: reduce, QL for the values, and inverse iteration for
 * the vectors, on the matrix itself if it is narrow and on the tridiagonal form otherwise. */
#include "multiprecision/routes.h"
#include "reduce/householder.h"
#include "tridiagonal/ql.h"

/* Vectors of eigenvalues closer than this share of |A| are made orthogonal. The residuals' spare
 * bits see to the others. */
#define CLOSE 0x1p-24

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

static int find_vectors(csy_context *ctx, const band_t *band, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    band_lu_t lu;
    CSY_TRY(csy_mpc_new_band_lu(ctx, &lu, band));
    for (index_t j = 0; j < pairs->count; j++) {
        if (csy_cancelled(ctx, "finding vectors", j, pairs->count))
            return CSYM_CANCELLED;
        csy_mpc_inverse_iteration(ctx, &lu, pairs, j, CLOSE * pairs->norm,
                                  2 * mag_condition_limit(ctx->bits));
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
    return find_vectors(ctx, a, pairs);
}

static int solve_dense(csy_context *ctx, const band_t *a, bool restart, tridiagonal_t t,
                       pairs_t *pairs)
{
    index_t n = a->n;
    /* Column n is the restart's reflector, which makes it the first of the reduction's. */
    cx *full = cx_array(ctx, n * (n + 1)), *first = full + n * n;
    if (!full)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++)
        for (index_t i = max_index(0, j - a->width); i <= j; i++)
            cx_set(&full[i + j * n], band_entry(a, i, j));
    if (restart) {
        for (index_t i = 0; i < n; i++)
            cx_set_mag(&first[i], csy_random_signed(&ctx->random), 0);
        CSY_TRY(csy_mpc_make_reflector(ctx, n, first, t.d, 0));
        csy_mpc_reflect_symmetric(ctx, n, first, full, n, t.d);
    }
    CSY_TRY(csy_mpc_tridiagonalize(ctx, full, n, pairs->norm, t, (carried_t){0}));
    CSY_TRY(find_values(ctx, t, pairs));
    band_t tridiagonal;
    CSY_TRY(csy_mpc_band_of_tridiagonal(ctx, &tridiagonal, t));
    CSY_TRY(find_vectors(ctx, &tridiagonal, pairs));
    for (index_t j = 0; j < n; j++) {
        if (csy_cancelled(ctx, "back-transforming", j, n))
            return CSYM_CANCELLED;
        for (index_t m = 2; m <= n; m++)
            if (!cx_is_zero(&full[m - 1 + m * n]))
                csy_mpc_reflect_vector(ctx, m, &full[m * n], &pairs->x[j * n]);
    }
    return CSYM_SUCCESS;
}

static mag_t residual_of(const csy_context *ctx, const band_t *a, const cx *w, const cx *x)
{
    cx *entry = CX_TEMP(ctx);
    mag_t sum = 0;
    for (index_t i = 0; i < a->n; i++) {
        cx_mul(entry, w, &x[i]);
        for (index_t k = max_index(0, i - a->width); k < min_index(a->n, i + a->width + 1); k++)
            if (!cx_is_zero(band_entry(a, i, k)))
                cx_submul(entry, band_entry(a, i, k), &x[k]);
        sum += cx_abs_squared(entry);
    }
    return mag_sqrt(sum / csy_mpc_norm_squared(a->n, x));
}

/* Against the matrix as given. The trace would show a value that was found twice. */
static int measure(csy_context *ctx, const band_t *a, pairs_t *pairs)
{
    cx *trace = CX_TEMP(ctx);
    index_t n = a->n;
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    for (index_t j = 0; j < n; j++) {
        cx_add(trace, trace, band_entry(a, j, j));
        cx_sub(trace, trace, &pairs->w[j]);
    }
    for (index_t j = 0; j < n; j++) {
        if (csy_cancelled(ctx, "checking", j, n))
            return CSYM_CANCELLED;
        cx *x = &pairs->x[j * n];
        pairs->condition[j] = csy_mpc_normalize(ctx, n, x, mag_condition_limit(ctx->bits));
        mag_t misfit = residual_of(ctx, a, &pairs->w[j], x) + cx_abs(trace) / (mag_t)n;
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

int csy_solve_directly(csy_context *ctx, const band_t *a, mag_t norm, variant_t variant,
                       pairs_t *pairs)
{
    CSY_TRY(csy_mpc_new_pairs(ctx, pairs, a->n, a->n, true));
    CSY_SCOPE(ctx);
    band_t copy;
    tridiagonal_t t = {a->n, cx_array(ctx, a->n), cx_array(ctx, a->n)};
    pairs->norm = norm;
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    CSY_TRY(working_copy(ctx, a, norm, variant.matrix == PERTURBED_MATRIX, &copy));
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (a->width == 0)
        solve_diagonal(a, pairs);
    else if (is_narrow(a))
        CSY_TRY(solve_narrow(ctx, &copy, t, pairs));
    else
        CSY_TRY(solve_dense(ctx, &copy, variant.start == RANDOM_START, t, pairs));
    return measure(ctx, a, pairs);
}
