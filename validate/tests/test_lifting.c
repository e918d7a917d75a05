/* The routes above double precision, on the kinds of matrices that each is for. */
#include "cases.h"

static void check_route(case_t c, const char *route)
{
    LOCAL_SAMPLE(sample);
    LOCAL_JUDGE(judge);
    LOCAL_RUNNER(pairs);
    LOCAL_RUNNER(values);
    start_case(c, &sample, &judge);
    assert_true(has_results(solve_case(&sample, true, &pairs)));
    assert_true(has_results(solve_case(&sample, false, &values)));
    if (!passes(&judge, &pairs, &pairs) || !passes(&judge, &pairs, &values) ||
        strcmp(route, pairs.solution.report.route) != 0)
        fail_msg("%s by %s", c.name, pairs.solution.report.route);
    assert_in_range(pairs.solution.report.sweeps, 0, 100 * sample.a.rows);
}

TEST(levels_clusters_and_a_few_ill_conditioned_values_are_lifted)
{
    const char *const names[] = {"fourier", "flat_bands", "exceptional_pair", "noisy_identity",
                                 "atom_array"};
    for (size_t k = 0; k < COUNT_OF(names); k++)
        check_route((case_t){names[k], 36, k % 2 ? "70" : "quad", 0, false}, "lifting");
}

TEST(a_low_rank_is_taken_out_of_a_level)
{
    check_route((case_t){"isotropic_update", 60, "quad", 0, false}, "one level");
}

/* The last has more limbs than the lanes take. */
TEST(the_direct_route_at_every_length)
{
    check_route((case_t){"hankel_clean", 37, "quad", 0, false}, "guard digits");
    check_route((case_t){"mixed_scales:40", 29, "100", 0, false}, "guard digits");
    check_route((case_t){"hankel_clean:2", 14, "700", 0, false}, "guard digits");
}

/* The largest error of a solve, relative to each eigenvalue of one with many more digits. */
static double relative_error(const sample_t *sample, const char *route)
{
    LOCAL_SAMPLE(longer);
    LOCAL_RUNNER(found);
    LOCAL_RUNNER(exact);
    LOCAL_COMPLEX(x, 600);
    LOCAL_COMPLEX(y, 600);
    message_t why;
    double worst = 0;
    assert_true(sample_convert(&longer, multi_precision(600), sample, &why));
    assert_true(has_results(solve_case(sample, true, &found)));
    assert_string_equal(found.solution.report.route, route);
    assert_false(admits_failure(&found) || found.solution.report.unconfirmed);
    longer.wanted = (wanted_t){0}; /* a selection is then held against the first of all */
    assert_true(has_results(solve_case(&longer, true, &exact)));
    for (long j = 0; j < found.solution.values.rows; j++) {
        matrix_get(&found.solution.values, j, 0, x);
        matrix_get(&exact.solution.values, j, 0, y);
        mpc_div(x, x, y, MPC_RNDNN);
        mpc_sub_ui(x, x, 1, MPC_RNDNN);
        mpc_abs(y->re, x, MPFR_RNDN);
        worst = worse(worst, mpfr_get_d(y->re, MPFR_RNDN));
    }
    return worst;
}

TEST(graded_matrices_keep_their_small_eigenvalues)
{
    const char *const names[] = {"mixed_scales:6", "mixed_scales:30"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        LOCAL_SAMPLE(sample);
        message_t why;
        assert_true(
            gallery_sample(names[k], 30, native_precision(QUAD), rig_seed(2), &sample, &why));
        assert_at_most(relative_error(&sample, k ? "guard digits" : "lifting"), 1e-31);
    }
}

/* B is Hilbert's matrix, of the powers of x on (0, 1), and A is that of 1 - d^2 / dx^2. */
TEST(a_few_pairs_where_b_is_singular_in_double_precision)
{
    enum { N = 28, BITS = 200 };
    LOCAL_SAMPLE(sample);
    LOCAL_COMPLEX(overlap, BITS);
    LOCAL_COMPLEX(entry, BITS);
    message_t why;
    assert_true(matrix_create(&sample.a, multi_precision(BITS), N, N, &why));
    assert_true(matrix_create(&sample.b, multi_precision(BITS), N, N, &why));
    for (long j = 0; j < N; j++) {
        for (long i = 0; i <= j; i++) {
            mpc_set_ui(overlap, 1, MPC_RNDNN);
            mpc_div_ui(overlap, overlap, (unsigned long)(i + j + 1), MPC_RNDNN);
            mpc_set_si_si(entry, i * j, -i * j, MPC_RNDNN);
            mpc_div_ui(entry, entry, (unsigned long)(i ? i + j - 1 : 1), MPC_RNDNN);
            mpc_add(entry, entry, overlap, MPC_RNDNN);
            matrix_set_symmetric(&sample.a, i, j, entry);
            matrix_set_symmetric(&sample.b, i, j, overlap);
        }
    }
    sample.wanted = (wanted_t){CSYM_NEAREST, 3, NULL, 0};
    assert_at_most(relative_error(&sample, "wide congruence"), 1e-57);
}

TEST(a_b_without_a_diagonal)
{
    LOCAL_SAMPLE(sample);
    LOCAL_JUDGE(judge);
    LOCAL_RUNNER(pairs);
    LOCAL_RUNNER(baseline);
    LOCAL_COMPLEX(zero, 53);
    message_t why;
    mpc_set_ui(zero, 0, MPC_RNDNN);
    assert_true(
        gallery_sample("complex_pencil", 19, native_precision(QUAD), rig_seed(3), &sample, &why));
    for (long j = 0; j < sample.b.rows; j++)
        matrix_set(&sample.b, j, j, zero);
    assert_true(judge_with_baseline(&judge, &sample, &baseline, &why));
    assert_int_equal(solve_case(&sample, true, &pairs), 0);
    assert_true(passes(&judge, &pairs, &pairs));
}

RUN_TESTS(cmocka_unit_test(levels_clusters_and_a_few_ill_conditioned_values_are_lifted),
          cmocka_unit_test(a_low_rank_is_taken_out_of_a_level),
          cmocka_unit_test(the_direct_route_at_every_length),
          cmocka_unit_test(graded_matrices_keep_their_small_eigenvalues),
          cmocka_unit_test(a_few_pairs_where_b_is_singular_in_double_precision),
          cmocka_unit_test(a_b_without_a_diagonal))
