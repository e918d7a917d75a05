/* Vector types for the instruction set being compiled: CSY_AVX512, CSY_AVX2, or the baseline,
 * whose two lanes suit both SSE2 and NEON. */
#pragma once

#include "kernels/kernels.h"

#include <string.h>

#if defined(CSY_AVX512)
#include <immintrin.h>
#define KERNEL(name) csy_avx512_##name
enum { VARIANT = CSYM_KERNELS_AVX512, LANES = 8 };
#elif defined(CSY_AVX2)
#include <immintrin.h>
#define KERNEL(name) csy_avx2_##name
enum { VARIANT = CSYM_KERNELS_AVX2, LANES = 4 };
#else
#define KERNEL(name) csy_baseline_##name
enum { VARIANT = CSYM_KERNELS_BASELINE, LANES = 2 };
#endif

enum { PAIRS = LANES / 2 };

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")

typedef double vec __attribute__((vector_size(LANES * 8), aligned(8), may_alias));
typedef int64_t mask __attribute__((vector_size(LANES * 8), aligned(8), may_alias));

#define DECLARE_KERNEL(name) __typeof__(*((csy_kernels *)0)->name) KERNEL(name)
DECLARE_KERNEL(symmetric_product);
DECLARE_KERNEL(symmetric_update);
DECLARE_KERNEL(panel_dots);
DECLARE_KERNEL(panel_combine);
DECLARE_KERNEL(apply_steps);
DECLARE_KERNEL(ql_sweep);
DECLARE_KERNEL(ql_sweeps);
DECLARE_KERNEL(find_gaps);
DECLARE_KERNEL(twisted_vectors);
DECLARE_KERNEL(band_slopes);
DECLARE_KERNEL(band_vectors);

INLINE vec load(const void *from)
{
    return *(const vec *)from;
}

INLINE void store(void *to, vec value)
{
    *(vec *)to = value;
}

INLINE vec splat(double value)
{
    return value - (vec){0};
}

INLINE vec splat_pair(const pair_t *pair)
{
#if defined(CSY_AVX512)
    return _mm512_broadcast_f64x2(_mm_loadu_pd((const double *)pair));
#elif defined(CSY_AVX2)
    return _mm256_broadcast_pd((const __m128d *)pair);
#else
    return *pair;
#endif
}

INLINE pair_t sum_pairs(vec value)
{
#if defined(CSY_AVX512)
    __m256d half = _mm512_castpd512_pd256(value) + _mm512_extractf64x4_pd(value, 1);
    return _mm256_castpd256_pd128(half) + _mm256_extractf128_pd(half, 1);
#elif defined(CSY_AVX2)
    return _mm256_castpd256_pd128(value) + _mm256_extractf128_pd(value, 1);
#else
    return value;
#endif
}

/* Each pair, as a complex number, times i. */
INLINE vec times_i(vec value)
{
#if defined(CSY_AVX512)
    vec swapped = _mm512_permute_pd(value, 0x55);
#elif defined(CSY_AVX2)
    vec swapped = _mm256_permute_pd(value, 0x5);
#else
    vec swapped = {value[1], value[0]};
#endif
    return swapped * splat_pair(&(pair_t){-1, 1});
}

/* Moves every lane up by one, and puts a new value in the first. */
INLINE vec shift_in(double first, vec value)
{
#if defined(CSY_AVX512)
    return (vec)_mm512_alignr_epi64((__m512i)value, (__m512i)splat(first), LANES - 1);
#elif defined(CSY_AVX2)
    return _mm256_blend_pd(_mm256_permute4x64_pd(value, 0x90), splat(first), 1);
#else
    return (vec){first, value[0]};
#endif
}

INLINE vec choose(mask condition, vec yes, vec no)
{
    return (vec)((condition & (mask)yes) | (~condition & (mask)no));
}
