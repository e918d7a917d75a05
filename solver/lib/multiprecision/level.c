/* For a multiple of I plus a matrix of low rank. Real reflectors, which cannot grow, collect the
 * range of that matrix from its products with probes. What they leave is one level. */
#include "multiprecision/routes.h"

enum {
    GUARD_BITS = 16,
    ROWS_PER_REFLECTOR = 3, /* at least; with more reflectors the direct route is as quick */
    PROBE_BITS = 1          /* by which a probe does better than the level's vectors must */
};

typedef struct {
    const wide_matrix_t *a;
    fixed_t matrix;
    fixed_t u; /* Q is the product of I - 2 u u^T over its columns */
    cx *level;
} deflation_t;

static int reflect(csy_context *ctx, fixed_t u, fixed_t x)
{
    CSY_SCOPE(ctx);
    fixed_t parts = new_columns(ctx, 1, x.columns);
    CSY_TRY(parts.data ? multiply_fixed(ctx, parts, ASSIGNED, u, TRANSPOSED_FACTOR, x)
                       : CSYM_NO_MEMORY);
    for (index_t j = 0; j < x.columns; j++)
        parts.exponents[j]++;
    return multiply_fixed(ctx, x, SUBTRACTED, u, PLAIN_FACTOR, parts);
}

static int apply_q(csy_context *ctx, const deflation_t *d, factor_form_t form, fixed_t x)
{
    for (index_t k = 0, count = d->u.columns; k < count; k++)
        CSY_TRY(reflect(ctx, fixed_column(d->u, form == PLAIN_FACTOR ? count - 1 - k : k), x));
    return CSYM_SUCCESS;
}

/* Its next column of Q lies along the real part of x, without the rows that are taken. */
static int add_reflector(csy_context *ctx, deflation_t *d, cx *x)
{
    index_t n = d->u.rows, row = d->u.columns++;
    fixed_t own = fixed_column(d->u, row);
    cx *length = CX_TEMP(ctx);
    mag_t condition = 0;
    for (index_t i = 0; i < n; i++) {
        cx_drop_imag(&x[i]);
        if (i < row)
            mpfr_set_zero(x[i].re, 1);
    }
    csy_set_fixed(ctx, own, x, n);
    CSY_TRY(csy_fixed_dot(ctx, length, own, own));
    cx_sqrt(length, length);
    if (cx_is_zero(length))
        cx_set_mag(length, 1, 0);
    ((mpfr_signbit)(x[row].re) ? cx_sub : cx_add)(&x[row], &x[row], length);
    csy_set_fixed(ctx, own, x, n);
    return csy_normalize_columns(ctx, own, LDBL_MAX, &condition);
}

/* X = the columns of Q from `first` on. */
static int form_columns(csy_context *ctx, const deflation_t *d, index_t first, fixed_t x)
{
    csy_update_fixed(ctx, x, SUBTRACTED, x, NULL);
    for (index_t j = 0; j < x.columns; j++)
        set_fixed_unit(x, first + j, j);
    return apply_q(ctx, d, PLAIN_FACTOR, x);
}

/* Y = those of Q^T A Q. */
static int form_images(csy_context *ctx, const deflation_t *d, index_t first, fixed_t y)
{
    CSY_SCOPE(ctx);
    fixed_t x = new_columns(ctx, y.rows, y.columns);
    CSY_TRY(x.data ? form_columns(ctx, d, first, x) : CSYM_NO_MEMORY);
    CSY_TRY(multiply_fixed(ctx, y, ASSIGNED, d->matrix, PLAIN_FACTOR, x));
    return apply_q(ctx, d, TRANSPOSED_FACTOR, y);
}

