/* The arithmetic in which each precision runs `fast` and `accurate`. */
#include "methods/methods.h"

#if defined(CSY_SINGLE)

/* A scaled copy, in the same kind of storage. */
static int widen(csy_context *ctx, const symmetric_t *a, csy_double_symmetric *wider)
{
    index_t n = a->n, reach = a->banded ? a->bandwidth : n;
    *wider = (csy_double_symmetric){
        .n = n, .ld = reach, .upper = true, .banded = a->banded, .bandwidth = a->bandwidth};
    wider->entries = CSY_NEW(ctx, double _Complex, n *(reach + a->banded));
    if (!wider->entries)
        return CSYM_NO_MEMORY;
    double scale = ldexp(1, (int)-a->exponent);
    for (index_t j = 0; j < n; j++)
        for (index_t i = max_index(0, j - reach); i <= j; i++)
            wider->entries[i + j * reach] = (double _Complex) * symmetric_entry(a, i, j) * scale;
    return CSYM_SUCCESS;
}

static int widen_selection(csy_context *ctx, index_t n, const selection_t *wanted,
                           csy_double_selection *wider)
{
    double _Complex *numbers = CSY_NEW(ctx, double _Complex, 1 + n * wanted->starts);
    if (!numbers)
        return CSYM_NO_MEMORY;
    numbers[0] = *wanted->point;
    for (index_t k = 0; k < n * wanted->starts; k++)
        numbers[1 + k] = wanted->start[k % n + k / n * wanted->ldstart];
    *wider = (csy_double_selection){wanted->kind, numbers, numbers + 1, n, wanted->starts};
    return CSYM_SUCCESS;
}

/* Growth would use up most of single precision's digits, so the work is done in double. */
int csy_single_tuned(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    index_t n = problem->a.n;
    csy_double_problem wider = {.vectors = problem->vectors};
    csy_double_pairs found = {.rows = n,
                              .count = pairs->count,
                              .w = CSY_NEW(ctx, double _Complex, pairs->count),
                              .ldx = n,
                              .condition = pairs->condition,
                              .residual = pairs->residual,
                              .stretch = pairs->stretch};
    CSY_TRY(widen(ctx, &problem->a, &wider.a));
    CSY_TRY(has_b(problem) ? widen(ctx, &problem->b, &wider.b) : CSYM_SUCCESS);
    CSY_TRY(widen_selection(ctx, n, &problem->wanted, &wider.wanted));
    if (problem->vectors)
        found.x =
            wider.a.banded ? CSY_NEW(ctx, double _Complex, n * pairs->count) : wider.a.entries;
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    CSY_TRY(csy_tuned_in_double(ctx, &wider, &found));
    pairs->norm = found.norm;
    pairs->norm_b = found.norm_b;
    for (index_t j = 0; j < pairs->count; j++) {
        pairs->w[j] = (cx)found.w[j];
        for (index_t i = 0; problem->vectors && i < n; i++)
            pairs->x[i + j * pairs->ldx] = (cx)found.x[i + j * n];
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
