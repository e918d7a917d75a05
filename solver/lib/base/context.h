/* The state of one call: its options, memory, random stream and report. */
#pragma once

#include "base/arena.h"
#include "base/random.h"

/* Sizes and indices are wide, so that i + j * ld cannot overflow. */
typedef ptrdiff_t index_t;

enum { MAX_WORK_BITS = 16000 }; /* tolerances are long doubles */

typedef struct {
    csym_options options;
    csym_report report;
    csym_workspace *arena;
    csym_workspace own_arena;
    const struct csy_kernels *kernels;
    uint64_t random;
    long bits;      /* of the results */
    long work_bits; /* of new MPC numbers */
    int threads;
    int callers_threads;
    bool serial;   /* the BLAS is held to one thread for this call */
    double *stage; /* the report's member that is being charged; NULL when nobody asked */
    double stage_start;
} csy_context;

void csy_start_clock(csy_context *ctx);

/* Charges the time from now on to one of the report's seconds_* members. */
void csy_enter_stage(csy_context *ctx, double *stage);

static inline bool csy_cancelled(const csy_context *ctx, const char *stage, index_t done,
                                 index_t total)
{
    return ctx->options.progress &&
           ctx->options.progress(ctx->options.progress_data, stage, (double)done / (double)total);
}

/* Statuses inside the library. After either, another route may do better. */
enum {
    CSY_GAVE_UP = 100, /* there is no result */
    CSY_FAILED_CHECK   /* there is one, and the report counts its faults */
};

/* The disk holds more than the pairs have room for: report.found, or more than that. */
enum { CSY_NEEDS_ROOM = CSY_FAILED_CHECK + 1 };

/* Whether no other route can help, or the caller's own iteration limit forbids it. */
static inline bool csy_ends_solve(const csy_context *ctx, int status)
{
    return status == CSYM_SUCCESS || status == CSYM_NO_MEMORY || status == CSYM_CANCELLED ||
           status == CSY_NEEDS_ROOM ||
           (status == CSYM_NO_CONVERGENCE && ctx->options.max_iterations);
}

static inline bool csy_exhausted(const csy_context *ctx)
{
    return ctx->arena->exhausted;
}

/* CSYM_NO_MEMORY, with the figures in the report, unless so many bytes fit beside the arena's. */
int csy_foresee_memory(csy_context *ctx, double bytes);

#define UNUSED __attribute__((unused))

#define CSY_NEW(ctx, type, count) \
    ((type *)csy_arena_alloc((ctx)->arena, (size_t)(count), sizeof(type)))

typedef struct {
    csym_workspace *arena;
    csy_mark mark;
} csy_scope;

static inline void csy_leave_scope(const csy_scope *scope)
{
    csy_arena_release(scope->arena, scope->mark);
}

/* Releases what the enclosing block allocates, on every way out of it. */
#define CSY_SCOPE(ctx)                                \
    __attribute__((cleanup(csy_leave_scope), unused)) \
    csy_scope scope = {(ctx)->arena, csy_arena_mark((ctx)->arena)}

typedef struct {
    long *bits, before;
} csy_saved_bits;

static inline void csy_restore_bits(const csy_saved_bits *saved)
{
    *saved->bits = saved->before;
}

/* The only way to change ctx->bits or ctx->work_bits: to the end of the enclosing block. */
#define CSY_WITH(ctx, member, wanted)                                \
    __attribute__((cleanup(csy_restore_bits), unused))               \
    csy_saved_bits saved_##member = {&(ctx)->member, (ctx)->member}; \
    (ctx)->member = (wanted)

/* Returns from the caller unless the call succeeds. */
#define CSY_TRY(call)         \
    do {                      \
        int failure = (call); \
        if (failure)          \
            return failure;   \
    } while (0)

static inline index_t min_index(index_t a, index_t b)
{
    return a < b ? a : b;
}

static inline index_t max_index(index_t a, index_t b)
{
    return a > b ? a : b;
}

static inline index_t round_up(index_t value, index_t multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

/* For a smaller problem inside this one: it shares the memory, has a copy of the report, and no
 * callback. */
csy_context csy_inner_context(const csy_context *ctx, index_t order);

/* Of one core's second-level cache. */
index_t csy_cache_bytes(void);
