/* Quad and MPC, against eigenvalues that are known in closed form. */
#include "base/quad.h"
#include "helpers.h"
#include "numbers/notation.h"
#include "numbers/solution.h"

/* The tridiagonal matrix (1 + 2i) (1, 0, 1) has the eigenvalues (2 + 4i) cos(k pi / (n + 1)). */
static void check_chain(precision_t precision, int method, long n, long lost_bits)
{
    LOCAL_MATRIX(a);
    LOCAL_SOLUTION(solution);
    LOCAL_COMPLEX(z, precision.bits + 32);
    LOCAL_COMPLEX(found, precision.bits);
    LOCAL_REAL(x, precision.bits + 32);
    LOCAL_REAL(estimate, 53);
    message_t why;
    csym_options options = options_for(method);
    assert_true(matrix_create(&a, precision, n, n, &why));
    mpc_set_ui_ui(z, 1, 2, MPC_RNDNN);
    for (long j = 1; j < n; j++)
        matrix_set_symmetric(&a, j - 1, j, z);
    assert_true(solution_create(&solution, &a, &why));
    assert_int_equal(solution_compute(&solution, LINKED_DRIVERS, true, &options), 0);
    for (long j = 0; j < n; j++) {
        mpfr_set_si(x, n - j, MPFR_RNDN);
        mpfr_const_pi(z->re, MPFR_RNDN);
        mpfr_mul(x, x, z->re, MPFR_RNDN);
        mpfr_div_si(x, x, n + 1, MPFR_RNDN);
        mpfr_cos(x, x, MPFR_RNDN);
        mpc_set_ui_ui(z, 2, 4, MPC_RNDNN);
        mpc_mul_fr(z, z, x, MPC_RNDNN);
        matrix_get(&solution.values, j, 0, found);
        mpc_sub(z, z, found, MPC_RNDNN);
        mpc_abs(x, z, MPFR_RNDN);
        solution_error(&solution, j, estimate);
        assert_true(mpfr_cmp_ui_2exp(x, 1, lost_bits - precision.bits) <= 0);
        assert_true(mpfr_lessequal_p(x, estimate));
    }
}

TEST(every_method_reaches_every_precision)
{
    const precision_t precisions[] = {native_precision(SINGLE), native_precision(QUAD),
                                      multi_precision(20),      multi_precision(214),
                                      multi_precision(3323),    multi_precision(CSYM_MPC_MAX_BITS)};
    for (size_t p = 0; p < COUNT_OF(precisions); p++)
        for (int method = CSYM_ACCURATE; method <= CSYM_PLAIN_QR; method++)
            check_chain(precisions[p], method, 6, method == CSYM_ACCURATE ? 4 : 9);
}

TEST(quad_keeps_what_a_double_loses)
{
    csym_quad tiny = csy_quad_ldexp(1, -100);
    csym_complex_quad a[4] = {1, tiny, tiny, 1}, w[2];
    assert_int_equal(csym_qsyev('V', 'L', 2, a, 2, w), 0);
    assert_true(w[0] == 1 - tiny && w[1] == 1 + tiny);
    csym_complex_quad defective[4] = {1, I, I, -1};
    assert_int_equal(csym_qsyev('V', 'U', 2, defective, 2, w), CSYM_WARNING);
    assert_true(w[0] == 0 && w[1] == 0);
    __imag__ defective[3] = NAN;
    assert_int_equal(csym_qsyev('N', 'U', 2, defective, 2, w), CSYM_NOT_FINITE);
}

TEST(quad_converts_exactly_across_its_range)
{
    LOCAL_REAL(x, 113);
    const int exponents[] = {-16480, -16382, -9000, 0, 9000, 16383};
    for (size_t k = 0; k < COUNT_OF(exponents); k++) {
        csym_quad value = -csy_quad_ldexp(2 - csy_quad_ldexp(1, -112), exponents[k]);
        csy_quad_to_mpfr(x, value);
        assert_in_range(mpfr_get_exp(x) - exponents[k], 1, 2);
        assert_true(csy_quad_from_mpfr(x) == value);
    }
}

static int cancel(__attribute__((unused)) void *data, const char *stage,
                  __attribute__((unused)) double fraction)
{
    return strcmp(stage, "adding digits") == 0;
}

TEST(mpc_numbers_made_by_the_caller)
{
    mpc_t a[4], w[2];
    for (int k = 0; k < 4; k++) {
        mpc_init2(a[k], 300);
        mpc_set_ui(a[k], k ? 1 : 2, MPC_RNDNN);
        mpc_mul_2si(a[k], a[k], 100000, MPC_RNDNN);
    }
    mpc_init2(w[0], 300);
    mpc_init2(w[1], 200);
    assert_int_equal(csym_mpsyev('N', 'U', 2, a, 2, w), -6);
    mpc_set_prec(w[0], 200);
    assert_int_equal(csym_mpsyev('V', 'U', 2, a, 2, w), -4);
    csym_options options = CSYM_OPTIONS_INIT;
    options.progress = cancel;
    assert_int_equal(csym_mpsyevx('N', 'U', 2, a, 2, w, NULL, NULL, &options, NULL),
                     CSYM_CANCELLED);
    assert_int_equal(csym_mpsyev('N', 'U', 2, a, 2, w), 0);
    mpc_mul(w[0], w[0], w[1], MPC_RNDNN); /* the determinant, 2^200000 */
    mpc_div_2ui(w[0], w[0], 200000, MPC_RNDNN);
    mpc_sub_ui(w[0], w[0], 1, MPC_RNDNN);
    assert_at_most(fabs(mpfr_get_d(w[0]->re, MPFR_RNDN)), 0x1p-195);
    for (int k = 0; k < 6; k++)
        mpc_clear(k < 4 ? a[k] : w[k - 4]);
}

