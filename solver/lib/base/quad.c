#include "base/quad.h"

#include <math.h>

enum { QUAD_BITS = 113, SAFE_EXPONENT = 8000, BEYOND_RANGE = 20000 };

csym_quad csy_quad_sqrt(csym_quad x)
{
    csym_quad root = sqrtl((long double)x);
    return root > 0 ? (root + x / root) / 2 : root;
}

csym_quad csy_quad_ldexp(csym_quad x, int exponent)
{
    for (; exponent > SAFE_EXPONENT; exponent -= SAFE_EXPONENT)
        x *= ldexpl(1, SAFE_EXPONENT);
    for (; exponent < -SAFE_EXPONENT; exponent += SAFE_EXPONENT)
        x *= ldexpl(1, -SAFE_EXPONENT);
    return x * ldexpl(1, exponent);
}

int csy_quad_exponent(csym_quad x)
{
    int shift = x > -1 && x < 1 ? SAFE_EXPONENT : -SAFE_EXPONENT;
    return ilogbl((long double)csy_quad_ldexp(x, shift)) + 1 - shift;
}

void csy_quad_to_mpfr(mpfr_ptr to, csym_quad x)
{
    if (x == 0 || x * 0 != 0) {
        mpfr_set_ld(to, (long double)x, MPFR_RNDN);
        return;
    }
    MPFR_DECL_INIT(high, QUAD_BITS);
    MPFR_DECL_INIT(low, QUAD_BITS);
    int exponent = csy_quad_exponent(x);
    x = csy_quad_ldexp(x, -exponent);
    long double leading = (long double)x;
    mpfr_set_ld(high, leading, MPFR_RNDN);
    mpfr_set_ld(low, (long double)(x - leading), MPFR_RNDN);
    mpfr_add(to, high, low, MPFR_RNDN);
    mpfr_mul_2si(to, to, exponent, MPFR_RNDN);
}

csym_quad csy_quad_from_mpfr(mpfr_srcptr x)
{
    if (!mpfr_regular_p(x) || mpfr_get_exp(x) > BEYOND_RANGE || mpfr_get_exp(x) < -BEYOND_RANGE)
        return mpfr_get_ld(x, MPFR_RNDN);
    MPFR_DECL_INIT(rest, QUAD_BITS);
    int exponent = (int)mpfr_get_exp(x);
    mpfr_mul_2si(rest, x, -exponent, MPFR_RNDN);
    csym_quad sum = 0;
    for (int part = 0; part < 3; part++) {
        double leading = mpfr_get_d(rest, MPFR_RNDZ);
        mpfr_sub_d(rest, rest, leading, MPFR_RNDN);
        sum += leading;
    }
    return csy_quad_ldexp(sum, exponent);
}
