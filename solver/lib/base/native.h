/* The scalar layer for single, double and quad. Arithmetic is spelled out, because C's complex
 * * and / call slow helpers. It needs no guard against overflow: the drivers scale the input. */
#pragma once

#include <limits.h>
#include <mpc.h>

#if defined(CSY_SINGLE)
#define GENERIC(name) csy_single_##name
typedef float real_t;
typedef float _Complex cx;
enum { CX_BITS = FLT_MANT_DIG };
#define REAL_TINY FLT_TRUE_MIN
#elif defined(CSY_QUAD)
#define GENERIC(name) csy_quad_##name
typedef csym_quad real_t;
typedef csym_complex_quad cx;
enum { CX_BITS = 113 };
#define REAL_TINY LDBL_TRUE_MIN
#else
#define CSY_DOUBLE 1
#define GENERIC(name) csy_double_##name
typedef double real_t;
typedef double _Complex cx;
enum { CX_BITS = DBL_MANT_DIG };
#define REAL_TINY DBL_TRUE_MIN
#endif

#if defined(CSY_QUAD)
#include "base/quad.h"
typedef long double mag_t;
typedef csym_quad roomy_t;
#define MAG_MIN LDBL_MIN
#define mag_fabs fabsl
#define mag_sqrt sqrtl
#define mag_ldexp ldexpl
#define roomy_sqrt csy_quad_sqrt
#define roomy_ldexp csy_quad_ldexp
#define roomy_exponent csy_quad_exponent
#define roomy_to_mpfr csy_quad_to_mpfr
#define roomy_from_mpfr csy_quad_from_mpfr
#else
typedef double mag_t;
typedef double roomy_t; /* has the range for a square of a square */
#define MAG_MIN DBL_MIN
#define mag_fabs fabs
#define mag_sqrt sqrt
#define mag_ldexp quick_ldexp
#define roomy_sqrt sqrt
#define roomy_ldexp quick_ldexp
#define roomy_exponent(x) (ilogb(x) + 1)
#define roomy_to_mpfr(to, x) mpfr_set_d(to, x, MPFR_RNDN)
#define roomy_from_mpfr(x) mpfr_get_d(x, MPFR_RNDN)

static inline double quick_ldexp(double x, int exponent)
{
    if (exponent < DBL_MIN_EXP || exponent >= DBL_MAX_EXP)
        return ldexp(x, exponent);
    return x * power_of_two(exponent);
}
#endif

#define CX_TEMP(ctx) ((void)(ctx), &(cx){0})

/* The elements are not initialised. */
static inline cx *cx_array(csy_context *ctx, index_t count)
{
    return CSY_NEW(ctx, cx, count);
}

static inline long cx_working_bits(const csy_context *ctx)
{
    (void)ctx;
    return CX_BITS;
}

static inline void cx_set_parts(cx *to, real_t re, real_t im)
{
    __real__ *to = re;
    __imag__ *to = im;
}

static inline void cx_set_mag(cx *to, mag_t re, mag_t im)
{
    cx_set_parts(to, (real_t)re, (real_t)im);
}

static inline mag_t cx_real(const cx *a)
{
    return (mag_t)(__real__(*a));
}

static inline mag_t cx_imag(const cx *a)
{
    return (mag_t)(__imag__(*a));
}

static inline void cx_set(cx *to, const cx *a)
{
    *to = *a;
}

static inline void cx_neg(cx *to, const cx *a)
{
    *to = -*a;
}

static inline void cx_conjugate(cx *to, const cx *a)
{
    cx_set_parts(to, __real__(*a), -__imag__(*a));
}

static inline void cx_drop_imag(cx *z)
{
    __imag__ *z = 0;
}

static inline void cx_add(cx *to, const cx *a, const cx *b)
{
    *to = *a + *b;
}

static inline void cx_sub(cx *to, const cx *a, const cx *b)
{
    *to = *a - *b;
}

static inline void cx_mul(cx *to, const cx *a, const cx *b)
{
    real_t ar = __real__(*a), ai = __imag__(*a), br = __real__(*b), bi = __imag__(*b);
    cx_set_parts(to, ar * br - ai * bi, ar * bi + ai * br);
}

static inline void cx_addmul(cx *to, const cx *a, const cx *b)
{
    cx product;
    cx_mul(&product, a, b);
    *to += product;
}

static inline void cx_submul(cx *to, const cx *a, const cx *b)
{
    cx product;
    cx_mul(&product, a, b);
    *to -= product;
}

