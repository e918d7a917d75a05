/* Loops that threads share. */
#pragma once

#include "base/context.h"

#include <omp.h>

/* Runs a statement for i = 0, step, ... below `end`. The passes are independent, so any number of
 * threads gives the same bits. One thread bypasses OpenMP, where even a serial region costs a
 * system call and an allocation. */
// NOLINTBEGIN(bugprone-macro-parentheses)
// clang-format off
#define FOR_EACH(ctx, i, end, step, statement)                \
    do {                                                      \
        if ((ctx)->threads > 1 && (end) > (step)) {           \
            _Pragma("omp parallel for schedule(static, 1)")   \
            for (index_t i = 0; i < (end); i += (step))       \
                statement;                                    \
        } else {                                              \
            for (index_t i = 0; i < (end); i += (step))       \
                statement;                                    \
        }                                                     \
    } while (0)
// clang-format on
// NOLINTEND(bugprone-macro-parentheses)

/* Which share of a per-thread work array a pass of FOR_EACH may use. */
static inline index_t thread_slot(const csy_context *ctx)
{
    return ctx->threads > 1 ? omp_get_thread_num() : 0;
}
