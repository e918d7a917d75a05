/* OpenBLAS maps a large buffer for each thread as it loads, and one more at its first call. If that
 * fails it tries again for ever, so a limit on the address space must be found out beforehand. */
#include "numbers/memory.h"
#include "memory_limits.h"

#include <cblas.h>
#include <malloc.h>
#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MIB 0x1p20
#define BLAS_BUFFER (CSYM_BLAS_BUFFER_MIB * MIB)
#define THREAD_STACK (17 * MIB) /* the usual 8 MiB, with room for OpenMP's own needs */

enum { MOST_BLAS_THREADS = CSYM_BLAS_MOST_THREADS, EXIT_UNUSABLE = 2 };

static double left_before_loading;

static void check_before_loading(int argc, char **argv, char **environment)
{
    static const char setting[] = "OMP_NUM_THREADS=";
    cpu_set_t cpus;
    double left = left_before_loading = address_space_left();
    long threads =
        sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? CPU_COUNT(&cpus) : MOST_BLAS_THREADS;
    for (; *environment; environment++) {
        long asked = strncmp(*environment, setting, sizeof setting - 1)
                         ? 0
                         : strtol(*environment + sizeof setting - 1, NULL, 10);
        threads = asked > 0 && asked < threads ? asked : threads;
    }
    threads = threads < MOST_BLAS_THREADS ? threads : MOST_BLAS_THREADS;
    if (left > (double)threads * BLAS_BUFFER + MIB)
        return;
    dprintf(STDERR_FILENO,
            "%s: not enough memory under ulimit: OpenBLAS needs %d MiB for each of %ld threads and "
            "once more, and %d MiB are left; raise the limit, or lower OMP_NUM_THREADS\n",
            argc > 0 ? basename(argv[0]) : "csym", CSYM_BLAS_BUFFER_MIB, threads,
            (int)(left / MIB));
    _exit(EXIT_UNUSABLE);
}

/* These run before any library's own start. */
__attribute__((section(".preinit_array"),
               used)) static void (*const early)(int, char **, char **) = check_before_loading;

static bool gave_up_threads;

bool has_given_up_threads(void)
{
    return gave_up_threads;
}

/* The second thread's buffer then serves the first call. */
static bool give_up_threads(void)
{
#if defined(OPENBLAS_VERSION)
    /* The Python package keeps its OpenBLAS to itself. */
    // NOLINTNEXTLINE(readability-redundant-declaration)
    extern __typeof__(openblas_set_num_threads) openblas_set_num_threads __attribute__((weak));
    if (openblas_set_num_threads && omp_get_max_threads() > 1 && omp_get_num_procs() > 1) {
        openblas_set_num_threads(1);
        gave_up_threads = true;
    }
#endif
    return gave_up_threads;
}

memory_limit_t memory_limit(double needed, bool serial)
{
    /* From the first call, so that the program's own matrices are not counted twice. */
    static double unmapped = NAN;
    static memory_limit_t limit;
    if (isnan(unmapped)) {
        double machine = physical_memory(), group = cgroup_memory_limit("");
        limit = (memory_limit_t){fmin(machine, group),
                                 group < machine ? "in this container or job" : "in this machine"};
        unmapped = address_space_left();
        if (isfinite(unmapped)) /* else each thread that allocates would map 64 MiB of its own */
            mallopt(M_ARENA_MAX, 1);
    }
    /* Beside LLVM's OpenMP, the threads' buffers may be mapped only at the first call. */
    int threads = serial ? 1 : omp_get_max_threads();
    double mapped =
        isfinite(unmapped) ? floor((left_before_loading - unmapped) / fmax(BLAS_BUFFER, 1)) : 0;
    double left = unmapped -
                  BLAS_BUFFER * (1 + fmax(0, fmin(threads, MOST_BLAS_THREADS) - mapped)) -
                  THREAD_STACK * (threads - 1);
    if (gave_up_threads ||
        (left < needed && needed < unmapped && serial && mapped > 1 && give_up_threads()))
        left = unmapped;
    if (left >= limit.bytes)
        return limit;
    return (memory_limit_t){
        fmax(left, 0),
        "under ulimit, beside OpenBLAS's buffers; a lower OMP_NUM_THREADS leaves more"};
}
