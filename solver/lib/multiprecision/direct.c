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
    return pairs->x ? csy_band_vectors(ctx, a, pairs) : CSYM_SUCCESS;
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

/* Against the matrix as given. For values alone, each vector is found, measured and forgotten. */
static int measure(csy_context *ctx, const band_t *a, const band_t *solved, pairs_t *pairs)
{
    wide_pencil_t given = {0};
    cx *x = cx_array(ctx, solved->n);
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    CSY_TRY(x ? csy_prepare_band(ctx, a, &given.a) : CSYM_NO_MEMORY);
    for (index_t j = 0; j < pairs->count && !pairs->x; j++) {
        if (csy_cancelled(ctx, "checking", j, pairs->count))
            return CSYM_CANCELLED;
        pairs_t one = pairs_from(pairs, j, 1);
        one.x = x;
        CSY_TRY(csy_band_vectors(ctx, solved, &one));
        CSY_TRY(csy_measure_wide(ctx, &given, &one));
    }
    return pairs->x ? csy_measure_wide(ctx, &given, pairs) : CSYM_SUCCESS;
}

/* Inverse iteration would mix the vectors of equal entries, at a cost of O(n^3). */
static void solve_diagonal(const band_t *a, pairs_t *pairs)
{
    for (index_t j = 0; j < a->n; j++) {
        cx_set(&pairs->w[j], band_entry(a, j, j));
        pairs->condition[j] = 1;
        pairs->residual[j] = 0;
        if (pairs->x)
            cx_set_mag(&pairs->x[j + j * pairs->ldx], 1, 0);
    }
}

int csy_solve_directly(csy_context *ctx, const band_t *a, mag_t norm, bool perturb, bool vectors,
                       pairs_t *pairs)
{
    CSY_TRY(csy_mpc_new_pairs(ctx, pairs, a->n, a->n, vectors || !is_narrow(a)));
    CSY_SCOPE(ctx);
    band_t copy;
    tridiagonal_t t = {a->n, cx_array(ctx, a->n), cx_array(ctx, a->n)};
    pairs->norm = norm;
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    CSY_TRY(working_copy(ctx, a, norm, perturb, &copy));
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (a->width == 0) {
        solve_diagonal(a, pairs);
        return CSYM_SUCCESS;
    }
    CSY_TRY((is_narrow(a) ? solve_narrow : solve_dense)(ctx, &copy, t, pairs));
    return measure(ctx, a, &copy, pairs);
}
