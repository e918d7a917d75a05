#include "pencil/all_pairs.h"
#include "linalg/input.h"
#include "structure/rows.h"

#include <lapacke.h>
#include <string.h>

/* In units of eps. LAPACK estimates the condition number in the 1-norm, which is the larger one. */
#define SINGULAR_RCOND 0.125

/* Both triangles of M, in the given order if there is one, and scaled if there are scales. Returns
 * the 1-norm. */
static double spread_out(const pencil_t *pencil, const operand_t *m, const int *order,
                         const double *scales, view_t to)
{
    double norm = 0;
    for (index_t j = 0; j < pencil->n; j++) {
        double sum = 0;
        for (index_t i = 0; i < pencil->n; i++) {
            index_t row = order ? order[i] : i, column = order ? order[j] : j;
            cx entry = operand_entry(m, pencil->n, row, column);
            column_of(to, j)[i] = scales ? entry * scales[i] * scales[j] : entry;
            sum += size_of(column_of(to, j)[i]);
        }
        norm = mag_max(norm, sum);
    }
    return norm;
}

int csy_factor_b(csy_context *ctx, const symmetric_t *input, const pencil_t *pencil,
                 congruence_t *c)
{
    enum { LARGEST_SCALE = 200 }; /* its square stays in range, and so does that of an eigenvalue */
    index_t n = pencil->n;
    factors_t *f = &c->factors;
    long *exponents = CSY_NEW(ctx, long, n);
    c->scales = CSY_NEW(ctx, double, n);
    CSY_TRY(csy_new_factors(ctx, n, input->bandwidth == 0, f));
    CSY_TRY(csy_double_equilibrate(ctx, input, exponents));
    for (index_t i = 0; i < n; i++)
        c->scales[i] = power_of_two(exponents[i] = min_index(exponents[i], LARGEST_SCALE));
    if (input->bandwidth == 0) { /* it is folded into A, which keeps its band */
        for (index_t i = 0; i < n; i++)
            f->diagonal[i] = scaled_entry(input, i, i) * c->scales[i] * c->scales[i];
        c->rcond = csy_factor_diagonal(f);
        return c->rcond > DBL_EPSILON ? CSYM_SUCCESS : CSYM_SINGULAR_B;
    }
    double norm = spread_out(pencil, &pencil->b, NULL, c->scales, f->l);
    int status = csy_factor_definite(ctx, f, norm, &c->rcond);
    if (status == CSYM_BREAKDOWN) {
        spread_out(pencil, &pencil->b, NULL, c->scales, f->l);
        status = csy_factor_symmetric(ctx, f, DBL_EPSILON * DBL_EPSILON, norm, &c->rcond);
    }
    CSY_TRY(status);
    for (index_t i = 0; i < n; i++)
        c->scales[i] = power_of_two(exponents[f->order[i]]);
    return c->rcond > SINGULAR_RCOND * mag_epsilon(ctx->bits) ? CSYM_SUCCESS : CSYM_SINGULAR_B;
}

int csy_by_congruence(csy_context *ctx, const pencil_t *pencil, const congruence_t *c,
                      solver_t solver, problem_t standard, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pencil->n;
    const factors_t *f = &c->factors;
    view_t x = vectors_of(pairs);
    cx *copy = cx_array(ctx, n);
    if (!copy)
        return CSYM_NO_MEMORY;
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    spread_out(pencil, &pencil->a, f->order, c->scales, x);
    csy_to_standard_form(ctx, f, x);
    standard.a = (symmetric_t){AS_DENSE, n, x.data, .ld = x.ld};
    pairs_t found = *pairs;
    found.norm_b = 0;
    if (csy_double_scan_input(&standard.a))
        return CSYM_BREAKDOWN;
    CSY_TRY(solver(ctx, &standard, &found));

    csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    csy_from_standard_form(ctx, f, x);
    for (index_t j = 0; j < n; j++) {
        cx_scale(&pairs->w[j], &pairs->w[j], standard.a.exponent);
        memcpy(copy, column_of(x, j), (size_t)n * sizeof *copy);
        for (index_t i = 0; i < n; i++)
            column_of(x, j)[f->order[i]] = copy[i] * c->scales[i];
    }
    return CSYM_SUCCESS;
}

int csy_by_qz(csy_context *ctx, const pencil_t *pencil, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    int n = (int)pencil->n;
    view_t a = new_view(ctx, n, n + 1), b = new_view(ctx, n, n + 1), x = new_view(ctx, n, n + 1);
    cx *beta = cx_array(ctx, n), size = 0;
    double *reals = CSY_NEW(ctx, double, 8 * pencil->n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (csy_cancelled(ctx, "QZ", 0, 1))
        return CSYM_CANCELLED;
    ctx->report.path |= CSYM_PATH_FELL_BACK;
    csy_enter_stage(ctx, &ctx->report.seconds_fallback);
    spread_out(pencil, &pencil->a, NULL, NULL, a);
    spread_out(pencil, &pencil->b, NULL, NULL, b);
    for (index_t j = 0; j < n; j++) /* LAPACK 3.10 can read these before it sets them */
        pairs->w[j] = beta[j] = 0;
    LAPACKE_zggev3_work(LAPACK_COL_MAJOR, 'N', 'V', n, a.data, (int)a.ld, b.data, (int)b.ld,
                        pairs->w, beta, NULL, 1, x.data, (int)x.ld, &size, -1, reals);
    int count = (int)__real__ size + lapack_work(n);
    cx *work = cx_array(ctx, count + n);
    if (!work)
        return CSYM_NO_MEMORY;
    if (LAPACKE_zggev3_work(LAPACK_COL_MAJOR, 'N', 'V', n, a.data, (int)a.ld, b.data, (int)b.ld,
                            pairs->w, beta, NULL, 1, x.data, (int)x.ld, work, count, reals))
        return CSYM_NO_CONVERGENCE;
    for (index_t j = 0; j < n; j++) {
        if (abs2(beta[j]) == 0)
            return CSYM_SINGULAR_B;
        pairs->w[j] = times(pairs->w[j], inverse(beta[j]));
    }
    copy_view(n, n, vectors_of(pairs), x);
    return CSYM_SUCCESS;
}
