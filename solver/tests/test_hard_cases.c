/* Kinds of input that break eigensolvers, each with its right answer. */
#include "helpers.h"

enum { MOST = 160 };

static struct {
    double complex a[MOST * MOST], x[MOST * MOST], w[MOST];
    double condition[MOST], error[MOST];
    csym_report report;
} t;

static int solve(int method, char jobz, int n)
{
    csym_options options = options_for(method);
    t.report = (csym_report)CSYM_REPORT_INIT;
    memcpy(t.x, t.a, (size_t)n * (size_t)n * sizeof *t.a);
    return csym_zsyevx(jobz, 'U', n, t.x, n, t.w, t.condition, t.error, &options, &t.report);
}

#define SET_MATRIX(...) \
    memcpy(t.a, (double complex[]){__VA_ARGS__}, sizeof((double complex[]){__VA_ARGS__}))

TEST(a_jordan_block_is_finite_and_flagged)
{
    SET_MATRIX(1, I, I, -1);
    for (int k = 0; k < 4; k++) {
        assert_int_equal(solve(k / 2, "NV"[k % 2], 2), CSYM_WARNING);
        assert_int_equal(t.report.ill_conditioned, 2);
        for (long j = 0; j < 2; j++) {
            assert_at_most(cabs(t.w[j]), fmin(1e-7, t.error[j]));
            assert_true(isfinite(t.condition[j]) && isfinite(t.error[j]));
            if (k % 2)
                assert_at_most(fabs(length_of(2, &t.x[2 * j]) - 1), 1e-15);
        }
        if (k % 2)
            assert_at_most(residual_of(2, t.a, t.w, t.x, 2), 20);
    }
    assert_int_equal(solve(CSYM_TEXTBOOK, 'V', 2), CSYM_BREAKDOWN);
}

TEST(hadamard_has_orthogonal_vectors)
{
    for (int k = 0; k < 64; k++)
        t.a[k] = __builtin_parity((unsigned)(k / 8 & k % 8)) ? -1 : 1;
    for (int method = CSYM_ACCURATE; method <= CSYM_TEXTBOOK; method++) {
        assert_int_equal(solve(method, 'V', 8), 0);
        for (int j = 0; j < 8; j++)
            assert_at_most(cabs(t.w[j] - (j < 4 ? -sqrt(8) : sqrt(8))), 1e-14);
        assert_at_most(distance_from_orthogonal(8, t.x, 8), 1e-14);
        assert_at_most(residual_of(8, t.a, t.w, t.x, 8), 20);
    }
}

TEST(zeros_on_the_diagonal_do_not_hang)
{
    for (int k = 0; k < 2 * (CSYM_PLAIN_QR + 1); k++) {
        SET_MATRIX(k % 2 ? 0.01 : 0, 0, 0, 0, 0, 0, 0, 0, 0);
        assert_int_equal(solve(k / 2, 'V', 3), 0);
        assert_true(t.w[0] == 0 && t.w[1] == 0 && t.w[2] == t.a[0]);
        assert_at_most(distance_from_orthogonal(3, t.x, 3), 1e-15);
    }
}

TEST(scales_near_overflow_and_underflow)
{
    const double roots[] = {(3 - sqrt(5)) / 2, (3 + sqrt(5)) / 2};
    for (int k = 0; k < 6; k++) {
        csym_options options = options_for(k / 2);
        float scale = k % 2 ? 1e30F : 1e-30F;
        float complex a[4] = {2 * scale, scale, scale, scale}, w[2];
        double wide = k % 2 ? 6e307 : 1e-308;
        SET_MATRIX(2 * wide, wide, wide, wide);
        assert_int_equal(csym_csyevx('V', 'L', 2, a, 2, w, NULL, NULL, &options, NULL), 0);
        assert_int_equal(solve(k / 2, 'N', 2), 0);
        for (int j = 0; j < 2; j++) {
            assert_at_most(cabs(w[j] / (double)scale - roots[j]), 1e-6);
            assert_at_most(cabs(t.w[j] / wide - roots[j]), 1e-14);
        }
    }
    SET_MATRIX(DBL_MAX, DBL_MAX, DBL_MAX, DBL_MAX);
    assert_int_equal(solve(CSYM_ACCURATE, 'N', 2), CSYM_OVERFLOW);
}

TEST(an_isotropic_column_restarts)
{
    SET_MATRIX(2, 0.5, 1, 0.5, 3, I, 1, I, 5);
    for (int k = 0; k < 4; k++) {
        assert_int_equal(solve(k / 2, "NV"[k % 2], 3), 0);
        assert_true(k / 2 == CSYM_ACCURATE || t.report.path & CSYM_PATH_RESTARTED);
        for (int j = 0; j < 3; j++) {
            double complex z = t.w[j]; /* det(z - A), expanded by hand */
            assert_at_most(cabs(((z - 10) * z + 30.75) * z - 27.75 - I), 1e-12);
        }
    }
    assert_int_equal(solve(CSYM_TEXTBOOK, 'N', 3), CSYM_BREAKDOWN);

    enum { N = 7 }; /* too large for Jacobi's method, which has no first column */
    fill_symmetric(N, N, t.a, 1);
    for (int i = 0; i < N - 1; i++)
        t.a[i + (N - 1) * N] = t.a[N - 1 + i * N] = i == 0 ? 1 : i == 1 ? I : 0;
    assert_int_equal(solve(CSYM_ACCURATE, 'V', N), 0);
    assert_true(t.report.path & CSYM_PATH_RESTARTED);
    assert_at_most(residual_of(N, t.a, t.w, t.x, N), 20);
}

