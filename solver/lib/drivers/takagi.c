/* A = U S U^T: the routes in turn, their check, and the error estimates. */
#include "methods/takagi.h"
#include "base/tuning.h"
#include "check/check.h"
#include "drivers/foreign.h"
#include "drivers/others.h"
#include "linalg/forms.h"
#include "linalg/input.h"
#include "methods/attempts.h"
#include "sparse/sparse.h"
#if defined(CSY_DOUBLE)
#include "structure/structure.h"
#endif

#include <csym/thresholds.h>

enum { PROBES = 8, GUARD_BITS = 12 };

/* The probes' estimates must be this share of the thresholds. */
#define CAUTION 0.4

typedef struct {
    const char *name;
    int (*run)(csy_context *ctx, const cx *a, pairs_t *pairs);
} takagi_route_t;

static const takagi_route_t routes[] = {
#if defined(CSY_DOUBLE)
    {"Takagi by squares", csy_takagi_by_squares},
    {"Takagi by doubling", csy_takagi_by_doubling},
#endif
    {"Takagi by Jacobi", GENERIC(takagi_by_jacobi)}};

enum { BY_JACOBI = sizeof routes / sizeof *routes - 1 };

/* A graded matrix needs Jacobi's method, unless it has no small values that its entries determine.
 */
static int choose_route(UNUSED csy_context *ctx, UNUSED const symmetric_t *a, int *first)
{
    *first = BY_JACOBI;
#if defined(CSY_DOUBLE)
    if (a->n <= LARGEST_TAKAGI_JACOBI)
        return CSYM_SUCCESS;
    CSY_SCOPE(ctx);
    double *d = CSY_NEW(ctx, double, 2 * a->n);
    if (!d)
        return CSYM_NO_MEMORY;
    bool plain = csy_find_grading(ctx, a, d, d + a->n) <= STRONG_GRADING;
    if (!plain && a->n > LARGEST_GRADED_JACOBI)
        CSY_TRY(csy_is_nearly_singular(ctx, a, d, (spare_t){0}, &plain));
    *first = plain ? 0 : BY_JACOBI;
#endif
    return CSYM_SUCCESS;
}

static void conjugate_all(index_t count, cx *x)
{
    for (index_t k = 0; k < count; k++)
        cx_conjugate(&x[k], &x[k]);
}

/* Makes the values real and not negative, and sorts them from the largest down. */
static int put_in_order(csy_context *ctx, pairs_t *pairs)
{
    cx *turn = CX_TEMP(ctx);
    for (index_t j = 0; j < pairs->count; j++) {
        set_direction(ctx, turn, &pairs->w[j]);
        cx_conjugate(turn, turn);
        cx_mul(&pairs->w[j], &pairs->w[j], turn);
        cx_neg(&pairs->w[j], &pairs->w[j]);
        cx_drop_imag(&pairs->w[j]);
        cx_sqrt(turn, turn);
        for (cx *x = &pairs->x[j * pairs->ldx], *end = x + pairs->rows; x < end; x++)
            cx_mul(x, x, turn);
        pairs->condition[j] = 1;
        pairs->residual[j] = 0;
    }
    CSY_TRY(GENERIC(sort_pairs)(ctx, pairs));
    for (index_t j = 0; j < pairs->count; j++) {
        cx_set_mag(turn, 0, 0);
        cx_sub(&pairs->w[j], turn, &pairs->w[j]);
    }
    return CSYM_SUCCESS;
}

/* The Frobenius norms of A - U S U^T and of U U^H - I, where U = conj(V), from their products with
 * real probes. A small matrix gets the identity for those. */
static int measure(csy_context *ctx, const cx *a, const pairs_t *pairs, mag_t misfits[2])
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows, count = min_index(n, PROBES), size = n * count;
    cx *g = cx_array(ctx, 4 * size), *t = g + size, *y = t + size, *z = y + size;
    if (!g)
        return CSYM_NO_MEMORY;
    for (index_t k = 0; k < size; k++)
        cx_set_mag(&g[k], n == count ? k % (n + 1) == 0 : csy_random_signed(&ctx->random), 0);
    mag_t share = (mag_t)n / GENERIC(norm_squared)(size, g);
    GENERIC(check_multiply)(ctx, true, n, count, n, pairs->x, n, g, n, t);
    for (int which = 0; which < 2; which++) {
        for (index_t k = 0; k < size; k++) {
            if (which)
                cx_conjugate(&z[k], &t[k]);
            else
                cx_mul(&z[k], &t[k], &pairs->w[k % n]);
        }
        GENERIC(check_multiply)(ctx, false, n, count, n, pairs->x, n, z, n, y);
        conjugate_all(size, y);
        if (!which)
            GENERIC(check_multiply)(ctx, true, n, count, n, a, n, g, n, z);
        for (index_t k = 0; k < size; k++)
            cx_sub(&y[k], &y[k], which ? &g[k] : &z[k]);
        misfits[which] = mag_sqrt(share * GENERIC(norm_squared)(size, y));
    }
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}

