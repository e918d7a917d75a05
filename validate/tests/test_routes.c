/* Which remedy `accurate` takes for which kind of matrix, within its memory and the thresholds. */
#include "suite/assess.h"
#include "tests/helpers.h"

static message_t why;

/* Solves both jobs, which must pass, and gives the report of the one with vectors. */
static csym_report solve_sample(const sample_t *sample, size_t *peak_bytes)
{
    LOCAL_RUNNER(baseline);
    LOCAL_RUNNER(pairs);
    LOCAL_RUNNER(values);
    LOCAL_JUDGE(judge);
    csym_options options = CSYM_OPTIONS_INIT;
    measures_t m;
    assert_true(baseline_runner(&baseline, request_of(sample), true, &why) &&
                runner_solve(&baseline));
    assert_true(judge_start(&judge, sample, &baseline, &why));
    assert_true(csym_runner(&pairs, request_of(sample), true, LINKED_LIBRARY, &options, &why));
    assert_true(csym_runner(&values, request_of(sample), false, LINKED_LIBRARY, &options, &why));
    assert_true(runner_solve(&pairs) && runner_solve(&values));
    assert_true(assess(&judge, &pairs.solution, &values.solution, &m, &why));
    assert_int_equal(judge_method(&judge, CSYM_ACCURATE, &pairs.solution, &values.solution, &m),
                     PASSED);
    csym_report report = pairs.solution.report;
    assert_int_equal(report.not_orthogonal, 0);
    assert_int_equal(report.working_bits, DBL_MANT_DIG);
    if (peak_bytes)
        *peak_bytes = report.peak_bytes > values.solution.report.peak_bytes
                          ? report.peak_bytes
                          : values.solution.report.peak_bytes;
    return report;
}

static csym_report solve(const char *name, long n, size_t *peak_bytes)
{
    LOCAL_SAMPLE(sample);
    assert_true(gallery_sample(name, n, native_precision(DOUBLE), rig_seed(1), &sample, &why));
    return solve_sample(&sample, peak_bytes);
}

/* Without the baseline and the reference values, which are slow at large orders. */
static void solve_pairs(runner_t *pairs, const sample_t *sample)
{
    csym_options options = CSYM_OPTIONS_INIT;
    assert_true(csym_runner(pairs, request_of(sample), true, LINKED_LIBRARY, &options, &why) &&
                runner_solve(pairs));
}

TEST(a_large_degenerate_eigenvalue_is_taken_out_first)
{
    const char *const names[] = {"laser_cavity:2", "hankel_clean", "isotropic_update",
                                 "noisy_identity:17"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        csym_report report = solve(names[k], 150, NULL);
        assert_in_range(report.deflated, 80, 150);
        assert_false(report.path & CSYM_PATH_FELL_BACK);
    }
}

TEST(a_few_ill_conditioned_eigenvalues_are_set_apart)
{
    csym_report pair = solve("exceptional_pair", 120, NULL),
                absorber = solve("weak_absorber", 250, NULL);
    assert_int_equal(pair.set_apart, 2);
    assert_in_range(absorber.set_apart, absorber.ill_conditioned, 80);
    assert_false((pair.path | absorber.path) & CSYM_PATH_FELL_BACK);
}

TEST(many_go_to_unitary_qr_before_any_ql_sweep)
{
    csym_report report = solve("cubic_on_grid", 200, NULL);
    assert_true(report.path & CSYM_PATH_FELL_BACK);
    assert_int_equal(report.sweeps + report.corrections, 0);
}

