#include "machine/blas.h"
#include "cli/command_line.h"
#include "numbers/solution.h"

#include <cblas.h>
#include <string.h>
#include <strings.h>

int widest_kernels(void)
{
    csym_report report = CSYM_REPORT_INIT;
    csym_zsyevx('N', 'U', 0, NULL, 1, NULL, NULL, NULL, NULL, &report);
    return report.kernels;
}

#if defined(INTEL_MKL_VERSION)

const char *blas_name(void)
{
    return csym_build_info("blas");
}

const char *blas_core(void)
{
    MKLVersion version;
    mkl_get_version(&version);
    return strstr(version.Processor, "AVX-512") ? "AVX-512"
           : strstr(version.Processor, "AVX2")  ? "AVX2"
           : strstr(version.Processor, "SSE")   ? "SSE"
                                                : version.Processor;
}

/* On other makers' CPUs, MKL does not say what it runs. */
int blas_kernels(void)
{
    return !strcmp(blas_core(), "AVX2")  ? CSYM_KERNELS_AVX2
           : !strcmp(blas_core(), "SSE") ? CSYM_KERNELS_BASELINE
                                         : widest_kernels();
}

static bool shares_threads(void)
{
    return true;
}

void set_blas_threads(int threads)
{
    mkl_set_num_threads(threads);
}

#else

const char *blas_name(void)
{
    return openblas_get_config();
}

const char *blas_core(void)
{
    return openblas_get_corename();
}

int blas_kernels(void)
{
    static const struct {
        const char *core;
        int kernels;
    } cores[] = {{"SkylakeX", CSYM_KERNELS_AVX512},
                 {"Cooperlake", CSYM_KERNELS_AVX512},
                 {"SapphireRapids", CSYM_KERNELS_AVX512},
                 {"Haswell", CSYM_KERNELS_AVX2},
                 {"Zen", CSYM_KERNELS_AVX2},
                 {"Excavator", CSYM_KERNELS_AVX2}};
    for (size_t k = 0; k < COUNT_OF(cores); k++)
        if (strcasecmp(blas_core(), cores[k].core) == 0)
            return cores[k].kernels < widest_kernels() ? cores[k].kernels : widest_kernels();
    return CSYM_KERNELS_BASELINE;
}

static bool shares_threads(void)
{
    return openblas_get_parallel() == OPENBLAS_OPENMP;
}

void set_blas_threads(int threads)
{
    openblas_set_num_threads(threads);
}

#endif

void check_blas(int kernels)
{
    message_t warning;
    int own = kernels == CSYM_KERNELS_AUTO ? widest_kernels() : kernels;
    set_message(&warning,
                "the BLAS runs its %s kernels, but csym its %s ones, so the baseline may be slower "
                "than it could be (see OPENBLAS_CORETYPE, or give --kernels blas)",
                blas_core(), kernels_name(own));
    if (blas_kernels() < own)
        warn_user(&warning);
    if (!shares_threads())
        warn_user(&(message_t){
            "this is not the OpenMP build of OpenBLAS, so only one of its threads is pinned"});
}
