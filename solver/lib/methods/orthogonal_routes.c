/* The routes that keep the matrix symmetric. */
#include "band/polish.h"
#include "fast/stages.h"
#include "kernels/kernels.h"
#include "linalg/input.h"
#include "methods/routes.h"
#include "tridiagonal/tridiagonal.h"

enum { TAIL_MEMBERS = 2 };

/* The tail of a spectrum lies between these shares of |A|, above what rounding makes of an exact
 * zero. It is long if it holds this share of the eigenvalues, and a few more. */
#define TAIL_START 1e-9
#define TAIL_END 1e-13
#define TAIL_SHARE 0.03

/* Two probes are a rough measure, so a pair is taken to be ill-conditioned only this far above the
 * limit, and only if it has a neighbour within this share of |A|. */
#define PROBE_MARGIN 10
#define SUSPECT_GAP 1e-3

/* The eigenvalues' distances in the real problem are their projections on this direction. It is no
 * simple angle from their main axis, so that no symmetry of the spectrum merges two of them. */
#define OBLIQUE_ANGLE 0.4

/* As a share of |A|: beyond this gap, a step's square is below eps. */
#define REAL_LEVEL 1e-7

/* The pairs that the probes show to be ill-conditioned, before X is paid for. */
static index_t count_suspects(const spectrum_t *found, const pairs_t *pairs)
{
    const reduction_t *r = &found->reduction;
    index_t count = 0;
    for (index_t j = 0; j < r->n && r->probes.count; j++) {
        double length2 = 0;
        for (index_t k = 0; k < r->probes.count && found->gaps[j] < SUSPECT_GAP * pairs->norm; k++)
            length2 += abs2(dot_product(r->n, (cx *)&r->probes.data[k * r->probes.ld],
                                        column_of(vectors_of(pairs), j)));
        count += length2 > PROBE_MARGIN * FROZEN_CONDITION * (double)r->probes.count;
    }
    return count;
}

/* A spectrum that falls through many scales to zero is one large cluster, which no single basis
 * resolves. The revealing Schur form follows the scales. */
static bool falls_to_zero(const pairs_t *pairs)
{
    index_t count = 0;
    for (index_t j = 0; j < pairs->count; j++) {
        double size = size_of(pairs->w[j]);
        count += size < TAIL_START * pairs->norm && size > TAIL_END * pairs->norm;
    }
    return (double)count > TAIL_SHARE * (double)pairs->count + TAIL_MEMBERS;
}

/* The reduction keeps a grading if it starts from the largest rows. A restart loads the matrix
 * again, so the sorted copy lies where the vectors will. */
static void load_sorted(const task_t *task, index_t *order, double *grading)
{
    const refinement_t *s = &task->s;
    const double *d = task->survey->d;
    csy_order_by_size(s->n, d, order + s->n);
    for (index_t j = 0; j < s->n; j++) {
        order[j] = order[2 * s->n - 1 - j];
        grading[j] = mag_max(d[order[j]] / d[order[s->n]], DBL_EPSILON);
    }
    csy_permute_symmetric(s->n, vectors_of(s->pairs), order, matrix_of(s));
}