TEST(an_absorbing_layer_needs_no_qz)
{
    const char *const names[] = {"spline_absorber", "spline_absorber:1", "spline_scaling",
                                 "layered_slab", "leaky_slab:11"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        LOCAL_SAMPLE(sample);
        LOCAL_RUNNER(pairs);
        measures_t m;
        long n = 280 + (long)(rig_seed(1) % 40);
        assert_true(gallery_sample(names[k], n, native_precision(DOUBLE), 1, &sample, &why));
        solve_pairs(&pairs, &sample);
        assert_true(
            assess(&(judge_t){.sample = &sample}, &pairs.solution, &pairs.solution, &m, &why));
        assert_true(meets_thresholds(&m, NAN));
        assert_non_null(strstr(pairs.solution.report.route, "congruence"));
    }
}

/* From the last axis, these well-conditioned problems grow steadily, early at some orders and late
 * at others. */
TEST(a_poor_start_gets_a_second_try_however_late_it_fails)
{
    const char *const names[] = {"finite_elements", "antenna_row", "mixed_units"};
    for (size_t k = 0; k < COUNT_OF(names); k++)
        for (long n = 280; n <= 400; n += 40) {
            LOCAL_SAMPLE(sample);
            LOCAL_RUNNER(pairs);
            assert_true(gallery_sample(names[k], n, native_precision(DOUBLE), 1, &sample, &why));
            solve_pairs(&pairs, &sample);
            assert_false(pairs.solution.report.path & CSYM_PATH_FELL_BACK);
        }
}

TEST(ill_conditioned_doublets_get_orthogonal_vectors)
{
    for (long n = 140; n <= 200; n += 30)
        assert_int_not_equal(solve("double_well", n, NULL).ill_conditioned, 0);
}

TEST(close_doublets_seldom_need_a_second_step)
{
    int steps =
        solve("rough_ring:7", 300, NULL).corrections + solve("rough_ring:8", 300, NULL).corrections;
    assert_in_range(steps, 0, 3);
}

TEST(a_normal_matrix_needs_no_complex_reduction)
{
    assert_int_equal(solve("fourier", 101, NULL).sweeps + solve("kicked_box", 90, NULL).sweeps, 0);
}

TEST(a_growing_diagonal_or_a_steep_grading_keeps_to_the_reduction)
{
    const char *const names[] = {"modal_damping", "lined_duct", "mixed_scales:24", "graded"};
    for (size_t k = 0; k < COUNT_OF(names); k++)
        assert_false(solve(names[k], 200, NULL).path & CSYM_PATH_FELL_BACK);
    /* From its last axis, the basis would grow along the contour. */
    assert_false(solve("berggren_basis", 600, NULL).path &
                 (CSYM_PATH_FELL_BACK | CSYM_PATH_RESTARTED));
}

/* The number of vectors that are exactly even or odd when index j goes to sum - j. */
static long count_with_parity(const sample_t *sample, long sum)
{
    LOCAL_RUNNER(pairs);
    long n = sample->a.rows, count = 0;
    solve_pairs(&pairs, sample);
    for (long j = 0; j < n; j++) {
        const double _Complex *x = (double _Complex *)pairs.solution.vectors.data + j * n;
        bool even = true, odd = true;
        for (long i = 0; i < n; i++) {
            even &= x[i] == x[(sum + n - i) % n];
            odd &= x[i] == -x[(sum + n - i) % n];
        }
        count += even || odd;
    }
    return count;
}

TEST(a_mirror_symmetry_is_used_only_if_it_holds_to_rounding)
{
    for (long n = 60; n <= 61; n++) {
        for (int on_ring = 0; on_ring < 2; on_ring++) {
            LOCAL_SAMPLE(sample);
            long sum = on_ring ? 0 : n - 1;
            assert_true(gallery_sample(on_ring ? "fourier" : "antenna_row", n,
                                       native_precision(DOUBLE), 1, &sample, &why));
            double _Complex *entry = (double _Complex *)sample.a.data + 7 * (n + 1);
            *entry *= 1 + 2 * DBL_EPSILON;
            solve_sample(&sample, NULL);
            assert_int_equal(count_with_parity(&sample, sum), n);
            *entry *= 1 + 1e-11;
            solve_sample(&sample, NULL);
            assert_in_range(count_with_parity(&sample, sum), 0, n / 2);
        }
    }
}

