/* Compressed columns and products, against the same problems in dense storage. */
#include "problems.h"

#include <pthread.h>

enum { ORDER = 240, FEW = 5 };

#define SOME_POINT (0.3 - 0.2 * I)

typedef struct {
    int starts[ORDER + 1], rows[24 * ORDER];
    double complex entries[24 * ORDER];
} columns_t;

/* Both triangles, with descending rows, and each diagonal entry in two halves. */
static void compress(const double complex *m, int base, columns_t *c)
{
    int count = 0;
    for (long j = 0; j < ORDER; j++) {
        c->starts[j] = count + base;
        for (long i = ORDER - 1; i >= 0; i--) {
            for (int half = 0; half <= (i == j) && m[i + j * ORDER] != 0; half++) {
                c->rows[count] = (int)i + base;
                c->entries[count++] = m[i + j * ORDER] / (1 + (i == j));
            }
        }
    }
    c->starts[ORDER] = count + base;
}

/* No order makes a random graph narrow. The largest eigenvalues stand apart. */
static void fill_graph(double complex *m, double weight, double diagonal, uint64_t seed)
{
    seed = rig_seed(seed);
    for (long j = 0; j < ORDER; j++) {
        for (int k = 0; k < 3; k++) {
            long i = (long)(random_bits(&seed) % ORDER);
            m[i + j * ORDER] = m[j + i * ORDER] = weight * random_complex(&seed);
        }
        m[j + j * ORDER] = diagonal + weight * random_complex(&seed);
    }
    for (long j = 0; diagonal == 0 && j < 2L * FEW; j++)
        m[j + j * ORDER] += weight * (double)(10 + 4 * j);
}

static csym_problem few_of(const case_t *c, int select)
{
    static const double complex point = SOME_POINT;
    csym_problem p = problem_of(c);
    p.select = select;
    p.count = select == CSYM_ALL ? ORDER : FEW;
    p.point = &point;
    return p;
}

static csym_problem as_columns(csym_problem p, int base, columns_t columns[2])
{
    compress(p.a, base, &columns[0]);
    p.a = columns[0].entries;
    p.a_starts = columns[0].starts;
    p.a_rows = columns[0].rows;
    if (p.b) {
        compress(p.b, base, &columns[1]);
        p.b = columns[1].entries;
        p.b_starts = columns[1].starts;
        p.b_rows = columns[1].rows;
    }
    p.lda = p.ldb = 0;
    return p;
}

/* Solves both, and returns the path of the second. */
static int assert_same_pairs(case_t *c, const csym_problem *dense, const csym_problem *other)
{
    double complex w[ORDER];
    double error[ORDER];
    assert_int_equal(csym_solve(dense, NULL, NULL), 0);
    memcpy(w, c->w, sizeof w);
    memcpy(error, c->error, sizeof error);
    memset(c->x, 0, sizeof w * ORDER);
    assert_int_equal(csym_solve(other, NULL, &c->report), 0);
    assert_int_equal(c->report.found, dense->count);
    assert_pairs_pass(c, dense->count);
    for (int j = 0; j < dense->count; j++)
        assert_at_most(cabs(w[j] - c->w[j]), error[j] + c->error[j]);
    return c->report.path;
}

TEST(columns_give_the_pairs_of_the_dense_problem)
{
    static columns_t columns[2];
    for (int k = 0; k < 6; k++) {
        LOCAL_CASE(c, ORDER, k % 2);
        fill_graph(c.a, 1, 0, (uint64_t)k);
        if (c.b)
            fill_graph(c.b, 0.1, 1, 9);
        csym_problem dense = few_of(&c, k / 2), sparse = as_columns(dense, k % 2, columns);
        sparse.upper = k % 3 == 0;
        int path = assert_same_pairs(&c, &dense, &sparse);
        assert_int_equal(!!(path & CSYM_PATH_SPARSE), k >= 2 && csym_build_info("sparse"));
    }
}

/* A - z I gets this on most of its diagonal. */
static void set_pivots(double complex *a, double pivot)
{
    for (long j = 2L * FEW; j < ORDER; j++)
        a[j + j * ORDER] = SOME_POINT + pivot;
}

TEST(small_pivots_are_refined_or_avoided)
{
    static columns_t columns[2];
    static const double pivots[] = {1e-2, 1e-4, 1e-7, 1e-14, 0};
    for (size_t k = 0; k < COUNT_OF(pivots) && csym_build_info("sparse"); k++) {
        LOCAL_CASE(c, ORDER, false);
        fill_graph(c.a, 1, 0, k);
        set_pivots(c.a, pivots[k]);
        csym_problem dense = few_of(&c, CSYM_NEAREST), sparse = as_columns(dense, 0, columns);
        assert_same_pairs(&c, &dense, &sparse);
        assert_string_equal(c.report.route, "sparse Krylov-Schur");
    }
}

