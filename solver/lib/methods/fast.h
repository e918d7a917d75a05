/* The `fast` method in double precision, and the stages that `accurate` shares with it. */
#pragma once

#include "band/band.h"
#include "reduce/reduction.h"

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

static inline view_t vectors_of(const pairs_t *pairs)
{
    return (view_t){pairs->x, pairs->ldx};
}

int csy_fast(csy_context *ctx, const input_t *input, pairs_t *pairs);

/* How far to go before giving up on complex orthogonal transformations. */
typedef enum { PERSIST, GIVE_UP_EARLY } patience_t;

/* Eigenpairs of the scaled input. The vectors are not yet
 * normalized, and may overwrite the input. `work` is n by n. The residuals are estimated only with
 * PERSIST. */
int csy_fast_vectors(csy_context *ctx, const input_t *input, view_t work, patience_t patience,
                     pairs_t *pairs);

/* Splits t where it decouples, and finds its eigenvalues: those of a block stay in its range. */
int csy_tridiagonal_values(csy_context *ctx, tridiagonal_t t, double norm, cx *w);

/* Polishes w[first] to w[end - 1] and writes their vectors of t to the columns of x from 0 on. */
int csy_twisted_vectors(csy_context *ctx, tridiagonal_t t, const double *gaps, index_t first,
                        index_t end, pairs_t *pairs, view_t x);

/* Gives close eigenvalues of a band matrix independent vectors. With `small_too` it also removes
 * their small overlaps, which costs some residual. */
int csy_separate_close_vectors(csy_context *ctx, const band_t *band, const double *gaps,
                               bool small_too, pairs_t *pairs);

/* The same for each block of t; vectors of different blocks share no row. */
int csy_separate_in_blocks(csy_context *ctx, tridiagonal_t t, const double *gaps, pairs_t *pairs);

void csy_transpose(const csy_context *ctx, index_t n, view_t a);

/* Writes the scaled input's upper triangle, or both, and returns its norm. */
double csy_load_upper(const csy_context *ctx, const input_t *input, view_t to, bool mirror);

/* Scales every vector to x^T x = 1 if its condition number is at most `limit`, else to |x| = 1,
 * and records the condition numbers. */
void csy_normalize_vectors(const csy_context *ctx, pairs_t *pairs, double limit);
