/* The scalar layer: what a source that is compiled once per precision knows of it.
 *
 *   cx, real_t   a complex and a real number; operations take pointers, destination first, and
 *                allow the destination to be an operand
 *   mag_t        a native real that is wide enough for sizes and tolerances
 *   CX_TEMP      a temporary that lives to the end of the block; never make one in a loop
 *   GENERIC(f)   the name of function f in this precision
 *   ON_WIDTH(f)  the same, for the paper's loops, which are also compiled once per vector width
 *
 * The build defines CSY_SINGLE, CSY_QUAD or CSY_MPC; double is the default. */
#pragma once

#include "base/context.h"

#include <math.h>

/* For the exponent of a normal number. Far quicker than ldexp. */
static inline double power_of_two(long exponent)
{
    union {
        uint64_t bits;
        double value;
    } power = {(uint64_t)(exponent + DBL_MAX_EXP - 1) << (DBL_MANT_DIG - 1)};
    return power.value;
}

#if defined(CSY_MPC)
#include "base/multi.h"
#else
#include "base/native.h"
#endif

#if defined(CSY_AVX512)
#define ON_WIDTH(name) GENERIC(avx512_##name)
#elif defined(CSY_AVX2)
#define ON_WIDTH(name) GENERIC(avx2_##name)
#else
#define ON_WIDTH(name) GENERIC(name)
#endif

static inline mag_t mag_max(mag_t a, mag_t b)
{
    return a > b ? a : b;
}

static inline mag_t mag_min(mag_t a, mag_t b)
{
    return a < b ? a : b;
}

static inline mag_t mag_epsilon(long bits)
{
    return mag_ldexp(1, (int)(1 - bits));
}

/* Enough for the caller's entries, which may be doubles where the results have fewer bits. */
static inline long entry_bits(const csy_context *ctx)
{
    return max_index(ctx->bits, DBL_MANT_DIG);
}

/* Above this condition number an eigenvalue counts as ill-conditioned. */
static inline mag_t mag_condition_limit(long bits)
{
    static const double powers_of_cube_root_of_2[] = {1, 1.2599210498948732, 1.5874010519681996};
    return mag_ldexp(powers_of_cube_root_of_2[(bits - 1) % 3], (int)((bits - 1) / 3));
}

/* Within a factor sqrt(2) of the modulus, and much cheaper. */
static inline mag_t cx_size(const cx *a)
{
    return mag_fabs(cx_real(a)) + mag_fabs(cx_imag(a));
}

static inline mag_t cx_abs_squared(const cx *a)
{
    mag_t re = cx_real(a), im = cx_imag(a);
    return re * re + im * im;
}

static inline mag_t cx_abs(const cx *a)
{
    return mag_sqrt(cx_abs_squared(a));
}

static inline void cx_swap(cx *a, cx *b, cx *temp)
{
    cx_set(temp, a);
    cx_set(a, b);
    cx_set(b, temp);
}
