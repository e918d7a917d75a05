/* What the program around the library allows of threads. */
#include "drivers/call.h"

#include <cblas.h>
#include <dlfcn.h>
#include <pthread.h>

/* Each is set once in a process. */
static bool forked, shared;

static void note_fork(void)
{
    forked = true;
}

/* At load time, since the program's own OpenMP regions may come before any solve. */
__attribute__((constructor)) static void watch_for_forks(void)
{
    pthread_atfork(NULL, NULL, note_fork);
}

bool csy_is_forked(void)
{
    return forked;
}

#if defined(INTEL_MKL_VERSION) || defined(CSYM_REFERENCE_BLAS)

static void inspect_blas(void)
{
    shared = true; /* MKL is linked with its layer for GNU's OpenMP, and netlib's has no threads */
}

#else

/* The library that supplies GEMM may be a thin libblas.so in front of OpenBLAS. */
static void inspect_blas(void)
{
    Dl_info gemm, linked;
    int (*threading)(void) = openblas_get_parallel;
    if (dladdr((void *)cblas_zgemm, &gemm) && dladdr((void *)threading, &linked) &&
        gemm.dli_fbase != linked.dli_fbase) {
        void *supplier = dlopen(gemm.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
        if (supplier) {
            *(void **)&threading = dlsym(supplier, "openblas_get_parallel");
            dlclose(supplier);
        }
    }
    shared = threading && threading() == OPENBLAS_OPENMP;
}

#endif

bool csy_blas_shares_threads(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, inspect_blas);
    return shared;
}