/* Each probe adds itself and both parts of its product, until one is an eigenvector. */
static int find_range(csy_context *ctx, deflation_t *d, index_t most)
{
    CSY_SCOPE(ctx);
    index_t n = d->u.rows;
    cx *x = cx_array(ctx, n);
    fixed_t y = new_columns(ctx, n, 1);
    mag_t limit = level_residual(ctx, d->a) * d->a->norm / (1 << PROBE_BITS);
    while (!csy_exhausted(ctx) && d->u.columns + 3 <= most) {
        index_t row = d->u.columns;
        for (index_t i = 0; i < n; i++)
            cx_set_mag(&x[i], csy_random_signed(&ctx->random), 0);
        CSY_TRY(add_reflector(ctx, d, x));
        CSY_TRY(form_images(ctx, d, row, y));
        csy_get_fixed(ctx, y, x, n);
        cx_set(d->level, &x[row]);
        cx_set_mag(&x[row], 0, 0);
        if (mag_sqrt(csy_mpc_norm_squared(n, x)) <= limit)
            return CSYM_SUCCESS;
        CSY_TRY(add_reflector(ctx, d, x));
        CSY_TRY(reflect(ctx, fixed_column(d->u, row + 1), y));
        csy_get_fixed(ctx, y, x, n);
        for (index_t i = 0; i < n; i++)
            mpfr_set(x[i].re, x[i].im, MPFR_RNDN);
        CSY_TRY(add_reflector(ctx, d, x));
    }
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSY_GAVE_UP;
}

static int deliver(csy_context *ctx, const deflation_t *d, fixed_t x, const cx *w, pairs_t *pairs)
{
    CSY_TRY(csy_store_vectors(ctx, x, pairs));
    CSY_TRY(csy_store_values(ctx, d->matrix, x, w, pairs));
    for (index_t j = 0; j < pairs->count; j++)
        if (!(pairs->residual[j] <= level_residual(ctx, d->a)))
            return CSY_GAVE_UP;
    return CSYM_SUCCESS;
}

static int solve_range(csy_context *ctx, const deflation_t *d, cluster_solver_t *solve_cluster,
                       pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows, k = pairs->count;
    fixed_t x = new_columns(ctx, n, k);
    cx *s = cx_array(ctx, k * k), *w = cx_array(ctx, k);
    CSY_TRY(csy_exhausted(ctx) ? CSYM_NO_MEMORY : form_images(ctx, d, 0, x));
    csy_get_fixed(ctx, fixed_top(x, k), s, k);
    CSY_TRY(solve_cluster(ctx, k, ctx->work_bits - ctx->bits, s, w));
    csy_update_fixed(ctx, x, SUBTRACTED, x, NULL);
    csy_set_fixed(ctx, fixed_top(x, k), s, k);
    CSY_TRY(apply_q(ctx, d, PLAIN_FACTOR, x));
    return deliver(ctx, d, x, w, pairs);
}

int csy_solve_beside_level(csy_context *ctx, const wide_matrix_t *a,
                           cluster_solver_t *solve_cluster, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    CSY_WITH(ctx, work_bits, ctx->bits + a->graded_bits + GUARD_BITS);
    index_t n = a->band.n, most = n / ROWS_PER_REFLECTOR;
    deflation_t d = {a, .u = new_columns(ctx, n, most), .level = cx_array(ctx, LIMB_COLUMNS)};
    fixed_t x = new_columns(ctx, n, LIMB_COLUMNS);
    d.u.columns = 0;
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    CSY_TRY(csy_fix_band(ctx, &a->band, ctx->work_bits, &d.matrix));
    CSY_TRY(find_range(ctx, &d, most));
    csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    for (index_t j = 1; j < LIMB_COLUMNS; j++)
        cx_set(&d.level[j], d.level);
    for (index_t left = d.u.columns; left < n; left += x.columns) {
        if (csy_cancelled(ctx, "finding vectors", left, n))
            return CSYM_CANCELLED;
        x.columns = min_index(x.columns, n - left);
        pairs_t panel = pairs_from(pairs, left, x.columns);
        CSY_TRY(form_columns(ctx, &d, left, x));
        CSY_TRY(deliver(ctx, &d, x, d.level, &panel));
    }
    pairs_t range = pairs_from(pairs, 0, d.u.columns);
    CSY_TRY(solve_range(ctx, &d, solve_cluster, &range));
    ctx->report.working_bits = (int)ctx->work_bits;
    ctx->report.path |= CSYM_PATH_REFINED;
    return CSYM_SUCCESS;
}
