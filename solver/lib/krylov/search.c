#include "kernels/kernels.h"
#include "krylov/krylov.h"
#include "linalg/dense.h"
#include "schur/schur.h"

enum {
    MAX_MOVES = 6,
    FIRST_LOOK = 4,   /* steps beyond those that the wanted vectors need */
    MAX_STEPS = 2000, /* with their restarts */
    STEPS_FOR_EACH = 20,
    SMALL_BUDGET = 5000000, /* nanoseconds that any search may take */
    MOVE = -100             /* a status: start again from another shift */
};

/* An operator that is this many times the least wanted Ritz value would drown it in rounding
 * errors. Between the two limits, the backward error decides. */
#define HARMLESS_SPREAD 1e2
#define HARMFUL_SPREAD 1e4

/* A step seldom gains more, so a look at the Ritz values can wait. */
#define GAIN_OF_A_STEP 30

/* In units of eps times a typical eigenvalue. */
#define BLUR 100

typedef struct {
    arnoldi_t k;
    ritz_t ritz;
    goal_t goal;
    index_t count, room; /* they differ for a disk */
    long steps_left;
    double time_left; /* by the cost model, so that the route does not depend on a clock */
    int moves;
    bool thorough;
} search_t;

static int find_ritz_values(search_t *s)
{
    arnoldi_t *k = &s->k;
    ritz_t *r = &s->ritz;
    index_t m = k->size;
    csy_context inner = csy_inner_context(k->ctx, m);
    copy_view(m, m, r->t, k->h);
    /* The Schur form expects entries near 1. */
    long exponent = LONG_MIN;
    for (index_t j = 0; j < m; j++)
        exponent = max_index(exponent, cx_largest_exponent(m, column_of(r->t, j)));
    exponent = exponent == LONG_MIN ? 0 : exponent;
    for (index_t j = 0; j < m; j++)
        cblas_zdscal((int)m, ldexp(1, (int)-exponent), column_of(r->t, j), 1);
    CSY_TRY(csy_schur_form(&inner, m, r->t, r->q, r->theta));
    schur_t form = {m, r->t.data, r->t.ld, r->q.data, r->q.ld};
    for (index_t j = 0; j < m; j++) {
        index_t best = j;
        double least = INFINITY;
        for (index_t i = j; i < m; i++) {
            cx_scale(&r->theta[i], &column_of(r->t, i)[i], exponent);
            double distance = remoteness(&s->goal, r->theta[i]);
            best = distance < least ? i : best;
            least = fmin(least, distance);
        }
        r->theta[j] = r->theta[best];
        if (best > j)
            k->ctx->kernels->raise_eigenvalue(&form, best, j);
    }
    for (index_t j = 0; j < m; j++) {
        for (index_t i = 0; i < m; i++)
            cx_scale(&column_of(r->t, j)[i], i <= j ? &column_of(r->t, j)[i] : &(cx){0}, exponent);
    }
    multiply(CblasNoTrans, BLOCK, m, m, 1, view_at(k->h, m, 0), r->q, 0, r->coupling);
    for (index_t j = 0; j < m; j++)
        r->misfit[j] = sqrt(length_squared(BLOCK, column_of(r->coupling, j)));
    return CSYM_SUCCESS;
}

/* Keeps the first Schur vectors, and the last block. */
static int restart(search_t *s, index_t kept)
{
    arnoldi_t *k = &s->k;
    CSY_SCOPE(k->ctx);
    index_t n = k->pencil->n, m = k->size,
            height = min_index(n, max_index(COMBINE_ROWS, COMBINE_ENTRIES / m));
    view_t slab = new_view(k->ctx, height, kept);
    if (!slab.data)
        return CSYM_NO_MEMORY;
    for (index_t top = 0; top < n; top += height) {
        index_t rows = min_index(height, n - top);
        multiply(CblasNoTrans, rows, kept, m, 1, view_at(k->v, top, 0), s->ritz.q, 0, slab);
        copy_view(rows, kept, view_at(k->v, top, 0), slab);
    }
    if (kept < m)
        copy_view(n, BLOCK, view_at(k->v, 0, kept), view_at(k->v, 0, m));
    for (index_t j = 0; j < kept; j++)
        for (index_t i = 0; i < k->capacity + BLOCK; i++)
            column_of(k->h, j)[i] = i < kept           ? column_of(s->ritz.t, j)[i]
                                    : i < kept + BLOCK ? column_of(s->ritz.coupling, j)[i - kept]
                                                       : 0;
    k->size = kept;
    return CSYM_SUCCESS;
}

/* Keeps the wanted vectors U alone, as an invariant subspace. Op U T^-1 costs nothing, and takes
 * the place of U: A would magnify what U lacks of it. */
