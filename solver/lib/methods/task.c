/* A problem on its way through the table of routes, in double precision. */
#include "linalg/input.h"
#include "methods/routes.h"
#include "structure/rows.h"

/* From this span of D^2 in A = D M D, Rayleigh's quotient gives small eigenvalues their own
 * precision. */
#define MILD_GRADING 16

/* Where no row's weight is further below the norm, as in a random matrix, the norms will do. */
#define EVEN_ROWS 4

static bool has_even_rows(const symmetric_t *m, const double *weights)
{
    double least = DBL_MAX, sum = 0;
    for (index_t j = 0; j < m->n; j++) {
        column_t column = stored_column(m, j);
        least = fmin(least, weights[j]);
        sum += 2 * length_squared(column.length, column.entries);
    }
    return EVEN_ROWS * least >= ldexp(sqrt(sum), (int)-m->exponent) && sum > 0;
}

static int make_survey(csy_context *ctx, const problem_t *problem, bool graded, survey_t *survey)
{
    index_t n = problem->a.n;
    *survey = (survey_t){0};
    if (problem->a.storage == AS_PRODUCT)
        return CSYM_SUCCESS;
    if (has_b(problem)) {
        CSY_TRY(csy_double_weigh_rows(ctx, problem, NULL, &survey->weights));
        survey->span = survey->weights.most / survey->weights.least;
        if (n >= SMALLEST_PROBED_CHECK && !problem->units &&
            has_even_rows(&problem->a, survey->weights.a) &&
            has_even_rows(&problem->b, survey->weights.b))
            survey->weights = (weights_t){0};
        return CSYM_SUCCESS;
    }
    /* For a tiny matrix, the bound that its diagonal gives is worth the time that it saves. */
    for (index_t j = 0; j < n && n <= LARGEST_JACOBI; j++)
        survey->span =
            mag_max(survey->span, 2 / (size_of(scaled_entry(&problem->a, j, j)) + DBL_MIN));
    if (!is_accurate(ctx) || (!graded && n <= LARGEST_JACOBI && survey->span < STRONG_GRADING))
        return CSYM_SUCCESS;
    if (!(survey->d = CSY_NEW(ctx, double, 2 * n)))
        return CSYM_NO_MEMORY;
    survey->span = csy_find_grading(ctx, &problem->a, survey->d, survey->d + n);
    if (!graded && survey->span > STRONG_GRADING) {
        if (problem->a.storage != AS_COLUMNS) /* it would cost a factorization */
            CSY_TRY(csy_is_nearly_singular(ctx, &problem->a, survey->d, (spare_t){0},
                                           &survey->falls_to_zero));
        graded = !survey->falls_to_zero;
    }
    return graded ? csy_double_weigh_rows(ctx, problem, survey->d, &survey->weights) : CSYM_SUCCESS;
}

static void choose_aims(task_t *t, bool needs_vectors)
{
    const survey_t *survey = t->survey;
    t->s.pencil.weights = survey->weights;
    t->s.values_only = !needs_vectors && !survey->weights.a;
    t->s.sharpen = survey->weights.a || (survey->span > MILD_GRADING && !survey->falls_to_zero &&
                                         t->problem->purpose == AS_RESULTS);
}

int csy_load_task(task_t *t, loading_t loading)
{
    if (t->permuted)
        csy_restore_symmetric(t->s.n, matrix_of(&t->s), t->order, t->s.r);
    t->permuted = false;
    if (t->s.ctx)
        return CSYM_SUCCESS;
    pencil_t pencil = {0};
    pairs_t *pairs = t->pairs;
    bool own_x = !pairs->x;
    CSY_TRY(csy_load_pencil(t->ctx, t->problem, loading, &pencil, pairs));
    t->work = *pairs;
    if (own_x) { /* eigenvalues are corrected through their vectors */
        view_t x = new_view(t->ctx, pairs->rows, pairs->count + 1);
        t->work.x = x.data;
        t->work.ldx = x.ld;
    }
    CSY_TRY(csy_start_refinement(t->ctx, &pencil, &t->work, t->problem->residuals, &t->s));
    choose_aims(t, !own_x || has_b(t->problem));
    t->s.own_x = own_x;
    if (!t->s.values_only)
        *pairs = t->work;
    return CSYM_SUCCESS;
}

