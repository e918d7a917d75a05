#include "base/context.h"
#include "base/tuning.h"
#include "memory_limits.h"

#include <time.h>
#include <unistd.h>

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

index_t csy_cache_bytes(void)
{
    static index_t known; /* every thread that looks finds the same */
    index_t bytes = __atomic_load_n(&known, __ATOMIC_RELAXED);
    if (bytes > 0)
        return bytes;
#ifdef _SC_LEVEL2_CACHE_SIZE
    bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
#endif
    bytes = bytes > 0 ? bytes : USUAL_CACHE_BYTES;
    __atomic_store_n(&known, bytes, __ATOMIC_RELAXED);
    return bytes;
}

int csy_foresee_memory(csy_context *ctx, double bytes)
{
    const csym_workspace *arena = ctx->arena;
    double needed = (double)arena->live + bytes, available = 0x1p63;
    if (needed > LEAST_FORESEEN_BYTES) {
        double held = (double)(arena->live - arena->used + arena->capacity + arena->factor_bytes);
        available = memory_at_hand(held);
    }
    if (ctx->options.memory_limit)
        available = fmin(available, (double)ctx->options.memory_limit);
    if (needed <= available)
        return CSYM_SUCCESS;
    ctx->report.needed_bytes = (size_t)fmin(needed, 0x1p63);
    ctx->report.available_bytes = (size_t)fmax(available, 0);
    return CSYM_NO_MEMORY;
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
