/* The methods: the only code that chooses a route. Each fills pairs that its caller allocated. */
#pragma once

#include "base/problem.h"
#include "base/tuning.h"
#include "linalg/forms.h"

static inline bool is_accurate(const csy_context *ctx)
{
    return ctx->options.method == CSYM_ACCURATE;
}

static inline bool is_tuned(const csy_context *ctx)
{
    return is_accurate(ctx) || ctx->options.method == CSYM_FAST;
}

/* Puts the wanted pairs first, of which there is room for `count`. Those behind them that may be
 * wanted for all that their errors show are counted in the report. */
int GENERIC(keep_wanted)(csy_context *ctx, const selection_t *wanted, index_t count, pairs_t *all);

/* Lets a solver find all pairs, and keeps the wanted ones. */
int GENERIC(select_from_all)(csy_context *ctx, const problem_t *problem, solver_t solver,
                             pairs_t *pairs);

/* The paper's algorithm as printed, and its variants: on the call's vector width, and on one. */
int GENERIC(textbook)(csy_context *ctx, const problem_t *problem, pairs_t *pairs);
int ON_WIDTH(papers_loops)(csy_context *ctx, const problem_t *problem, pairs_t *pairs);

/* Shifted QL on the full matrix, by Householder factorization. */
int ON_WIDTH(plain_ql)(csy_context *ctx, index_t n, cx *a, mag_t norm, cx *w, carried_t carried);

/* `fast` or `accurate`, as the options say; with a B, any method. */
int GENERIC(tuned)(csy_context *ctx, const problem_t *problem, pairs_t *pairs);

/* Where a band's own routes fail, these orders bound the last resorts: as a dense matrix, and
 * through all eigenvalues. Beyond them those would take hours, which nobody has asked for. */
enum { LARGEST_UNASKED_DENSE = 10000, LARGEST_UNASKED_SPECTRUM = 50000 };

/* Up to this order, a sparse matrix or a product is written out if its own route fails. */
static inline index_t largest_spread(const problem_t *problem)
{
    return problem->a.storage == AS_PRODUCT ? LARGEST_UNASKED_DENSE / 5 : LARGEST_UNASKED_DENSE;
}

/* Whether a problem without all its vectors is solved in O(n b) memory. */
static inline bool keeps_to_band(const problem_t *problem)
{
    index_t n = problem->a.n, width = bandwidth_of(problem);
    return problem->a.storage == AS_BAND && problem->b.storage != AS_DENSE &&
           n > LARGEST_SPREAD_BAND &&
           (band_route_pays(n, width) ||
            (n > LARGEST_UNASKED_DENSE && band_storage_pays(n, width, 1)));
}

/* For results of ctx->bits, so that the other precisions can call it. */
int csy_double_tuned(csy_context *ctx, const csy_double_problem *problem, csy_double_pairs *pairs);

/* The same for a problem that a route has made. It gets no check of its own. */
int csy_solve_inner(csy_context *ctx, const csy_double_problem *problem, csy_double_pairs *pairs);

/* Fills all pairs of a pencil with a singular B, and cuts their count to the finite ones, which are
 * left to be measured. `least` is a small typical eigenvalue. `turn`, 0 or 1, picks a shift. */
int GENERIC(solve_reversed)(csy_context *ctx, const problem_t *problem, mag_t least, int turn,
                            pairs_t *pairs);
