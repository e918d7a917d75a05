#include "base/quad.h"

#include <math.h>
#include <stdbool.h>

enum { QUAD_BITS = 113, SAFE_EXPONENT = 8000, BEYOND_RANGE = 20000 };

/* A normal binary128 number: the sign, a biased exponent, and the fraction after a hidden 1. */
__extension__ typedef unsigned __int128 word_t;
typedef union {
    csym_quad value;
    word_t bits;
} layout_t;

enum {
    FRACTION_BITS = QUAD_BITS - 1,
    BIAS = 16382,
    TOP_EXPONENT = 0x7fff,
    SPARE = 128 - QUAD_BITS
};
_Static_assert(GMP_NUMB_BITS == 64, "a significand is taken to fill two limbs");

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
    word_t bits = (layout_t){x}.bits;
    long biased = (long)(bits >> FRACTION_BITS) & TOP_EXPONENT;
    if (biased > 0 && biased < TOP_EXPONENT) {
        word_t significand = bits << SPARE | (word_t)1 << 127;
        mp_limb_t limbs[] = {(mp_limb_t)significand, (mp_limb_t)(significand >> 64)};
        mpfr_t exact;
        mpfr_custom_init_set(exact, bits >> 127 ? -MPFR_REGULAR_KIND : MPFR_REGULAR_KIND,
                             biased - BIAS, QUAD_BITS, limbs);
        mpfr_set(to, exact, MPFR_RNDN);
        return;
    }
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
    MPFR_DECL_INIT(rounded, QUAD_BITS);
    mpfr_set(rounded, x, MPFR_RNDN);
    const mp_limb_t *limbs = mpfr_custom_get_significand(rounded);
    word_t fraction = ((word_t)limbs[1] << 64 | limbs[0]) << 1 >> (SPARE + 1);
    long exponent = mpfr_get_exp(rounded);
    bool normal = exponent + BIAS > 0 && exponent + BIAS < TOP_EXPONENT;
    layout_t result = {.bits = (word_t)(mpfr_signbit(rounded) != 0) << 127 | fraction |
                               (word_t)(BIAS + (normal ? exponent : 0)) << FRACTION_BITS};
    return normal ? result.value : csy_quad_ldexp(result.value, (int)exponent);
}
