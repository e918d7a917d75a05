/* A few pairs, and long bands, through the general driver. */
#include "krylov/krylov.h"
#include "problems.h"

#include <omp.h>

static csym_problem few_of(const case_t *c, int select, int count, const double complex *point)
{
    csym_problem problem = problem_of(c);
    problem.select = select;
    problem.count = count;
    problem.point = point;
    return problem;
}

/* A dense matrix with the eigenvalues 1, 2, 3 and so on, of which the first have `copies` each. */
static void fill_with_copies(case_t *c, long copies)
{
    for (long i = 0; i < c->n; i++)
        c->a[i + i * c->n] = i < 3 * copies ? 1 + i / copies : i + 1;
    mix_basis(c->n, c->a, 0.2, 3);
}

TEST(every_copy_is_found_also_when_the_point_is_the_eigenvalue)
{
    const double complex points[] = {2, 2 + 1e-13, 2.1};
    for (long copies = 1; copies <= 7; copies += 2) {
        for (size_t k = 0; k < COUNT_OF(points); k++) {
            LOCAL_CASE(c, 300, false);
            fill_with_copies(&c, copies);
            csym_problem problem = few_of(&c, CSYM_NEAREST, (int)copies + 1, &points[k]);
            assert_int_equal(csym_solve(&problem, NULL, &c.report), CSYM_SUCCESS);
            assert_true(c.report.path & CSYM_PATH_KRYLOV);
            long found = 0;
            for (long j = 0; j <= copies; j++)
                found += cabs(c.w[j] - 2) <= c.error[j];
            assert_int_equal(found, copies);
            assert_pairs_pass(&c, copies + 1);
        }
    }
}

TEST(starting_vectors_save_steps_and_hide_nothing)
{
    enum { N = 400, COUNT = 2 };
    LOCAL_CASE(c, N, false);
    fill_symmetric(N, N, c.a, 5);
    csym_problem problem = few_of(&c, CSYM_NEAREST, COUNT, NULL);
    assert_int_equal(csym_solve(&problem, NULL, &c.report), CSYM_SUCCESS);
    int cold = c.report.krylov_vectors;
    const double complex first = c.w[0], second = c.w[1], elsewhere = 9;
    problem.start = c.x;
    problem.ldstart = N;
    problem.starts = COUNT;
    c.a[0] += 1e-9;
    assert_int_equal(csym_solve(&problem, NULL, &c.report), CSYM_SUCCESS);
    assert_true(c.report.krylov_vectors < cold);
    assert_pairs_pass(&c, COUNT);

    problem.point = &elsewhere; /* leaves exact eigenvectors of the wrong values as the start */
    assert_int_equal(csym_solve(&problem, NULL, NULL), CSYM_SUCCESS);
    problem.point = NULL;
    assert_int_equal(csym_solve(&problem, NULL, NULL), CSYM_SUCCESS);
    assert_at_most(cabs(c.w[0] - first) + cabs(c.w[1] - second), 1e-8);
    c.x[7] = NAN;
    assert_int_equal(csym_solve(&problem, NULL, NULL), CSYM_NOT_FINITE);
}

/* Linear elements for -u'' on a line that is turned in the complex plane, in lower band storage. */
static double complex *new_chain(long n)
{
    double complex *bands = calloc((size_t)(9 * n), sizeof *bands);
    for (long j = 0; j < n; j++) {
        bands[2 * j] = 2 * I;
        bands[2 * j + 1] = -I;
        bands[2 * (n + j)] = 4;
        bands[2 * (n + j) + 1] = 1;
    }
    return bands;
}

static double complex chain_value(long n, long k, bool with_b)
{
    double half = sin(M_PI * (double)(k + 1) / (double)(2 * n + 2));
    return 4 * I * half * half / (with_b ? 6 - 4 * half * half : 1);
}

static csym_problem chain_problem(long n, double complex *bands, bool with_b)
{
    return (csym_problem){.size = sizeof(csym_problem),
                          .n = (int)n,
                          .a = bands,
                          .lda = 2,
                          .a_diagonals = 2,
                          .b = with_b ? bands + 2 * n : NULL,
                          .ldb = 2,
                          .b_diagonals = 2,
                          .w = bands + 4 * n};
}

static int by_imaginary_part(const void *a, const void *b)
{
    double first = cimag(*(const double complex *)a), second = cimag(*(const double complex *)b);
    return (first > second) - (first < second);
}

