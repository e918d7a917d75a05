#include "check/estimates.h"
#include "linalg/input.h"
#include "methods/methods.h"

int GENERIC(keep_wanted)(csy_context *ctx, const selection_t *wanted, index_t count, pairs_t *all)
{
    CSY_WITH(ctx, work_bits, all->bits);
    CSY_TRY(GENERIC(put_wanted_first)(ctx, all, wanted));
    CSY_TRY(GENERIC(check_room)(ctx, all, wanted, count));
    /* Of well-conditioned eigenvalues that tie for the last place, any will do. */
    bool disk = wanted->reach > 0;
    mag_t edge = disk ? wanted->reach : GENERIC(rank_of)(ctx, wanted, all, count - 1);
    int doubtful = 0;
    for (index_t j = count; j < all->count && is_accurate(ctx); j++)
        doubtful +=
            !is_infinite(all, j) &&
            (disk || all->condition[j] > mag_condition_limit(max_index(ctx->bits, DBL_MANT_DIG))) &&
            GENERIC(rank_of)(ctx, wanted, all, j) - edge <= GENERIC(error_estimate)(ctx, all, j);
    ctx->report.on_edge += doubtful;
    return CSYM_SUCCESS;
}

int GENERIC(select_from_all)(csy_context *ctx, const problem_t *problem, solver_t solver,
                             pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    problem_t whole = *problem;
    pairs_t all;
    whole.wanted = (selection_t){0};
    if (pairs->count == pairs->rows)
        return solver(ctx, &whole, pairs);
    CSY_TRY(GENERIC(new_pairs)(ctx, &all, pairs->rows, pairs->rows, problem->vectors));
    CSY_TRY(solver(ctx, &whole, &all));
    CSY_TRY(GENERIC(keep_wanted)(ctx, &problem->wanted, pairs->count, &all));
    GENERIC(copy_pairs)(pairs, &all);
    /* The report cannot tell which pairs those were. */
    ctx->report.not_orthogonal = (int)min_index(ctx->report.not_orthogonal, pairs->count);
    ctx->report.inaccurate = (int)min_index(ctx->report.inaccurate, pairs->count);
    return CSYM_SUCCESS;
}