static int lock(search_t *s)
{
    arnoldi_t *k = &s->k;
    view_t coupling = view_at(k->h, s->count, 0);
    const cx one = 1;
    if (s->count == 0)
        return CSYM_SUCCESS;
    CSY_TRY(restart(s, s->count));
    if (k->op->inverted) {
        cblas_ztrsm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, BLOCK,
                    (int)s->count, &one, k->h.data, (int)k->h.ld, coupling.data, (int)coupling.ld);
        multiply(CblasNoTrans, k->pencil->n, s->count, BLOCK, 1, view_at(k->v, 0, s->count),
                 coupling, 1, k->v);
    }
    for (index_t j = 0; j < s->count; j++)
        for (index_t i = 0; i < BLOCK; i++)
            column_of(coupling, j)[i] = 0;
    return CSYM_SUCCESS;
}

static bool shift_is_too_close(const search_t *s)
{
    double largest = 0,
           size = s->goal.reach > 0 ? 1 / s->goal.reach : modulus(s->ritz.theta[s->count - 1]);
    for (index_t j = 0; j < s->k.size; j++)
        largest = mag_max(largest, length_squared(s->k.size, column_of(s->k.h, j)));
    double allowed =
        fmax(HARMLESS_SPREAD, fmin(HARMFUL_SPREAD, size * s->goal.backward / s->goal.eps));
    return s->k.op->inverted && s->moves < MAX_MOVES && sqrt(largest) > allowed * size;
}

static int count_in_disk(search_t *s)
{
    for (s->count = 0;
         s->count < s->k.size && remoteness(&s->goal, s->ritz.theta[s->count]) <= s->goal.reach;)
        s->count++;
    s->k.ctx->report.found = (int)s->count;
    return s->count > s->room ? CSY_NEEDS_ROOM : CSYM_SUCCESS;
}

static int converge(search_t *s)
{
    arnoldi_t *k = &s->k;
    int next_look = (int)((s->count - k->size) / BLOCK) + FIRST_LOOK;
    for (int steps = 1; s->steps_left-- > 0 && s->time_left > 0; steps++) {
        double step_cost = krylov_step_cost(k->pencil->n, k->pencil->width, k->size);
        s->time_left -= step_cost;
        CSY_TRY(csy_extend_basis(k));
        bool full = k->size + BLOCK > k->capacity;
        if (steps < next_look && !full)
            continue;
        s->time_left -= krylov_look_cost(k->size);
        CSY_TRY(find_ritz_values(s));
        if (shift_is_too_close(s))
            return MOVE;
        CSY_TRY(s->goal.reach > 0 ? count_in_disk(s) : CSYM_SUCCESS);
        double distance =
            csy_distance_to_goal(&s->goal, s->count, k->size, s->ritz.theta, s->ritz.misfit, steps);
        if (distance <= 1)
            return lock(s);
        if (csy_cancelled(k->ctx, "searching", max_index(0, DBL_MANT_DIG - ilogb(distance)),
                          DBL_MANT_DIG))
            return CSYM_CANCELLED;
        next_look = steps + 1 + (int)(log(fmin(distance, 1 / DBL_EPSILON)) / log(GAIN_OF_A_STEP));
        /* A large basis makes a look dearer than many steps. */
        next_look = (int)fmax(next_look, steps + krylov_look_cost(k->size) / step_cost / 4);
        if (full)
            CSY_TRY(restart(s, s->count + (k->size - s->count) * 2 / 5));
    }
    return CSYM_NO_CONVERGENCE;
}

/* It grows whenever a search finds a better pair, or one more. */
static double merit_of(const search_t *s)
{
    double sum = 0, last = furthest_wanted(&s->goal, s->count, s->ritz.theta);
    for (index_t j = 0; j < s->count; j++)
        sum +=
            s->goal.reach > 0 ? 1 : 1 / (remoteness(&s->goal, s->ritz.theta[j]) + last + DBL_MIN);
    return sum;
}

static int search(search_t *s, const selection_t *wanted)
{
    double before = -1;
    s->k.size = 0;
    for (index_t starts = BLOCK;; starts += BLOCK) {
        CSY_TRY(csy_start_block(&s->k, starts == BLOCK && !s->thorough ? wanted : NULL));
        CSY_TRY(converge(s));
        bool gained = s->thorough && merit_of(s) > (1 + TIED) * before;
        if (!gained && csy_most_copies(&s->goal, s->count, s->ritz.theta) < starts)
            return CSYM_SUCCESS;
        before = merit_of(s);
    }
}