/* To first order, a value is off by its distance from v^T A v and by the rounding of that sum. */
static int sharpen_errors(csy_context *ctx, const cx *a, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows;
    cx *image = cx_array(ctx, n), *form = CX_TEMP(ctx);
    for (index_t j = 0; image && j < n; j++) {
        const cx *v = &pairs->x[j * n];
        mag_t weight = 0;
        for (index_t i = 0; i < n; i++) {
            GENERIC(dot)(&image[i], n, &a[i * n], v);
            for (index_t k = 0; k < n; k++)
                weight += cx_size(&v[i]) * cx_size(&a[k + i * n]) * cx_size(&v[k]);
        }
        GENERIC(dot)(form, n, v, image);
        cx_sub(form, form, &pairs->w[j]);
        mag_t own = 4 * (cx_size(form) + (mag_t)n * mag_epsilon(ctx->bits) * weight);
        pairs->error[j] = mag_min(pairs->error[j], own);
    }
    return image ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

static int take_route(csy_context *ctx, int route, const cx *a, pairs_t *pairs)
{
    csym_report *report = &ctx->report;
    mag_t misfits[2], eps = mag_epsilon(ctx->bits), n = (mag_t)pairs->rows;
    csy_enter_stage(ctx, &report->seconds_iterate);
    report->route = routes[route].name;
    CSY_TRY(routes[route].run(ctx, a, pairs));
    csy_enter_stage(ctx, &report->seconds_refine);
    CSY_TRY(cx_largest_exponent(pairs->count, pairs->w) == LONG_MAX ? CSY_GAVE_UP
                                                                    : put_in_order(ctx, pairs));
    CSY_TRY(measure(ctx, a, pairs, misfits));
    report->residual =
        misfits[0] > 0 ? (double)(misfits[0] / (pairs->norm * mag_sqrt(n) * eps)) : 0;
    report->inaccurate = report->residual <= CAUTION * CSYM_RESIDUAL_THRESHOLD ? 0 : (int)n;
    report->not_orthogonal =
        misfits[1] <= CAUTION * CSYM_ORTHOGONALITY_THRESHOLD * n * eps ? 0 : (int)n;
    for (index_t j = 0; j < pairs->count; j++) /* Weyl's bound */
        pairs->error[j] = 2 * (misfits[0] + misfits[1] * cx_real(&pairs->w[j]) + eps * pairs->norm);
    CSY_TRY(route == BY_JACOBI ? sharpen_errors(ctx, a, pairs) : CSYM_SUCCESS);
    return report->inaccurate || report->not_orthogonal ? CSY_FAILED_CHECK : CSYM_SUCCESS;
}

int GENERIC(takagi)(csy_context *ctx, csym_problem *given)
{
    CSY_SCOPE(ctx);
    CSY_WITH(ctx, work_bits, quick_precision(entry_bits(ctx) + GUARD_BITS + 1));
    index_t n = given->n;
    pairs_t pairs;
    int route = 0, status = CSY_GAVE_UP;
    CSY_TRY(csy_foresee_memory(ctx, 6.0 * sizeof(cx) * (double)n * (double)n));
    cx *a = cx_array(ctx, n * n);
    CSY_TRY(GENERIC(new_pairs)(ctx, &pairs, n, n + 1, true)); /* with a spare column */
    pairs.count = n;
    csy_mark mark = csy_arena_mark(ctx->arena);
    symmetric_t m = {AS_DENSE, n, (cx *)given->a, given->lda, .upper = given->upper};
    if (given->precision == OWN_PRECISION && !given->a_starts && !given->a_diagonals) {
        CSY_TRY(GENERIC(scan_input)(&m));
    } else {
        CSY_TRY(GENERIC(read_matrix)(ctx, given, a_of(given), &m));
        CSY_TRY(GENERIC(spread_columns)(ctx, &m, NULL, n - 1));
    }
    CSY_TRY(choose_route(ctx, &m, &route));
    pairs.norm = GENERIC(load_input)(&m, a, n);
    csy_arena_release(ctx->arena, mark);
    ctx->report.working_bits = (int)cx_working_bits(ctx);
    for (; route <= BY_JACOBI && !csy_ends_solve(ctx, status); route++)
        status = take_route(ctx, route, a, &pairs);
    CSY_TRY(status == CSY_FAILED_CHECK ? CSYM_SUCCESS : status);
    conjugate_all(n * n, pairs.x);
    for (index_t j = 0; j < n; j++)
        GENERIC(fix_phase)(ctx, false, n, &pairs.x[j * n]);
    return GENERIC(write_pairs)(ctx, given, &pairs, m.exponent);
}