TEST(a_rotation_that_does_not_exist_is_avoided)
{
    SET_MATRIX(3, 2, 0, 2, 0, 1, 0, 1, 4 + I);
    assert_int_equal(solve(CSYM_TEXTBOOK, 'N', 3), CSYM_BREAKDOWN);
    assert_int_equal(solve(CSYM_FAST, 'V', 3), 0);
    assert_at_most(residual_of(3, t.a, t.w, t.x, 3), 20);
}

/* Fourfold eigenvalues leave QL with shifts that a tiny random change cannot move. */
TEST(the_fourier_matrix_has_four_eigenvalues)
{
    int answers = 0;
    for (int n = 4; n <= 32; n++) {
        for (int k = 0; k < n * n; k++)
            t.a[k] = cexp(-2 * M_PI * I * (k / n * (k % n) % n) / n) / sqrt(n);
        /* The paper's method may go far astray here, but must say how far. */
        int status = solve(CSYM_TEXTBOOK, 'V', n);
        assert_true(status == CSYM_SUCCESS || status == CSYM_WARNING || status == CSYM_BREAKDOWN ||
                    status == CSYM_NO_CONVERGENCE);
        answers += status <= CSYM_WARNING;
        for (int j = 0; j < n && status <= CSYM_WARNING; j++) {
            assert_at_most(fabs(cabs(t.w[j]) - 1), t.error[j]);
            assert_true(status == CSYM_WARNING || t.error[j] < 1e-4);
        }
        for (int method = CSYM_ACCURATE; method <= CSYM_FAST; method++) {
            assert_int_equal(solve(method, 'V', n), 0);
            for (int j = 0; j < n; j++)
                assert_at_most(cabs(cpow(t.w[j], 4) - 1), method == CSYM_FAST ? 1e-7 : 1e-12);
        }
    }
    assert_in_range(answers, 20, 29);
}

/* I + u u^T with u^T u = 0: a Jordan block amid an eigenvalue that is degenerate as well. */
TEST(a_defective_eigenvalue_in_a_degenerate_one)
{
    double complex u[MOST];
    for (uint64_t seed = 1; seed <= 4; seed++) {
        uint64_t random = seed;
        for (int i = 0; i < MOST; i += 2) {
            u[i] = random_complex(&random) / 10;
            u[i + 1] = I * u[i];
        }
        for (int k = 0; k < MOST * MOST; k++)
            t.a[k] = u[k / MOST] * u[k % MOST] + (k / MOST == k % MOST);
        assert_int_equal(solve(CSYM_ACCURATE, 'V', MOST), CSYM_WARNING);
        assert_int_equal(t.report.working_bits, DBL_MANT_DIG);
        assert_at_most(residual_of(MOST, t.a, t.w, t.x, MOST), 20);
        for (int j = 0; j < MOST; j++)
            assert_at_most(cabs(t.w[j] - 1), t.error[j]);
    }
}

/* The PT-symmetric dimer (i g, 1; 1, -i g) has eigenvalues +-s and condition 1/s, s^2 = 1 - g^2. */
TEST(condition_numbers_are_right_near_an_exceptional_point)
{
    for (int k = 0; k < 12; k++) {
        double g = 1 - ldexp(1, -4 * k), s = sqrt((1 - g) * (1 + g));
        SET_MATRIX(I * g, 1, 1, -I * g);
        assert_int_equal(solve(CSYM_ACCURATE, "NV"[k % 2], 2), 1 / s > cbrt(1 / DBL_EPSILON));
        assert_at_most(fabs(t.condition[1] * s - 1), 0.05);
        assert_at_most(cabs(t.w[1] - s), t.error[1]);
    }
}

TEST(uncorrected_methods_warn_when_few_digits_are_left)
{
    for (int method = CSYM_FAST; method <= CSYM_TEXTBOOK; method++) {
        static double complex a[40 * 40];
        csym_options options = options_for(method);
        csym_report report = CSYM_REPORT_INIT;
        options.tolerance = 1e15;
        fill_symmetric(40, 40, a, 5);
        assert_int_equal(csym_zsyevx('N', 'U', 40, a, 40, t.w, NULL, NULL, &options, &report),
                         CSYM_WARNING);
        assert_in_range(report.inaccurate, 1, 40);
    }
}

RUN_TESTS(cmocka_unit_test(a_jordan_block_is_finite_and_flagged),
          cmocka_unit_test(hadamard_has_orthogonal_vectors),
          cmocka_unit_test(zeros_on_the_diagonal_do_not_hang),
          cmocka_unit_test(scales_near_overflow_and_underflow),
          cmocka_unit_test(an_isotropic_column_restarts),
          cmocka_unit_test(a_rotation_that_does_not_exist_is_avoided),
          cmocka_unit_test(the_fourier_matrix_has_four_eigenvalues),
          cmocka_unit_test(a_defective_eigenvalue_in_a_degenerate_one),
          cmocka_unit_test(condition_numbers_are_right_near_an_exceptional_point),
          cmocka_unit_test(uncorrected_methods_warn_when_few_digits_are_left))