/* A point that is an eigenvalue itself, or nearly, is left for one beside it. */
static int search_nearest(search_t *s, const selection_t *wanted)
{
    arnoldi_t *k = &s->k;
    double typical = typical_size(k->pencil, *wanted->point) + DBL_EPSILON * DBL_EPSILON;
    for (s->moves = k->pencil->inverse ? MAX_MOVES : 0;; s->moves++) {
        csy_enter_stage(k->ctx, &k->ctx->report.seconds_reduce);
        CSY_TRY(csy_factor_spectral(k->ctx, k->op, *wanted->point + s->goal.offset));
        csy_enter_stage(k->ctx, &k->ctx->report.seconds_iterate);
        bool indeterminate = false;
        CSY_TRY(k->pencil->has_b ? csy_find_common_null(k->ctx, &k->op->solver, &indeterminate)
                                 : CSYM_SUCCESS);
        k->ctx->report.indeterminate |= indeterminate;
        int status = search(s, wanted);
        if (status != MOVE)
            return status;
        double distance =
            fmin(furthest_wanted(&s->goal, s->count, s->ritz.theta), typical / DBL_EPSILON);
        s->goal.offset =
            MOVE_SHARE * fmax(distance, fmax(BLUR * modulus(s->goal.offset), BLUR * s->goal.blur));
    }
}

static int search_largest(search_t *s, const selection_t *wanted)
{
    arnoldi_t *k = &s->k;
    CSY_TRY(k->pencil->has_b ? csy_check_b(k->ctx, k->pencil) : CSYM_SUCCESS);
    CSY_TRY(csy_factor_spectral(k->ctx, k->op, 0));
    csy_enter_stage(k->ctx, &k->ctx->report.seconds_iterate);
    return search(s, wanted);
}

/* A factorization's own errors can come near the threshold. */
static int smooth_residuals(const arnoldi_t *k, refinement_t *s)
{
    CSY_TRY(csy_measure_pairs(s));
    for (index_t j = 0; j < s->count; j++)
        if (misfit_of(s, j) > residual_target(s) / 2 && !is_frozen(s, j))
            s->state[j].marks |= CHOSEN;
    return csy_correct_by_solving(s, &k->op->solver, csy_bring_forward(s, CHOSEN));
}

int csy_krylov_pairs(refinement_t *target, const selection_t *wanted, bool thorough, spectral_t *op)
{
    csy_context *ctx = target->ctx;
    CSY_SCOPE(ctx);
    const pencil_t *pencil = &target->pencil;
    pairs_t *pairs = target->pairs;
    index_t n = pencil->n, count = pairs->count, m = krylov_basis_size(n, pencil->width, count);
    bool inverted = op->inverted;
    double eps = target->eps, typical = typical_size(pencil, *wanted->point);
    double reach = wanted->reach > 0 ? wanted->reach + BLUR * eps * typical : 0;
    CSY_TRY(
        csy_foresee_memory(ctx, (double)sizeof(cx) * (double)(m + BLOCK) * (double)(n + 4 * m)));
    search_t s = {.k = {ctx, pencil, op, .capacity = m, .v = new_view(ctx, n, m + BLOCK + 1),
                        .h = new_view(ctx, m + BLOCK, m + 1)},
                  .ritz = {new_view(ctx, m, m + 1), new_view(ctx, m, m + 1),
                           new_view(ctx, BLOCK, m), cx_array(ctx, m), CSY_NEW(ctx, double, m)},
                  .goal = {inverted, 0, eps,
                           eps * (pencil->has_b || pencil->weights.a ? typical : pencil->a.norm),
                           BLUR * eps * typical, reach},
                  .count = count,
                  .room = count,
                  .thorough = thorough,
                  .steps_left = ctx->options.max_iterations ? ctx->options.max_iterations * count
                                                            : MAX_STEPS + STEPS_FOR_EACH * count,
                  .time_left =
                      ctx->options.max_iterations
                          ? DBL_MAX
                          : all_pairs_cost(n, pencil->storage == AS_BAND ? pencil->width : n) +
                                SMALL_BUDGET};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    CSY_TRY((inverted ? search_nearest : search_largest)(&s, wanted));
    target->count = pairs->count = count = s.count;
    if (count == 0)
        return CSYM_SUCCESS;

    csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    pairs_t scale = {.rows = n, .norm = DBL_MAX};
    CSY_TRY(csy_triangular_vectors(ctx, s.k.h, 0, count, GRADED, &scale, s.ritz.q));
    multiply(CblasNoTrans, n, count, count, 1, s.k.v, s.ritz.q, 0, vectors_of(pairs));
    for (index_t j = 0; j < count; j++)
        pairs->w[j] = value_from(op, s.ritz.theta[j]);
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    return inverted ? smooth_residuals(&s.k, target) : CSYM_SUCCESS;
}
