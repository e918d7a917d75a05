/* The contract of csym.h: arguments, layout, options, reports and threads. */
#include "helpers.h"

#include <omp.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

enum { N = 40, LDA = 43, LARGE = 220 };

TEST(wrong_arguments_are_named_by_position)
{
    double complex a[4] = {1, 2, 2, 3}, w[2];
    assert_int_equal(csym_zsyev('X', 'U', 2, a, 2, w), -1);
    assert_int_equal(csym_zsyev('\0', 'U', 2, a, 2, w), -1);
    assert_int_equal(csym_zsyev('N', 'X', 2, a, 2, w), -2);
    assert_int_equal(csym_zsyev('N', 'U', -1, a, 2, w), -3);
    assert_int_equal(csym_zsyev('N', 'U', 2, NULL, 2, w), -4);
    assert_int_equal(csym_zsyev('N', 'U', 2, a, 1, w), -5);
    assert_int_equal(csym_zsyev('N', 'U', 2, a, 2, NULL), -6);
    csym_options bad[] = {options_for(99), options_for(0), options_for(0), options_for(0), {0}};
    bad[1].tolerance = NAN;
    bad[2].max_iterations = -1;
    bad[3].kernels = 99;
    for (size_t k = 0; k < COUNT_OF(bad); k++)
        assert_int_equal(csym_zsyevx('N', 'U', 2, a, 2, w, NULL, NULL, &bad[k], NULL), -9);
    assert_int_equal(csym_zsyevx('N', 'U', 2, a, 2, w, NULL, NULL, NULL, &(csym_report){0}), -10);
}

TEST(orders_zero_and_one)
{
    for (int method = CSYM_ACCURATE; method <= CSYM_PLAIN_QR; method++) {
        csym_options options = options_for(method);
        double complex a = 3 - 2 * I, w = 0;
        assert_int_equal(csym_zsyevx('V', 'L', 0, NULL, 1, NULL, NULL, NULL, &options, NULL), 0);
        assert_int_equal(csym_zsyevx('V', 'L', 1, &a, 1, &w, NULL, NULL, &options, NULL), 0);
        assert_true(w == 3 - 2 * I && a * a == 1);
    }
}

static void check_layout(int method, char jobz, char uplo, const double complex *full,
                         const double complex *expected, double complex canary)
{
    static double complex a[LDA * N];
    double complex w[N];
    bool upper = uplo == 'U' || uplo == 'u', vectors = jobz == 'V' || jobz == 'v';
    for (long j = 0; j < N; j++)
        for (long i = 0; i < LDA; i++)
            a[i + j * LDA] = i < N && (upper ? i <= j : i >= j) ? full[i + j * N] : canary;
    csym_options options = options_for(method);
    assert_int_equal(csym_zsyevx(jobz, uplo, N, a, LDA, w, NULL, NULL, &options, NULL), 0);
    for (long j = 0; j < N; j++) {
        assert_at_most(cabs(w[j] - expected[j]), 1e-8);
        for (long i = 0; i < LDA; i++)
            if (i >= N || (!vectors && (upper ? i > j : i < j)))
                assert_memory_equal(&a[i + j * LDA], &canary, sizeof canary);
    }
    if (vectors) {
        assert_at_most(residual_of(N, full, w, a, LDA), method == CSYM_ACCURATE ? 20 : 1e7);
        assert_at_most(distance_from_orthogonal(N, a, LDA), method == CSYM_ACCURATE ? 1e-12 : 1e-7);
    }
}

TEST(every_method_keeps_to_its_triangle_and_rows)
{
    static double complex full[N * N], copy[N * N];
    double complex w[N];
    fill_symmetric(N, N, full, 1);
    memcpy(copy, full, sizeof full);
    assert_int_equal(csym_zsyev('V', 'U', N, copy, N, w), 0);
    for (long j = 1; j < N; j++)
        assert_true(creal(w[j - 1]) < creal(w[j]));
    for (int method = CSYM_ACCURATE; method <= CSYM_PLAIN_QR; method++)
        for (int k = 0; k < 8; k++) /* a NaN shows a stray read, and a number a stray write */
            check_layout(method, "NnVv"[k % 4], "UluL"[k % 4], full, w, k < 4 ? NAN : 0.25 - 3 * I);
}

TEST(equal_real_parts_ascend_by_imaginary_part)
{
    double complex a[9] = {1 + I, 0, 0, 0, 1 - I, 0, 0, 0, 5 * I}, w[3];
    assert_int_equal(csym_zsyev('V', 'U', 3, a, 3, w), 0);
    assert_true(w[0] == 5 * I && w[1] == 1 - I && w[2] == 1 + I);
    assert_true(a[2] * a[2] == 1 && a[4] * a[4] == 1 && a[6] * a[6] == 1);
}

