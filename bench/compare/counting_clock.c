/* Makes csym-worker into csym-counter, which runs under Callgrind. Its clock takes the place of the
 * C library's, and shows a nanosecond for each instruction. So the whole solve and the stages that
 * any build reports come out as counts. */
#include "compare/protocol.h"
#include "timing/timer.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define SEEN_BY_CALLGRIND __attribute__((visibility("default"), noinline))

/* Callgrind writes what it has counted since the last time, to the next numbered file. */
SEEN_BY_CALLGRIND void csym_dump_counts(void);

void csym_dump_counts(void)
{
    __asm__ volatile("" ::: "memory");
}

static bool is_timing; /* the files of the timed calls stay, since they name the functions */

static long long count_since_last(void)
{
    static int dumps;
    char path[PATH_MAX], text[4096] = "";
    const char *stem = getenv(COUNTS_VARIABLE);
    csym_dump_counts();
    snprintf(path, sizeof path, "%s.%d", stem ? stem : "", ++dumps);
    int file = open(path, O_RDONLY);
    const char *line =
        file >= 0 && read(file, text, sizeof text - 1) > 0 ? strstr(text, "\nsummary:") : NULL;
    if (!line) {
        fprintf(stderr, "csym-counter: Callgrind left no count in %s\n", path);
        _exit(EXIT_FAILURE);
    }
    close(file);
    if (!is_timing)
        unlink(path);
    return strtoll(line + strlen("\nsummary:"), NULL, 10);
}

/* Nothing within it is counted. */
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
SEEN_BY_CALLGRIND int clock_gettime(clockid_t clock, struct timespec *time)
{
    enum { BILLION = 1000000000 };
    static long long total;
    (void)clock;
    total += count_since_last();
    *time = (struct timespec){total / BILLION, total % BILLION};
    return 0;
}

double time_calls(void (*prepare)(void *), void (*work)(void *), void *data, long iterations)
{
    double seconds = 0;
    for (long k = 0; k < iterations; k++) {
        struct timespec start, end;
        prepare(data);
        clock_gettime(CLOCK_MONOTONIC, &start);
        is_timing = true;
        work(data);
        clock_gettime(CLOCK_MONOTONIC, &end);
        is_timing = false;
        seconds +=
            (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec);
    }
    return seconds / (double)iterations;
}
