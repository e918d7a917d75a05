/* The measures must fail on spoiled eigenpairs, in native and in wide arithmetic. */
#include "measures/matching.h"
#include "suite/assess.h"
#include "tests/helpers.h"

enum { N = 10 };

typedef enum {
    INTACT,
    PERTURBED_VALUE,
    PERTURBED_VECTOR,
    DOUBLED_PAIR,
    NAN_VALUE,
    NAN_VECTOR,
    ZERO_VECTOR,
    RESCALED
} spoil_t;

static void spoil(solution_t *s, spoil_t how)
{
    long bits = s->values.precision.bits;
    LOCAL_COMPLEX(z, bits);
    LOCAL_REAL(change, 53);
    mpfr_set_ui_2exp(change, 1, 18 - bits, MPFR_RNDN);
    matrix_get(&s->values, how == DOUBLED_PAIR ? 2 : 3, 0, z);
    if (how == PERTURBED_VALUE)
        mpc_add_fr(z, z, change, MPC_RNDNN);
    if (how == NAN_VALUE)
        mpfr_set_nan(z->im);
    matrix_set(&s->values, 3, 0, z);
    for (long i = 0; i < N; i++) {
        matrix_get(&s->vectors, i, how == DOUBLED_PAIR ? 2 : 3, z);
        if (how == PERTURBED_VECTOR)
            mpc_add_fr(z, z, change, MPC_RNDNN);
        if (how == NAN_VECTOR && i == N - 1)
            mpfr_set_nan(z->re);
        if (how == ZERO_VECTOR || how == RESCALED)
            mpc_mul_ui(z, z, how == RESCALED ? 1024 : 0, MPC_RNDNN);
        matrix_set(&s->vectors, i, 3, z);
    }
}

static void check_spoiled(precision_t precision, spoil_t how)
{
    LOCAL_SAMPLE(sample);
    LOCAL_RUNNER(runner);
    LOCAL_JUDGE(judge);
    message_t why;
    measures_t m;
    csym_options options = CSYM_OPTIONS_INIT;
    assert_true(gallery_sample("known:2", N, precision, 1, &sample, &why));
    assert_true(csym_runner(&runner, request_of(&sample), true, LINKED_LIBRARY, &options, &why) &&
                runner_solve(&runner));
    spoil(&runner.solution, how);
    assert_true(judge_start(&judge, &sample, NULL, &why));
    assert_true(assess(&judge, &runner.solution, &runner.solution, &m, &why));
    bool harmless = how == INTACT || how == RESCALED;
    for (int method = CSYM_ACCURATE; method <= CSYM_TEXTBOOK; method++)
        assert_int_equal(judge_method(&judge, method, &runner.solution, &runner.solution, &m),
                         harmless ? PASSED : FAILED);
    assert_int_equal(m.residual > CSYM_RESIDUAL_THRESHOLD, !harmless && how != DOUBLED_PAIR);
    if (how == DOUBLED_PAIR || how == PERTURBED_VECTOR)
        assert_true(m.orthogonality > CSYM_ORTHOGONALITY_THRESHOLD &&
                    m.a_orthogonality > CSYM_ORTHOGONALITY_THRESHOLD);
    if (how == DOUBLED_PAIR || how == PERTURBED_VALUE || how == NAN_VALUE)
        assert_true(m.eigenvalue_error > CSYM_EIGENVALUE_THRESHOLD && m.estimate_share > 1);
}

TEST(spoiled_pairs_fail)
{
    for (number_kind_t kind = SINGLE; kind <= MULTI; kind++)
        for (spoil_t how = INTACT; how <= RESCALED; how++)
            check_spoiled(kind == MULTI ? multi_precision(3323) : native_precision(kind), how);
}

/* A = diag(3, 4) and X = (1, 0; t, 1) give each measure by hand. */
TEST(the_measures_follow_their_definitions)
{
    for (number_kind_t kind = SINGLE; kind <= QUAD; kind++) {
        LOCAL_MATRIX(a);
        LOCAL_SOLUTION(pairs);
        LOCAL_SPECTRUM(spectrum);
        LOCAL_COMPLEX(z, 53);
        message_t why;
        measures_t m;
        precision_t precision = native_precision(kind);
        assert_true(matrix_create(&a, precision, 2, 2, &why) && solution_create(&pairs, &a, &why));
        for (long j = 0; j < 2; j++) {
            mpc_set_si(z, 3 + j, MPC_RNDNN);
            matrix_set(&a, j, j, z);
            matrix_set(&pairs.values, j, 0, z);
            mpc_set_si(z, 1, MPC_RNDNN);
            matrix_set(&pairs.vectors, j, j, z);
        }
        mpc_set_d(z, ldexp(100, 1 - (int)precision.bits), MPC_RNDNN);
        matrix_set(&pairs.vectors, 1, 0, z);
        assert_true(measure_pairs((request_t){.a = &a}, &pairs, &m, &spectrum, &why));
        assert_at_most(fabs(m.residual - 20) + fabs(m.orthogonality - 50) +
                           fabs(m.a_orthogonality - 40),
                       1e-6);
    }
}

TEST(ill_conditioned_eigenvalues_are_left_out_and_counted)
{
    LOCAL_SAMPLE(sample);
    LOCAL_RUNNER(baseline);
    LOCAL_JUDGE(judge);
    message_t why;
    assert_true(gallery_sample("exceptional", N, native_precision(DOUBLE), 1, &sample, &why));
    assert_true(baseline_runner(&baseline, request_of(&sample), true, &why) &&
                runner_solve(&baseline));
    assert_true(judge_start(&judge, &sample, &baseline, &why));
    assert_int_equal(judge.baseline.left_out, 2);
    assert_true(meets_thresholds(&judge.baseline, NAN));
}

