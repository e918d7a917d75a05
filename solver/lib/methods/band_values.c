/* All eigenvalues of a band matrix or pencil in O(n b) memory. Each is polished and measured with a
 * vector that is then forgotten. */
#include "band/polish.h"
#include "fast/stages.h"
#include "methods/routes.h"

static int read_diagonal(const pencil_t *pencil, pairs_t *pairs)
{
    for (index_t j = 0; j < pencil->n; j++) {
        cx b = operand_entry(&pencil->b, pencil->n, j, j);
        pairs->w[j] = pairs->norm > 0 ? times(*band_entry(&pencil->a.band, j, j), inverse(b)) : 0;
        pairs->condition[j] = 1;
        pairs->residual[j] = pencil->has_b ? DBL_EPSILON : 0;
        pairs->error[j] = 2 * pairs->residual[j] * modulus(pairs->w[j]) + DBL_MIN;
    }
    return CSYM_SUCCESS;
}

/* A diagonal B is folded into A first. */
static int rotate(csy_context *ctx, const band_pencil_t *band, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    band_t folded = band->a;
    pairs_t own = *pairs;
    if (band->b.entries) {
        cx *roots = cx_array(ctx, folded.n);
        CSY_TRY(csy_double_new_band(ctx, &folded, folded.n, folded.width));
        for (index_t j = 0; j < folded.n; j++) {
            roots[j] = inverse(root_of(*band_entry(&band->b, j, j)));
            for (index_t i = max_index(0, j - folded.width); i <= j; i++)
                *band_entry(&folded, i, j) =
                    times(*band_entry(&band->a, i, j), times(roots[i], roots[j]));
        }
        own.norm = csy_double_band_norm(&folded);
    }
    return csy_values_by_rotations(ctx, &folded, &own);
}

int csy_for_band_values(task_t *task, int variant)
{
    csy_context *ctx = task->ctx;
    CSY_SCOPE(ctx);
    pencil_t pencil = {0};
    pairs_t *pairs = task->pairs;
    ctx->report.path |= CSYM_PATH_BANDED;
    CSY_TRY(csy_load_pencil(ctx, task->problem, LOAD_BANDS, &pencil, pairs));
    task->b_status = task->b_status || !pencil.has_b ? task->b_status : csy_check_b(ctx, &pencil);
    CSY_TRY(task->b_status);
    if (variant == FROM_DIAGONAL || pairs->norm == 0)
        return read_diagonal(&pencil, pairs);
    band_pencil_t band = {pencil.a.band, pencil.b.band, task->survey->weights};
    csy_enter_stage(ctx, &ctx->report.seconds_iterate);
    CSY_TRY(variant == BY_HALVES ? csy_values_by_halves(ctx, &band, pairs)
                                 : rotate(ctx, &band, pairs));
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    CSY_TRY(csy_polish_on_band(ctx, &band, pairs));
    /* The residuals are those of the LU factors, which have a backward error of their own. */
    for (index_t j = 0; j < pencil.n; j++)
        pairs->residual[j] += DBL_EPSILON;
    return CSYM_SUCCESS;
}
