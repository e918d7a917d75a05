/* Eigenpairs of a band matrix, polished on the matrix itself. The Ehrlich-Aberth iteration on
 * det(A - w B) moves the starting values while keeping them apart. Pivoted LU is
 * backward stable, so this works where the conditioning defeats orthogonal transformations. */
#include "band/polish.h"
#include "kernels/kernels.h"
#include "linalg/dense.h"

enum { MAX_ROUNDS = 80, MAX_RESCUES = 8, TRIAL_STEPS = 8 };

/* Beside a double root, Rayleigh's quotient jumps about at the level of rounding. So after this
 * many rounds a value stays where its least residual is small. */
enum { QUOTIENT_ROUNDS = 6 };

/* Shares of |A|: a pivot whose raise is lost in rounding, the residual of a stable LU, and a
 * generous backward error, for judging whether an eigenvalue can be told from its neighbour. */
#define SMALLEST_PIVOT (1e-3 * DBL_EPSILON)
#define STABLE_RESIDUAL (2 * DBL_EPSILON)
#define BLURRING_ERROR (100 * DBL_EPSILON)

/* Shares of the gap where a trial point starts: its first step, off any line of symmetry; how far
 * it may stray; the step at which it has found a root; and the distance at which that root is new.
 */
#define TRIAL_START __builtin_complex(0.2, 0.3)
#define TRIAL_RANGE 4
#define TRIAL_ARRIVED 1e-6
#define NEW_ROOT 1e-3

/* A step below this share of the gap leaves a value that polishing can take on. */
#define APPROACHED 1e-3

typedef enum { LOST, CONVERGING, NEARLY_DONE, DONE } progress_t;

typedef struct {
    csy_context *ctx;
    band_view_t band;
    pairs_t *pairs;
    int round;
    double *gaps;
    double *sensitivity; /* how far each value moves for a residual of 1 */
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
    for (index_t i = 0; i < pairs->count; i++) {
        cx distance = z - pairs->w[i];
        double scale = 1 / (abs2(distance) + DBL_MIN);
        re += __real__ distance * scale;
        im -= __imag__ distance * scale;
    }
    cx step = -inverse(slope - __builtin_complex(re, im));
    return cx_is_finite(&step) ? step : 0;
}

static double *work_of(const polish_t *p)
{
    return &p->work[band_work_size(p->band.n, p->band.width) * thread_slot(p->ctx)];
}

static void step_batch(polish_t *p, index_t start, index_t end)
{
    shifts_t shifts = {.count = min_index(p->ctx->kernels->lanes, end - start)};
    for (index_t k = 0; k < shifts.count; k++)
        shifts.shift[k] = p->points[start + k];
    p->ctx->kernels->band_slopes(&p->band, &shifts, work_of(p));
    for (index_t k = 0; k < shifts.count; k++)
        p->steps[start + k] = deflated_step(p->pairs, shifts.shift[k], shifts.slope[k]);
}

/* Of the first `count` active pairs. On a long band, one round of them can take hours. */
static int in_batches(polish_t *p, index_t count, void (*work)(polish_t *, index_t, index_t))
{
    index_t lanes = p->ctx->kernels->lanes, slab = lanes * p->ctx->threads * BAND_BATCHES;
    for (index_t first = 0; first < count; first += slab) {
        if (csy_cancelled(p->ctx, "polishing", first, count))
            return CSYM_CANCELLED;
        FOR_EACH(p->ctx, k, min_index(slab, count - first), lanes, work(p, first + k, count));
    }
    return CSYM_SUCCESS;
}

/* What the kernel's residual of pair j is relative to. */
static double scale_of(const polish_t *p, index_t j)
{
    return p->band.a_weights ? 1 : residual_scale(p->pairs, &p->pairs->w[j]);
}

static progress_t judge(const polish_t *p, index_t j, double moved, double residual)
{
    double condition = p->pairs->condition[j], share = moved / p->gaps[j];
    /* A small residual is not enough for orthogonality while the shift is still moving. */
    bool settled = condition > p->band.condition_limit || p->progress[j] == NEARLY_DONE ||
                   (moved > 0 && share * share * condition <= DBL_EPSILON);
    if (residual <= STABLE_RESIDUAL * (p->round < QUOTIENT_ROUNDS ? 1 : 2) * scale_of(p, j))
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
        shifts.reach[k] = p->round < QUOTIENT_ROUNDS ? POLISH_REACH * p->gaps[own[k]] : 0;
        shifts.vector[k] = pairs->x ? column_of(vectors_of(pairs), own[k]) : NULL;
    }
    p->ctx->kernels->band_vectors(&p->band, &shifts, work_of(p));
    for (index_t k = 0; k < shifts.count; k++) {
        index_t j = own[k];
        pairs->condition[j] = shifts.condition[k];
        p->progress[j] = judge(p, j, modulus(shifts.shift[k] - pairs->w[j]), shifts.residual[k]);
        pairs->w[j] = shifts.shift[k];
        pairs->residual[j] = shifts.residual[k] / scale_of(p, j);
        p->sensitivity[j] = scale_of(p, j) / (shifts.square[k] + DBL_MIN);
        if (p->band.b || p->band.a_weights) /* the LU factors have a backward error of their own */
            pairs->error[j] =
                p->sensitivity[j] * (pairs->residual[j] + DBL_EPSILON + mag_epsilon(p->ctx->bits));
    }
}

static index_t list_pairs(polish_t *p, progress_t below)
{
    index_t count = 0;
    for (index_t j = 0; j < p->pairs->count; j++) {
        if (p->progress[j] < below) {
            p->points[count] = p->pairs->w[j];
            p->active[count++] = j;
        }
    }
    return count;
}

