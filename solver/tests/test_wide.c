/* Quad and MPC, against eigenvalues that are known in closed form. */
#include "base/quad.h"
#include "helpers.h"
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

RUN_TESTS(cmocka_unit_test(every_method_reaches_every_precision),
          cmocka_unit_test(quad_keeps_what_a_double_loses),
          cmocka_unit_test(quad_converts_exactly_across_its_range),
          cmocka_unit_test(mpc_numbers_made_by_the_caller))
