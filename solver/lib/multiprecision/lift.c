/* Carries a double-precision solution to any precision, some columns at a time. Only the residual
 * R = A X - X S has to be wide. Newton's step is taken in double and has one limb, so R follows it
 * cheaply, and the smaller the step, the fewer limbs of A it meets. S is block diagonal, and each
 * block is then solved as a problem of its own. */
#include "linalg/gemm.h"
#include "multiprecision/routes.h"

enum {
    SPARE_BITS = 8,   /* by which residuals are at least below eps */
    DROPPED_BITS = 4, /* of R below the target, for what all steps drop */
    LEAST_GAIN = 256  /* of one step; it bounds their number */
};

typedef struct {
    const wide_matrix_t *a;
    const newton_basis_t *basis;
    cluster_solver_t *solve_cluster;
    fixed_t matrix;
} lift_t;

typedef struct {
    index_t first;
    factor_form_t form; /* of S */
    fixed_t x, s, r, dx, ds;
    double _Complex *narrow_x, *narrow_s; /* the step, over 2^scales */
    long *scales;
} lifted_t;

/* Overlaps are residuals over gaps, and may be n times eps. */
static long target_bits(const csy_context *ctx, const lift_t *l, index_t first, index_t count,
                        bool vectors)
{
    mag_t gap = l->a->norm;
    for (index_t j = first; j < first + count && vectors; j++)
        gap = mag_min(gap, l->basis->gaps[j] * (mag_t)l->basis->n);
    return ctx->bits + max_index(SPARE_BITS + l->a->graded_bits, 4 + ilogbl(l->a->norm / gap));
}

/* Rounding errors go by the largest entries, and residuals by the norm. */
static long working_bits(const lift_t *l, long target)
{
    return target + DROPPED_BITS + max_index(0, ilogbl((mag_t)l->basis->n / l->a->norm));
}

/* R += A dX - dX S_old - X_new dS */
static int take_step(csy_context *ctx, const lift_t *l, const lifted_t *p)
{
    long floor = -ctx->work_bits - 1;
    csy_set_fixed_doubles(ctx, p->dx, p->narrow_x, p->dx.rows, p->scales);
    csy_set_fixed_doubles(ctx, p->ds, p->narrow_s, p->ds.rows, p->scales);
    csy_update_fixed(ctx, p->x, ADDED, p->dx, NULL);
    CSY_TRY(csy_fixed_product(ctx, p->r, ADDED, l->matrix, PLAIN_FACTOR, p->dx, floor));
    CSY_TRY(csy_fixed_product(ctx, p->r, SUBTRACTED, p->dx, p->form, p->s, floor));
    CSY_TRY(csy_fixed_product(ctx, p->r, SUBTRACTED, p->x, p->form, p->ds, floor));
    csy_update_fixed(ctx, p->s, ADDED, p->ds, NULL);
    return CSYM_SUCCESS;
}

static double length2_of(index_t n, const double _Complex *x)
{
    return cblas_ddot(2 * (int)n, (const double *)x, 1, (const double *)x, 1);
}

/* Rounds R, with one scale for all columns, and returns the largest relative residual. */
static mag_t read_residuals(const csy_context *ctx, const lift_t *l, const lifted_t *p,
                            mag_t *residuals)
{
    index_t n = p->r.rows;
    long scale = NO_SIZE;
    mag_t worst = 0;
    csy_round_fixed(ctx, p->r, p->narrow_x, n, p->scales);
    for (index_t j = 0; j < p->r.columns; j++)
        scale = max_index(scale, p->scales[j]);
    for (index_t j = 0; j < p->r.columns; j++) {
        const double _Complex *start = &l->basis->x[(p->first + j) * n];
        double _Complex *r = &p->narrow_x[j * n];
        double share = power_of_two(max_index(p->scales[j] - scale, DBL_MIN_EXP / 4));
        mag_t ratio = length2_of(n, r) / length2_of(n, start);
        residuals[j] =
            mag_ldexp(mag_sqrt(ratio), (int)max_index(p->scales[j], INT_MIN)) / l->a->norm;
        worst = mag_max(worst, residuals[j]);
        for (index_t i = 0; i < n; i++)
            r[i] *= share;
        p->scales[j] = scale;
    }
    return worst;
}

