/* The final check's sums of products above double precision, against MPC with room for every bit.
 */
#define CSY_MPC
#include "base/scalar.h"
#include "helpers.h"

enum { TERMS = 40, STEP = 2, EXACT_BITS = 4000 };

/* Some are zero, and some have only a double's digits. */
static void draw_real(mpfr_ptr x, long spread, uint64_t *seed)
{
    double kind = random_signed(seed);
    mpfr_set_d(x, kind < -0.8 ? 0 : random_signed(seed), MPFR_RNDN);
    if (kind > -0.4)
        mpfr_div_ui(x, x, 7, MPFR_RNDN);
    mpfr_mul_2si(x, x, (long)((double)spread * random_signed(seed)), MPFR_RNDN);
}

static void check_sum(long bits, long spread, long exponent, bool cancels, uint64_t seed)
{
    cx a[STEP * TERMS], b[TERMS];
    mpc_t found, exact, term;
    mpfr_t size, allowed;
    mpc_init2(found, bits);
    mpc_init2(exact, EXACT_BITS);
    mpc_init2(term, EXACT_BITS);
    mpfr_inits2(53, size, allowed, (mpfr_ptr)NULL);
    mpc_set_ui(found, 0, MPC_RNDNN);
    mpc_set_ui(exact, 0, MPC_RNDNN);
    mpfr_set_zero(allowed, 1);
    for (long k = 0; k < TERMS; k++) {
        cx *factors[] = {&a[STEP * k], &b[k]};
        for (long f = 0; f < 2; f++) {
            mpc_init2(factors[f], bits + 70 * f);
            draw_real(factors[f]->re, spread, &seed);
            draw_real(factors[f]->im, spread, &seed);
        }
        if (cancels && k % 2 && k < TERMS - 1) {
            mpc_neg(factors[0], &a[STEP * (k - 1)], MPC_RNDNN);
            mpc_set(factors[1], &b[k - 1], MPC_RNDNN);
        }
        mpc_mul(term, factors[0], factors[1], MPC_RNDNN);
        mpc_add(exact, exact, term, MPC_RNDNN);
        mpc_abs(size, term, MPFR_RNDN);
        mpfr_add(allowed, allowed, size, MPFR_RNDN);
    }
    cx_add_products(found, exponent, TERMS, a, STEP, b);
    mpc_mul_2si(found, found, -exponent, MPC_RNDNN);
    mpc_abs(size, exact, MPFR_RNDN);
    mpfr_mul_2si(allowed, allowed, -50, MPFR_RNDN);
    mpfr_add(allowed, allowed, size, MPFR_RNDN);
    mpc_sub(term, found, exact, MPC_RNDNN);
    mpc_abs(size, term, MPFR_RNDN);
    mpfr_div(size, size, allowed, MPFR_RNDN);
    mpfr_mul_2si(size, size, bits, MPFR_RNDN);
    assert_at_most(mpfr_get_d(size, MPFR_RNDN), 1.01);

    mpfr_set_inf(b[3].im, 1);
    cx_add_products(found, 0, TERMS, a, STEP, b);
    assert_false(cx_is_finite(found));
    for (long k = 0; k < TERMS; k++) {
        mpc_clear(&a[STEP * k]);
        mpc_clear(&b[k]);
    }
    mpc_clear(found);
    mpc_clear(exact);
    mpc_clear(term);
    mpfr_clears(size, allowed, (mpfr_ptr)NULL);
}

TEST(a_sum_is_rounded_once_unless_50_bits_cancel)
{
    static const long bits[] = {24, 64, 113, 128, 129, 400}, spreads[] = {0, 30, 500};
    for (uint64_t seed = 0; seed < 20; seed++)
        for (size_t p = 0; p < COUNT_OF(bits); p++)
            for (size_t s = 0; s < COUNT_OF(spreads); s++)
                check_sum(bits[p], spreads[s], seed % 3 ? 0 : -100000, seed % 2, rig_seed(seed));
}

RUN_TESTS(cmocka_unit_test(a_sum_is_rounded_once_unless_50_bits_cancel))
