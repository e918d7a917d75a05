#include "refine/decision.h"
#include "refine/refinement.h"

enum { MAX_ROUNDS = 20 };

/* Steps that may pass without a gain, while clusters resolve one scale of a grading after another.
 */
enum { PATIENCE = 4 };

/* Up to this condition number, a vector can mend its overlaps with others at little cost. */
#define BENIGN_CONDITION 10

/* A probed bound is taken up to this share of the target, which keeps room for mending. */
#define PROBED_SHARE 0.75

static bool takes_steps(const refinement_t *s, index_t j)
{
    return !is_frozen(s, j) || s->origin.steps_frozen;
}

/* The largest misfit among the pairs that take no steps, or the others, in units of the target. */
static double worst_residual(const refinement_t *s, bool frozen)
{
    double worst = 0;
    for (index_t j = 0; j < s->count; j++) {
        double residual = misfit_of(s, j);
        if (takes_steps(s, j) != frozen)
            worst = mag_max(worst, real_is_finite(residual) ? residual : 1);
    }
    return worst / residual_target(s);
}

/* A small eigenvalue that is to be sharpened needs its true residual, unless a step has just used
 * it. */
static bool probes_vouch_for(const refinement_t *s, index_t j)
{
    const pairs_t *pairs = s->pairs;
    double error = pairs->condition[j] * pairs->residual[j] * pairs->norm;
    return pairs->residual[j] <= PROBED_SHARE * residual_target(s) &&
           s->state[j].marks & NORMALIZED &&
           (!s->sharpen || s->steps > 0 || error <= SHARP_ENOUGH * modulus(pairs->w[j]));
}

/* Normalizes the STALE pairs, and computes their residuals. Where they are likely to pass, probes
 * come first, and spare the pairs that they vouch for. */
static int measure(refinement_t *s, bool likely_to_pass)
{
    index_t count = csy_bring_forward(s, STALE);
    bool by_rows = s->pencil.weights.a || (s->pencil.has_b && s->sharpen); /* probes see norms */
    if (!s->pencil.has_b)
        csy_normalize_pairs(s, count, vectors_of(s->pairs));
    if (likely_to_pass && count >= SMALLEST_PROBED_CHECK && !by_rows &&
        s->pencil.width == s->n - 1 && band_product_rows(s->n, s->pencil.a.bandwidth) == s->n) {
        CSY_TRY(csy_probe_residuals(s, count));
        for (index_t j = 0; j < count; j++)
            if (probes_vouch_for(s, j))
                s->state[j].marks = (s->state[j].marks & ~(unsigned)STALE) | PROBED;
        count = csy_bring_forward(s, STALE);
    }
    CSY_TRY(csy_compute_residuals(s, count, false));
    for (index_t j = 0; j < count; j++)
        s->state[j].marks &= ~(unsigned)(STALE | PROBED);
    return s->origin.stable ? csy_smooth_residuals(s, count) : CSYM_SUCCESS;
}

static bool is_clustered(const refinement_t *s, index_t j)
{
    const pair_state_t *own = &s->state[j];
    return (j > 0 && own[-1].group == own->group) ||
           (j + 1 < s->count && own[1].group == own->group);
}

/* Some units hide a Jordan block of a pencil, but not the lengths of its merging vectors. No basis
 * makes those orthogonal. Returns whether there was one. */
static bool freeze_merging_pairs(refinement_t *s)
{
    bool any = false;
    for (index_t j = 0; j < s->count; j++) {
        pair_state_t *own = &s->state[j];
        if (is_clustered(s, j) && own->lengths > FROZEN_CONDITION * own->square) {
            own->marks |= FROZEN | STALE;
            any = true;
        }
    }
    return any;
}

static index_t count_failing(const refinement_t *s, index_t first, index_t end)
{
    index_t count = 0;
    for (index_t j = first; j < end; j++)
        count += !(misfit_of(s, j) <= residual_target(s));
    return count;
}

/* Corrections need true residuals of the pairs that they touch: those that fail, and their
 * clusters. Marks any that were only probed as STALE, and returns whether there is one. */
static bool needs_true_residuals(refinement_t *s)
{
    bool any = false;
    for (index_t first = 0, end = 0; first < s->count; first = end) {
        end = csy_group_end(s, first);
        bool touched = s->values_only || count_failing(s, first, end) > 0;
        for (index_t j = first; j < end && touched; j++) {
            any |= s->state[j].marks & PROBED;
            s->state[j].marks |= s->state[j].marks & PROBED ? STALE : 0;
        }
    }
    return any;
}

