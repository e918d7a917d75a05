#include "machine/blas.h"
#include "cli/command_line.h"
#include "numbers/solution.h"

#include <cblas.h>
#include <dlfcn.h>
#include <lapacke.h>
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

#elif defined(CSYM_REFERENCE_BLAS)

const char *blas_name(void)
{
    static char name[64];
    lapack_int major = 0, minor = 0, patch = 0;
    LAPACKE_ilaver(&major, &minor, &patch);
    snprintf(name, sizeof name, "reference %d.%d.%d (netlib's LAPACK and BLAS)", major, minor,
             patch);
    return name;
}

const char *blas_core(void)
{
    return "plain";
}

int blas_kernels(void)
{
    return CSYM_KERNELS_BASELINE;
}

static bool shares_threads(void)
{
    return true;
}

void set_blas_threads(int threads)
{
    (void)threads;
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

/* Tuned libraries also go by the names libblas.so.3 and liblapack.so.3. */
bool runs_on_named_blas(message_t *why)
{
    static const char *const routines[] = {"cblas_zgemm", "zgemm_", "zgeevx_"};
    static const char *const marks[] = {"openblas_get_config", "mkl_get_version", "ATL_buildinfo",
                                        "flexiblas_get_version", "bli_info_get_version_str"};
    for (size_t k = 0; strstr(blas_name(), "reference") && k < COUNT_OF(routines); k++) {
        Dl_info supplier;
        void *library = dladdr(dlsym(RTLD_DEFAULT, routines[k]), &supplier)
                            ? dlopen(supplier.dli_fname, RTLD_LAZY | RTLD_NOLOAD)
                            : NULL;
        bool tuned = false;
        for (size_t m = 0; library && m < COUNT_OF(marks); m++)
            tuned |= dlsym(library, marks[m]) != NULL;
        if (library)
            dlclose(library);
        if (tuned)
            return FAIL(why,
                        "this build is for netlib's LAPACK, but %s comes from %s, which is a tuned "
                        "library; see LD_LIBRARY_PATH, LD_PRELOAD and CSYM_BLAS_ROOT",
                        routines[k], supplier.dli_fname);
    }
    return true;
}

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
