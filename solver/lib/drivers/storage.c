/* Compressed columns stay so for a few pairs, unless some order makes them narrow. Otherwise they
 * become a band or a dense matrix. */
#include "drivers/drive.h"
#include "linalg/input.h"
#include "methods/methods.h"
#include "sparse/sparse.h"

/* Without a sparse solver, larger matrices are not written out for a few pairs. */
enum { LARGEST_WITHOUT_SOLVER = 30000 };

/* Completes a matrix that has its entries, from the rest of the caller's description. */
static int enter_matrix(csy_context *ctx, const csym_problem *given, int diagonals, symmetric_t *m)
{
    m->storage = m->starts ? AS_COLUMNS : diagonals ? AS_BAND : AS_DENSE;
    m->n = given->n;
    m->upper = given->upper;
    if (m->storage == AS_BAND) {
        m->bandwidth = min_index(diagonals, m->n) - 1;
        m->entries += m->upper ? diagonals - 1 : 0;
        m->ld--;
    }
    return m->storage == AS_COLUMNS ? GENERIC(compress_columns)(ctx, m) : GENERIC(scan_input)(m);
}

int GENERIC(compress_given)(csy_context *ctx, const csym_problem *given, csym_matrix *matrix)
{
    symmetric_t m = {
        .entries = (cx *)matrix->entries, matrix->ld, .starts = matrix->starts, matrix->rows};
    CSY_TRY(enter_matrix(ctx, given, matrix->diagonals, &m));
    CSY_TRY(matrix->starts ? CSYM_SUCCESS : GENERIC(compress_columns)(ctx, &m));
    *matrix = as_given(&m);
    return CSYM_SUCCESS;
}

static index_t count_entries(const symmetric_t *m)
{
    return m->storage == AS_COLUMNS ? m->starts[m->n] : 0;
}

/* Gives the plan a new order of the rows, if that lowers the width much. */
static int reorder(csy_context *ctx, const problem_t *problem, plan_t *plan, index_t *width)
{
    index_t n = problem->a.n, narrowed = 0;
    if (2 * max_index(count_entries(&problem->a), count_entries(&problem->b)) > n * (*width + 1))
        return CSYM_SUCCESS;
    int *places = CSY_NEW(ctx, int, n);
    const pattern_t patterns[] = {{problem->a.starts, problem->a.rows},
                                  {problem->b.starts, problem->b.rows}};
    CSY_TRY(places ? csy_narrow_order(ctx, n, patterns, places, &narrowed) : CSYM_NO_MEMORY);
    if (4 * narrowed <= 3 * *width && band_storage_pays(n, narrowed, 1)) {
        plan->places = places;
        *width = narrowed;
    }
    return CSYM_SUCCESS;
}

/* The routes keep some four copies in double precision, or two for a few pairs. */
static int spread(csy_context *ctx, const plan_t *plan, index_t width, problem_t *problem)
{
    index_t n = problem->a.n;
    selection_t *wanted = &problem->wanted;
    width = band_storage_pays(n, width, 1) ? width : n - 1;
    bool dense_job = !is_tuned(ctx) || (problem->vectors && plan->count == n);
    double entry = (double)ctx->work_bits / 4 + (plan->count < n && width == n - 1 ? 32 : 64);
    CSY_TRY(csy_foresee_memory(ctx, (1 + has_b(problem)) * entry * (double)n *
                                        (double)(dense_job ? n : width + 1)));
    for (symmetric_t *m = &problem->a; m; m = m == &problem->a ? &problem->b : NULL)
        CSY_TRY(m->storage == AS_COLUMNS ? GENERIC(spread_columns)(ctx, m, plan->places, width)
                                         : CSYM_SUCCESS);
    if (!plan->places)
        return CSYM_SUCCESS;
    cx *start = cx_array(ctx, n * wanted->starts);
    for (index_t k = 0; start && k < n * wanted->starts; k++)
        cx_set(&start[plan->places[k % n] + k / n * n],
               &wanted->start[k % n + k / n * wanted->ldstart]);
    wanted->start = start;
    wanted->ldstart = n;
    return start ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

static int choose_storage(csy_context *ctx, plan_t *plan, problem_t *problem)
{
    symmetric_t *other = problem->a.storage == AS_COLUMNS ? &problem->b : &problem->a;
    index_t n = problem->a.n, width = bandwidth_of(problem);
    if (other->storage == AS_DENSE)
        return spread(ctx, plan, other == &problem->a ? problem->b.bandwidth : problem->a.bandwidth,
                      problem);
    CSY_TRY(other->storage == AS_BAND ? GENERIC(compress_columns)(ctx, other) : CSYM_SUCCESS);
    CSY_TRY(reorder(ctx, problem, plan, &width));
    bool stays = !plan->spread && is_tuned(ctx) && krylov_pays(n, SPARSE_WIDTH, plan->count) &&
                 sparse_storage_pays(
                     n, width, max_index(count_entries(&problem->a), count_entries(&problem->b)));
    if (stays && csym_build_info("sparse")) {
        plan->places = NULL;
        plan->may_spread = n <= largest_spread(problem);
        return CSYM_SUCCESS;
    }
    if (stays && n > LARGEST_WITHOUT_SOLVER)
        return CSYM_NO_SPARSE_SOLVER;
    return spread(ctx, plan, width, problem);
}

int GENERIC(enter_storage)(csy_context *ctx, const csym_problem *given, plan_t *plan,
                           problem_t *problem)
{
    selection_t *wanted = &problem->wanted;
    wanted->start = given->start;
    wanted->ldstart = given->ldstart;
    wanted->starts = given->start && given->select != CSYM_ALL ? given->starts : 0;
    for (index_t j = 0; j < wanted->starts; j++)
        if (cx_largest_exponent(given->n, &wanted->start[j * wanted->ldstart]) == LONG_MAX)
            return CSYM_NOT_FINITE;
#if defined(CSY_DOUBLE)
    if (given->a_product)
        return csy_enter_products(ctx, given, plan, problem);
#endif
    problem->a = (symmetric_t){
        .entries = (cx *)given->a, given->lda, .starts = given->a_starts, given->a_rows};
    CSY_TRY(enter_matrix(ctx, given, given->a_diagonals, &problem->a));
    if (given->b) {
        problem->b = (symmetric_t){
            .entries = (cx *)given->b, given->ldb, .starts = given->b_starts, given->b_rows};
        CSY_TRY(enter_matrix(ctx, given, given->b_diagonals, &problem->b));
    }
    return given->a_starts || given->b_starts ? choose_storage(ctx, plan, problem) : CSYM_SUCCESS;
}

int GENERIC(leave_storage)(csy_context *ctx, const plan_t *plan, pairs_t *pairs)
{
    if (!plan->places || !pairs->x)
        return CSYM_SUCCESS;
    CSY_SCOPE(ctx);
    cx *copy = cx_array(ctx, pairs->rows);
    for (index_t j = 0; copy && j < pairs->count; j++) {
        cx *x = &pairs->x[j * pairs->ldx];
        for (index_t i = 0; i < pairs->rows; i++)
            cx_set(&copy[i], &x[plan->places[i]]);
        for (index_t i = 0; i < pairs->rows; i++)
            cx_set(&x[i], &copy[i]);
    }
    return copy ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}