static bool is_beyond_help(const refinement_t *s)
{
    for (index_t j = 0; j < s->count; j++)
        if (!(s->pairs->residual[j] <= HOPELESS_RESIDUAL) ||
            (is_frozen(s, j) ? !takes_steps(s, j) && !s->origin.stable && s->state[j].schur_row < 0
                             : s->pairs->condition[j] > HOPELESS_CONDITION))
            return true;
    return worst_residual(s, true) > NEAR_MISS;
}

void csy_choose_pairs(refinement_t *s, double share, bool precise)
{
    for (index_t j = 0; j < s->count; j++) {
        unsigned *marks = &s->state[j].marks;
        bool wanted = (misfit_of(s, j) > (is_frozen(s, j) ? 1 : share) * residual_target(s) &&
                       !(*marks & PROBED)) ||
                      (precise && !is_frozen(s, j) &&
                       (*marks & UNCHECKED || s->pairs->condition[j] > BENIGN_CONDITION));
        *marks = wanted && takes_steps(s, j) ? *marks | CHOSEN : *marks & ~(unsigned)CHOSEN;
    }
}

static int step(refinement_t *s, bool precise)
{
    if (precise) {
        csy_choose_pairs(s, WORTH_A_STEP, true);
        index_t chosen = csy_bring_forward(s, CHOSEN);
        CSY_TRY(csy_compute_residuals(s, chosen, true));
        for (index_t j = 0; j < chosen; j++)
            s->state[j].marks &= ~(unsigned)PROBED;
        CSY_TRY(csy_find_clusters(s));
        CSY_TRY(csy_resolve_clusters(s, true));
    }
    index_t count = csy_bring_forward(s, CHOSEN);
    s->ctx->report.corrections++;
    CSY_TRY(s->origin.step(s, count));
    s->steps++;
    for (index_t j = 0; j < count; j++)
        s->state[j].marks |= STALE | UNCHECKED;
    return CSYM_SUCCESS;
}

/* A residual's rounding errors are graded as the matrix is, so the quotient has more digits. */
static void finish(refinement_t *s, bool sharpen)
{
    for (index_t j = 0; j < s->count; j++) {
        const pair_state_t *own = &s->state[j];
        double error = own->weight * (own->relative + mag_epsilon(s->ctx->bits)) / own->square;
        s->pairs->error[j] = s->pencil.has_b || s->pencil.weights.a ? error : 0;
        if (sharpen && !(own->marks & (FROZEN | PROBED)) &&
            own->at_quotient <= NEAR_MISS * residual_target(s)) {
            s->pairs->w[j] += own->rayleigh;
            s->pairs->residual[j] = own->at_quotient;
        }
    }
}

typedef enum { PASSED, CHANGED, FAILING } finding_t;

/* Residuals, then overlaps, then the clusters' bases. */
static int check(refinement_t *s, int round, double basis_limit, finding_t *finding)
{
    overlaps_t overlaps = {0};
    bool small = worst_residual(s, false) <= (s->origin.stable ? NEAR_MISS : 1), rebased = false;
    if (small && !s->values_only)
        CSY_TRY(csy_check_overlaps(s, true, &overlaps));
    /* No mending makes an arbitrary basis of a multiple eigenvalue orthogonal. A search gives such
     * a basis, and in a large cluster there is always some overlap that is small enough to mend. */
    if (overlaps.mended && s->count == s->n && round < MAX_MENDINGS) {
        *finding = CHANGED;
        return CSYM_SUCCESS;
    }
    CSY_TRY(csy_find_clusters(s));
    if (freeze_merging_pairs(s)) {
        *finding = CHANGED;
        return CSYM_SUCCESS;
    }
    CSY_TRY(csy_rebase_clusters(s, basis_limit, &rebased));
    if (overlaps.stuck && !rebased && !s->origin.step && matrix_of(s).data) {
        csy_orthogonalize_in_turn(s);
        rebased = true;
    }
    *finding = rebased || overlaps.mended ? CHANGED : small && !overlaps.stuck ? PASSED : FAILING;
    return CSYM_SUCCESS;
}

static bool only_rows_fail(const refinement_t *s)
{
    const double *residual = s->pairs->residual;
    return s->pencil.weights.a &&
           residual[cblas_idamax((int)s->count, residual, 1)] <= NEAR_MISS * residual_target(s);
}