static int converge(polish_t *p)
{
    for (p->round = 0; p->round < MAX_ROUNDS; p->round++) {
        index_t count = list_pairs(p, DONE);
        if (count == 0)
            return CSYM_SUCCESS;

        p->ctx->kernels->find_gaps(p->pairs->count, p->pairs->w, p->gaps);
        CSY_TRY(in_batches(p, count, vector_batch));
        count = list_pairs(p, CONVERGING);
        CSY_TRY(in_batches(p, count, step_batch));
        for (index_t k = 0; k < count; k++)
            p->pairs->w[p->active[k]] += p->steps[k];
    }
    return CSY_GAVE_UP;
}

static bool is_unresolved(const polish_t *p, index_t j)
{
    return p->pairs->condition[j] > p->band.condition_limit &&
           BLURRING_ERROR * p->sensitivity[j] > p->gaps[j];
}

static index_t nearest_value(const polish_t *p, cx z, bool unresolved_only)
{
    index_t nearest = -1;
    for (index_t j = 0; j < p->pairs->count; j++)
        if ((!unresolved_only || is_unresolved(p, j)) &&
            (nearest < 0 || abs2(p->pairs->w[j] - z) < abs2(p->pairs->w[nearest] - z)))
            nearest = j;
    return nearest;
}

/* Where eigenvalues are unresolved, any point has a small residual, so that region can hold more
 * values than it should while a clear eigenvalue has none. Such a one is a root of the deflated
 * determinant, and trial points look for it from beside each clear value. Sets *found if there is
 * one; the nearest unresolved value is moved there. */
static int rescue_lost_value(polish_t *p, bool *found)
{
    pairs_t *pairs = p->pairs;
    index_t count = 0;
    p->ctx->kernels->find_gaps(pairs->count, pairs->w, p->gaps);
    if (nearest_value(p, 0, true) < 0)
        return CSYM_SUCCESS;
    for (index_t j = 0; j < pairs->count; j++) {
        if (!is_unresolved(p, j)) {
            p->points[count] = pairs->w[j] + p->gaps[j] * TRIAL_START;
            p->active[count++] = j;
        }
    }
    for (int step = 0; step < TRIAL_STEPS && count > 0; step++) {
        CSY_TRY(in_batches(p, count, step_batch));
        index_t kept = 0;
        for (index_t k = 0; k < count; k++) {
            index_t home = p->active[k];
            cx point = p->points[k] + p->steps[k];
            double gap = p->gaps[home], length = modulus(p->steps[k]);
            if (length == 0 || modulus(point - pairs->w[home]) >= TRIAL_RANGE * gap)
                continue;
            if (length < TRIAL_ARRIVED * gap &&
                modulus(point - pairs->w[nearest_value(p, point, false)]) > NEW_ROOT * gap) {
                index_t spare = nearest_value(p, point, true);
                pairs->w[spare] = point;
                p->progress[spare] = LOST;
                *found = true;
                return CSYM_SUCCESS;
            }
            p->points[kept] = point;
            p->active[kept++] = home;
        }
        count = kept;
    }
    return CSYM_SUCCESS;
}

static int start_polish(csy_context *ctx, const band_pencil_t *given, pairs_t *pairs, polish_t *p)
{
    const band_t *band = &given->a;
    index_t n = band->n;
    double *start = CSY_NEW(ctx, double, n);
    *p =
        (polish_t){.ctx = ctx,
                   .band = {n, band->width, band->entries, start,
                            SMALLEST_PIVOT * (given->weights.a ? 1 : pairs->norm), FROZEN_CONDITION,
                            given->b.entries, given->weights.a, given->weights.b},
                   .pairs = pairs,
                   .gaps = CSY_NEW(ctx, double, n),
                   .sensitivity = CSY_NEW(ctx, double, n),
                   .work = CSY_NEW(ctx, double, band_work_size(n, band->width) * ctx->threads),
                   .progress = CSY_NEW(ctx, progress_t, n),
                   .active = CSY_NEW(ctx, index_t, n),
                   .points = cx_array(ctx, n),
                   .steps = cx_array(ctx, n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++) {
        start[j] = csy_random_signed(&ctx->random);
        p->progress[j] = LOST;
    }
    return CSYM_SUCCESS;
}

int csy_polish_on_band(csy_context *ctx, const band_pencil_t *band, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    polish_t p;
    CSY_TRY(start_polish(ctx, band, pairs, &p));
    for (int rescues = 0; rescues < MAX_RESCUES; rescues++) {
        CSY_TRY(converge(&p));
        bool found = false;
        CSY_TRY(rescue_lost_value(&p, &found));
        if (!found)
            return pairs->x ? csy_separate_close_vectors(ctx, &band->a, p.gaps, false, pairs)
                            : CSYM_SUCCESS;
    }
    return CSY_GAVE_UP;
}

int csy_approach_values(csy_context *ctx, const band_pencil_t *band, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    polish_t p;
    CSY_TRY(start_polish(ctx, band, pairs, &p));
    for (int round = 0; round < MAX_ROUNDS; round++) {
        index_t count = list_pairs(&p, DONE);
        if (count == 0)
            break;

        ctx->kernels->find_gaps(pairs->count, pairs->w, p.gaps);
        CSY_TRY(in_batches(&p, count, step_batch));
        for (index_t k = 0; k < count; k++) {
            index_t j = p.active[k];
            pairs->w[j] += p.steps[k];
            p.progress[j] = modulus(p.steps[k]) <=
                                    APPROACHED * p.gaps[j] + BLURRING_ERROR * modulus(pairs->w[j])
                                ? DONE
                                : LOST;
        }
    }
    return CSYM_SUCCESS;
}
