#include "refine/decision.h"
#include "refine/refinement.h"

enum {
    MAX_ROUNDS = 12,
    ROUNDING_MARGIN = 8 /* bits beyond those of results that will be rounded to fewer */
};

/* Times the residual target: nearly all of the threshold. */
#define NEAR_MISS 1.85

/* From a residual of this share of |A|, Newton's steps lead anywhere. */
#define HOPELESS_RESIDUAL 1e-3

/* A degenerate eigenvalue must not look ill-conditioned through a poor choice of basis. It gets a
 * new one above this condition number, or this share of the precision's limit. */
#define BASIS_CONDITION 1e3
#define BASIS_SHARE 0.125

int csy_start_refinement(csy_context *ctx, const problem_t *problem, pairs_t *pairs,
                         refinement_t *s)
{
    index_t n = problem->a.n;
    *s = (refinement_t){.ctx = ctx,
                        .n = n,
                        .a = new_view(ctx, n, n),
                        .bandwidth = problem->a.bandwidth,
                        .pairs = pairs,
                        .values_only = !problem->vectors,
                        .eps = fmax(DBL_EPSILON, mag_epsilon(ctx->bits + ROUNDING_MARGIN)),
                        .r = new_view(ctx, n, n + 1), /* a spare column, as the Schur form needs */
                        .rayleigh = cx_array(ctx, n),
                        .gaps = CSY_NEW(ctx, double, n),
                        .group = CSY_NEW(ctx, index_t, n),
                        .origin = CSY_NEW(ctx, index_t, n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    pairs->norm = csy_load_upper(ctx, &problem->a, s->a, true);
    for (index_t j = 0; j < n; j++)
        s->origin[j] = j;
    return CSYM_SUCCESS;
}

/* The largest residual among the frozen pairs, or among the others; infinite after a NaN. */
static double worst_residual(const refinement_t *s, bool frozen)
{
    double worst = 0;
    for (index_t j = 0; j < s->n; j++)
        if (is_frozen(s, j) == frozen)
            worst = real_is_finite(s->pairs->residual[j]) ? mag_max(worst, s->pairs->residual[j])
                                                          : DBL_MAX;
    return worst;
}

static bool any_frozen(const refinement_t *s)
{
    for (index_t j = 0; j < s->n; j++)
        if (is_frozen(s, j))
            return true;
    return false;
}

/* Normalizes, removes small overlaps if asked, and computes the residuals. */
static int measure(refinement_t *s, bool mend)
{
    csy_normalize_vectors(s->ctx, s->pairs, FROZEN_CONDITION);
    if (!s->corrector.allows_frozen && any_frozen(s))
        return CSYM_INACCURATE;
    index_t mended = 0;
    if (mend && !s->values_only)
        CSY_TRY(csy_check_overlaps(s, true, &mended));
    if (mended)
        csy_normalize_vectors(s->ctx, s->pairs, FROZEN_CONDITION);
    CSY_TRY(csy_compute_residuals(s));
    if (s->corrector.allows_frozen)
        CSY_TRY(csy_smooth_residuals(s));
    /* Nothing more will improve a frozen pair. */
    if (worst_residual(s, true) > NEAR_MISS * residual_target(s) ||
        worst_residual(s, false) > HOPELESS_RESIDUAL)
        return CSYM_INACCURATE;
    return CSYM_SUCCESS;
}

static int check_vectors(refinement_t *s, bool *passed)
{
    /* Beside frozen pairs a further step can do harm, so a near miss of the target is taken. */
    index_t offending = 1;
    if (!s->values_only && worst_residual(s, false) <=
                               (s->corrector.allows_frozen ? NEAR_MISS : 1) * residual_target(s))
        CSY_TRY(csy_check_overlaps(s, false, &offending));
    *passed = offending == 0;
    return CSYM_SUCCESS;
}

static int act(refinement_t *s, action_t action)
{
    if (action == GIVE_UP)
        return CSYM_INACCURATE;
    if (action == LOOK_AGAIN)
        return CSYM_SUCCESS;
    if (action == TAKE_FIRST_PRECISE_STEP) {
        s->precise = true;
        CSY_TRY(csy_compute_residuals(s));
        CSY_TRY(csy_resolve_clusters(s));
    }
    s->ctx->report.corrections++;
    return s->corrector.step(s);
}

int csy_refine(refinement_t *s)
{
    csy_context *ctx = s->ctx;
    course_t course = {UNTOUCHED, s->corrector.allows_frozen, DBL_MAX};
    double basis_limit = fmin(BASIS_SHARE * mag_condition_limit(ctx->bits), BASIS_CONDITION);
    s->precise = false;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        if (csy_cancelled(ctx, "checking", round, MAX_ROUNDS))
            return CSYM_CANCELLED;
        bool passed = false, rebased = false;
        CSY_TRY(measure(s, csy_mends_first(&course)));
        CSY_TRY(check_vectors(s, &passed));
        CSY_TRY(csy_find_clusters(s, true));
        CSY_TRY(csy_rebase_clusters(s, round == 0 ? basis_limit : DBL_MAX, passed, &rebased));
        if (rebased) {
            csy_skip_step(&course);
            continue;
        }
        if (passed)
            return CSYM_SUCCESS;

        findings_t found = {.worst = worst_residual(s, false) / residual_target(s)};
        if (found.worst > 1 || !s->values_only)
            ctx->report.path |= CSYM_PATH_REFINED;
        CSY_TRY(csy_resolve_clusters(s));
        if (s->values_only && csy_quotients_suffice(s)) {
            csy_take_quotients(s);
            return CSYM_SUCCESS;
        }
        found.worst_after_clusters = worst_residual(s, false) / residual_target(s);
        CSY_TRY(act(s, csy_decide(&course, found)));
    }
    return CSYM_INACCURATE;
}