TEST(large_clusters_stay_within_the_memory_limit)
{
    enum { N = 320 };
    const char *const names[] = {"flat_bands", "clustered", "geometric", "hankel_clean:140",
                                 "noisy_identity:15"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        size_t peak_bytes = 0;
        solve(names[k], N, &peak_bytes);
        assert_at_most((double)peak_bytes / (sizeof(double complex) * N * N), 4);
    }
}

/* A, B, its factors, the residuals, the standard form, and less than one more for all the rest. */
TEST(a_pencil_and_its_standard_form_share_their_residuals)
{
    enum { N = 320 };
    LOCAL_SAMPLE(sample);
    LOCAL_RUNNER(pairs);
    assert_true(
        gallery_sample("complex_pencil", N, native_precision(DOUBLE), rig_seed(1), &sample, &why));
    solve_pairs(&pairs, &sample);
    assert_at_most((double)pairs.solution.report.peak_bytes / (sizeof(double complex) * N * N), 6);
}

/* Their spectra are known, so the verdict includes that each estimate covers the true error. */
TEST(screened_values_are_within_their_estimates)
{
    const char *const names[] = {"known:1", "known:3", "known:100", "even:30"};
    for (size_t k = 0; k < 3 * COUNT_OF(names); k++) {
        LOCAL_SAMPLE(sample);
        assert_true(gallery_sample(names[k / 3], 110 + 70 * (long)(k % 3), native_precision(DOUBLE),
                                   rig_seed(k), &sample, &why));
        solve_sample(&sample, NULL);
    }
}

/* Splitting one copy off a level, by a few thresholds or by many, must not go unseen. */
TEST(degenerate_levels_are_probed_as_a_whole)
{
    enum { N = 240 };
    const double splittings[] = {0, 1e-12, 1e-11, 1e-9};
    for (size_t k = 0; k < COUNT_OF(splittings); k++) {
        LOCAL_SAMPLE(sample);
        LOCAL_RUNNER(values);
        csym_options options = CSYM_OPTIONS_INIT;
        assert_true(gallery_sample("flat_bands", N, native_precision(DOUBLE), 1, &sample, &why));
        matrix_free(&sample.spectrum);
        *(double _Complex *)sample.a.data += splittings[k] * 20;
        solve_sample(&sample, NULL);
        assert_true(
            csym_runner(&values, request_of(&sample), false, LINKED_LIBRARY, &options, &why) &&
            runner_solve(&values));
        const double _Complex *w = values.solution.values.data;
        int distinct = 1;
        for (long j = 1; j < N; j++)
            distinct += w[j] != w[j - 1];
        assert_int_equal(distinct == 5, k == 0);
    }
}

/* Their close eigenvalues are projected on each other, which only works with x^T x = 1. */
TEST(fast_keeps_the_vectors_of_a_cluster_orthogonal)
{
    const char *const names[] = {"low-rank", "clustered:1", "flat_bands", "repeated"};
    for (size_t k = 0; k < 3 * COUNT_OF(names); k++) {
        LOCAL_SAMPLE(sample);
        LOCAL_SOLUTION(s);
        csym_options options = options_for(CSYM_FAST);
        assert_true(gallery_sample(names[k / 3], 100, native_precision(DOUBLE), rig_seed(k),
                                   &sample, &why));
        assert_true(solution_create(&s, &sample.a, &why));
        assert_int_equal(solution_compute(&s, LINKED_DRIVERS, true, &options), 0);
        assert_at_most(distance_from_orthogonal(100, s.vectors.data, 100), 1e-9);
    }
}

typedef enum { SMOOTH, STEP, SPARSE_M, SHAPES } shape_t;

