#include "methods/rough.h"
#include "base/sets.h"
#include "linalg/bases.h"
#include "linalg/input.h"
#include "methods/methods.h"
#include "pencil/shifted.h"
#include "structure/rows.h"

enum { FIRST_GUARDS = 2, MAX_TRIES = 3 };

/* Values closer than this many of their errors are polished together. */
#define CLUSTER_REACH 25

struct rough_state {
    pencil_t pencil;
    shifted_t solver;
};

static double reach_of(const pairs_t *pairs, index_t j)
{
    return CLUSTER_REACH * 2 * error_of(pairs, j, DBL_EPSILON);
}

/* The number of sorted pairs up to a gap that no error or cluster reaches across; 0 if there is
 * none. */
static index_t count_candidates(const csy_context *ctx, const selection_t *wanted,
                                const pairs_t *pairs, index_t count)
{
    double reached = -DBL_MAX;
    for (index_t j = 0; j < pairs->count; j++) {
        double distance = csy_double_rank_of(ctx, wanted, pairs, j);
        double reach = reach_of(pairs, j);
        if (j >= count && distance - reach > reached)
            return j;
        reached = mag_max(reached, distance + reach);
    }
    return pairs->count == pairs->rows ? pairs->count : 0;
}

int csy_solve_rounded(csy_context *ctx, const problem_t *problem, index_t count, pairs_t *found)
{
    CSY_WITH(ctx, bits, DBL_MANT_DIG);
    CSY_TRY(csy_double_new_pairs(ctx, found, problem->a.n, count, problem->vectors));
    CSY_TRY(csy_double_tuned(ctx, problem, found));
    ctx->report.indeterminate = ctx->report.not_orthogonal = ctx->report.inaccurate =
        ctx->report.deflated = ctx->report.set_apart = 0;
    return CSYM_SUCCESS;
}

int csy_find_start(csy_context *ctx, const problem_t *problem, pairs_t *found)
{
    problem_t scaled = *problem;
    scaled.read_only = true;
    CSY_TRY(csy_double_scan_input(&scaled.a));
    int path = ctx->report.path, method = ctx->options.method;
    ctx->options.method = CSYM_ACCURATE;
    int status = csy_solve_rounded(ctx, &scaled, scaled.a.n, found);
    ctx->options.method = method;
    ctx->report.path = path;
    CSY_TRY(status);
    for (index_t j = 0; j < found->count; j++)
        cx_scale(&found->w[j], &found->w[j], scaled.a.exponent);
    found->norm = ldexp(found->norm, (int)scaled.a.exponent);
    return CSYM_SUCCESS;
}

/* Of sorted pairs, those whose errors reach the disk, with the clusters that reach out of it. */
static void keep_disk(const csy_context *ctx, const selection_t *wanted, pairs_t *found)
{
    index_t inside = 0;
    for (index_t j = 0; j < found->count && !is_infinite(found, j); j++)
        if (modulus(found->w[j] - *wanted->point) - reach_of(found, j) <= wanted->reach)
            inside = j + 1;
    index_t whole = inside ? count_candidates(ctx, wanted, found, inside) : 0;
    found->count = whole ? whole : inside;
}

static int find_candidates(csy_context *ctx, const problem_t *problem, index_t wanted,
                           pairs_t *found)
{
    index_t n = problem->a.n;
    for (index_t tries = 0, guards = FIRST_GUARDS; tries < MAX_TRIES; tries++, guards *= 4) {
        CSY_TRY(csy_solve_rounded(ctx, problem, min_index(n, wanted + guards), found));
        if (wanted == n)
            return CSYM_SUCCESS;
        CSY_TRY(csy_double_put_wanted_first(ctx, found, &problem->wanted));
        if (problem->wanted.reach > 0) {
            CSY_TRY(csy_double_check_room(ctx, found, &problem->wanted, wanted));
            keep_disk(ctx, &problem->wanted, found);
            return CSYM_SUCCESS;
        }
        found->count = count_candidates(ctx, &problem->wanted, found, wanted);
        if (found->count)
            return CSYM_SUCCESS;
    }
    return CSY_GAVE_UP;
}

int csy_find_rough_values(csy_context *ctx, const problem_t *problem, index_t wanted,
                          rough_t *rough)
{
    pairs_t found;
    CSY_TRY(find_candidates(ctx, problem, wanted, &found));
    *rough = (rough_t){found.count, found.w, CSY_NEW(ctx, index_t, found.count),
                       CSY_NEW(ctx, struct rough_state, 1)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < found.count; j++)
        if (is_infinite(&found, j))
            return CSYM_SINGULAR_B;
    separate_all(found.count, rough->parent);
    for (index_t j = 0; j < found.count; j++) {
        for (index_t i = 0; i < j; i++) {
            double reach = reach_of(&found, i) + reach_of(&found, j);
            if (abs2(found.w[i] - found.w[j]) <= reach * reach)
                join_sets(rough->parent, i, j);
        }
    }
    pencil_t *pencil = &rough->state->pencil;
    *pencil = (pencil_t){0};
    CSY_TRY(has_b(problem) ? csy_double_weigh_rows(ctx, problem, NULL, &pencil->weights)
                           : CSYM_SUCCESS);
    CSY_TRY(csy_load_pencil(ctx, problem, loading_that_pays(problem, 1), pencil, &found));
    return csy_new_shifted(ctx, pencil, &rough->state->solver);
}

int csy_start_rough_cluster(csy_context *ctx, const rough_t *rough, cx centre, index_t count, cx *x)
{
    CSY_SCOPE(ctx);
    struct rough_state *s = rough->state;
    index_t n = s->pencil.n;
    view_t basis = {x, n}, images = new_view(ctx, n, count + 1);
    CSY_TRY(images.data ? csy_factor_beside(ctx, &s->solver, centre) : CSYM_NO_MEMORY);
    for (index_t i = 0; i < n * count; i++)
        x[i] = csy_random_signed(&ctx->random);
    for (int pass = 0; pass < 3; pass++) {
        CSY_TRY(csy_apply(ctx, &s->pencil.b, n, count, basis, images));
        copy_view(n, count, basis, images);
        CSY_TRY(csy_solve_with_shifted(ctx, &s->solver, true, count, basis));
        if (cx_largest_exponent(n * count, x) == LONG_MAX)
            return CSY_GAVE_UP;
        CSY_TRY(csy_orthonormalize(ctx, n, count, basis));
    }
    return CSYM_SUCCESS;
}

int csy_solve_roughly(csy_context *ctx, void *state, index_t count, cx *x)
{
    struct rough_state *s = state;
    return csy_solve_with_shifted(ctx, &s->solver, false, count, (view_t){x, s->pencil.n});
}