static inline void cx_inverse(cx *to, const cx *a)
{
    roomy_t re = __real__(*a), im = __imag__(*a), scale = 1 / (re * re + im * im);
    cx_set_parts(to, (real_t)(re * scale), (real_t)(-im * scale));
}

/* The principal root. */
static inline void cx_sqrt(cx *to, const cx *a)
{
    roomy_t re = __real__(*a), im = __imag__(*a);
    roomy_t large = roomy_sqrt((roomy_sqrt(re * re + im * im) + (re < 0 ? -re : re)) / 2);
    roomy_t small = large > 0 ? im / (2 * large) : 0;
    if (re >= 0)
        cx_set_parts(to, (real_t)large, (real_t)small);
    else
        cx_set_parts(to, (real_t)(im < 0 ? -small : small), (real_t)(im < 0 ? -large : large));
}

/* to = a 2^exponent */
static inline void cx_scale(cx *to, const cx *a, long exponent)
{
    cx_set_parts(to, (real_t)roomy_ldexp(__real__(*a), (int)exponent),
                 (real_t)roomy_ldexp(__imag__(*a), (int)exponent));
}

static inline bool cx_is_zero(const cx *a)
{
    return *a == 0;
}

enum { FRACTION_BITS_IN_TOP_WORD = (CX_BITS - 1) % 32 };
#define TOP_WORD_OF_INFINITY ((int32_t)(0x7fffffffU & (~0U << FRACTION_BITS_IN_TOP_WORD)))

/* The 32 bits that hold the exponent, less the sign. Tests on them survive a user's -ffast-math. */
static inline int32_t top_word(const real_t *value)
{
    enum { OFFSET = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? sizeof *value - 4 : 0 };
    int32_t word;
    __builtin_memcpy(&word, (const char *)value + OFFSET, sizeof word);
    return word & INT32_MAX;
}

static inline bool real_is_finite(real_t value)
{
    int32_t word = top_word(&value);
    __asm__("" : "+r"(word)); /* hides that it comes from a number assumed to be finite */
    return word < TOP_WORD_OF_INFINITY;
}

static inline bool cx_is_finite(const cx *a)
{
    return real_is_finite(__real__(*a)) && real_is_finite(__imag__(*a));
}

/* The least e with every part below 2^e: LONG_MIN for zeros alone, LONG_MAX if one is not finite.
 */
static inline long cx_largest_exponent(index_t count, const cx *x)
{
    const real_t *parts = (const real_t *)x;
    int32_t top = 0;
    for (index_t i = 0; i < 2 * count; i++)
        top = top_word(&parts[i]) > top ? top_word(&parts[i]) : top;
    if (top >= TOP_WORD_OF_INFINITY)
        return LONG_MAX;
    long biased = top >> FRACTION_BITS_IN_TOP_WORD, largest = LONG_MIN;
    if (biased > 0)
        return biased + 1 - (TOP_WORD_OF_INFINITY >> (FRACTION_BITS_IN_TOP_WORD + 1));
    for (index_t i = 0; i < 2 * count; i++)
        // NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): it loses complex parts
        if (parts[i] != 0) /* subnormal */
            largest = max_index(largest, roomy_exponent(parts[i]));
    return largest;
}

/* By real part, then imaginary part. */
static inline bool cx_precedes(const cx *a, const cx *b)
{
    return __real__(*a) != __real__(*b) ? __real__(*a) < __real__(*b) : __imag__(*a) < __imag__(*b);
}

/* to = value 2^exponent, as a bound: it neither vanishes nor overflows. */
static inline void real_set_bound(real_t *to, mag_t value, long exponent)
{
    real_t bound = (real_t)roomy_ldexp(value, (int)exponent);
    for (int halvings = 1; halvings < 64 && !real_is_finite(bound); halvings++)
        bound = (real_t)roomy_ldexp(value, (int)exponent - halvings);
    *to = value > 0 ? bound + (real_t)REAL_TINY : 0;
}

static inline void cx_to_mpc(mpc_ptr to, const cx *a)
{
    roomy_to_mpfr(to->re, __real__(*a));
    roomy_to_mpfr(to->im, __imag__(*a));
}

static inline void cx_from_mpc(cx *to, mpc_srcptr a)
{
    cx_set_parts(to, (real_t)roomy_from_mpfr(a->re), (real_t)roomy_from_mpfr(a->im));
}
