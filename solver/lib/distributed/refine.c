/* The correction of refine/, with each product taken while the other factor's pieces pass by. */
#include "distributed/shares.h"
#include "refine/decision.h"

#include <string.h>

enum { MAX_ROUNDS = 24 };

/* A random basis of a cluster may look worse than the serial code's ever does. */
#define HOPELESS_BASIS (10 * HOPELESS_CONDITION)

/* A product that concerns the first `count` of a process's own pairs. */
typedef struct pass {
    shares_t *shares;
    index_t count;
    view_t given, small;
    /* Turns entry (i, k) of X^T given into the multiple of x_i that pair k takes. */
    cx (*weigh)(struct pass *pass, index_t i, index_t k, cx entry);
    double stuck;
} pass_t;

static index_t own_index(const shares_t *shares, index_t k)
{
    return shares->starts[shares->team->rank] + k;
}

static int multiply_piece(const pass_t *pass, piece_t piece)
{
    return pass->count ? csy_product(pass->shares->team->ctx, CblasTrans, piece.count, pass->count,
                                     pass->shares->n, 1, piece.view, pass->given, 0, pass->small)
                       : CSYM_SUCCESS;
}

static int add_rows_of_image(void *data, piece_t piece)
{
    const pass_t *pass = data;
    const shares_t *shares = pass->shares;
    CSY_TRY(multiply_piece(pass, piece));
    for (index_t k = 0; k < pass->count; k++)
        for (index_t i = 0; i < piece.count; i++)
            column_of(shares->s.r, k)[global_column(shares->team, &shares->a, piece.first.rank,
                                                    piece.first.local + i)] =
                column_of(pass->small, k)[i];
    return CSYM_SUCCESS;
}

static int add_precise_rows(void *data, piece_t piece)
{
    const pass_t *pass = data;
    shares_t *shares = pass->shares;
    for (index_t i = 0; i < piece.count; i += SHARED_BLOCK) {
        index_t top =
            global_column(shares->team, &shares->a, piece.first.rank, piece.first.local + i);
        slab_t slab = {min_index(SHARED_BLOCK, piece.count - i), 0, shares->n};
        CSY_TRY(csy_precise_rows(&shares->s, pass->count, top, slab, view_at(piece.view, 0, i)));
    }
    return CSYM_SUCCESS;
}

static int add_to_changes(void *data, piece_t piece)
{
    pass_t *pass = data;
    shares_t *shares = pass->shares;
    bool any = false;
    CSY_TRY(multiply_piece(pass, piece));
    for (index_t k = 0, first = shares->starts[piece.first.rank] + piece.first.local;
         k < pass->count; k++) {
        cx *column = column_of(pass->small, k);
        for (index_t i = 0; i < piece.count; i++) {
            column[i] = is_frozen(&shares->whole, first + i)
                            ? 0
                            : pass->weigh(pass, first + i, k, column[i]);
            any |= column[i] != 0;
        }
    }
    return any ? csy_product(shares->team->ctx, CblasNoTrans, shares->n, pass->count, piece.count,
                             1, piece.view, pass->small, 1, shares->spare)
               : CSYM_SUCCESS;
}

static int run_pass(pass_t *pass, const shared_t *m, visit_t *visit)
{
    const team_t *team = pass->shares->team;
    CSY_SCOPE(team->ctx);
    pass->small = new_view(team->ctx, piece_width(team, m->columns), pass->count);
    return largest_of(team, (double)pass->count) > 0 ? csy_visit_pieces(team, m, visit, pass)
                                                     : csy_agree(team, CSYM_SUCCESS);
}

/* Leaves the changes to the pairs with this mark in the spare array. */
static int find_changes(shares_t *shares, mark_t mark, pass_t *pass)
{
    pass->shares = shares;
    pass->count = csy_bring_forward(&shares->s, mark);
    csy_tell_all(shares);
    memset(shares->spare.data, 0, (size_t)(pass->count * shares->spare.ld) * sizeof(cx));
    return run_pass(pass, &shares->x, add_to_changes);
}