/* Sets *done if the values alone were wanted, and have passed. */
static int solve_by_reduction(task_t *task, index_t most_ill_conditioned, bool *done)
{
    refinement_t *s = &task->s;
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    symmetric_t input = scaled_input(s);
    spectrum_t found = {0};
    index_t *order = NULL;
    const reduction_t *r = &found.reduction;
    if (s->pencil.weights.a && input.bandwidth > 1) {
        double *grading = CSY_NEW(ctx, double, s->n);
        order = CSY_NEW(ctx, index_t, 2 * s->n);
        if (csy_exhausted(ctx))
            return CSYM_NO_MEMORY;
        load_sorted(task, order, grading);
        input = (symmetric_t){AS_DENSE,      s->n,          s->pairs->x,
                              s->pairs->ldx, .upper = true, .bandwidth = s->n - 1};
        found.grading = grading;
    }
    CSY_TRY(csy_find_spectrum(ctx, &input, s->r, s->n > LARGEST_UNPROBED ? GROWTH_PROBES : 0,
                              GIVE_UP_EARLY, &found, s->pairs));
    if (most_ill_conditioned && !s->pencil.weights.a && falls_to_zero(s->pairs))
        return CSY_GAVE_UP;
    CSY_TRY(csy_prepare_transform(ctx, &found.reduction));
    bool screened = s->values_only && r->transformed && s->n >= SMALLEST_PROBED_CHECK;
    CSY_TRY(screened ? csy_screen_levels(s, r, done) : CSYM_SUCCESS);
    if (*done)
        return CSYM_SUCCESS;
    pairs_t of_t = *s->pairs;
    of_t.norm = r->norm;
    CSY_TRY(csy_tridiagonal_vectors(ctx, r->t, found.gaps, &of_t));
    index_t suspects = count_suspects(&found, s->pairs);
    if (suspects > most_ill_conditioned)
        return CSY_GAVE_UP;
    csy_receive_pairs(s, (origin_t){.step = csy_correct_by_transpose,
                                    .promising = !s->values_only && is_little_growth(r->growth)});
    if (screened && !suspects) {
        csy_enter_stage(ctx, &ctx->report.seconds_refine);
        CSY_TRY(csy_screen_values(s, r, found.gaps, done));
        csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    }
    csy_spare_multiple_values(s, DEGENERATE_WIDTH);
    if (!*done)
        CSY_TRY(csy_transform(ctx, r, FROM_TRIDIAGONAL, s->n, vectors_of(s->pairs)));
    if (order)
        csy_restore_rows(s->pairs, order, s->r.data);
    return CSYM_SUCCESS;
}

int csy_by_reduction(task_t *task, int variant)
{
    refinement_t *s = &task->s;
    index_t most_ill_conditioned = variant == SETTING_APART ? largest_subspace(s->n) : 0;
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    bool done = false, frozen = false;
    CSY_TRY(solve_by_reduction(task, most_ill_conditioned, &done));
    if (done)
        return CSYM_SUCCESS;
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    csy_normalize_pairs(s, s->n, vectors_of(s->pairs));
    for (index_t j = 0; j < s->n; j++)
        frozen |= is_frozen(s, j);
    if (!frozen && task->problem->purpose == ROUGHLY_FOR_PENCIL)
        return CSYM_SUCCESS;
    if (frozen)
        CSY_TRY(most_ill_conditioned ? csy_set_apart(s) : CSY_GAVE_UP);
    CSY_TRY(csy_refine(s));
    ctx->report.set_apart += (int)s->origin.apart.count;
    ctx->report.path |= frozen ? CSYM_PATH_REFINED : 0;
    return CSYM_SUCCESS;
}

/* `fast` works in place, so a band or a matrix that must stay intact is copied. */
int csy_by_chosen_method(task_t *task, UNUSED int variant)
{
    csy_context *ctx = task->ctx;
    CSY_SCOPE(ctx);
    problem_t problem = *task->problem;
    index_t n = problem.a.n;
    if (!is_tuned(ctx))
        return csy_double_textbook(ctx, &problem, task->pairs);
    if (problem.a.storage == AS_BAND || (!problem.vectors && problem.read_only)) {
        view_t full = problem.vectors ? vectors_of(task->pairs) : new_view(ctx, n, n);
        if (!full.data)
            return CSYM_NO_MEMORY;
        csy_double_load_input(&problem.a, full.data, full.ld);
        problem.a =
            (symmetric_t){AS_DENSE, n, full.data, full.ld, true, .bandwidth = problem.a.bandwidth};
    }
    return csy_fast(ctx, &problem, task->pairs);
}

static int solve_on_band(refinement_t *s)
{
    CSY_SCOPE(s->ctx);
    symmetric_t input = scaled_input(s);
    band_pencil_t band = {0};
    CSY_TRY(csy_double_load_band(s->ctx, &band.a, &input, input.bandwidth));
    int status = csy_values_by_rotations(s->ctx, &band.a, s->pairs);
    /* Rotations cannot restart after a breakdown. */
    CSY_TRY(status == CSYM_BREAKDOWN ? csy_values_by_halves(s->ctx, &band, s->pairs) : status);
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_vectors);
    return csy_polish_on_band(s->ctx, &band, s->pairs);
}

