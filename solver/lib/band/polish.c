/* Eigenpairs of a band matrix, polished on the matrix itself. QL supplies starting values, and
 * the Ehrlich-Aberth iteration on det(A - w) moves them while keeping them apart. Pivoted LU is
 * backward stable, so this works where the conditioning defeats orthogonal transformations. */
#include "refine/refinement.h"

enum { MAX_ROUNDS = 80, MAX_RESCUES = 8, SCOUT_STEPS = 8 };

typedef enum { LOST, CONVERGING, NEARLY_DONE, DONE } progress_t;

typedef struct {
    csy_context *ctx;
    band_view_t band;
    pairs_t *pairs;
    double *gaps;
    double *work;
    progress_t *progress;
    index_t *active;
    cx *points, *steps;
} polish_t;

/* Newton's step for det(A - z) with all the values divided out, but for any at z itself. */
static cx deflated_step(const pairs_t *pairs, cx z, cx slope)
{
    double re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
    for (index_t i = 0; i < pairs->n; i++) {
        cx distance = z - pairs->w[i];
        double scale = 1 / (abs2(distance) + DBL_MIN);
        re += __real__ distance * scale;
        im -= __imag__ distance * scale;
    }
    cx step = -inverse(slope - __builtin_complex(re, im));
    return cx_is_finite(&step) ? step : 0;
}

static void step_batch(polish_t *p, index_t start, index_t end)
{
    shifts_t shifts = {.count = min_index(p->ctx->kernels->lanes, end - start)};
    for (index_t k = 0; k < shifts.count; k++)
        shifts.shift[k] = p->points[start + k];
    p->ctx->kernels->band_slopes(&p->band, &shifts);
    for (index_t k = 0; k < shifts.count; k++)
        p->steps[start + k] = deflated_step(p->pairs, shifts.shift[k], shifts.slope[k]);
}

static void find_steps(polish_t *p, index_t count)
{
    FOR_EACH(p->ctx, start, count, p->ctx->kernels->lanes, step_batch(p, start, count));
}

static progress_t judge(const polish_t *p, index_t j, double moved, double residual)
{
    double condition = p->pairs->condition[j], share = moved / p->gaps[j];
    /* A small residual is not enough for orthogonality while the shift is still moving. */
    bool settled = condition > FROZEN_CONDITION || p->progress[j] == NEARLY_DONE ||
                   (moved > 0 && share * share * condition <= DBL_EPSILON);
    if (residual <= 2 * DBL_EPSILON * p->pairs->norm)
        return settled ? DONE : NEARLY_DONE;
    return moved > 0 && p->progress[j] == LOST ? CONVERGING : LOST;
}

static void vector_batch(polish_t *p, index_t start, index_t end)
{
    pairs_t *pairs = p->pairs;
    const index_t *own = &p->active[start];
    shifts_t shifts = {.count = min_index(p->ctx->kernels->lanes, end - start)};
    for (index_t k = 0; k < shifts.count; k++) {
        shifts.shift[k] = pairs->w[own[k]];
        shifts.reach[k] = p->gaps[own[k]] / 4;
        shifts.vector[k] = column_of(vectors_of(pairs), own[k]);
    }
    double *work = &p->work[band_work_size(pairs->n, p->band.width) * thread_slot(p->ctx)];
    p->ctx->kernels->band_vectors(&p->band, &shifts, work);
    for (index_t k = 0; k < shifts.count; k++) {
        index_t j = own[k];
        pairs->condition[j] = shifts.condition[k];
        p->progress[j] = judge(p, j, modulus(shifts.shift[k] - pairs->w[j]), shifts.residual[k]);
        pairs->w[j] = shifts.shift[k];
    }
}

static index_t list_pairs(polish_t *p, progress_t below)
{
    index_t count = 0;
    for (index_t j = 0; j < p->pairs->n; j++) {
        if (p->progress[j] < below) {
            p->points[count] = p->pairs->w[j];
            p->active[count++] = j;
        }
    }
    return count;
}

static int converge(polish_t *p)
{
    for (int round = 0; round < MAX_ROUNDS; round++) {
        index_t count = list_pairs(p, DONE);
        if (count == 0)
            return CSYM_SUCCESS;
        if (csy_cancelled(p->ctx, "polishing", p->pairs->n - count, p->pairs->n))
            return CSYM_CANCELLED;
        p->ctx->kernels->find_gaps(p->pairs->n, p->pairs->w, p->gaps);
        FOR_EACH(p->ctx, start, count, p->ctx->kernels->lanes, vector_batch(p, start, count));
        count = list_pairs(p, CONVERGING);
        find_steps(p, count);
        for (index_t k = 0; k < count; k++)
            p->pairs->w[p->active[k]] += p->steps[k];
    }
    return CSYM_INACCURATE;
}

