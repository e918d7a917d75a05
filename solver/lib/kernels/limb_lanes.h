/* Exact steps on vectors of limbs. They rest on rounding, so the build keeps a user's -ffast-math
 * away from the files that include this. */
#pragma once

#include "kernels/simd.h"

#define BASE 0x1p46
_Static_assert(LIMB_BITS == 46, "BASE is 2^LIMB_BITS");

/* Added to a number below 2^51, it rounds that to an integer, which the sum's low bits hold. */
#define ROUNDER 0x1.8p52

INLINE vec nearest(vec x)
{
    return x + ROUNDER - ROUNDER;
}

INLINE mask as_integers(vec x)
{
    return (mask)(x + ROUNDER) - (mask)splat(ROUNDER);
}

INLINE vec as_doubles(mask x)
{
    return (vec)(x + (mask)splat(ROUNDER)) - ROUNDER;
}

INLINE vec magnitude(vec x)
{
    return (vec)((mask)x & INT64_MAX);
}

INLINE vec larger(vec a, vec b)
{
    return choose(a > b, a, b);
}

/* Adds a b to two sums. The first starts at ROUNDER BASE, so it takes only multiples of BASE, and
 * the second gets exactly what is left. */
INLINE void add_exactly(vec a, vec b, vec *high, vec *low)
{
#if defined(CSY_AVX512)
    vec sum = _mm512_fmadd_pd(a, b, *high);
    *low += _mm512_fmadd_pd(a, b, *high - sum);
#elif defined(CSY_AVX2)
    vec sum = _mm256_fmadd_pd(a, b, *high);
    *low += _mm256_fmadd_pd(a, b, *high - sum);
#elif defined(__FP_FAST_FMA)
    vec sum = BY_LANES(__builtin_fma(a[k], b[k], (*high)[k])), taken = *high - sum;
    *low += BY_LANES(__builtin_fma(a[k], b[k], taken[k]));
#else
    const double halver = ROUNDER * 0x1p23; /* products of half limbs are exact (Dekker) */
    vec a1 = a + halver - halver, a0 = a - a1, b1 = b + halver - halver, b0 = b - b1;
    vec sum = *high + a * b;
    *low += (*high - sum + a1 * b1) + (a1 * b0 + a0 * b1) + a0 * b0;
#endif
    *high = sum;
}

/* The limbs of LANES complex numbers, while they are summed. */
typedef vec parts_t[2];

/* Moves limbs down by `places`, and multiplies them by a power of two below BASE. */
INLINE void add_moved(parts_t *sum, index_t count, const double *from, index_t limbs,
                      index_t places, vec factor)
{
    vec share = factor / BASE;
    for (index_t p = max_index(0, -places); p < min_index(limbs, count + 1 - places); p++) {
        for (int part = 0; part < 2; part++) {
            vec limb = load(&from[p * TILE_LIMB + (index_t)part * TILE_ROWS]),
                high = nearest(limb * share);
            if (p + places > 0)
                sum[p + places - 1][part] += high;
            if (p + places < count)
                sum[p + places][part] += limb * factor - high * BASE;
        }
    }
}

/* sum += sign 2^shift times the numbers. What moves beyond the first limb must be zero. */
INLINE void add_shifted(parts_t *sum, index_t count, const double *from, index_t limbs, vec shift,
                        double sign)
{
    vec places = nearest(((LIMB_BITS - 1) / 2.0 - shift) * (1.0 / LIMB_BITS));
    vec factor = sign * (vec)((as_integers(shift + places * LIMB_BITS) + 1023) << 52);
    double least = (double)count + 1, most = (double)-limbs;
    for (int k = 0; k < LANES; k++) {
        least = places[k] < least ? places[k] : least;
        most = places[k] > most && places[k] <= (double)count ? places[k] : most;
    }
    for (index_t own = max_index((index_t)least, -limbs); own <= (index_t)most; own++)
        add_moved(sum, count, from, limbs, own, (vec)((places == (double)own) & (mask)factor));
}

INLINE void clear_sum(parts_t *sum, index_t count)
{
    for (index_t p = 0; p < count; p++) {
        sum[p][0] = sum[p][1] = splat(0);
        __asm__(""); /* a call of memset would take longer */
    }
}

/* Stores the limbs, after carrying from each to the one before. */
INLINE void store_carried(double *to, parts_t *sum, index_t count)
{
    parts_t carried = {0};
    for (index_t p = count - 1; p >= 0; p--) {
        for (int part = 0; part < 2; part++) {
            vec limb = sum[p][part] + carried[part];
            carried[part] = p ? nearest(limb * (1 / BASE)) : splat(0);
            store(&to[p * TILE_LIMB + (index_t)part * TILE_ROWS], limb - carried[part] * BASE);
        }
    }
}