/* D M D, with M near I and D^2 over this many decades, in an order that `stride` mixes. */
static void make_graded(matrix_t *a, long n, shape_t shape, double decades, long stride)
{
    uint64_t seed = rig_seed((uint64_t)n);
    assert_true(matrix_create(a, native_precision(DOUBLE), n, n, &why));
    double complex *entries = a->data;
    for (long j = 0; j < n; j++) {
        for (long i = 0; i <= j; i++) {
            double depth =
                shape == STEP ? (2 * i >= n) + (2 * j >= n) : (double)(i + j) / (double)(n - 1);
            double coupling = shape == SPARSE_M ? 0.2 * (j - i <= 1) : 0.4 / sqrt((double)n);
            long row = i * stride % n, column = j * stride % n;
            entries[row + column * n] = entries[column + row * n] =
                ((i == j) + coupling * random_complex(&seed)) * pow(10, -decades * depth / 2);
        }
    }
}

static void assert_relatively_accurate(const matrix_t *a, const matrix_t *exact, bool vectors)
{
    LOCAL_SOLUTION(s);
    assert_true(solution_create(&s, a, &why));
    assert_int_equal(solution_compute(&s, LINKED_DRIVERS, vectors, NULL), 0);
    const double complex *w = s.values.data, *truth = exact->data;
    for (long j = 0; j < a->rows; j++) {
        double nearest = INFINITY;
        for (long i = 0; i < a->rows; i++)
            nearest = fmin(nearest, cabs(w[i] / truth[j] - 1));
        assert_at_most(nearest, 1e-11);
    }
    if (vectors) {
        assert_at_most(residual_of(a->rows, a->data, w, s.vectors.data, a->rows), 20);
        assert_at_most(distance_from_orthogonal(a->rows, s.vectors.data, a->rows), 1e-10);
    }
}

/* Against Arb with 200 bits. */
TEST(graded_matrices_keep_every_eigenvalue_in_any_order)
{
    const long orders[] = {3, 11, 41};
    const double spans[] = {4, 8, 16, 24};
    for (size_t k = 0; k < COUNT_OF(orders) * COUNT_OF(spans) * SHAPES; k++) {
        LOCAL_MATRIX(a);
        LOCAL_MATRIX(wide);
        LOCAL_MATRIX(exact);
        LOCAL_RUNNER(arb);
        long n = orders[k % 3], strides[] = {1, n - 1, n / 2};
        make_graded(&a, n, (shape_t)(k / 12), spans[k / 3 % 4], 1);
        assert_true(matrix_convert(&wide, multi_precision(200), &a, &why));
        assert_true(baseline_runner(&arb, (request_t){.a = &wide}, false, &why) &&
                    runner_solve(&arb));
        assert_true(matrix_convert(&exact, a.precision, &arb.solution.values, &why));
        for (int trial = 0; trial < 6; trial++) {
            LOCAL_MATRIX(mixed);
            make_graded(&mixed, n, (shape_t)(k / 12), spans[k / 3 % 4], strides[trial / 2]);
            assert_relatively_accurate(&mixed, &exact, trial % 2);
        }
    }
}

static void assert_selection_is_accurate(const matrix_t *a, const matrix_t *exact, long count,
                                         bool vectors)
{
    LOCAL_SOLUTION(s);
    request_t request = {a, NULL, .wanted = {count ? CSYM_NEAREST : CSYM_ALL, count, NULL, 0}};
    assert_true(solution_create_for(&s, request, vectors, &why));
    assert_int_equal(solution_answer(&s, csym_solve, request, vectors, NULL), 0);
    const double complex *w = s.values.data, *truth = exact->data;
    for (long j = 0; j < a->rows; j++) {
        double nearest = INFINITY;
        long smaller = 0;
        for (long i = 0; i < a->rows; i++)
            smaller += cabs(truth[i]) < cabs(truth[j]);
        for (long i = 0; i < s.values.rows; i++)
            nearest = fmin(nearest, cabs(w[i] / truth[j] - 1));
        assert_at_most(count && smaller >= count ? 0 : nearest, 1e-10);
    }
}

