/* The paper's algorithm with guard digits: reduce, QL for the values, and inverse iteration for
 * the vectors, on the matrix itself if it is narrow and on the tridiagonal form otherwise. */
#include "multiprecision/routes.h"
#include "multiprecision/vectors.h"

enum {
    PERTURBATION_BITS = 8, /* below the results' rounding error */
    MEASURED_BITS = 10     /* below the residuals that are wanted */
};

typedef struct {
    const wide_matrix_t *a;
    fixed_t given; /* A for products */
    band_t solved; /* whose vectors are found */
    fixed_t z;     /* takes them to those of A, unless it is empty */
    mag_t growth;
    cx *w;
} direct_t;

static int working_copy(csy_context *ctx, const wide_matrix_t *a, bool perturb, band_t *copy)
{
    cx *change = CX_TEMP(ctx);
    index_t width = a->band.width;
    mag_t size = mag_epsilon(ctx->bits + PERTURBATION_BITS) * a->norm / (mag_t)(width + 1);
    CSY_TRY(csy_mpc_new_band(ctx, copy, a->band.n, width));
    for (index_t i = 0; i < copy->n * (width + 1); i++) {
        if (perturb)
            cx_set_mag(change, size * csy_random_signed(&ctx->random), 0);
        cx_add(&copy->entries[i], &a->band.entries[i], change);
    }
    return CSYM_SUCCESS;
}

static int reduce_dense(csy_context *ctx, direct_t *s, bool perturb, tridiagonal_t t)
{
    CSY_SCOPE(ctx);
    band_t copy;
    fixed_t a = s->given;
    if (perturb) {
        CSY_TRY(working_copy(ctx, s->a, true, &copy));
        CSY_TRY(csy_fix_band(ctx, &copy, ctx->work_bits, &a));
    }
    /* The residuals lose at least as many bits as the growth has. */
    long allowed = ctx->work_bits - ctx->bits - spare_bits_of(s->a, perturb);
    return csy_lanczos(ctx, a, s->a->norm, t, s->z, mag_ldexp(1, (int)allowed), &s->growth);
}

static int find_values(csy_context *ctx, direct_t *s, bool perturb)
{
    const band_t *a = &s->a->band;
    tridiagonal_t t = {a->n, cx_array(ctx, a->n), cx_array(ctx, a->n)};
    s->w = cx_array(ctx, a->n);
    s->z = takes_rotations(a) ? (fixed_t){0} : new_columns(ctx, a->n, a->n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    CSY_TRY(csy_fix_band(ctx, a, ctx->work_bits, &s->given));
    if (takes_rotations(a)) {
        CSY_TRY(working_copy(ctx, s->a, perturb, &s->solved));
        CSY_TRY(csy_mpc_reduce_band(ctx, &s->solved, t));
    } else {
        CSY_TRY(reduce_dense(ctx, s, perturb, t));
        CSY_TRY(csy_mpc_band_of_tridiagonal(ctx, &s->solved, t));
    }
    csy_enter_stage(ctx, &ctx->report.seconds_iterate);
    return csy_wide_values(ctx, t, s->a->norm, s->w);
}

/* Turns Y into the pairs' vectors, and measures them against the matrix as given. That needs the
 * results' bits and the spare ones, but no guard digits. */
static int finish_panel(csy_context *ctx, const direct_t *s, fixed_t y, const cx *w, pairs_t *pairs)
{
    long bits = min_index(ctx->work_bits, ctx->bits + spare_bits_of(s->a, false) + MEASURED_BITS);
    long for_z = min_index(ctx->work_bits, bits + ilogbl(s->growth * (mag_t)y.rows));
    CSY_TRY(s->z.data ? csy_relative_product(ctx, y, ASSIGNED, s->z, PLAIN_FACTOR, y, for_z)
                      : CSYM_SUCCESS);
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    CSY_TRY(csy_store_vectors(ctx, y, pairs));
    CSY_WITH(ctx, work_bits, bits);
    return csy_store_values(ctx, s->given, y, w, pairs);
}

/* For values alone, each vector is found, measured and forgotten. */
static int find_vectors(csy_context *ctx, const direct_t *s, pairs_t *pairs)
{
    index_t n = pairs->rows;
    vector_source_t source;
    fixed_t y = new_columns(ctx, n, min_index(n, LIMB_COLUMNS));
    CSY_TRY(csy_start_vectors(ctx, &s->solved, s->a->norm, s->w, pairs->x || s->z.data, &source));
    for (index_t left = 0; left < n; left += y.columns) {
        if (csy_cancelled(ctx, "finding vectors", left, n))
            return CSYM_CANCELLED;
        csy_enter_stage(ctx, &ctx->report.seconds_vectors);
        y.columns = min_index(y.columns, n - left);
        pairs_t panel = pairs_from(pairs, left, y.columns);
        CSY_TRY(csy_next_vectors(ctx, &source, left, y));
        CSY_TRY(finish_panel(ctx, s, y, &s->w[left], &panel));
    }
    return CSYM_SUCCESS;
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

static long missing_bits(const csy_context *ctx, const pairs_t *pairs, long spare)
{
    mag_t worst = 0, target = mag_epsilon(ctx->bits + spare);
    for (index_t j = 0; j < pairs->count; j++)
        worst = pairs->residual[j] <= 1 ? mag_max(worst, pairs->residual[j]) : 1;
    return worst <= target ? 0 : ilogbl(worst / target) + 1;
}

int csy_solve_directly(csy_context *ctx, const wide_matrix_t *a, bool perturb, pairs_t *pairs,
                       long *missing)
{
    CSY_SCOPE(ctx);
    direct_t s = {a, .growth = 1};
    if (a->band.width == 0) {
        solve_diagonal(&a->band, pairs);
        return CSYM_SUCCESS;
    }
    int status = find_values(ctx, &s, perturb);
    if (status == CSY_GAVE_UP) /* it had not stopped growing */
        *missing = ilogbl(s.growth) / 2 + 1;
    CSY_TRY(status ? status : find_vectors(ctx, &s, pairs));
    *missing = missing_bits(ctx, pairs, spare_bits_of(a, perturb));
    return CSYM_SUCCESS;
}
