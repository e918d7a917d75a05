#include "drivers/call.h"
#include "base/tuning.h"
#include "kernels/kernels.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum {
    OPTIONS_POSITION = 9,
    REPORT_POSITION = 10,
    LARGEST_STRUCT = 4096 /* a larger `size` was never initialised */
};

int csy_check_arguments(char jobz, char uplo, int n, const void *a, int lda, const void *w)
{
    if (!jobz || !strchr("NnVv", jobz))
        return -1;
    if (!uplo || !strchr("UuLl", uplo))
        return -2;
    if (n < 0)
        return -3;
    if (n > 0 && !a)
        return -4;
    if (lda < n || lda < 1)
        return -5;
    return n > 0 && !w ? -6 : 0;
}

static bool plausible_size(size_t size)
{
    return size >= sizeof(size_t) && size <= LARGEST_STRUCT;
}

/* An older caller's missing members take their defaults. A newer caller's extra members must be
 * at theirs, since this library cannot honour them. */
static bool read_options(csym_options *own, const csym_options *given)
{
    if (!plausible_size(given->size))
        return false;
    memcpy(own, given, given->size < sizeof *own ? given->size : sizeof *own);
    for (size_t i = sizeof *own; i < given->size; i++)
        if (((const char *)given)[i])
            return false;
    return own->method >= CSYM_ACCURATE && own->method <= CSYM_PLAIN_QR && own->tolerance >= 0 &&
           isfinite(own->tolerance) && own->max_iterations >= 0 && own->reserved == 0;
}

int csy_context_begin(csy_context *ctx, index_t n, long bits, const csym_options *options,
                      const csym_report *report)
{
    *ctx = (csy_context){.bits = bits, .work_bits = bits};
    if (options && !read_options(&ctx->options, options))
        return -OPTIONS_POSITION;
    ctx->kernels = csy_select_kernels(ctx->options.kernels);
    if (!ctx->kernels)
        return -OPTIONS_POSITION;
    if (report && !plausible_size(report->size))
        return -REPORT_POSITION;

    if (ctx->options.tolerance == 0)
        ctx->options.tolerance = 1;
    ctx->random = ctx->options.seed;
    ctx->report.kernels = ctx->kernels->variant;
    ctx->report.working_bits = (int)bits;
    ctx->report.growth = 1;
    ctx->arena = ctx->options.workspace ? ctx->options.workspace : &ctx->own_arena;
    csy_arena_reset(ctx->arena, FIRST_BLOCK_BYTES);

    /* The thread count is a setting of the calling thread alone, and OpenBLAS follows it. */
    ctx->callers_threads = omp_get_max_threads();
    ctx->threads = n < SMALLEST_THREADED || omp_in_parallel() ? 1 : ctx->callers_threads;
    if (ctx->threads != ctx->callers_threads)
        omp_set_num_threads(ctx->threads);
    if (report)
        csy_start_clock(ctx);
    return 0;
}

void csy_context_end(csy_context *ctx, csym_report *report)
{
    if (ctx->threads != ctx->callers_threads)
        omp_set_num_threads(ctx->callers_threads);
    ctx->report.peak_bytes = ctx->arena->peak;
    if (ctx->options.workspace)
        csy_arena_reset(ctx->arena, ctx->arena->peak);
    else
        csy_arena_free(ctx->arena);
    if (report) {
        csy_enter_stage(ctx, NULL);
        ctx->report.size = report->size;
        memcpy(report, &ctx->report, report->size < sizeof *report ? report->size : sizeof *report);
    }
}