TEST(a_matrix_that_some_order_makes_narrow_takes_the_band_route)
{
    static columns_t columns[2];
    LOCAL_CASE(c, ORDER, true);
    uint64_t seed = rig_seed(1);
    for (long k = 0; k < ORDER; k++) {
        long j = k * 77 % ORDER, i = (k + 1) * 77 % ORDER;
        c.a[j + j * ORDER] = random_complex(&seed);
        c.b[j + j * ORDER] = ldexp(1, (int)(k % 9));
        c.a[i + j * ORDER] = c.a[j + i * ORDER] = 1;
    }
    csym_problem dense = few_of(&c, CSYM_NEAREST), sparse = as_columns(dense, 0, columns);
    sparse.start = c.x;
    sparse.ldstart = ORDER;
    sparse.starts = 2;
    assert_true(assert_same_pairs(&c, &dense, &sparse) & CSYM_PATH_BANDED);
    sparse.b = c.b; /* beside a dense matrix, the order stays */
    sparse.b_starts = NULL;
    sparse.ldb = ORDER;
    assert_false(assert_same_pairs(&c, &dense, &sparse) & CSYM_PATH_BANDED);
}

TEST(bad_columns_are_named)
{
    static columns_t columns[2];
    LOCAL_CASE(c, ORDER, false);
    fill_graph(c.a, 1, 0, 1);
    for (int fault = 0; fault < 4; fault++) {
        csym_problem p = as_columns(few_of(&c, CSYM_NEAREST), 0, columns);
        columns->starts[7] -= fault == 0 ? 50 : 0;
        columns->rows[3] = fault == 1 ? ORDER : fault == 2 ? -1 : columns->rows[3];
        columns->entries[0] = fault == 3 ? NAN : 1;
        assert_int_equal(csym_solve(&p, NULL, NULL), fault < 3 ? -1 : CSYM_NOT_FINITE);
        assert_true(fault == 3 || strstr(csym_problem_fault(&p), "a_starts"));
    }
}

TEST(a_workspace_keeps_the_ordering_while_the_pattern_stays)
{
    static columns_t columns[2];
    if (!csym_build_info("sparse"))
        skip();
    LOCAL_CASE(c, ORDER, false);
    csym_options options = CSYM_OPTIONS_INIT;
    options.workspace = csym_workspace_create();
    const int graphs[] = {1, 1, 2, 2}, analyses[] = {1, 0, 1, 0};
    for (int k = 0; k < 4; k++) {
        memset(c.a, 0, sizeof *c.a * ORDER * ORDER);
        fill_graph(c.a, 1 + k, 0, (uint64_t)graphs[k]);
        csym_problem p = as_columns(few_of(&c, CSYM_NEAREST), 0, columns);
        assert_int_equal(csym_solve(&p, &options, &c.report), 0);
        assert_int_equal(c.report.analyses, analyses[k]);
        assert_pairs_pass(&c, FEW);
    }
    csym_workspace_destroy(options.workspace);
}

static int cancel_at(void *stage, const char *now, double fraction)
{
    (void)fraction;
    return strcmp(stage, now) == 0;
}

TEST(factors_that_will_not_fit_are_refused_before_they_are_made)
{
    static columns_t columns[2];
    if (!csym_build_info("sparse"))
        skip();
    LOCAL_CASE(c, ORDER, false);
    fill_graph(c.a, 1, 0, 1);
    csym_problem p = as_columns(few_of(&c, CSYM_NEAREST), 0, columns);
    csym_options options = CSYM_OPTIONS_INIT;
    options.progress = cancel_at;
    options.progress_data = "factoring";
    assert_int_equal(csym_solve(&p, &options, &c.report), CSYM_CANCELLED);
    options.memory_limit = c.report.peak_bytes + 100000;
    assert_int_equal(csym_solve(&p, &options, &c.report), CSYM_NO_MEMORY);
    assert_int_equal(c.report.analyses, 1);
    assert_true(c.report.available_bytes == options.memory_limit &&
                c.report.needed_bytes > options.memory_limit);
}

static _Thread_local enum { ELSEWHERE, IN_MUMPS } place, watched = IN_MUMPS;
static _Thread_local long allocations, failing_allocation;

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
void *__real_malloc(size_t size), *__wrap_malloc(size_t size);

void *__wrap_malloc(size_t size)
{
    if (place != watched || ++allocations != failing_allocation)
        return __real_malloc(size);
    place = ELSEWHERE;
    return NULL;
}

