/* Eigenvectors of the tridiagonal matrix in O(n^2), where accumulating rotations takes O(n^3). */
#include "band/polish.h"
#include "kernels/kernels.h"
#include "linalg/threads.h"
#include "tridiagonal/tridiagonal.h"

#include <string.h>

/* Rows top to bottom - 1 of the tridiagonal matrix, which nothing couples to the rest. */
typedef struct {
    const csy_context *ctx;
    tridiagonal_t t;
    index_t top, bottom;
    const double *gaps;
    pairs_t *pairs;
    double *work;
} unreduced_t;

static index_t end_of_block(tridiagonal_t t, index_t top)
{
    while (t.e[top] != 0)
        top++;
    return top + 1;
}

/* One eigenvalue to a lane, from `first` on and before `end`. */
static void twist_batch(const unreduced_t *b, index_t first, index_t end, view_t x)
{
    index_t lanes = b->ctx->kernels->lanes;
    shifts_t shifts;
    shifts.count = min_index(lanes, end - first);
    for (index_t k = 0; k < shifts.count; k++) {
        cx *column = column_of(x, k);
        memset(column, 0, (size_t)b->top * sizeof *column);
        memset(column + b->bottom, 0, (size_t)(b->t.n - b->bottom) * sizeof *column);
        shifts.vector[k] = column + b->top;
        shifts.shift[k] = b->pairs->w[first + k];
        shifts.reach[k] = POLISH_REACH * b->gaps[first + k];
    }
    b->ctx->kernels->twisted_vectors(b->bottom - b->top, &b->t.d[b->top], &b->t.e[b->top], &shifts,
                                     &b->work[8 * b->t.n * lanes * thread_slot(b->ctx)]);
    for (index_t k = 0; k < shifts.count; k++) {
        b->pairs->w[first + k] = shifts.shift[k];
        b->pairs->condition[first + k] = shifts.condition[k];
    }
}

int csy_twisted_vectors(csy_context *ctx, tridiagonal_t t, const double *gaps, index_t first,
                        index_t end, pairs_t *pairs, view_t x)
{
    CSY_SCOPE(ctx);
    index_t lanes = ctx->kernels->lanes;
    unreduced_t b = {
        ctx, t, 0, 0, gaps, pairs, CSY_NEW(ctx, double, 8 * t.n * lanes * ctx->threads)};
    if (!b.work)
        return CSYM_NO_MEMORY;
    for (; b.top < end; b.top = b.bottom) {
        b.bottom = end_of_block(t, b.top);
        index_t from = max_index(first, b.top), to = min_index(end, b.bottom);
        FOR_EACH(ctx, k, to - from, lanes,
                 twist_batch(&b, from + k, to, view_at(x, 0, from + k - first)));
    }
    return CSYM_SUCCESS;
}

/* Vectors of different blocks share no row. */
static int separate_in_blocks(csy_context *ctx, tridiagonal_t t, const double *gaps, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    band_t whole;
    CSY_TRY(csy_double_band_of_tridiagonal(ctx, &whole, t));
    for (index_t top = 0, order = 0; top < t.n; top += order) {
        order = end_of_block(t, top) - top;
        band_t band = {order, 1, band_entry(&whole, top, top)};
        pairs_t block = pairs_from(pairs, top, order);
        block.x += top;
        block.rows = order;
        if (order > 1)
            CSY_TRY(csy_separate_close_vectors(ctx, &band, &gaps[top], true, &block));
    }
    return CSYM_SUCCESS;
}

int csy_tridiagonal_vectors(csy_context *ctx, tridiagonal_t t, const double *gaps, pairs_t *pairs)
{
    CSY_TRY(csy_twisted_vectors(ctx, t, gaps, 0, t.n, pairs, vectors_of(pairs)));
    return separate_in_blocks(ctx, t, gaps, pairs);
}
