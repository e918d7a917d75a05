/* The rounds of the refinement. Each measures the pairs, and applies the first remedy that they
 * need. */
#include "refine/decision.h"
#include "refine/refinement.h"

enum { MAX_ROUNDS = 20, MAX_MENDINGS = 3 /* rounds that only mend overlaps */ };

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
    refinement_t *own = own_part(s);
    index_t count = csy_bring_forward(own, STALE);
    bool by_rows = s->pencil.weights.a || (s->pencil.has_b && s->sharpen); /* probes see norms */
    if (!s->pencil.has_b)
        csy_normalize_pairs(own, count, vectors_of(own->pairs));
    if (likely_to_pass && total_of(block_of(s), count) >= SMALLEST_PROBED_CHECK && !by_rows &&
        s->pencil.width == s->n - 1 && band_product_rows(s->n, s->pencil.a.bandwidth) == s->n) {
        CSY_TRY(reunite(s, csy_probe_residuals(own, count)));
        for (index_t j = 0; j < count; j++)
            if (probes_vouch_for(own, j))
                own->state[j].marks = (own->state[j].marks & ~(unsigned)STALE) | PROBED;
        count = csy_bring_forward(own, STALE);
    }
    CSY_TRY(csy_compute_residuals(own, count, false));
    for (index_t j = 0; j < count; j++)
        own->state[j].marks &= ~(unsigned)(STALE | PROBED);
    /* Smoothing takes a product for each pair, which would pass all of a shared matrix around. */
    return reunite(s, s->origin.stable && !s->team ? csy_smooth_residuals(s, count) : CSYM_SUCCESS);
}

/* Corrections need true residuals of the pairs that they touch: the chosen ones, and their
 * clusters. Marks any that were only probed as STALE, and returns whether there is one. */
static bool lacks_true_residuals(refinement_t *s)
{
    bool any = false;
    for (index_t first = 0, end = 0; first < s->count; first = end) {
        end = csy_group_end(s, first);
        bool touched = s->values_only || count_marked(s, first, end, CHOSEN) > 0;
        for (index_t j = first; j < end && touched; j++) {
            any |= s->state[j].marks & PROBED;
            s->state[j].marks |= s->state[j].marks & PROBED ? STALE : 0;
        }
    }
    return any;
}

/* Marks CHOSEN the pairs whose residual is above this share of the target. */
static void choose_pairs(refinement_t *s, double share)
{
    for (index_t j = 0; j < s->count; j++) {
        unsigned *marks = &s->state[j].marks;
        bool wanted = misfit_of(s, j) > (is_frozen(s, j) ? 1 : share) * residual_target(s) &&
                      !(*marks & PROBED);
        *marks = wanted && takes_steps(s, j) ? *marks | CHOSEN : *marks & ~(unsigned)CHOSEN;
    }
}

/* A precise step is dear, so it reaches further only when it has to: from the failing pairs and
 * their clusters, to those that overlap, to all whose overlaps depend on precise residuals. */
typedef enum { FAILING_PAIRS, OVERLAPPING_PAIRS, SENSITIVE_PAIRS } reach_t;

static int choose_precisely(refinement_t *s, reach_t reach)
{
    refinement_t *own = own_part(s);
    choose_pairs(s, WORTH_A_STEP);
    for (index_t first = 0, end = 0; first < s->count; first = end) {
        end = csy_group_end(s, first);
        bool wanted = count_marked(s, first, end, CHOSEN | (reach > FAILING_PAIRS ? UNCHECKED : 0));
        for (index_t j = first; j < end; j++)
            if (!is_frozen(s, j) &&
                (wanted || (reach == SENSITIVE_PAIRS && s->pairs->condition[j] > BENIGN_CONDITION)))
                s->state[j].marks |= CHOSEN;
    }
    index_t chosen = csy_bring_forward(own, CHOSEN);
    for (index_t j = 0; j < chosen; j++)
        own->state[j].marks &= ~(unsigned)PROBED;
    CSY_TRY(reunite(s, csy_compute_residuals(own, chosen, true)));
    CSY_TRY(csy_find_clusters(s));
    while (lacks_true_residuals(s)) { /* each turn leaves fewer probed pairs */
        CSY_TRY(measure(s, false));
        CSY_TRY(csy_find_clusters(s));
    }
    return csy_resolve_clusters(s, true);
}