TEST(a_long_band_takes_memory_in_proportion_to_its_order)
{
    for (int k = 0; k < 4; k++) {
        bool with_b = k % 2, few = k / 2;
        long n = few ? 50000 : 1500, count = few ? 3 : n;
        double complex *bands = new_chain(n), *w = bands + 4 * n;
        csym_report report = CSYM_REPORT_INIT;
        csym_problem problem = chain_problem(n, bands, with_b);
        problem.select = few ? CSYM_NEAREST : CSYM_ALL;
        problem.count = (int)count;
        problem.x = few ? bands + 5 * n : NULL;
        problem.ldx = (int)n;
        assert_int_equal(csym_solve(&problem, NULL, &report), CSYM_SUCCESS);
        assert_true(report.path & CSYM_PATH_BANDED);
        assert_at_most(report.peak_bytes, (few ? 60 : 100 + 100 * omp_get_max_threads()) * n * 16);
        qsort(w, (size_t)count, sizeof *w, by_imaginary_part);
        for (long j = 0; j < count; j++)
            assert_at_most(cabs(w[j] - chain_value(n, j, with_b)), 1e-14);
        free(bands);
    }
}

TEST(a_few_pairs_of_a_long_band_get_every_digit_in_quad)
{
    enum { N = 2000, COUNT = 3 };
    csym_complex_quad *bands = calloc((size_t)4 * N, sizeof *bands), w[COUNT];
    csym_quad error[COUNT];
    for (long j = 0; j < N;
         j++) { /* Clement's matrix has the eigenvalues +-1, +-3, ...; B = 2 I halves them */
        csym_quad square = (csym_quad)((j + 1) * (N - 1 - j)), root = sqrt((double)square);
        for (int step = 0; step < 2 && j < N - 1; step++)
            root = (root + square / root) / 2;
        bands[2 * j + 1] = root;
        bands[2L * N + j] = 2;
    }
    const csym_complex_quad point = 1.5;
    csym_report report = CSYM_REPORT_INIT;
    csym_problem problem = {.size = sizeof problem,
                            .precision = CSYM_QUAD,
                            .n = N,
                            .a = bands,
                            .lda = 2,
                            .a_diagonals = 2,
                            .b = bands + 2L * N,
                            .ldb = 1,
                            .b_diagonals = 1,
                            .select = CSYM_NEAREST,
                            .count = COUNT,
                            .point = &point,
                            .w = w,
                            .error = error};
    assert_int_equal(csym_solve(&problem, NULL, &report), CSYM_SUCCESS);
    assert_true(report.path & CSYM_PATH_KRYLOV);
    for (int j = 0; j < COUNT; j++) {
        assert_at_most(cabs((double complex)(w[j] - (j + 0.5))), error[j]);
        assert_at_most(error[j], 1e-27);
    }
    free(bands);
}

TEST(the_search_goes_on_while_an_unwanted_value_may_be_wanted)
{
    const goal_t goal = {
        .inverted = true, .eps = DBL_EPSILON, .backward = DBL_EPSILON, .blur = 1e-14};
    const cx theta[] = {4, 4, 2, 1.9, 1};
    double misfit[] = {0, 0, 0, 1e-3, 1e-3};
    assert_at_most(csy_distance_to_goal(&goal, 3, 5, theta, misfit, 20), 1);
    assert_true(csy_distance_to_goal(&goal, 3, 5, theta, misfit, 2) > 1);
    misfit[3] = 0.05;
    assert_true(csy_distance_to_goal(&goal, 3, 5, theta, misfit, 20) > 1);
    misfit[3] = 0;
    misfit[2] = 1e-12;
    assert_true(csy_distance_to_goal(&goal, 3, 5, theta, misfit, 20) > 1);
    assert_int_equal(csy_most_copies(&goal, 3, theta), 2);
    assert_int_equal(csy_most_copies(&goal, 2, theta), 0); /* a third copy would not be wanted */
}

static int cancel_amid(void *wanted, const char *stage, double fraction)
{
    return strcmp(stage, wanted) == 0 && fraction > 0 && fraction < 0.9;
}

TEST(each_long_stage_on_a_band_can_be_cancelled)
{
    char stages[][16] = {"reducing", "iterating", "polishing"};
    omp_set_num_threads(1);
    for (size_t k = 0; k < COUNT_OF(stages); k++) {
        double complex *bands = new_chain(1200);
        csym_problem problem = chain_problem(1200, bands, false);
        csym_options options = CSYM_OPTIONS_INIT;
        options.progress = cancel_amid;
        options.progress_data = stages[k];
        assert_int_equal(csym_solve(&problem, &options, NULL), CSYM_CANCELLED);
        free(bands);
    }
}

RUN_TESTS(cmocka_unit_test(every_copy_is_found_also_when_the_point_is_the_eigenvalue),
          cmocka_unit_test(starting_vectors_save_steps_and_hide_nothing),
          cmocka_unit_test(a_long_band_takes_memory_in_proportion_to_its_order),
          cmocka_unit_test(a_few_pairs_of_a_long_band_get_every_digit_in_quad),
          cmocka_unit_test(the_search_goes_on_while_an_unwanted_value_may_be_wanted),
          cmocka_unit_test(each_long_stage_on_a_band_can_be_cancelled))
