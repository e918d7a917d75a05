/* X = Z X, a block of steps at a time. With the eigenvectors as rows, a real reflector multiplies
 * from the right and treats both parts alike, so the large products are real: DGEMM. */
#include "linalg/dense.h"
#include "reduce/reduction.h"

#include <string.h>

typedef struct {
    double *tops; /* the reflectors above the tail */
    double *gram;
    double *tails;
    view_t overlaps;
} block_work_t;

/* Steps first to first + steps - 1. Within a step, the second reflector comes first here. */
static void apply_block(const csy_context *ctx, const reduction_t *r, index_t first, index_t steps,
                        view_t rows, const block_work_t *work)
{
    index_t top = first - 2, count = 2 * steps, real_rows = 2 * r->n;
    for (index_t k = 0; k < count; k++) {
        const pair_t *stored = (pair_t *)column_of(r->a, first + k / 2);
        for (index_t i = 0; i < top; i++)
            work->tops[i + k * top] = stored[i][1 - k % 2];
        for (index_t t = 0; t < k / 2 + 2; t++)
            work->tails[t + k * (steps + 1)] = stored[top + t][1 - k % 2];
    }
    double *x = (double *)rows.data, *overlaps = (double *)work->overlaps.data;
    index_t ldx = 2 * rows.ld, ld = 2 * work->overlaps.ld;
    factor_t tops = {work->tops, top, CblasNoTrans},
             transposed_tops = {work->tops, top, CblasTrans};
    if (top > 0) {
        csy_gemm(REAL_DOUBLE, count, count, top, 1, transposed_tops, tops, 0, work->gram, count);
        csy_gemm(REAL_DOUBLE, real_rows, count, top, 1, (factor_t){x, ldx, CblasNoTrans}, tops, 0,
                 overlaps, ld);
    } else {
        memset(work->gram, 0, (size_t)count * (size_t)count * sizeof(double));
        memset(overlaps, 0, (size_t)ld * (size_t)count * sizeof(double));
    }
    step_block_t block = {steps, work->gram, work->tails, &r->cosines[first], &r->sines[first]};
    FOR_EACH(ctx, row, r->n, TRANSFORM_ROWS,
             ctx->kernels->apply_steps(&block, min_index(TRANSFORM_ROWS, r->n - row),
                                       view_at(rows, row, top).data, rows.ld,
                                       &work->overlaps.data[row], work->overlaps.ld));
    if (top > 0)
        csy_gemm(REAL_DOUBLE, real_rows, top, count, -1, (factor_t){overlaps, ld, CblasNoTrans},
                 transposed_tops, 1, x, ldx);
}

int csy_back_transform(csy_context *ctx, const reduction_t *r, view_t x)
{
    if (!r->transformed)
        return CSYM_SUCCESS;
    CSY_SCOPE(ctx);
    index_t n = r->n, block = min_index(transform_steps(n), KERNEL_MAX_STEPS);
    block_work_t work = {
        CSY_NEW(ctx, double, 2 * block * n), CSY_NEW(ctx, double, 4 * block * block),
        CSY_NEW(ctx, double, 2 * block * (block + 1)), new_view(ctx, n, 2 * block)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    csy_transpose(ctx, n, x);
    for (index_t first = 2; first < n; first += block) {
        if (csy_cancelled(ctx, "back-transforming", first, n))
            return CSYM_CANCELLED;
        apply_block(ctx, r, first, min_index(block, n - first), x, &work);
    }
    csy_transpose(ctx, n, x);
    for (index_t j = 0; r->restarted && j < n; j++)
        add_multiple(n, -dot_product(n, r->restart, column_of(x, j)), r->restart, column_of(x, j));
    return CSYM_SUCCESS;
}
