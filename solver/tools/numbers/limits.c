#include "numbers/limits.h"

#include <csym/csym.h>
#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static double memory_limit(void)
{
    double limit = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    struct rlimit address_space;
    if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY)
        limit = fmin(limit, (double)address_space.rlim_cur);
    FILE *container = fopen("/sys/fs/cgroup/memory.max", "r");
    if (container) {
        char text[32];
        double bytes = fgets(text, sizeof text, container) ? strtod(text, NULL) : 0;
        limit = bytes > 0 ? fmin(limit, bytes) : limit;
        fclose(container);
    }
    return limit;
}

long storage_for(long long n, long long width, job_t job)
{
    return job.keep_band && 6 * width <= n ? (long)width : DENSE_STORAGE;
}

static bool is_few(long n, job_t job)
{
    return job.count > 0 && job.method <= CSYM_FAST && 8 * job.count + 100 <= n;
}

/* Whether some array has n^2 entries. */
static bool is_square(long n, long width, job_t job)
{
    bool lean = width != DENSE_STORAGE && job.method <= CSYM_FAST;
    return !lean || !(is_few(n, job) ||
                      (!job.vectors && (width <= 4 || 4 * width * width <= n || n > 10000)));
}

/* The solver's own complex doubles for each row; docs/api.md has the figures. */
static double doubles_a_row(long n, long width, job_t job)
{
    double order = (double)n, krylov = 6.0 * (double)job.count + 40;
    if (!is_square(n, width, job))
        return is_few(n, job) ? 8.0 * (double)width + krylov : 32.0 * (double)width + 60;
    if (is_few(n, job))
        return (2 + job.with_b) * order + krylov;
    double own = job.method == CSYM_ACCURATE ? 4 : job.method != CSYM_FAST || job.vectors ? 1 : 0;
    return (own + 4 * job.with_b + (width != DENSE_STORAGE && !job.vectors)) * order + 200;
}

double memory_needed(long n, long width, precision_t precision, job_t job)
{
    double order = (double)n, entry = (double)entry_bytes(precision), matrices = 1 + job.with_b;
    double row = width == DENSE_STORAGE ? order : 2.0 * (double)width + 1;
    double results = !job.vectors             ? 0
                     : job.count > 0          ? fmin((double)job.count, order)
                     : width == DENSE_STORAGE ? 0
                                              : order;
    double bytes =
        job.copies * entry * (matrices * row + results) + 16 * doubles_a_row(n, width, job);
    if (precision.kind == SINGLE)
        bytes += 16 * (matrices * row + results);
    if (precision.kind < QUAD)
        return bytes * order;
    /* Arrays with guard digits, and slices of some 20 bits. */
    double wide = (double)entry_bytes(multi_precision(precision.bits + 64)),
           sliced = (double)precision.bits + 128;
    if (!is_square(n, width, job))
        return (bytes + wide * (4 * matrices * row + results + 12)) * order;
    return (bytes + matrices * order * (is_few(n, job) ? wide + sliced : 2 * wide + 3 * sliced)) *
           order;
}

bool check_order(long long n, long width, precision_t precision, job_t job, message_t *why)
{
    if (n > MAX_BAND_ORDER)
        return FAIL(
            why, "the matrix is too large: order %lld is past the limit of %d, or of %d for a band",
            n, MAX_ORDER, MAX_BAND_ORDER);
    if (n > MAX_ORDER && is_square((long)n, width, job))
        return FAIL(
            why, "the matrix is too large: order %lld is past the limit of %d%s", n, MAX_ORDER,
            width == DENSE_STORAGE
                ? " for a matrix that is not a narrow band; SLEPc solves large sparse ones"
                : " for all vectors or the textbook methods; a band allows more with --count");
    double needed = memory_needed((long)n, width, precision, job);
    double limit = needed > 0x1p24 ? memory_limit() : needed;
    if (needed > limit)
        return FAIL(why,
                    "the matrix is too large: order %lld in precision %s needs about %.1f GiB of "
                    "memory, and there is %.1f GiB",
                    n, precision.name, needed / 0x1p30, limit / 0x1p30);
    return true;
}
