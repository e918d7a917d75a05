#include "base/problem.h"

int GENERIC(new_pairs)(csy_context *ctx, pairs_t *pairs, index_t rows, index_t count,
                       bool with_vectors)
{
    *pairs = (pairs_t){.rows = rows, .count = count, .ldx = rows};
    pairs->w = cx_array(ctx, count);
    pairs->x = with_vectors ? cx_array(ctx, rows * count) : NULL;
    pairs->condition = CSY_NEW(ctx, mag_t, count);
    pairs->residual = CSY_NEW(ctx, mag_t, count);
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}

void GENERIC(swap_pairs)(const csy_context *ctx, pairs_t *pairs, index_t j, index_t k)
{
    cx *temp = CX_TEMP(ctx);
    mag_t condition = pairs->condition[j], residual = pairs->residual[j];
    pairs->condition[j] = pairs->condition[k];
    pairs->condition[k] = condition;
    pairs->residual[j] = pairs->residual[k];
    pairs->residual[k] = residual;
    cx_swap(&pairs->w[j], &pairs->w[k], temp);
    for (index_t i = 0; pairs->x && i < pairs->rows; i++)
        cx_swap(&pairs->x[i + j * pairs->ldx], &pairs->x[i + k * pairs->ldx], temp);
}