TEST(a_non_finite_entry_anywhere_is_refused_untouched)
{
    const double spoilers[] = {NAN, INFINITY, -INFINITY};
    for (int k = 0; k < 2 * 16 * 3 * 3; k++) {
        double complex a[16], before[16], w[4];
        float complex single[16], single_w[4];
        int part = k % 32, row = part / 2 % 4, column = part / 8;
        fill_symmetric(4, 4, a, 2);
        ((double *)a)[part] = spoilers[k / 32 % 3];
        memcpy(before, a, sizeof a);
        for (int i = 0; i < 32; i++)
            ((float *)single)[i] = (float)((double *)a)[i];
        csym_options options = options_for(k / 96);
        char uplo = row <= column ? 'U' : 'L';
        assert_int_equal(csym_zsyevx('V', uplo, 4, a, 4, w, NULL, NULL, &options, NULL),
                         CSYM_NOT_FINITE);
        assert_int_equal(csym_csyev('N', uplo, 4, single, 4, single_w), CSYM_NOT_FINITE);
        assert_memory_equal(a, before, sizeof a);
    }
}

static int solve_random(const csym_options *options, csym_report *report)
{
    static double complex a[N * N];
    double complex w[N];
    fill_symmetric(N, N, a, 3);
    return csym_zsyevx('V', 'U', N, a, N, w, NULL, NULL, options, report);
}

TEST(the_tolerance_and_iteration_limit_take_effect)
{
    for (int method = CSYM_ACCURATE; method <= CSYM_TEXTBOOK; method++) {
        csym_options options = options_for(method);
        csym_report strict = CSYM_REPORT_INIT, loose = CSYM_REPORT_INIT;
        assert_int_equal(solve_random(&options, &strict), 0);
        options.tolerance = 1e8;
        assert_in_range(solve_random(&options, &loose), 0, 1);
        assert_in_range(loose.sweeps, 1, strict.sweeps - 1);
        options.tolerance = 0;
        options.max_iterations = 1;
        assert_int_equal(solve_random(&options, NULL), CSYM_NO_CONVERGENCE);
    }
}

TEST(a_named_route_gives_the_result_or_none_does)
{
    csym_options options = options_for(CSYM_ACCURATE);
    csym_report report = CSYM_REPORT_INIT;
    options.route = "unitary QR";
    assert_int_equal(solve_random(&options, &report), 0);
    assert_string_equal(report.route, "unitary QR");
    options.route = "QZ"; /* which is for pencils */
    assert_true(solve_random(&options, NULL) > CSYM_WARNING);
    options.route = "no such route";
    assert_int_equal(solve_random(&options, NULL), -9);
}

TEST(structures_of_other_releases_work)
{
    struct {
        csym_options options;
        long added_later;
    } newer = {CSYM_OPTIONS_INIT, 0};
    newer.options.size = sizeof newer;
    assert_int_equal(solve_random(&newer.options, NULL), 0);
    newer.added_later = 1;
    assert_int_equal(solve_random(&newer.options, NULL), -9);

    csym_options older = options_for(CSYM_FAST);
    older.size = offsetof(csym_options, kernels);
    older.kernels = 99;
    csym_report report = {.size = offsetof(csym_report, sweeps), .sweeps = -7};
    assert_int_equal(solve_random(&older, &report), 0);
    assert_int_equal(report.sweeps, -7);
    assert_int_not_equal(report.kernels, 0);
}

static int cancel_later(void *calls_left, const char *stage, double fraction)
{
    assert_true(*stage && fraction >= 0 && fraction <= 1);
    return --*(int *)calls_left <= 0;
}

TEST(the_callback_can_cancel_at_every_call)
{
    for (int method = CSYM_ACCURATE; method <= CSYM_TEXTBOOK; method++) {
        csym_options options = options_for(method);
        int calls_left = 1000;
        options.progress = cancel_later;
        options.progress_data = &calls_left;
        assert_int_equal(solve_random(&options, NULL), 0);
        int calls = 1000 - calls_left;
        assert_in_range(calls, N / 2, 999);
        for (int k = 1; k <= calls; k++) {
            calls_left = k;
            assert_int_equal(solve_random(&options, NULL), CSYM_CANCELLED);
        }
    }
}

typedef struct {
    double complex a[LARGE * LARGE], w[LARGE];
    int threads, status;
    long width;
    csym_workspace *workspace;
} job_t;

static void *run_job(void *data)
{
    job_t *job = data;
    csym_options options = CSYM_OPTIONS_INIT;
    options.workspace = job->workspace;
    omp_set_num_threads(job->threads);
    fill_symmetric(LARGE, job->width, job->a, 4);
    job->status = csym_zsyevx('V', 'L', LARGE, job->a, LARGE, job->w, NULL, NULL, &options, NULL);
    return NULL;
}