/* Long enough for the routes that keep to the band. The reference has 60 digits, so it needs no
 * regard for the grading. */
TEST(a_graded_band_has_the_same_digits_in_any_storage_and_selection)
{
    enum { N = 131 };
    for (long k = 0; k < 6; k++) {
        LOCAL_MATRIX(dense);
        LOCAL_MATRIX(band);
        LOCAL_MATRIX(wide);
        LOCAL_MATRIX(exact);
        LOCAL_SOLUTION(reference);
        LOCAL_COMPLEX(z, DBL_MANT_DIG);
        make_graded(&dense, N, SPARSE_M, (double)(8 + 4 * (k - k % 2)), k % 2 ? N - 1 : 1);
        assert_true(matrix_create_square(&band, dense.precision, N, 1, &why));
        for (long j = 0; j < N; j++) {
            for (long i = 0; i < N; i++) {
                ((double complex *)dense.data)[i + j * N] *= labs(i - j) <= 1;
                matrix_get(&dense, i, j, z);
                if (labs(i - j) <= 1)
                    matrix_set(&band, i, j, z);
            }
        }
        assert_true(matrix_convert(&wide, multi_precision(200), &dense, &why) &&
                    solution_create(&reference, &wide, &why));
        assert_int_equal(solution_compute(&reference, LINKED_DRIVERS, false, NULL), 0);
        assert_true(matrix_convert(&exact, dense.precision, &reference.values, &why));
        for (long job = 0; job < 8; job++)
            assert_selection_is_accurate(job & 1 ? &band : &dense, &exact, job & 4, job & 2);
    }
}

TEST(a_small_eigenvalue_from_a_zero_diagonal_entry)
{
    for (int vectors = 0; vectors < 2; vectors++) {
        double complex a[9] = {1e10, 0, 100, 0, 2e10, 100 * I, 100, 100 * I, 0}, w[3];
        assert_int_equal(csym_zsyev("NV"[vectors], 'L', 3, a, 3, w), 0);
        assert_at_most(cabs(w[0] / -5e-7 - 1), 1e-13);
    }
}

RUN_TESTS(cmocka_unit_test(degenerate_levels_are_probed_as_a_whole),
          cmocka_unit_test(a_graded_band_has_the_same_digits_in_any_storage_and_selection),
          cmocka_unit_test(fast_keeps_the_vectors_of_a_cluster_orthogonal),
          cmocka_unit_test(screened_values_are_within_their_estimates),
          cmocka_unit_test(a_large_degenerate_eigenvalue_is_taken_out_first),
          cmocka_unit_test(a_few_ill_conditioned_eigenvalues_are_set_apart),
          cmocka_unit_test(many_go_to_unitary_qr_before_any_ql_sweep),
          cmocka_unit_test(an_absorbing_layer_needs_no_qz),
          cmocka_unit_test(a_poor_start_gets_a_second_try_however_late_it_fails),
          cmocka_unit_test(ill_conditioned_doublets_get_orthogonal_vectors),
          cmocka_unit_test(close_doublets_seldom_need_a_second_step),
          cmocka_unit_test(a_normal_matrix_needs_no_complex_reduction),
          cmocka_unit_test(a_growing_diagonal_or_a_steep_grading_keeps_to_the_reduction),
          cmocka_unit_test(a_mirror_symmetry_is_used_only_if_it_holds_to_rounding),
          cmocka_unit_test(large_clusters_stay_within_the_memory_limit),
          cmocka_unit_test(a_pencil_and_its_standard_form_share_their_residuals),
          cmocka_unit_test(graded_matrices_keep_every_eigenvalue_in_any_order),
          cmocka_unit_test(a_small_eigenvalue_from_a_zero_diagonal_entry))
