#include "numbers/precision.h"

#include <math.h>
#include <mpc.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/resource.h>
#include <unistd.h>

precision_t native_precision(number_kind_t kind)
{
    static const precision_t natives[] = {
        {SINGLE, 24, "single"}, {DOUBLE, 53, "double"}, {QUAD, 113, "quad"}};
    return natives[kind];
}

precision_t multi_precision(long bits)
{
    precision_t precision = {MULTI, bits, ""};
    snprintf(precision.name, sizeof precision.name, "%d", (int)((double)(bits - 1) * log10(2)));
    return precision;
}

bool parse_precision(const char *text, precision_t *precision, message_t *why)
{
    for (number_kind_t kind = SINGLE; kind < MULTI; kind++) {
        *precision = native_precision(kind);
        if (strcasecmp(text, precision->name) == 0)
            return true;
    }
    char *end = NULL;
    long digits = strtol(text, &end, 10);
    if (end == text || *end)
        return FAIL(why, "unknown precision '%s': use single, double, quad or a number of digits",
                    text);
    if (digits < MIN_DIGITS || digits > MAX_DIGITS)
        return FAIL(why, "%s digits is outside the limits of %d to %d", text, MIN_DIGITS,
                    MAX_DIGITS);
    *precision = multi_precision((long)ceil((double)digits * log2(10)) + 1);
    return true;
}

size_t entry_bytes(precision_t precision)
{
    if (precision.kind == MULTI)
        return sizeof(mpc_t) + 2 * mpfr_custom_get_size(precision.bits);
    return (size_t)8 << precision.kind;
}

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

bool check_order(long long n, precision_t precision, int copies, message_t *why)
{
    if (n > MAX_ORDER)
        return FAIL(why, "the matrix is too large: order %lld is past the limit of %d", n,
                    MAX_ORDER);
    /* Above double: two arrays with guard digits, and three in slices of some 20 bits. */
    double solver = precision.kind < QUAD
                        ? 5 * 16
                        : 2 * (double)entry_bytes(multi_precision(precision.bits + 64)) +
                              3 * (double)(precision.bits + 128);
    double needed = (double)n * (double)n * (solver + copies * (double)entry_bytes(precision));
    double limit = needed > 0x1p24 ? memory_limit() : needed;
    if (needed > limit)
        return FAIL(why,
                    "the matrix is too large: order %lld in precision %s needs about %.1f GiB of "
                    "memory, and there is %.1f GiB",
                    n, precision.name, needed / 0x1p30, limit / 0x1p30);
    return true;
}