int csy_solve_part(const task_t *whole, view_t a, bool deflated, pairs_t *pairs)
{
    csy_context *ctx = whole->ctx;
    CSY_SCOPE(ctx);
    index_t n = pairs->rows;
    problem_t problem = {.a = {AS_DENSE, n, a.data, a.ld, .upper = true},
                         .purpose = whole->problem->purpose};
    survey_t survey = {0};
    csy_double_scan_input(&problem.a);
    long exponent = problem.a.exponent;
    pairs->norm = csy_load_upper(ctx, &problem.a, a, true);
    problem.a.exponent = 0;
    task_t t = {ctx, &problem, &survey, pairs, deflated, .s = whole->s};
    t.s.n = t.s.count = t.s.pencil.n = n;
    t.s.pencil.a =
        (operand_t){AS_DENSE, .dense = a, .norm = pairs->norm, .bandwidth = problem.a.bandwidth};
    t.s.pairs = pairs;
    t.s.r.ld = padded_length(n);
    CSY_TRY(deflated ? CSYM_SUCCESS
                     : make_survey(ctx, &problem, whole->survey->weights.a, &survey));
    choose_aims(&t, !whole->s.values_only);
    int threads = ctx->threads;
    ctx->threads = n < SMALLEST_THREADED ? 1 : threads;
    int status = csy_walk_routes(&t, NULL);
    ctx->threads = threads;
    csy_load_task(&t, LOAD_COMPLEX_DENSE);
    for (index_t j = 0; j < n; j++) {
        for (index_t i = 0; exponent && i < n; i++)
            cx_scale(&column_of(a, j)[i], &column_of(a, j)[i], exponent);
        cx_scale(&pairs->w[j], &pairs->w[j], exponent);
        pairs->error[j] = ldexp(pairs->error[j], (int)exponent);
        pairs->residual[j] *= ldexp(pairs->norm, (int)exponent) / (whole->pairs->norm + DBL_MIN);
    }
    return status;
}

static int walk_table(csy_context *ctx, const problem_t *given, bool checked, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    problem_t problem = *given;
    index_t n = pairs->rows;
    pairs_t own = *pairs;
    task_t task = {ctx, &problem, problem.survey, .pairs = &own};
    check_t check;
    CSY_TRY(checked ? csy_double_start_check(ctx, &problem, task.survey->weights, &check)
                    : CSYM_SUCCESS);
    check.spectral = &task.spectral;
    if (checked && !own.x && n <= LARGEST_JACOBI) {
        own.x = cx_array(ctx, n * n);
        own.ldx = n;
    }
    bool overwrites = pairs->x && pairs->x == problem.a.entries;
    if (overwrites && n < FEWEST_PROBED) { /* cheaper than a sketch */
        view_t copy = new_view(ctx, n, n);
        if (!copy.data)
            return CSYM_NO_MEMORY;
        csy_load_upper(ctx, &given->a, copy, false);
        problem.a =
            (symmetric_t){AS_DENSE, n, copy.data, copy.ld, true, .bandwidth = given->a.bandwidth};
    }
    if (overwrites && n >= FEWEST_PROBED && checked)
        CSY_TRY(csy_double_sketch_matrices(ctx, NULL, &check));
    int status = csy_walk_routes(&task, checked ? &check : NULL);
    pairs->count = own.count;
    pairs->norm = own.norm;
    pairs->norm_b = own.norm_b;
    /* In single precision, a vector is ill-conditioned long before it is frozen. */
    for (index_t j = 0; pairs->x && has_result(status) && j < pairs->count; j++)
        if (pairs->condition[j] > mag_condition_limit(ctx->bits))
            csy_double_normalize(ctx, n, column_of(vectors_of(pairs), j), 0);
    return status;
}

int csy_solve_inner(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    survey_t survey;
    problem_t surveyed = *problem;
    surveyed.survey = &survey;
    CSY_TRY(make_survey(ctx, problem, false, &survey));
    return walk_table(ctx, &surveyed, false, pairs);
}

static int all_pairs(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    int status = walk_table(ctx, problem, is_accurate(ctx), pairs);
    return has_result(status) ? CSYM_SUCCESS : status;
}

/* The caller's vectors may be its matrix or its guesses, so they are filled last. */
static int few_pairs(csy_context *ctx, const problem_t *problem, bool last_chance, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    pairs_t found;
    CSY_TRY(csy_double_new_pairs(ctx, &found, pairs->rows, pairs->count, true));
    int status = walk_table(ctx, problem, is_accurate(ctx), &found);
    CSY_TRY(last_chance && has_result(status) ? CSYM_SUCCESS : status);
    pairs->count = found.count;
    csy_double_copy_pairs(pairs, &found);
    return CSYM_SUCCESS;
}

int csy_double_tuned(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    survey_t survey;
    problem_t surveyed = *problem;
    index_t n = pairs->rows;
    if (!surveyed.survey)
        CSY_TRY(make_survey(ctx, problem, false, &survey));
    surveyed.survey = surveyed.survey ? surveyed.survey : &survey;
    bool few = pairs->count < n && is_tuned(ctx), confined = is_confined(problem),
         large = (confined || keeps_to_band(problem)) && n > largest_spread(problem);
    bool last_chance =
        few && large &&
        (confined || (4 * pairs->count <= n && (problem->vectors || (n > LARGEST_UNASKED_SPECTRUM &&
                                                                     bandwidth_of(problem) > 0))));
    int status = few ? few_pairs(ctx, &surveyed, last_chance, pairs) : CSY_GAVE_UP;
    if (!last_chance && !confined && !csy_ends_solve(ctx, status) &&
        (status != CSYM_SINGULAR_B || problem->singular_b))
        status = csy_double_select_from_all(ctx, &surveyed, all_pairs, pairs);
    return large && !csy_ends_solve(ctx, status) && status != CSYM_SINGULAR_B ? CSYM_NO_CONVERGENCE
                                                                              : status;
}
