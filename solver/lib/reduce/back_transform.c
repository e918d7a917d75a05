/* X = Z X, a block of steps at a time. With the eigenvectors as rows, a real reflector multiplies
 * from the right and treats both parts alike, so the large products are real: DGEMM. */
#include "methods/fast.h"

#include <string.h>

enum { SHARE_ROWS = 64 };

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
    int top = (int)first - 2, count = 2 * (int)steps, real_rows = 2 * (int)r->n;
    for (index_t k = 0; k < count; k++) {
        const pair_t *stored = (pair_t *)column_of(r->a, first + k / 2);
        for (index_t i = 0; i < top; i++)
            work->tops[i + k * top] = stored[i][1 - k % 2];
        for (index_t t = 0; t < k / 2 + 2; t++)
            work->tails[t + k * (steps + 1)] = stored[top + t][1 - k % 2];
    }
    double *x = (double *)rows.data, *overlaps = (double *)work->overlaps.data;
    int ldx = 2 * (int)rows.ld, ld = 2 * (int)work->overlaps.ld;
    if (top > 0) {
        cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, count, count, top, 1, work->tops, top,
                    work->tops, top, 0, work->gram, count);
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, real_rows, count, top, 1, x, ldx,
                    work->tops, top, 0, overlaps, ld);
    } else {
        memset(work->gram, 0, (size_t)count * (size_t)count * sizeof(double));
        memset(overlaps, 0, (size_t)ld * (size_t)count * sizeof(double));
    }
    step_block_t block = {steps, work->gram, work->tails, &r->cosines[first], &r->sines[first]};
    FOR_EACH(ctx, row, r->n, SHARE_ROWS,
             ctx->kernels->apply_steps(&block, min_index(SHARE_ROWS, r->n - row),
                                       view_at(rows, row, top).data, rows.ld,
                                       &work->overlaps.data[row], work->overlaps.ld));
    if (top > 0)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, real_rows, top, count, -1, overlaps,
                    ld, work->tops, top, 1, x, ldx);
}

int csy_back_transform(csy_context *ctx, const reduction_t *r, view_t x)
{
    if (!r->transformed)
        return CSYM_SUCCESS;
    CSY_SCOPE(ctx);
    index_t n = r->n, block = min_index(n, n < 200 ? KERNEL_MAX_STEPS / 2 : KERNEL_MAX_STEPS);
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