static int iterate(csy_context *ctx, const lift_t *l, const lifted_t *p, mag_t target,
                   mag_t *residuals)
{
    index_t n = p->x.rows, count = p->x.columns;
    /* The first step goes from nothing to the double-precision solution. */
    for (index_t i = 0; i < n * count; i++)
        p->narrow_x[i] = l->basis->x[p->first * n + i];
    for (index_t j = 0; j < count; j++)
        p->scales[j] = 0;
    csy_newton_start(l->basis, p->first, count, p->narrow_s);
    mag_t previous = 1;
    for (int steps = 0;; steps++) {
        CSY_TRY(take_step(ctx, l, p));
        mag_t worst = read_residuals(ctx, l, p, residuals);
        ctx->report.corrections = (int)max_index(ctx->report.corrections, steps);
        if (worst <= target)
            return CSYM_SUCCESS;
        if (!(worst < previous / LEAST_GAIN))
            return CSY_GAVE_UP;
        previous = worst;
        CSY_TRY(csy_newton_step(ctx, l->basis, p->first, count, p->narrow_x, p->narrow_s));
    }
}

/* Whether X's columns are eigenvectors as they are, as those of a level that only rounding splits.
 */
static int measure_block(csy_context *ctx, const lift_t *l, fixed_t x, fixed_t image,
                         pairs_t *pairs, bool *passes)
{
    CSY_SCOPE(ctx);
    fixed_t r = new_columns(ctx, x.rows, 1);
    cx *w = CX_TEMP(ctx);
    *passes = r.data;
    for (index_t j = 0; j < x.columns && *passes; j++) {
        CSY_TRY(csy_fixed_dot(ctx, w, fixed_column(x, j), fixed_column(image, j)));
        csy_update_fixed(ctx, r, ASSIGNED, fixed_column(image, j), NULL);
        CSY_TRY(csy_multiply_by_numbers(ctx, r, SUBTRACTED, fixed_column(x, j), BY_COLUMNS, w));
        mag_t residual = csy_relative_residual(ctx, r, fixed_column(x, j), 0, l->a->norm);
        *passes = residual <= level_residual(ctx, l->a);
        pairs->residual[j] = *passes ? residual : pairs->residual[j];
        cx_set(&pairs->w[j], w);
    }
    return r.data ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

/* X has X^T X = I and spans an invariant subspace, and `image` is A X. */
static int split_block(csy_context *ctx, const lift_t *l, fixed_t x, fixed_t image, long target,
                       pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t k = x.columns;
    bool done = false;
    CSY_TRY(measure_block(ctx, l, x, image, pairs, &done));
    if (done)
        return CSYM_SUCCESS;
    cx *s = cx_array(ctx, k * k);
    fixed_t form = new_columns(ctx, k, k);
    mag_t worst = 0;
    CSY_TRY(s && form.data ? multiply_fixed(ctx, form, ASSIGNED, x, TRANSPOSED_FACTOR, image)
                           : CSYM_NO_MEMORY);
    csy_get_fixed(ctx, form, s, k);
    CSY_TRY(l->solve_cluster(ctx, k, target - ctx->bits, s, pairs->w));
    csy_update_fixed(ctx, image, ASSIGNED, x, NULL);
    for (index_t j = 0; j < k; j++)
        worst = mag_max(worst, pairs->residual[j]);
    for (index_t j = 0; j < k; j++)
        pairs->residual[j] = worst;
    return csy_multiply_by_numbers(ctx, x, ASSIGNED, image, PLAIN_FACTOR, s);
}

static int split_blocks(csy_context *ctx, const lift_t *l, const lifted_t *p, long target,
                        pairs_t *pairs)
{
    const index_t *ends = &l->basis->ends[p->first];
    for (index_t j = 0, left = 0; j < p->x.columns; j++) {
        left = ends[j] == ends[left] ? left : j;
        fixed_t own = fixed_column(p->x, j);
        CSY_TRY(csy_project_out(ctx, fixed_columns(p->x, left, j - left), own));
        CSY_TRY(csy_normalize_columns(ctx, own, LDBL_MAX, &pairs->condition[j]));
    }
    CSY_TRY(multiply_fixed(ctx, p->r, ASSIGNED, l->matrix, PLAIN_FACTOR, p->x));
    for (index_t left = 0; left < p->x.columns; left = ends[left] - p->first) {
        pairs_t own = pairs_from(pairs, left, ends[left] - p->first - left);
        CSY_TRY(split_block(ctx, l, fixed_columns(p->x, left, own.count),
                            fixed_columns(p->r, left, own.count), target, &own));
    }
    return CSYM_SUCCESS;
}

/* Fills X, and the values if they are single. */
static int converge(csy_context *ctx, const lift_t *l, lifted_t p, long target, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows, count = pairs->count, rows = p.form == BY_COLUMNS ? 1 : count;
    p.s = new_columns(ctx, rows, count);
    p.dx = csy_new_fixed(ctx, n, count, 1);
    p.ds = csy_new_fixed(ctx, rows, count, 1);
    p.narrow_x = CSY_NEW(ctx, double _Complex, (n + rows) * count);
    p.scales = CSY_NEW(ctx, long, count);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    p.narrow_s = &p.narrow_x[n * count];
    CSY_TRY(iterate(ctx, l, &p, mag_epsilon(target), pairs->residual));
    if (p.form == BY_COLUMNS)
        csy_get_fixed(ctx, p.s, pairs->w, 1);
    return CSYM_SUCCESS;
}

static int lift_panel(csy_context *ctx, const lift_t *l, index_t first, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    bool singles = first < l->basis->singles;
    index_t n = pairs->rows, count = pairs->count;
    long target = target_bits(ctx, l, first, count, pairs->x);
    CSY_WITH(ctx, work_bits, working_bits(l, target));
    lifted_t p = {first, singles ? BY_COLUMNS : PLAIN_FACTOR, new_columns(ctx, n, count),
                  .r = new_columns(ctx, n, count)};
    CSY_TRY(converge(ctx, l, p, target, pairs));
    CSY_TRY(singles ? CSYM_SUCCESS : split_blocks(ctx, l, &p, target, pairs));
    return csy_store_vectors(ctx, p.x, pairs);
}

/* Of the panel that starts at this column. */
static index_t panel_end(const newton_basis_t *b, index_t first)
{
    if (first < b->singles)
        return min_index(b->singles, first + LIFTED_COLUMNS);
    return first < b->apart ? b->ends[min_index(b->apart, first + LIFTED_CLUSTERS) - 1] : b->n;
}

int csy_lift(csy_context *ctx, const wide_matrix_t *a, const newton_basis_t *basis,
             cluster_solver_t *solve_cluster, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = basis->n;
    lift_t l = {a, basis, .solve_cluster = solve_cluster};
    long bits = working_bits(&l, target_bits(ctx, &l, 0, n, pairs->x));
    ctx->report.working_bits = (int)bits;
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    CSY_TRY(csy_fix_band(ctx, &a->band, bits, &l.matrix));
    /* The last block is the likeliest to fail, so it goes first. */
    for (index_t done = 0, first = basis->apart % n; done < n;) {
        if (csy_cancelled(ctx, "adding digits", done, n))
            return CSYM_CANCELLED;
        pairs_t panel = pairs_from(pairs, first, panel_end(basis, first) - first);
        CSY_TRY(lift_panel(ctx, &l, first, &panel));
        done += panel.count;
        first = (first + panel.count) % n;
    }
    ctx->report.path |= CSYM_PATH_REFINED;
    return CSYM_SUCCESS;
}