static int step(refinement_t *s)
{
    refinement_t *own = own_part(s);
    index_t count = csy_bring_forward(own, CHOSEN);
    s->ctx->report.corrections++;
    CSY_TRY(reunite(s, CSYM_SUCCESS));
    CSY_TRY(s->origin.step(s, count));
    s->steps++;
    for (index_t j = 0; j < count; j++)
        own->state[j].marks |= STALE | UNCHECKED;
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

/* ---- What a round tries, in turn. Each returns a failure, or one of these. ---- */

enum { GO_ON = CSYM_SUCCESS, NEXT_ROUND = CSY_NEEDS_ROOM + 1, FINISHED };

typedef struct {
    int number;
    bool likely_to_pass;
    double basis_limit; /* the condition number above which a cluster gets a new basis */
    course_t course;
    bool residuals_pass;
    overlaps_t overlaps;
    double worst; /* as the residuals were before any correction */
    long failing;
    reach_t reach;
} round_t;

static int measure_or_give_up(refinement_t *s, round_t *round)
{
    CSY_TRY(measure(s, round->likely_to_pass));
    round->likely_to_pass = false;
    for (index_t j = 0; j < s->count; j++) {
        double condition = s->pairs->condition[j];
        bool stranded = !takes_steps(s, j) && !s->origin.stable && s->state[j].schur_row < 0;
        if (!(s->pairs->residual[j] <= HOPELESS_RESIDUAL) ||
            (is_frozen(s, j) ? stranded : condition > HOPELESS_CONDITION))
            return CSY_GAVE_UP;
        /* No step removes what lies along ill-conditioned vectors, so they blunt the rows' test. */
        s->slack = mag_max(s->slack, condition / BENIGN_CONDITION);
    }
    return worst_residual(s, true) > NEAR_MISS ? CSY_GAVE_UP : GO_ON;
}

/* No mending makes an arbitrary basis of a multiple eigenvalue orthogonal. A search gives such a
 * basis, and in a large cluster there is always some overlap that is small enough to mend. */
static int mend_overlaps(refinement_t *s, round_t *round)
{
    round->overlaps = (overlaps_t){0};
    round->residuals_pass = worst_residual(s, false) <= (s->origin.stable ? NEAR_MISS : 1);
    if (round->residuals_pass && !s->values_only)
        CSY_TRY(csy_check_overlaps(s, true, &round->overlaps));
    return round->overlaps.mended && s->count == s->n && round->number < MAX_MENDINGS ? NEXT_ROUND
                                                                                      : GO_ON;
}

/* Some units hide a Jordan block of a pencil, but not the lengths of its merging vectors. No basis
 * makes those orthogonal. */
static int freeze_merging_pairs(refinement_t *s, UNUSED round_t *round)
{
    int outcome = GO_ON;
    CSY_TRY(csy_find_clusters(s));
    for (index_t first = 0, end = 0; first < s->count; first = end) {
        end = csy_group_end(s, first);
        for (pair_state_t *own = &s->state[first]; end - first > 1 && own < &s->state[end]; own++) {
            if (own->lengths > FROZEN_CONDITION * own->square) {
                own->marks |= FROZEN | STALE;
                outcome = NEXT_ROUND;
            }
        }
    }
    return outcome;
}

static int choose_bases(refinement_t *s, round_t *round)
{
    bool rebased = false;
    CSY_TRY(csy_rebase_clusters(s, round->number == 0 ? round->basis_limit : DBL_MAX, &rebased));
    return rebased ? NEXT_ROUND : GO_ON;
}

static int orthogonalize_in_turn(refinement_t *s, round_t *round)
{
    if (!round->overlaps.stuck || s->origin.step || !matrix_of(s).data)
        return GO_ON;
    csy_orthogonalize_in_turn(s);
    return NEXT_ROUND;
}

static int accept(refinement_t *s, round_t *round)
{
    if (round->overlaps.mended)
        return NEXT_ROUND;
    if (!round->residuals_pass || round->overlaps.stuck)
        return GO_ON;
    finish(s, s->sharpen && (s->origin.resolution == NORMWISE || s->pencil.weights.a));
    return FINISHED;
}

static int resolve_clusters(refinement_t *s, round_t *round)
{
    s->ctx->report.path |= CSYM_PATH_REFINED;
    round->worst = worst_residual(s, false);
    round->failing = 0;
    for (index_t j = 0; j < s->count; j++)
        round->failing += !(misfit_of(s, j) <= residual_target(s));
    choose_pairs(s, 1);
    if (lacks_true_residuals(s))
        return NEXT_ROUND;
    CSY_TRY(csy_resolve_clusters(s, false));
    return round->worst > 1 && worst_residual(s, false) <= 1 ? NEXT_ROUND : GO_ON;
}

static int take_quotients(refinement_t *s, UNUSED round_t *round)
{
    index_t doubtful = 0;
    CSY_TRY(s->values_only ? csy_choose_doubtful(s, &doubtful) : CSYM_SUCCESS);
    if (!s->values_only || doubtful)
        return GO_ON;
    csy_take_quotients(s, s->count);
    return FINISHED;
}

static bool only_rows_fail(const refinement_t *s)
{
    const double *residual = s->pairs->residual;
    return s->pencil.weights.a &&
           residual[cblas_idamax((int)s->count, residual, 1)] <= NEAR_MISS * residual_target(s);
}

/* Then a plain step would be work on most pairs that a precise one has to repeat. */
static bool has_many_sensitive_clusters(const refinement_t *s)
{
    index_t joined = 0;
    for (index_t j = 1; j < s->count; j++)
        joined += s->state[j].marks & CHOSEN && s->state[j].group == s->state[j - 1].group &&
                  s->pairs->condition[j] > SENSITIVE_CONDITION;
    return 4 * joined > s->count;
}

static int take_step(refinement_t *s, round_t *round)
{
    if (!s->values_only)
        choose_pairs(s, WORTH_A_STEP);
    round->course.sensitive = has_many_sensitive_clusters(s);
    action_t action = csy_decide(&round->course, round->worst, round->failing);
    if (action == GIVE_UP &&
        !(s->origin.step && only_rows_fail(s) && round->course.stalls++ < PATIENCE))
        return CSY_GAVE_UP;
    round->likely_to_pass = !s->values_only;
    round->reach += round->worst <= 1 && round->reach < SENSITIVE_PAIRS;
    CSY_TRY(action == TAKE_PRECISE_STEP ? choose_precisely(s, round->reach) : CSYM_SUCCESS);
    CSY_TRY(step(s));
    return NEXT_ROUND;
}

static int (*const remedies[])(refinement_t *, round_t *) = {
    measure_or_give_up, mend_overlaps,         freeze_merging_pairs,
    choose_bases,       orthogonalize_in_turn, accept,
    resolve_clusters,   take_quotients,        take_step};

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
    const origin_t *origin = &s->origin;
    round_t round = {/* Results for single precision are not likely to need a step either. */
                     .likely_to_pass = origin->stable || origin->promising || s->eps > DBL_EPSILON,
                     .basis_limit =
                         fmin(BASIS_SHARE * mag_condition_limit(s->ctx->bits), BASIS_CONDITION),
                     .course = {!origin->step    ? NO_STEPS
                                : origin->stable ? PRECISE_STEPS
                                                 : PLAIN_STEPS,
                                .previous = DBL_MAX}};
    CSY_TRY(choose_bases_first(s, round.basis_limit));
    for (; round.number < MAX_ROUNDS; round.number++) {
        int outcome =
            csy_cancelled(s->ctx, "checking", round.number, MAX_ROUNDS) ? CSYM_CANCELLED : GO_ON;
        for (size_t k = 0; outcome == GO_ON; k++)
            outcome = remedies[k](s, &round);
        if (outcome != NEXT_ROUND)
            return outcome == FINISHED ? CSYM_SUCCESS : outcome;
        s->ctx->report.path |= CSYM_PATH_REFINED;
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