#if defined(zmumps_c)

static bool mumps_stops;

void __real_csy_zmumps_c(void *id), __wrap_csy_zmumps_c(void *id);
int csy_mumps_gfortran_os_error_at(void);

void __wrap_csy_zmumps_c(void *id)
{
    if (mumps_stops)
        csy_mumps_gfortran_os_error_at();
    place = IN_MUMPS;
    __real_csy_zmumps_c(id);
    place = ELSEWHERE;
}

#endif
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

/* A workspace that held factors serves again. The sanitizers see whether anything is lost. */
TEST(each_allocation_in_mumps_may_fail)
{
    enum { UP_TO_THE_SECOND_SOLVE = 250 };
    static columns_t columns[2];
    LOCAL_CASE(c, ORDER, false);
    fill_graph(c.a, 1, 0, 1);
    set_pivots(c.a, 0);
    csym_problem p = as_columns(few_of(&c, CSYM_NEAREST), 0, columns);
    csym_options kept = CSYM_OPTIONS_INIT;
    kept.workspace = csym_workspace_create();
    allocations = 0;
    assert_int_equal(csym_solve(&p, &kept, NULL), 0);
    long count = allocations;
    for (long k = 1; k <= count && k <= UP_TO_THE_SECOND_SOLVE; k++) {
        allocations = 0;
        failing_allocation = k;
        assert_int_equal(csym_solve(&p, NULL, NULL), CSYM_NO_MEMORY);
        failing_allocation = 0;
        assert_int_equal(csym_solve(&p, k % 2 ? &kept : NULL, &c.report), 0);
        assert_true(c.report.path & CSYM_PATH_SPARSE);
    }
    csym_workspace_destroy(kept.workspace);
    if (!count)
        skip();
}

TEST(each_other_allocation_may_fail)
{
    static columns_t columns[2];
    LOCAL_CASE(c, ORDER, false);
    fill_graph(c.a, 1, 0, 1);
    csym_problem p = as_columns(few_of(&c, CSYM_NEAREST), 0, columns);
    for (failing_allocation = 1; failing_allocation < 40; failing_allocation++) {
        csym_options kept = CSYM_OPTIONS_INIT;
        kept.workspace = csym_workspace_create();
        allocations = 0;
        watched = ELSEWHERE;
        int status = csym_solve(&p, &kept, NULL);
        watched = IN_MUMPS;
        assert_true(status == CSYM_NO_MEMORY || status == CSYM_SUCCESS);
        allocations = failing_allocation;
        assert_int_equal(csym_solve(&p, &kept, NULL), 0);
        assert_pairs_pass(&c, FEW);
        csym_workspace_destroy(kept.workspace);
    }
    failing_allocation = 0;
}

TEST(where_mumps_would_end_the_program_there_is_a_status)
{
#if defined(zmumps_c)
    static columns_t columns[2];
    LOCAL_CASE(c, ORDER, false);
    fill_graph(c.a, 1, 0, 1);
    csym_problem p = as_columns(few_of(&c, CSYM_NEAREST), 0, columns);
    mumps_stops = true;
    assert_int_equal(csym_solve(&p, NULL, NULL), CSYM_NO_MEMORY);
    mumps_stops = false;
    assert_int_equal(csym_solve(&p, NULL, NULL), 0);
#else
    skip();
#endif
}

static void *solve_often(void *problem)
{
    for (int k = 0; k < 5; k++)
        if (csym_solve(problem, NULL, NULL))
            return problem;
    return NULL;
}

TEST(threads_may_solve_at_once)
{
    static columns_t columns[3][2];
    case_t cases[3];
    csym_problem problems[3];
    pthread_t threads[3];
    for (int k = 0; k < 3; k++) {
        cases[k] = new_case(ORDER, false);
        fill_graph(cases[k].a, 1, 0, (uint64_t)k);
        problems[k] = as_columns(few_of(&cases[k], CSYM_NEAREST), 0, columns[k]);
        assert_int_equal(pthread_create(&threads[k], NULL, solve_often, &problems[k]), 0);
    }
    for (int k = 0; k < 3; k++) {
        void *failed = NULL;
        pthread_join(threads[k], &failed);
        assert_null(failed);
        assert_pairs_pass(&cases[k], FEW);
        free_case(&cases[k]);
    }
}

/* The inverse is the sum of x x^T / (w - point) over all pairs. */
typedef struct {
    const case_t *problem, *solved;
    double complex point;
    int calls, failing_call;
} operator_t;

static int apply(operator_t *op, const double complex *m, int count, const double complex *x,
                 double complex *y)
{
    for (long k = 0; k < (long)count * ORDER; k++)
        y[k] = image_entry(ORDER, m, &x[k - k % ORDER], k % ORDER);
    return ++op->calls == op->failing_call;
}

