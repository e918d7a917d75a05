/* libcsym with a fault chosen by CSYM_FAULT, for testing and calibrating `csym-bench compare`.
 * Only `accurate` with vectors is affected; all else is found in the real library behind it. */
#include <csym/csym.h>
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

__attribute__((noinline)) static void work(double steps)
{
    for (volatile long k = 0; k < (long)steps; k++) {
    }
}

/* Under Valgrind the clock counts instructions, so one sample of the loop tells its cost. */
static void go_on_until(double end)
{
    enum { SAMPLE = 2000 };
    double start = now();
    work(SAMPLE);
    double time = now(), each = (time - start) / SAMPLE;
    while (time < end) {
        work(1 + (end - time) / each);
        time = now();
    }
}

int csym_zsyevx(char jobz, char uplo, int n, double _Complex *a, int lda, double _Complex *w,
                double *condition, double *error, const csym_options *options, csym_report *report)
{
    __typeof__(csym_zsyevx) *real = NULL;
    *(void **)&real = dlsym(RTLD_NEXT, "csym_zsyevx");
    const char *fault = getenv("CSYM_FAULT");
    double start = now();
    int status = real(jobz, uplo, n, a, lda, w, condition, error, options, report);
    if (!fault || jobz != 'V' || options->method != CSYM_ACCURATE)
        return status;
    if (strcmp(fault, "crash") == 0)
        raise(SIGSEGV);
    if (strcmp(fault, "hang") == 0)
        sleep(3600);
    if (strcmp(fault, "inaccurate") == 0)
        w[0] *= 1 + 1e-10;
    if (strcmp(fault, "refuse") == 0)
        return CSYM_NO_CONVERGENCE;
    if (strcmp(fault, "older") == 0 && n % 2)
        return -9;
    if (strcmp(fault, "memory") == 0) {
        void *volatile copy = malloc(16 * (size_t)n * (size_t)n * sizeof *a);
        free(copy);
    }
    if (strcmp(fault, "route") == 0 && report)
        report->route = "a detour";
    /* A number: take this many percent longer over the vectors. */
    double time = now(), extra = (time - start) * strtod(fault, NULL) / 100;
    go_on_until(time + extra);
    if (report)
        report->seconds_vectors += extra;
    return status;
}