static bool is_unresolved(const polish_t *p, index_t j)
{
    return p->pairs->condition[j] > FROZEN_CONDITION &&
           100 * DBL_EPSILON * p->pairs->condition[j] * p->pairs->norm > p->gaps[j];
}

static index_t nearest_value(const polish_t *p, cx z, bool unresolved_only)
{
    index_t nearest = -1;
    for (index_t j = 0; j < p->pairs->n; j++)
        if ((!unresolved_only || is_unresolved(p, j)) &&
            (nearest < 0 || abs2(p->pairs->w[j] - z) < abs2(p->pairs->w[nearest] - z)))
            nearest = j;
    return nearest;
}

/* Where eigenvalues are unresolved, any point has a small residual, so that region can hold more
 * values than it should while a clear eigenvalue has none. Such a one is a root of the deflated
 * determinant, and scouts look for it from beside each clear value. Returns true if one is found;
 * the nearest unresolved value is moved there. */
static bool rescue_lost_value(polish_t *p)
{
    pairs_t *pairs = p->pairs;
    index_t count = 0;
    p->ctx->kernels->find_gaps(pairs->n, pairs->w, p->gaps);
    if (nearest_value(p, 0, true) < 0)
        return false;
    for (index_t j = 0; j < pairs->n; j++) {
        if (!is_unresolved(p, j)) {
            p->points[count] = pairs->w[j] + p->gaps[j] * __builtin_complex(0.2, 0.3);
            p->active[count++] = j;
        }
    }
    for (int step = 0; step < SCOUT_STEPS && count > 0; step++) {
        find_steps(p, count);
        index_t kept = 0;
        for (index_t k = 0; k < count; k++) {
            index_t home = p->active[k];
            cx point = p->points[k] + p->steps[k];
            double gap = p->gaps[home], length = modulus(p->steps[k]);
            if (length == 0 || modulus(point - pairs->w[home]) >= 4 * gap)
                continue;
            if (length < 1e-6 * gap &&
                modulus(point - pairs->w[nearest_value(p, point, false)]) > 1e-3 * gap) {
                index_t spare = nearest_value(p, point, true);
                pairs->w[spare] = point;
                p->progress[spare] = LOST;
                return true;
            }
            p->points[kept] = point;
            p->active[kept++] = home;
        }
        count = kept;
    }
    return false;
}

static int values_by_rotations(csy_context *ctx, const band_t *band, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    tridiagonal_t t = {band->n, cx_array(ctx, band->n), cx_array(ctx, band->n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    CSY_TRY(csy_double_reduce_band(ctx, band, t));
    csy_enter_stage(ctx, &ctx->report.seconds_iterate);
    return csy_tridiagonal_values(ctx, t, pairs->norm, pairs->w);
}

/* Rotations cannot restart, so after a breakdown the dense reduction takes over. The vectors'
 * place is still free to serve as its copy of the matrix. */
static int starting_values(csy_context *ctx, const input_t *input, const band_t *band,
                           pairs_t *pairs)
{
    int status = values_by_rotations(ctx, band, pairs);
    if (status != CSYM_BREAKDOWN)
        return status;
    CSY_SCOPE(ctx);
    pairs_t values = *pairs;
    input_t copy = {input->n, pairs->x, pairs->ldx, true, input->bandwidth, 0};
    values.x = NULL;
    csy_load_upper(ctx, input, vectors_of(pairs), false);
    return csy_fast(ctx, &copy, &values);
}

int csy_solve_on_band(csy_context *ctx, const input_t *input, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = input->n;
    band_t band;
    CSY_TRY(csy_double_load_band(ctx, &band, input));
    double *start = CSY_NEW(ctx, double, n);
    polish_t p = {.ctx = ctx,
                  .band = {n, band.width, band.entries, start, 1e-3 * DBL_EPSILON * pairs->norm,
                           FROZEN_CONDITION},
                  .pairs = pairs,
                  .gaps = CSY_NEW(ctx, double, n),
                  .work = CSY_NEW(ctx, double, band_work_size(n, band.width) * ctx->threads),
                  .progress = CSY_NEW(ctx, progress_t, n),
                  .active = CSY_NEW(ctx, index_t, n),
                  .points = cx_array(ctx, n),
                  .steps = cx_array(ctx, n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    CSY_TRY(starting_values(ctx, input, &band, pairs));

    csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    for (index_t j = 0; j < n; j++) {
        start[j] = csy_random_signed(&ctx->random);
        p.progress[j] = LOST;
    }
    for (int rescues = 0; rescues < MAX_RESCUES; rescues++) {
        CSY_TRY(converge(&p));
        if (!rescue_lost_value(&p))
            return csy_separate_close_vectors(ctx, &band, p.gaps, false, pairs);
    }
    return CSYM_INACCURATE;
}