/* The STALE pairs, or precisely, the CHOSEN ones. */
static int measure(shares_t *shares, bool precise)
{
    refinement_t *s = &shares->s;
    pass_t pass = {shares, csy_bring_forward(s, precise ? CHOSEN : STALE), .given = shares->x.own};
    csy_normalize_pairs(s, precise ? 0 : pass.count, pass.given);
    CSY_TRY(run_pass(&pass, &shares->a, precise ? add_precise_rows : add_rows_of_image));
    for (index_t k = 0; k < pass.count; k++) {
        add_multiple(precise ? 0 : s->n, -s->pairs->w[k], column_of(pass.given, k),
                     column_of(s->r, k));
        csy_measure_residual(s, k, column_of(pass.given, k));
        s->state[k].marks &= ~(unsigned)STALE;
    }
    csy_tell_all(shares);
    return CSYM_SUCCESS;
}

static int find_clusters(shares_t *shares)
{
    TOGETHER(shares->team, csy_find_clusters(&shares->whole));
    return csy_follow_labels(shares, true);
}

static cx over_gap(pass_t *pass, index_t i, index_t k, cx entry)
{
    const refinement_t *whole = &pass->shares->whole;
    index_t j = own_index(pass->shares, k);
    cx gap = whole->pairs->w[j] - whole->pairs->w[i];
    return whole->state[i].group == whole->state[j].group
               ? 0
               : times(entry, ~gap) * (1 / (abs2(gap) + DBL_MIN));
}

static int take_newton_step(shares_t *shares, bool precise)
{
    refinement_t *s = &shares->s;
    csy_choose_pairs(&shares->whole, WORTH_A_STEP, precise);
    if (precise) {
        CSY_TRY(measure(shares, true));
        CSY_TRY(find_clusters(shares));
        CSY_TRY(csy_resolve_shared_clusters(shares, true));
    }
    pass_t pass = {.given = s->r, .weigh = over_gap};
    if (shares->schur) {
        pass.count = csy_bring_forward(s, CHOSEN);
        csy_tell_all(shares);
        CSY_TRY(csy_steps_by_schur(shares, pass.count));
    } else {
        CSY_TRY(find_changes(shares, CHOSEN, &pass));
        copy_view(s->n, pass.count, s->r, shares->spare);
    }
    csy_take_steps(s, pass.count);
    for (index_t k = 0; k < pass.count; k++)
        mark_as_changed(s, k);
    s->ctx->report.corrections++;
    return CSYM_SUCCESS;
}

/* Two pairs that are both being checked each remove half of their overlap. After unitary QR, no
 * step may be able to make up for what that costs their residuals. */
static cx against_overlap(pass_t *pass, index_t i, index_t k, cx overlap)
{
    const refinement_t *whole = &pass->shares->whole;
    index_t j = own_index(pass->shares, k);
    const pair_state_t *other = &whole->state[i], *own = &whole->state[j];
    double allowed = ALLOWED_OVERLAP * (double)whole->count * whole->eps;
    if (i == j || is_frozen(whole, j) ||
        abs2(overlap) <= allowed * allowed * other->length2 * own->length2)
        return 0;
    double share =
        modulus(overlap) * sqrt(fmax(other->length2 / own->length2, own->length2 / other->length2));
    double cost = share / 2 * modulus(whole->pairs->w[i] - whole->pairs->w[j]) / whole->pairs->norm;
    if (!(share < SMALL_CHANGE) || (whole->origin.stable && cost > residual_target(whole) / 2)) {
        pass->stuck++;
        return 0;
    }
    return other->marks & UNCHECKED ? -overlap / 2 : -overlap;
}

static int mend_overlaps(shares_t *shares, bool *mended, bool *stuck)
{
    refinement_t *s = &shares->s;
    pass_t pass = {.given = shares->x.own, .weigh = against_overlap};
    CSY_TRY(find_changes(shares, UNCHECKED, &pass));
    double changed = 0;
    *stuck = largest_of(shares->team, pass.stuck) > 0;
    for (index_t k = 0; k < pass.count; k++) {
        s->state[k].marks &= *stuck ? ~0U : ~(unsigned)UNCHECKED;
        if (length_squared(s->n, column_of(shares->spare, k)) == 0)
            continue;
        add_multiple(s->n, 1, column_of(shares->spare, k), column_of(shares->x.own, k));
        mark_as_changed(s, k);
        changed++;
    }
    *mended = largest_of(shares->team, changed) > 0;
    return CSYM_SUCCESS;
}

