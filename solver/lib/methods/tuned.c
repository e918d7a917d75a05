/* The arithmetic in which each precision runs `fast` and `accurate`. */
#include "methods/methods.h"

#if defined(CSY_SINGLE)

/* Growth would use up most of single precision's digits, so the work is done in double. */
int csy_single_tuned(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    const symmetric_t *a = &problem->a;
    index_t n = a->n;
    double _Complex *entries = CSY_NEW(ctx, double _Complex, n *n);
    csy_double_problem wider = {
        .a = {.n = n, .entries = entries, .ld = n, .upper = true, .bandwidth = a->bandwidth},
        .vectors = problem->vectors};
    csy_double_pairs found = {.rows = n,
                              .count = pairs->count,
                              .w = CSY_NEW(ctx, double _Complex, pairs->count),
                              .x = problem->vectors ? entries : NULL,
                              .ldx = n,
                              .condition = pairs->condition,
                              .residual = pairs->residual};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    double scale = ldexp(1, (int)-a->exponent);
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i <= j; i++)
            entries[i + j * n] = (double _Complex) * symmetric_entry(a, i, j) * scale;
    CSY_TRY(csy_tuned_in_double(ctx, &wider, &found));
    pairs->norm = found.norm;
    for (index_t j = 0; j < pairs->count; j++) {
        pairs->w[j] = (cx)found.w[j];
        for (index_t i = 0; problem->vectors && i < n; i++)
            pairs->x[i + j * pairs->ldx] = (cx)entries[i + j * n];
    }
    return CSYM_SUCCESS;
}

#elif defined(CSY_QUAD) || defined(CSY_MPC)

/* MPFR is as quick as binary128 in software, and has room for guard digits. */
int GENERIC(tuned)(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    return GENERIC(solve_widened)(ctx, problem, pairs);
}

#else

int csy_double_tuned(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    return csy_tuned_in_double(ctx, problem, pairs);
}

#endif