static int apply_a(void *op, int count, const void *x, void *y)
{
    return apply(op, ((operator_t *)op)->problem->a, count, x, y);
}

static int apply_b(void *op, int count, const void *x, void *y)
{
    return apply(op, ((operator_t *)op)->problem->b, count, x, y);
}

static int apply_inverse(void *data, int count, const void *x, void *y)
{
    const operator_t *op = data;
    double complex *sum = memset(y, 0, sizeof *sum * ORDER * (size_t)count);
    for (long k = 0; k < count; k++) {
        for (long j = 0; j < ORDER; j++) {
            double complex share =
                image_entry(ORDER, op->solved->x, (const double complex *)x + k * ORDER, j) /
                (op->solved->w[j] - op->point);
            for (long i = 0; i < ORDER; i++)
                sum[i + k * ORDER] += share * op->solved->x[i + j * ORDER];
        }
    }
    return 0;
}

static csym_problem as_products(csym_problem p, operator_t *op)
{
    p.a_product = apply_a;
    p.b_product = p.b ? apply_b : NULL;
    p.inverse = p.select == CSYM_NEAREST ? apply_inverse : NULL;
    p.a = p.b = NULL;
    p.data = op;
    return p;
}

TEST(products_give_the_pairs_of_the_dense_problem)
{
    for (int k = 0; k < 4; k++) {
        LOCAL_CASE(c, ORDER, k == 3);
        LOCAL_CASE(solved, ORDER, false);
        fill_graph(c.a, 1e30, 0, (uint64_t)k);
        if (c.b)
            fill_graph(c.b, 1e28, 1e29, 9);
        operator_t op = {&c, &solved, SOME_POINT * (c.b ? 1 : 1e30), 0, 0};
        csym_problem dense = few_of(&c, k < 3 ? k : CSYM_NEAREST), all = problem_of(&c);
        dense.point = &op.point;
        all.w = solved.w;
        all.x = solved.x;
        assert_int_equal(csym_solve(&all, NULL, NULL), 0);
        csym_problem products = as_products(dense, &op);
        assert_int_equal(!!(assert_same_pairs(&c, &dense, &products) & CSYM_PATH_KRYLOV), k > 0);
        dense.point = products.point = &solved.w[0];
        if (products.inverse)
            assert_int_equal(csym_solve(&products, NULL, NULL), CSYM_WRONG_INVERSE);
    }
}

TEST(a_faulty_product_ends_the_solve)
{
    LOCAL_CASE(c, ORDER, false);
    fill_graph(c.a, 1, 0, 1);
    operator_t op = {.problem = &c};
    csym_problem p = as_products(few_of(&c, CSYM_LARGEST), &op);
    assert_int_equal(csym_solve(&p, NULL, NULL), 0);
    const int failing[] = {1, 2, op.calls / 2, op.calls}; /* the last belongs to the final check */
    for (size_t k = 0; k < COUNT_OF(failing); k++) {
        op = (operator_t){.problem = &c, .failing_call = failing[k]};
        assert_int_equal(csym_solve(&p, NULL, NULL), CSYM_CANCELLED);
        assert_int_equal(op.calls, failing[k]);
    }
    op.failing_call = 0;
    c.a[5] += 1e-8;
    assert_int_equal(csym_solve(&p, NULL, NULL), CSYM_NOT_SYMMETRIC);
    c.a[5] = NAN;
    assert_int_equal(csym_solve(&p, NULL, NULL), CSYM_NOT_FINITE);
    p.select = CSYM_NEAREST;
    assert_non_null(strstr(csym_problem_fault(&p), "needs inverse"));
}

RUN_TESTS(cmocka_unit_test(columns_give_the_pairs_of_the_dense_problem),
          cmocka_unit_test(small_pivots_are_refined_or_avoided),
          cmocka_unit_test(a_matrix_that_some_order_makes_narrow_takes_the_band_route),
          cmocka_unit_test(bad_columns_are_named),
          cmocka_unit_test(a_workspace_keeps_the_ordering_while_the_pattern_stays),
          cmocka_unit_test(factors_that_will_not_fit_are_refused_before_they_are_made),
          cmocka_unit_test(each_allocation_in_mumps_may_fail),
          cmocka_unit_test(each_other_allocation_may_fail),
          cmocka_unit_test(where_mumps_would_end_the_program_there_is_a_status),
          cmocka_unit_test(threads_may_solve_at_once),
          cmocka_unit_test(products_give_the_pairs_of_the_dense_problem),
          cmocka_unit_test(a_faulty_product_ends_the_solve))