/* Of the pairs that may take steps, in units of the target. */
static double worst_residual(const shares_t *shares)
{
    double worst = 0;
    for (index_t j = 0; j < shares->n; j++)
        worst = is_frozen(&shares->whole, j) ? worst : mag_max(worst, shares->all.residual[j]);
    return worst / residual_target(&shares->whole);
}

static bool is_beyond_help(const shares_t *shares, double condition_limit)
{
    for (index_t j = 0; j < shares->n; j++)
        if (!(shares->all.residual[j] <= HOPELESS_RESIDUAL) ||
            (!shares->whole.origin.stable && !(shares->all.condition[j] <= condition_limit)))
            return true;
    return false;
}

static int try_quotients(shares_t *shares, bool *done)
{
    for (index_t first = 0, end = 0; first < shares->n; first = end)
        if ((end = csy_group_end(&shares->whole, first)) - first > shares->largest_small)
            return CSYM_SUCCESS;
    CSY_TRY(csy_judge_quotients(shares, done));
    csy_take_quotients(&shares->whole, *done ? shares->n : 0);
    return CSYM_SUCCESS;
}

typedef struct {
    course_t course;
    bool done;
} progress_t;

/* Clusters, then quotients where values are enough, then Newton's step. */
static int correct(shares_t *shares, progress_t *p)
{
    bool failed = worst_residual(shares) > 1;
    csy_choose_pairs(&shares->whole, 1, false);
    CSY_TRY(csy_resolve_shared_clusters(shares, false));
    double worst = worst_residual(shares);
    if (failed && worst <= 1)
        return CSYM_SUCCESS;
    CSY_TRY(shares->whole.values_only ? try_quotients(shares, &p->done) : CSYM_SUCCESS);
    if (p->done)
        return CSYM_SUCCESS;
    long failing = 0;
    for (index_t j = 0; j < shares->n; j++)
        failing += shares->all.residual[j] > residual_target(&shares->whole);
    action_t action = csy_decide(&p->course, worst, failing);
    CSY_TRY(action == GIVE_UP ? CSY_GAVE_UP
                              : take_newton_step(shares, action == TAKE_PRECISE_STEP));
    return shares->whole.values_only ? CSYM_SUCCESS : csy_accept_by_probes(shares, &p->done);
}

int csy_refine_shares(shares_t *shares)
{
    csy_context *ctx = shares->team->ctx;
    bool stable = shares->whole.origin.stable;
    progress_t progress = {.course = {stable ? PRECISE_STEPS : PLAIN_STEPS, .previous = DBL_MAX}};
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    if (shares->whole.values_only && !stable)
        CSY_TRY(csy_accept_quotients(shares, &progress.done));
    for (int round = 0; round < MAX_ROUNDS && !progress.done; round++) {
        bool changed = false, stuck = false;
        CSY_TRY(measure(shares, false));
        if (is_beyond_help(shares, HOPELESS_BASIS))
            return CSY_GAVE_UP;
        CSY_TRY(find_clusters(shares));
        CSY_TRY(
            csy_rebase_shared_clusters(shares, round == 0 ? BASIS_CONDITION : DBL_MAX, &changed));
        if (!changed && is_beyond_help(shares, FROZEN_CONDITION))
            return CSY_GAVE_UP;
        if (!changed && worst_residual(shares) <= (stable ? NEAR_MISS : 1)) {
            CSY_TRY(shares->whole.values_only ? CSYM_SUCCESS
                                              : mend_overlaps(shares, &changed, &stuck));
            if (!changed && !stuck)
                return CSYM_SUCCESS;
        }
        shares->team->ctx->report.path |= CSYM_PATH_REFINED;
        CSY_TRY(changed ? CSYM_SUCCESS : correct(shares, &progress));
    }
    return progress.done ? CSYM_SUCCESS : CSY_GAVE_UP;
}

int csy_settle_shares(shares_t *shares)
{
    bool mended = true, stuck = false;
    CSY_TRY(measure(shares, false));
    for (int round = 0; round < MAX_MENDINGS && mended && !shares->whole.values_only; round++) {
        CSY_TRY(mend_overlaps(shares, &mended, &stuck));
        CSY_TRY(measure(shares, false));
    }
    return CSYM_SUCCESS;
}
