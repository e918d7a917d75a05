#include "refine/refinement.h"

enum { MAX_ROUNDS = 12 };

/* Times the residual target: nearly all of the threshold. */
#define NEAR_MISS 1.85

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
    if (!s->allows_frozen && any_frozen(s))
        return CSYM_INACCURATE;
    index_t mended = 0;
    if (mend && !s->values_only)
        CSY_TRY(csy_check_overlaps(s, true, &mended));
    if (mended)
        csy_normalize_vectors(s->ctx, s->pairs, FROZEN_CONDITION);
    CSY_TRY(csy_compute_residuals(s));
    if (s->allows_frozen)
        CSY_TRY(csy_smooth_residuals(s));
    /* Nothing more will improve a frozen pair. */
    if (worst_residual(s, true) > NEAR_MISS * residual_target(s) || worst_residual(s, false) > 1e-3)
        return CSYM_INACCURATE;
    return CSYM_SUCCESS;
}

static int check_vectors(refinement_t *s, bool *passed)
{
    /* Beside frozen pairs a further step can do harm, so a near miss of the target is taken. */
    index_t offending = 1;
    if (!s->values_only &&
        worst_residual(s, false) <= (s->allows_frozen ? NEAR_MISS : 1) * residual_target(s))
        CSY_TRY(csy_check_overlaps(s, false, &offending));
    *passed = offending == 0;
    return CSYM_SUCCESS;
}

/* One Newton step, with precise residuals once plain ones have stopped helping. `previous` is the
 * worst residual before the last step. */
static int correct(refinement_t *s, double worst, bool overlapping, double *previous)
{
    if (s->precise && worst > *previous / 2)
        return CSYM_INACCURATE;
    if (!s->precise && (worst > *previous / 8 || s->allows_frozen || overlapping)) {
        /* What is left is the residual's own rounding error, magnified by the conditioning. */
        s->precise = true;
        CSY_TRY(csy_compute_residuals(s));
        CSY_TRY(csy_resolve_clusters(s));
        worst = DBL_MAX;
    }
    *previous = worst;
    s->ctx->report.corrections++;
    return s->correct(s);
}

int csy_refine(refinement_t *s)
{
    csy_context *ctx = s->ctx;
    /* A degenerate eigenvalue must not look ill-conditioned through a poor choice of basis. */
    double basis_limit = fmin(mag_condition_limit(ctx->bits) / 8, 1e3), previous = DBL_MAX;
    bool corrected = false;
    s->precise = false;
    for (int round = 0; round < MAX_ROUNDS; round++) {
        if (csy_cancelled(ctx, "checking", round, MAX_ROUNDS))
            return CSYM_CANCELLED;
        /* Precise steps make the vectors orthogonal by themselves, and mending would undo them. */
        bool mend = s->precise ? !corrected : round > 0 || s->allows_frozen;
        bool passed = false, rebased = false;
        corrected = false;
        CSY_TRY(measure(s, mend));
        CSY_TRY(check_vectors(s, &passed));
        CSY_TRY(csy_find_clusters(s, true));
        CSY_TRY(csy_rebase_clusters(s, round == 0 ? basis_limit : DBL_MAX, passed, &rebased));
        if (rebased)
            continue;
        if (passed)
            return CSYM_SUCCESS;

        double worst = worst_residual(s, false);
        if (worst > residual_target(s) || !s->values_only)
            ctx->report.path |= CSYM_PATH_REFINED;
        CSY_TRY(csy_resolve_clusters(s));
        if (s->values_only && csy_quotients_suffice(s)) {
            csy_take_quotients(s);
            return CSYM_SUCCESS;
        }
        /* Overlaps that mending has left can only be cured by a precise step. */
        bool overlapping = mend && worst <= residual_target(s);
        corrected = overlapping || worst_residual(s, false) > residual_target(s);
        if (corrected)
            CSY_TRY(correct(s, worst, overlapping, &previous));
    }
    return CSYM_INACCURATE;
}
