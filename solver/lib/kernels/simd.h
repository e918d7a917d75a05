/* Vector types for the instruction set being compiled: CSY_AVX512, CSY_AVX2, or the baseline,
 * whose two lanes suit both SSE2 and NEON. With CSY_PORTABLE_LANES, the tests get the shapes of a
 * wider set in code that any processor runs. */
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
#elif CSY_PORTABLE_LANES == 8
#define KERNEL(name) csy_portable8_##name
enum { VARIANT = CSYM_KERNELS_AVX512, LANES = 8 };
#elif CSY_PORTABLE_LANES == 4
#define KERNEL(name) csy_portable4_##name
enum { VARIANT = CSYM_KERNELS_AVX2, LANES = 4 };
#else
#define KERNEL(name) csy_baseline_##name
enum { VARIANT = CSYM_KERNELS_BASELINE, LANES = 2 };
#endif

enum { PAIRS = LANES / 2, REGISTERS = LANES == 8 ? 32 : 16 };

/* The vector whose lane k holds this expression. */
#define BY_LANES(expression)            \
    ({                                  \
        vec lanes_ = {0};               \
        for (int k = 0; k < LANES; k++) \
            lanes_[k] = (expression);   \
        lanes_;                         \
    })

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")

typedef double vec __attribute__((vector_size(LANES * 8), aligned(8), may_alias));
typedef int64_t mask __attribute__((vector_size(LANES * 8), aligned(8), may_alias));

// clang-format off
#define EACH_KERNEL(f) \
    f(symmetric_product) f(symmetric_update) f(panel_dots) f(panel_combine) f(apply_steps) \
    f(product_rows) f(ql_sweep) f(ql_sweeps) f(find_gaps) f(twisted_vectors) f(band_slopes) \
    f(band_vectors) f(qr_sweep) f(raise_eigenvalue) f(chase_bulges) f(apply_chain) \
    f(basis_dots) f(basis_subtract) f(both_products) f(sparse_solve) \
    f(limb_product) f(limb_size) f(limb_sum) f(float_multiply) f(float_add)
// clang-format on
#define DECLARE_KERNEL(name) __typeof__(*((csy_kernels *)0)->name) KERNEL(name);
EACH_KERNEL(DECLARE_KERNEL)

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
    return BY_LANES((*pair)[k % 2]);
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
    pair_t sum = {value[0], value[1]};
    for (int k = 2; k < LANES; k++)
        sum[k % 2] += value[k];
    return sum;
#endif
}

INLINE vec swap_parts(vec value)
{
#if defined(CSY_AVX512)
    return _mm512_permute_pd(value, 0x55);
#elif defined(CSY_AVX2)
    return _mm256_permute_pd(value, 0x5);
#else
    return BY_LANES(value[k ^ 1]);
#endif
}

/* Each pair, as a complex number, times i. */
INLINE vec times_i(vec value)
{
    return swap_parts(value) * splat_pair(&(pair_t){-1, 1});
}

/* The first parts of the pairs of a and b in turn, and their second parts. Applied to its own
 * results, it gives a and b back. */
INLINE void unzip(vec a, vec b, vec *firsts, vec *seconds)
{
#if defined(CSY_AVX512)
    *firsts = _mm512_unpacklo_pd(a, b);
    *seconds = _mm512_unpackhi_pd(a, b);
#elif defined(CSY_AVX2)
    *firsts = _mm256_unpacklo_pd(a, b);
    *seconds = _mm256_unpackhi_pd(a, b);
#else
    *firsts = BY_LANES(k % 2 ? b[k - 1] : a[k]);
    *seconds = BY_LANES(k % 2 ? b[k] : a[k + 1]);
#endif
}

/* Pairs that lie `stride` apart. */
INLINE vec gather_pairs(const pair_t *from, index_t stride)
{
#if defined(CSY_AVX512)
    __m256d low = _mm256_set_m128d(from[stride], from[0]);
    __m256d high = _mm256_set_m128d(from[3 * stride], from[2 * stride]);
    return _mm512_insertf64x4(_mm512_castpd256_pd512(low), high, 1);
#elif defined(CSY_AVX2)
    return _mm256_set_m128d(from[stride], from[0]);
#else
    return BY_LANES(from[k / 2 * stride][k % 2]);
#endif
}

INLINE void scatter_pairs(pair_t *to, index_t stride, vec value)
{
#if defined(CSY_AVX512)
    to[0] = _mm512_castpd512_pd128(value);
    to[stride] = _mm512_extractf64x2_pd(value, 1);
    to[2 * stride] = _mm512_extractf64x2_pd(value, 2);
    to[3 * stride] = _mm512_extractf64x2_pd(value, 3);
#elif defined(CSY_AVX2)
    to[0] = _mm256_castpd256_pd128(value);
    to[stride] = _mm256_extractf128_pd(value, 1);
#else
    for (int k = 0; k < LANES; k += 2)
        to[k / 2 * stride] = (pair_t){value[k], value[k + 1]};
#endif
}

/* Moves every lane up by one, and puts a new value in the first. */
INLINE vec shift_in(double first, vec value)
{
#if defined(CSY_AVX512)
    return (vec)_mm512_alignr_epi64((__m512i)value, (__m512i)splat(first), LANES - 1);
#elif defined(CSY_AVX2)
    return _mm256_blend_pd(_mm256_permute4x64_pd(value, 0x90), splat(first), 1);
#else
    return BY_LANES(k ? value[k - 1] : first);
#endif
}

INLINE vec choose(mask condition, vec yes, vec no)
{
    return (vec)((condition & (mask)yes) | (~condition & (mask)no));
}
