#include "linalg/threads.h"
#include "reduce/reduction.h"

#include <string.h>

#define NEGLIGIBLE_SHARE (DBL_EPSILON / 16)

/* `tops` has room for a block's reflectors. */
static void find_gram(const reduction_t *r, index_t first, double *tops, double *gram)
{
    index_t top = first - 2, count = (index_t)2 * KERNEL_STEPS;
    if (top <= 0) {
        memset(gram, 0, GRAM_SIZE * sizeof *gram);
        return;
    }
    for (index_t i = 0; i < top; i++)
        for (index_t s = 0; s < KERNEL_STEPS; s++)
            ((pair_t *)&tops[i * count])[s] = ((pair_t *)column_of(r->a, first + s))[i];
    csy_gemm(REAL_DOUBLE, count, count, top, 1, (factor_t){tops, count, CblasNoTrans},
             (factor_t){tops, count, CblasTrans}, 0, gram, count);
}

int csy_prepare_transform(csy_context *ctx, reduction_t *r)
{
    if (!r->transformed)
        return CSYM_SUCCESS;
    index_t blocks = (r->n - 2 + KERNEL_STEPS - 1) / KERNEL_STEPS;
    r->grams = CSY_NEW(ctx, double, blocks *GRAM_SIZE);
    CSY_SCOPE(ctx);
    double *tops = CSY_NEW(ctx, double, 2 * r->n * KERNEL_STEPS);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t block = r->first_block; block < blocks; block++)
        find_gram(r, block_start(r->n, block), tops, &r->grams[block * GRAM_SIZE]);
    return CSYM_SUCCESS;
}

static void reflect_start(const reduction_t *r, index_t count, view_t x)
{
    for (index_t j = 0; r->restarted && j < count; j++)
        add_multiple(r->n, -dot_product(r->n, r->restart, column_of(x, j)), r->restart,
                     column_of(x, j));
}

/* The first row of a vector of T that matters beside its rounding, however Z magnifies it. */
static index_t first_significant_row(const reduction_t *r, const cx *v)
{
    double least = NEGLIGIBLE_SHARE * NEGLIGIBLE_SHARE * length_squared(r->n, v) /
                   mag_max(1, r->growth * (double)r->n);
    index_t row = 0;
    for (double sum = 0; row < r->n && (sum += abs2(v[row])) < least;)
        row++;
    return row;
}

/* The vectors of T fall off quickly on both sides of a few rows, and step m touches only the rows
 * before m. So the first steps have nothing to do. */
static void transform_strip(const csy_kernels *kernels, const reduction_t *r, direction_t direction,
                            index_t count, view_t x, double *work)
{
    steps_t steps = {
        r->n, (const pair_t *)r->a.data, r->a.ld, r->cosines, r->sines, r->grams, r->first_block};
    index_t top = direction == FROM_TRIDIAGONAL ? r->n : 0;
    for (index_t j = 0; j < count && top > 0; j++)
        top = min_index(top, first_significant_row(r, column_of(x, j)));
    while (block_start(r->n, steps.first_block + 1) <= top)
        steps.first_block++;
    kernels->apply_steps(&steps, direction == TO_TRIDIAGONAL, count, x.data, x.ld, work);
}

int csy_transform(csy_context *ctx, const reduction_t *r, direction_t direction, index_t count,
                  view_t x)
{
    if (!r->transformed || count == 0)
        return CSYM_SUCCESS;
    CSY_SCOPE(ctx);
    index_t n = r->n;
    index_t strip = 2 * ctx->kernels->lanes, size = 2 * strip * n,
            batch = strip * ctx->threads * TRANSFORM_STRIPS;
    double *work = CSY_NEW(ctx, double, size * ctx->threads);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (direction == TO_TRIDIAGONAL)
        reflect_start(r, count, x);
    for (index_t left = 0; left < count; left += batch) {
        if (csy_cancelled(ctx, "back-transforming", left, count))
            return CSYM_CANCELLED;
        index_t columns = min_index(batch, count - left);
        FOR_EACH(ctx, j, columns, strip,
                 transform_strip(ctx->kernels, r, direction, min_index(strip, columns - j),
                                 view_at(x, 0, left + j), &work[size * thread_slot(ctx)]));
    }
    if (direction == FROM_TRIDIAGONAL)
        reflect_start(r, count, x);
    return CSYM_SUCCESS;
}