static void assert_same_bits(const job_t *job, const job_t *first)
{
    assert_int_equal(job->status, 0);
    assert_memory_equal(job->a, first->a, sizeof job->a);
    assert_memory_equal(job->w, first->w, sizeof job->w);
}

TEST(concurrent_calls_give_the_bits_of_a_lone_one)
{
    static job_t jobs[5];
    pthread_t threads[5];
    for (int k = 0; k < 5; k++) {
        jobs[k].threads = 1;
        jobs[k].width = LARGE;
    }
    run_job(&jobs[0]);
    for (int k = 1; k < 5; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, run_job, &jobs[k]), 0);
    for (int k = 1; k < 5; k++) {
        pthread_join(threads[k], NULL);
        assert_same_bits(&jobs[k], &jobs[0]);
    }
    /* Inside a parallel region the solver is serial, whatever the thread count. */
#pragma omp parallel for num_threads(2)
    for (int k = 1; k < 5; k++) {
        jobs[k].threads = 2;
        run_job(&jobs[k]);
    }
    for (int k = 1; k < 5; k++)
        assert_same_bits(&jobs[k], &jobs[0]);
}

TEST(threads_and_a_workspace_repeat_their_bits)
{
    static job_t first, again;
    static double complex a[LARGE * LARGE];
    again.workspace = csym_workspace_create();
    for (int k = 0; k < 4; k++) {
        first.threads = again.threads = 2 + k % 2;
        first.width = again.width = k < 2 ? LARGE : 3;
        run_job(&first);
        fill_symmetric(LARGE, first.width, a, 4);
        assert_at_most(residual_of(LARGE, a, first.w, first.a, LARGE), 20);
        run_job(&again);
        assert_same_bits(&again, &first);
        assert_int_equal(solve_random(NULL, NULL), 0);
        assert_int_equal(omp_get_max_threads(), first.threads);
    }
    csym_workspace_destroy(again.workspace);
}

static bool solves_with_two_threads(void)
{
    double complex *a = calloc((size_t)(2 * LARGE + 1) * LARGE, sizeof *a),
                   *x = a + (long)LARGE * LARGE, *w = x + (long)LARGE * LARGE;
    fill_symmetric(LARGE, LARGE, a, 4);
    fill_symmetric(LARGE, LARGE, x, 4);
    omp_set_num_threads(2);
    bool solved =
        csym_zsyev('V', 'L', LARGE, x, LARGE, w) == 0 && residual_of(LARGE, a, w, x, LARGE) <= 20;
    free(a);
    return solved;
}

TEST(a_forked_child_solves_after_its_parent_has_used_threads)
{
    int status = -1;
    assert_true(solves_with_two_threads());
    pid_t child = fork();
    if (child == 0) {
        alarm(300); /* ends a hang */
        _exit(!solves_with_two_threads());
    }
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
}

static int cancel_if_moved(void *data, const char *stage, double fraction)
{
    (void)stage, (void)fraction;
    const double complex *a = data;
    return a[N] != 7 || a[(long)N * N - 2] != 7;
}

TEST(the_other_triangle_is_never_moved)
{
    double complex *a = malloc((size_t)N * N * sizeof *a), w[N];
    for (int kernels = CSYM_KERNELS_AUTO; kernels <= CSYM_KERNELS_BASELINE; kernels++) {
        fill_symmetric(N, N, a, 1);
        a[N] = a[(long)N * N - 2] = 7;
        csym_options options = options_for(CSYM_FAST);
        options.kernels = kernels;
        options.progress = cancel_if_moved;
        options.progress_data = a;
        assert_int_equal(csym_zsyevx('N', 'L', N, a, N, w, NULL, NULL, &options, NULL), 0);
    }
    free(a);
}

RUN_TESTS(cmocka_unit_test(the_other_triangle_is_never_moved),
          cmocka_unit_test(a_forked_child_solves_after_its_parent_has_used_threads),
          cmocka_unit_test(wrong_arguments_are_named_by_position),
          cmocka_unit_test(orders_zero_and_one),
          cmocka_unit_test(every_method_keeps_to_its_triangle_and_rows),
          cmocka_unit_test(equal_real_parts_ascend_by_imaginary_part),
          cmocka_unit_test(a_non_finite_entry_anywhere_is_refused_untouched),
          cmocka_unit_test(the_tolerance_and_iteration_limit_take_effect),
          cmocka_unit_test(a_named_route_gives_the_result_or_none_does),
          cmocka_unit_test(structures_of_other_releases_work),
          cmocka_unit_test(the_callback_can_cancel_at_every_call),
          cmocka_unit_test(concurrent_calls_give_the_bits_of_a_lone_one),
          cmocka_unit_test(threads_and_a_workspace_repeat_their_bits))