/* Clusters, then quotients where values are enough, then Newton's step. */
static int correct(refinement_t *s, course_t *course, finding_t *finding)
{
    double worst = worst_residual(s, false);
    index_t failing = count_failing(s, 0, s->count);
    csy_choose_pairs(s, 1, false);
    CSY_TRY(csy_resolve_clusters(s, false));
    if (worst > 1 && worst_residual(s, false) <= 1)
        return CSYM_SUCCESS;
    if (s->values_only) {
        index_t doubtful = 0;
        CSY_TRY(csy_choose_doubtful(s, &doubtful));
        if (doubtful == 0) {
            csy_take_quotients(s, s->count);
            *finding = PASSED;
            return CSYM_SUCCESS;
        }
    } else {
        csy_choose_pairs(s, WORTH_A_STEP, false);
    }
    action_t action = csy_decide(course, worst, failing);
    if (action == GIVE_UP && s->origin.step && only_rows_fail(s) && course->stalls++ < PATIENCE)
        action = TAKE_STEP;
    return action == GIVE_UP ? CSY_GAVE_UP : step(s, action == TAKE_PRECISE_STEP);
}

/* A new basis for a cluster makes its residuals stale. So where most pairs lie in clusters, probes
 * stand in for the residuals until the bases are chosen. */
static int choose_bases_first(refinement_t *s, double basis_limit)
{
    index_t crowded = 0;
    if (s->count < SMALLEST_PROBED_CHECK || s->origin.stable || !matrix_of(s).data ||
        s->pencil.weights.a || !(s->state[0].marks & NORMALIZED))
        return CSYM_SUCCESS;
    s->ctx->kernels->find_gaps(s->count, s->pairs->w, s->gaps);
    for (index_t j = 0; j < s->count; j++)
        crowded += s->gaps[j] < LIKELY_CLUSTER * s->pairs->norm;
    if (2 * crowded < s->count)
        return CSYM_SUCCESS;
    bool rebased = false;
    CSY_TRY(csy_probe_residuals(s, s->count));
    CSY_TRY(csy_find_clusters(s));
    CSY_TRY(csy_rebase_clusters(s, basis_limit, &rebased));
    s->ctx->report.path |= rebased ? CSYM_PATH_REFINED : 0;
    return CSYM_SUCCESS;
}

int csy_refine(refinement_t *s)
{
    csy_context *ctx = s->ctx;
    course_t course = {!s->origin.step    ? NO_STEPS
                       : s->origin.stable ? PRECISE_STEPS
                                          : PLAIN_STEPS,
                       .previous = DBL_MAX};
    double basis_limit = fmin(BASIS_SHARE * mag_condition_limit(ctx->bits), BASIS_CONDITION);
    /* Results for single precision are not likely to need a step either. */
    bool starts_well = s->origin.stable || s->origin.promising || s->eps > DBL_EPSILON,
         stepped = false;
    CSY_TRY(choose_bases_first(s, basis_limit));
    for (int round = 0; round < MAX_ROUNDS; round++) {
        if (csy_cancelled(ctx, "checking", round, MAX_ROUNDS))
            return CSYM_CANCELLED;
        finding_t finding = FAILING;
        CSY_TRY(measure(s, round == 0 ? starts_well : stepped));
        /* No step can remove what lies along ill-conditioned vectors, so they blunt the rows' test.
         */
        for (index_t j = 0; j < s->count; j++)
            s->slack = mag_max(s->slack, s->pairs->condition[j] / BENIGN_CONDITION);
        int steps = s->steps;
        if (is_beyond_help(s))
            return CSY_GAVE_UP;
        CSY_TRY(check(s, round, round == 0 ? basis_limit : DBL_MAX, &finding));
        if (finding == PASSED) {
            finish(s, s->sharpen && (s->origin.resolution == NORMWISE || s->pencil.weights.a));
            return CSYM_SUCCESS;
        }
        ctx->report.path |= CSYM_PATH_REFINED;
        if (finding == FAILING && !needs_true_residuals(s))
            CSY_TRY(correct(s, &course, &finding));
        stepped = s->steps > steps && !s->values_only;
        if (finding == PASSED)
            return CSYM_SUCCESS;
    }
    return CSY_GAVE_UP;
}

int csy_measure_pairs(refinement_t *s)
{
    csy_receive_pairs(s, (origin_t){0});
    CSY_TRY(measure(s, false));
    finish(s, false);
    return CSYM_SUCCESS;
}

int csy_settle(refinement_t *s)
{
    overlaps_t overlaps = {.mended = 1};
    for (int round = 0; overlaps.mended; round++) {
        CSY_TRY(measure(s, false));
        CSY_TRY(csy_check_overlaps(s, round < MAX_MENDINGS, &overlaps));
    }
    finish(s, false);
    s->ctx->report.not_orthogonal += (int)overlaps.stuck;
    return CSYM_SUCCESS;
}