int csy_on_band(task_t *task, UNUSED int variant)
{
    refinement_t *s = &task->s;
    CSY_TRY(solve_on_band(s));
    /* Band LU does not keep to a grading, but only it can work beside ill-conditioned pairs. */
    const double *condition = s->pairs->condition;
    bool graded =
        s->pencil.weights.a && condition[cblas_idamax((int)s->n, condition, 1)] < FROZEN_CONDITION;
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_refine);
    csy_receive_pairs(
        s, (origin_t){graded ? csy_correct_by_transpose : csy_correct_on_band, .stable = true});
    CSY_TRY(csy_refine(s));
    s->ctx->report.path |= CSYM_PATH_BANDED;
    return CSYM_SUCCESS;
}

/* A normal matrix's real and imaginary parts commute, so it shares their real eigenvectors. */
static int solve_by_real_vectors(refinement_t *s)
{
    index_t n = s->n;
    view_t x = vectors_of(s->pairs);
    cx square = 0;
    for (index_t j = 0; j < n; j++)
        square += dot_product(n, column_of(matrix_of(s), j), column_of(matrix_of(s), j));
    double angle = atan2(__imag__ square, __real__ square) / 2 + OBLIQUE_ANGLE;
    cx turn = __builtin_complex(cos(angle), -sin(angle));
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i <= j; i++)
            ((double *)column_of(x, j))[i] = __real__ times(turn, column_of(matrix_of(s), j)[i]);
    CSY_TRY(csy_real_eigenvectors(s->ctx, n, (double *)x.data, 2 * x.ld, all_of_r(s)));
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_refine);
    csy_multiply_by_reals(n, n, matrix_of(s), x, s->r);
    csy_widen_reals(n, n, x);
    return CSYM_SUCCESS;
}

/* R comes in as A X. */
static void measure_real_vectors(refinement_t *s)
{
    for (index_t j = 0; j < s->n; j++) {
        const cx *x = column_of(vectors_of(s->pairs), j);
        s->pairs->w[j] = dot_product(s->n, x, column_of(s->r, j));
        s->pairs->condition[j] = 1;
        add_multiple(s->n, -s->pairs->w[j], x, column_of(s->r, j));
        csy_measure_residual(s, j, x);
        s->state[j].marks = CORRECTABLE; /* LAPACK's vectors are orthogonal to working precision */
    }
}

/* The refinement would give a level that needs a correction any basis, and not a real one. So
 * levels get a real Newton step first. */
static int correct_levels(refinement_t *s)
{
    CSY_SCOPE(s->ctx);
    index_t n = s->n;
    const cx *w = s->pairs->w;
    double *gaps = CSY_NEW(s->ctx, double, n), near = REAL_LEVEL * s->pairs->norm;
    bool wanted = false;
    CSY_TRY(gaps ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    s->ctx->kernels->find_gaps(n, w, gaps);
    for (index_t j = 0; j < n; j++)
        wanted |= gaps[j] <= near && s->pairs->residual[j] > residual_target(s) / 2;
    view_t x = vectors_of(s->pairs), z = new_view(s->ctx, n, wanted ? n : 0);
    if (!wanted || !z.data)
        return wanted ? CSYM_NO_MEMORY : CSYM_SUCCESS;
    multiply(CblasTrans, n, n, n, 1, x, s->r, 0, z);
    for (index_t j = 0; j < n; j++) {
        for (index_t i = 0; i <= j; i++) {
            bool apart = size_of(w[j] - w[i]) > near;
            column_of(z, j)[i] =
                apart ? __real__ times(column_of(z, j)[i], inverse(w[j] - w[i])) : 0;
            column_of(z, i)[j] = -column_of(z, j)[i];
        }
    }
    copy_view(n, n, s->r, x);
    multiply(CblasNoTrans, n, n, n, 1, s->r, z, 1, x);
    multiply(CblasNoTrans, n, n, n, 1, matrix_of(s), x, 0, s->r);
    measure_real_vectors(s);
    return CSYM_SUCCESS;
}

int csy_by_real_vectors(task_t *task, UNUSED int variant)
{
    refinement_t *s = &task->s;
    CSY_TRY(solve_by_real_vectors(s));
    csy_receive_pairs(s, (origin_t){.step = csy_correct_by_transpose});
    measure_real_vectors(s);
    CSY_TRY(correct_levels(s));
    return csy_refine(s);
}