TEST(a_value_on_the_wrong_side_of_a_disks_edge_is_an_error)
{
    const double solved[] = {3, 3, 3, 1e-9}, judged[] = {3, 5, 1.5, 3};
    for (size_t k = 0; k < COUNT_OF(solved); k++) {
        LOCAL_SAMPLE(sample);
        LOCAL_RUNNER(baseline);
        LOCAL_RUNNER(disk);
        LOCAL_JUDGE(judge);
        message_t why;
        measures_t m;
        csym_options options = options_for(CSYM_ACCURATE);
        assert_true(gallery_sample("random", 60, native_precision(DOUBLE), 1, &sample, &why));
        sample.wanted = (wanted_t){CSYM_WITHIN, 1, NULL, solved[k]};
        assert_true(csym_runner(&disk, request_of(&sample), true, LINKED_LIBRARY, &options, &why) &&
                    runner_solve(&disk));
        sample.wanted.radius = judged[k];
        assert_true(judge_with_baseline(&judge, &sample, &baseline, &why) &&
                    assess(&judge, &disk.solution, &disk.solution, &m, &why));
        assert_int_equal(meets_thresholds(&m, NAN), solved[k] == judged[k]);
    }
}

/* A pair that is given twice has a perfect residual, and an eigenvalue that is there. */
TEST(orthogonality_alone_fails_every_method)
{
    LOCAL_SAMPLE(sample);
    LOCAL_JUDGE(judge);
    message_t why;
    assert_true(gallery_sample("identity", N, native_precision(DOUBLE), 1, &sample, &why));
    assert_true(judge_start(&judge, &sample, NULL, &why));
    for (int method = CSYM_ACCURATE; method <= CSYM_TEXTBOOK; method++) {
        LOCAL_RUNNER(runner);
        csym_options options = options_for(method);
        solution_t *pairs = &runner.solution;
        measures_t m;
        assert_true(
            csym_runner(&runner, request_of(&sample), true, LINKED_LIBRARY, &options, &why));
        assert_true(runner_solve(&runner));
        spoil(pairs, DOUBLED_PAIR);
        assert_true(assess(&judge, pairs, pairs, &m, &why));
        assert_true(m.residual == 0 && m.eigenvalue_error == 0);
        assert_int_equal(judge_method(&judge, method, pairs, pairs, &m), FAILED);
    }
}

static double best_by_trying_all(const double *costs, int row, unsigned used)
{
    double best = row == 5 ? 0 : INFINITY;
    for (int column = 0; column < 5 && row < 5; column++)
        if (!(used >> column & 1))
            best = fmin(best, fmax(costs[row * 5 + column],
                                   best_by_trying_all(costs, row + 1, used | 1U << column)));
    return best;
}

TEST(the_matching_is_the_best_one)
{
    LOCAL_MATCHING(m);
    message_t why;
    uint64_t seed = 1;
    assert_true(matching_create(&m, 5, &why));
    for (int trial = 0; trial < 300; trial++) {
        for (int k = 0; k < 25; k++)
            m.costs[k] = (double)(random_bits(&seed) % 20);
        double largest = matching_solve(&m), attained = 0;
        for (int column = 0; column < 5; column++)
            attained = fmax(attained, m.costs[m.rows[column] * 5 + column]);
        assert_true(largest == best_by_trying_all(m.costs, 0, 0) && attained == largest);
    }
}

/* Solves one problem, and judges the pairs as the answer to another. */
static measures_t measure_as_answer(const sample_t *solved, const sample_t *asked)
{
    LOCAL_RUNNER(runner);
    LOCAL_RUNNER(baseline);
    LOCAL_JUDGE(judge);
    message_t why;
    measures_t m;
    csym_options options = CSYM_OPTIONS_INIT;
    assert_true(csym_runner(&runner, request_of(solved), true, LINKED_LIBRARY, &options, &why) &&
                runner_solve(&runner));
    assert_true(judge_with_baseline(&judge, asked, &baseline, &why));
    assert_true(assess(&judge, &runner.solution, &runner.solution, &m, &why));
    return m;
}

TEST(true_pairs_fail_if_they_are_not_the_wanted_ones_or_ignore_b)
{
    for (int k = 0; k < 4; k++) {
        LOCAL_SAMPLE(sample);
        message_t why;
        assert_true(gallery_sample_for("finite_elements", 24,
                                       native_precision(k % 2 ? QUAD : DOUBLE), 1,
                                       (job_t){.keep_band = k / 2}, &sample, &why));
        assert_int_equal(sample.b.stored, k / 2 ? 3 : 0);
        sample.wanted = (wanted_t){CSYM_NEAREST, 3, "0", 0};
        sample_t other = sample;
        measures_t m = measure_as_answer(&other, &sample);
        assert_true(meets_thresholds(&m, NAN));
        other.wanted.near = "2";
        m = measure_as_answer(&other, &sample);
        assert_true(m.residual <= CSYM_RESIDUAL_THRESHOLD && m.eigenvalue_error > 1e9);
        other.b.data = NULL;
        m = measure_as_answer(&other, &sample);
        assert_true(m.residual > 1e9 && m.orthogonality > 1e9);
    }
}

RUN_TESTS(cmocka_unit_test(true_pairs_fail_if_they_are_not_the_wanted_ones_or_ignore_b),
          cmocka_unit_test(orthogonality_alone_fails_every_method),
          cmocka_unit_test(spoiled_pairs_fail),
          cmocka_unit_test(a_value_on_the_wrong_side_of_a_disks_edge_is_an_error),
          cmocka_unit_test(the_measures_follow_their_definitions),
          cmocka_unit_test(ill_conditioned_eigenvalues_are_left_out_and_counted),
          cmocka_unit_test(the_matching_is_the_best_one))
