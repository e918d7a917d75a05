#include "kernels/kernels.h"

const csy_kernels *csy_select_kernels(int variant)
{
    bool any = variant == CSYM_KERNELS_AUTO;
#if defined(__x86_64__)
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq");
    if (avx512 && (any || variant == CSYM_KERNELS_AVX512))
        return &csy_avx512_kernels;
    if (avx2 && (any || variant == CSYM_KERNELS_AVX2))
        return &csy_avx2_kernels;
#endif
    return any || variant == CSYM_KERNELS_BASELINE ? &csy_baseline_kernels : NULL;
}
