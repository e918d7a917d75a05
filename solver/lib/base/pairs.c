#include "base/problem.h"

int GENERIC(new_pairs)(csy_context *ctx, pairs_t *pairs, index_t rows, index_t count,
                       bool with_vectors)
{
    *pairs = (pairs_t){.rows = rows, .count = count, .ldx = rows, .bits = ctx->work_bits};
    pairs->w = cx_array(ctx, count);
    pairs->x = with_vectors ? cx_array(ctx, rows * count) : NULL;
    pairs->condition = CSY_NEW(ctx, mag_t, 3 * count);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    pairs->residual = pairs->condition + count;
    pairs->error = pairs->residual + count;
    for (index_t j = 0; j < count; j++)
        pairs->error[j] = 0;
    return CSYM_SUCCESS;
}

void GENERIC(copy_pairs)(pairs_t *to, const pairs_t *from)
{
    to->norm = from->norm;
    to->norm_b = from->norm_b;
    for (index_t j = 0; j < to->count; j++) {
        cx_set(&to->w[j], &from->w[j]);
        to->condition[j] = from->condition[j];
        to->residual[j] = from->residual[j];
        to->error[j] = from->error[j];
        for (index_t i = 0; to->x && i < to->rows; i++)
            cx_set(&to->x[i + j * to->ldx], &from->x[i + j * from->ldx]);
    }
}

static void swap_sizes(mag_t *sizes, index_t j, index_t k)
{
    mag_t first = sizes[j];
    sizes[j] = sizes[k];
    sizes[k] = first;
}

void GENERIC(swap_pairs)(const csy_context *ctx, pairs_t *pairs, index_t j, index_t k)
{
    cx *temp = CX_TEMP(ctx);
    swap_sizes(pairs->condition, j, k);
    swap_sizes(pairs->residual, j, k);
    swap_sizes(pairs->error, j, k);
    cx_swap(&pairs->w[j], &pairs->w[k], temp);
    for (index_t i = 0; pairs->x && i < pairs->rows; i++)
        cx_swap(&pairs->x[i + j * pairs->ldx], &pairs->x[i + k * pairs->ldx], temp);
}
