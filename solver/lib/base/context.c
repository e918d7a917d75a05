#include "base/context.h"
#include "base/tuning.h"

#include <time.h>

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void csy_enter_stage(csy_context *ctx, double *stage)
{
    if (!ctx->stage || ctx->stage == stage)
        return;
    double time = now();
    *ctx->stage += time - ctx->stage_start;
    ctx->stage = stage;
    ctx->stage_start = time;
}

void csy_start_clock(csy_context *ctx)
{
    ctx->stage = &ctx->report.seconds_reduce;
    ctx->stage_start = now();
}

csy_context csy_inner_context(const csy_context *ctx, index_t order)
{
    csy_context inner = *ctx;
    inner.stage = NULL;
    inner.options.progress = NULL;
    inner.threads = order < SMALLEST_THREADED ? 1 : ctx->threads;
    return inner;
}
