#include "helpers.h"
#include "models/oscillator.h"
#include "numbers/solution.h"

static message_t why;

static double complex entry_of(const matrix_t *m, long i, long j)
{
    LOCAL_COMPLEX(z, 53);
    matrix_get(m, i, j, z);
    return mpfr_get_d(z->re, MPFR_RNDN) + I * mpfr_get_d(z->im, MPFR_RNDN);
}

static void solve_model(oscillator_t model, long basis, solution_t *solution)
{
    LOCAL_MATRIX(a);
    assert_true(oscillator_matrix(&model, basis, native_precision(DOUBLE), &a, &why));
    assert_true(solution_create(solution, &a, &why));
    assert_true(has_results(solution_compute(solution, LINKED_DRIVERS, true, NULL)));
}

TEST(matrix_elements_are_exact_up_to_the_edge)
{
    LOCAL_MATRIX(a);
    assert_true(oscillator_matrix(&(oscillator_t){.coefficients = "2,0,0.5,1i,3"}, 8,
                                  native_precision(DOUBLE), &a, &why));
    for (int n = 0; n < 8; n++) {
        assert_at_most(cabs(entry_of(&a, n, n) - (2.5 + n + 3 * 0.75 * (2 * n * n + 2 * n + 1))),
                       1e-13);
        if (n >= 1)
            assert_at_most(cabs(entry_of(&a, n, n - 1) - 3 * I * pow(n / 2.0, 1.5)), 1e-14);
        if (n >= 3)
            assert_at_most(cabs(entry_of(&a, n - 3, n) - I * sqrt(n * (n - 1) * (n - 2) / 8.0)),
                           1e-14);
    }
}

TEST(coefficients_never_pass_through_a_double)
{
    LOCAL_MATRIX(a);
    LOCAL_REAL(expected, 300);
    assert_true(oscillator_matrix(&(oscillator_t){.coefficients = "0.1,0,0.5"}, 1,
                                  multi_precision(300), &a, &why));
    mpfr_set_str(expected, "0.6", 10, MPFR_RNDN);
    assert_true(mpfr_equal_p(matrix_entry(&a, 0, 0)->re, expected));
}

TEST(complex_scaling_keeps_bound_states)
{
    LOCAL_SOLUTION(solution);
    solve_model((oscillator_t){.coefficients = "0,1,0.5", .theta = "0.3"}, 80, &solution);
    for (int n = 0; n < 5; n++) /* a displaced oscillator: n + 1/2 - 1/2 */
        assert_at_most(cabs(entry_of(&solution.values, n, 0) - n), 1e-10);
}

TEST(wave_functions_are_hermite_functions_with_the_usual_sign)
{
    LOCAL_SOLUTION(solution);
    LOCAL_REAL(x, 53);
    LOCAL_COMPLEX(psi, 53);
    solve_model((oscillator_t){.coefficients = "0,0,2"}, 70, &solution);
    double y = 0.7 * sqrt(2), hermite[] = {1, sqrt(2) * y, (2 * y * y - 1) / sqrt(2)};
    mpfr_set_d(x, 0.7, MPFR_RNDN);
    for (int n = 0; n < 3; n++) {
        fix_phase(&solution.vectors, n);
        wave_function(&solution.vectors, n, x, psi);
        assert_at_most(fabs(mpfr_get_d(psi->re, MPFR_RNDN) -
                            pow(2 / M_PI, 0.25) * hermite[n] * exp(-y * y / 2)),
                       1e-12);
    }
}

/* The second excited state of H3 is largest at the origin, where the quartic one is negative. */
TEST(the_cubic_states_take_the_signs_of_the_quartic_ones)
{
    LOCAL_SOLUTION(solution);
    LOCAL_REAL(x, 53);
    LOCAL_COMPLEX(psi, 53);
    solve_model((oscillator_t){.coefficients = "0,0,0.5,1i"}, 100, &solution);
    mpfr_set_d(x, 0.1, MPFR_RNDN);
    for (int n = 0; n < 3; n++) {
        fix_phase(&solution.vectors, n);
        wave_function(&solution.vectors, n, x, psi);
        assert_int_equal(mpfr_sgn(psi->re) > 0, n < 2);
    }
}

/* Their ill-conditioned upper states must not cost the band path, or any well-conditioned state. */
TEST(odd_oscillators_stay_on_the_band)
{
    const struct {
        const char *coefficients;
        long basis;
        double ground_state;
    } cases[] = {{"0,0,0.5,1i", 500, 0.79734260750890619},
                 {"0,0,0,1i", 120, NAN},
                 {"0,0,0.5,0,0,1i", 250, NAN}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        LOCAL_SOLUTION(solution);
        solve_model((oscillator_t){.coefficients = cases[k].coefficients}, cases[k].basis,
                    &solution);
        assert_int_equal(solution.report.path & (CSYM_PATH_BANDED | CSYM_PATH_FELL_BACK),
                         CSYM_PATH_BANDED);
        if (!isnan(cases[k].ground_state))
            assert_at_most(cabs(entry_of(&solution.values, 0, 0) - cases[k].ground_state), 1e-14);
    }
}

TEST(bad_models_are_refused_by_name)
{
    const char *const cases[][3] = {{"0,,1", "0", "of x^1"},
                                    {"0,nan", "0", "'nan'"},
                                    {"1", "pi/0", "angle"},
                                    {"1e308,0,1e308", "0", "not finite"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        LOCAL_MATRIX(a);
        oscillator_t model = {.coefficients = cases[k][0], .theta = cases[k][1]};
        assert_false(oscillator_matrix(&model, 4, native_precision(DOUBLE), &a, &why));
        assert_non_null(strstr(why.text, cases[k][2]));
    }
}

RUN_TESTS(cmocka_unit_test(matrix_elements_are_exact_up_to_the_edge),
          cmocka_unit_test(coefficients_never_pass_through_a_double),
          cmocka_unit_test(complex_scaling_keeps_bound_states),
          cmocka_unit_test(wave_functions_are_hermite_functions_with_the_usual_sign),
          cmocka_unit_test(the_cubic_states_take_the_signs_of_the_quartic_ones),
          cmocka_unit_test(odd_oscillators_stay_on_the_band),
          cmocka_unit_test(bad_models_are_refused_by_name))