static void set_text(matrix_t *a, precision_t precision, long n, const char *const *entries)
{
    LOCAL_COMPLEX(z, precision.bits);
    message_t why;
    assert_true(matrix_create(a, precision, n, n, &why));
    for (long k = 0; k < n * n; k++) {
        assert_true(parse_complex(entries[k], z, NULL));
        matrix_set(a, k % n, k / n, z);
    }
}

static double complex rounded_entry(const matrix_t *m, long i, long j)
{
    LOCAL_COMPLEX(z, 53);
    matrix_get(m, i, j, z);
    return mpfr_get_d(z->re, MPFR_RNDN) + I * mpfr_get_d(z->im, MPFR_RNDN);
}

/* Its eigenspace holds a vector with x^T x = 0, and a third eigenvalue is 1e-16 away. */
TEST(a_double_eigenvalue_with_two_vectors_is_not_defective)
{
    const char *const entries[] = {"0",  "1", "-i",   "100", "1",   "1e10", "0", "0",
                                   "-i", "0", "1e10", "0",   "100", "0",    "0", "1e10"};
    for (long bits = 68; bits < 400; bits += 15) {
        LOCAL_MATRIX(a);
        LOCAL_SOLUTION(s);
        message_t why;
        set_text(&a, bits == 113 ? native_precision(QUAD) : multi_precision(bits), 4, entries);
        assert_true(solution_create(&s, &a, &why));
        assert_int_equal(solution_compute(&s, LINKED_DRIVERS, true, NULL), 0);
        double complex x[16];
        for (long k = 0; k < 16; k++)
            x[k] = rounded_entry(&s.vectors, k % 4, k / 4);
        assert_at_most(distance_from_orthogonal(4, x, 4), 1e-12);
        for (long j = 1; j < 3; j++) {
            assert_at_most(cabs(rounded_entry(&s.values, j, 0) - 1e10), 1e-9);
            assert_at_most(
                cabs(x[4 * j]) + cabs(x[4 * j + 1] - I * x[4 * j + 2] + 100 * x[4 * j + 3]), 1e-9);
        }
    }
}

TEST(entries_whose_products_underflow)
{
    const char *const entries[] = {"2",
                                   "0",
                                   "1e-200000000i",
                                   "0",
                                   "0",
                                   "1",
                                   "1e-200000000",
                                   "0",
                                   "1e-200000000i",
                                   "1e-200000000",
                                   "2",
                                   "1",
                                   "0",
                                   "0",
                                   "1",
                                   "2"};
    for (int method = CSYM_ACCURATE; method <= CSYM_TEXTBOOK; method++) {
        LOCAL_MATRIX(a);
        LOCAL_SOLUTION(s);
        message_t why;
        csym_options options = options_for(method);
        set_text(&a, multi_precision(101), 4, entries);
        assert_true(solution_create(&s, &a, &why));
        assert_int_equal(solution_compute(&s, LINKED_DRIVERS, true, &options), 0);
        for (long j = 0; j < 4; j++)
            assert_at_most(cabs(rounded_entry(&s.values, j, 0) - (j ? j : 1)), 1e-25);
    }
}

/* The range of a program that imitates single precision. */
TEST(the_callers_exponent_range_is_kept_and_changes_nothing)
{
    const char *const entries[][4] = {{"3e-35", "1e-35i", "1e-35i", "7e-36"},
                                      {"3e-40", "1e-40i", "1e-40i", "7e-41"},
                                      {"3e38", "3e38", "3e38", "3e38"}};
    mpfr_exp_t least = mpfr_get_emin(), most = mpfr_get_emax();
    for (int k = 0; k < 6; k++) {
        LOCAL_MATRIX(a);
        LOCAL_SOLUTION(wide);
        LOCAL_SOLUTION(narrow);
        LOCAL_COMPLEX(expected, 150);
        LOCAL_COMPLEX(found, 150);
        message_t why;
        set_text(&a, k % 2 ? multi_precision(150) : native_precision(QUAD), 2, entries[k / 2]);
        assert_true(solution_create(&wide, &a, &why) && solution_create(&narrow, &a, &why));
        assert_int_equal(solution_compute(&wide, LINKED_DRIVERS, true, NULL), 0);
        mpfr_set_emin(-148);
        mpfr_set_emax(128);
        mpfr_clear_flags();
        int status = solution_compute(&narrow, LINKED_DRIVERS, true, NULL);
        bool kept = mpfr_get_emin() == -148 && mpfr_get_emax() == 128 && mpfr_flags_save() == 0;
        mpfr_set_emin(least);
        mpfr_set_emax(most);
        assert_true(kept);
        assert_int_equal(status, k == 5 ? CSYM_OVERFLOW : 0); /* 6e38 is no MPC number there */
        for (long j = 0; j < 2 && status == 0; j++) {
            matrix_get(&wide.values, j, 0, expected);
            matrix_get(&narrow.values, j, 0, found);
            assert_true(mpfr_equal_p(expected->re, found->re));
        }
    }
}

RUN_TESTS(cmocka_unit_test(a_double_eigenvalue_with_two_vectors_is_not_defective),
          cmocka_unit_test(entries_whose_products_underflow),
          cmocka_unit_test(the_callers_exponent_range_is_kept_and_changes_nothing),
          cmocka_unit_test(every_method_reaches_every_precision),
          cmocka_unit_test(quad_keeps_what_a_double_loses),
          cmocka_unit_test(quad_converts_exactly_across_its_range),
          cmocka_unit_test(mpc_numbers_made_by_the_caller))
