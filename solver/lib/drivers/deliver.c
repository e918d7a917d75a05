#include "drivers/drive.h"

/* A stable merge sort of indices; qsort would allocate, and cannot pass the values along. */
static index_t *sorted_order(index_t n, const cx *w, index_t *order, index_t *spare)
{
    for (index_t j = 0; j < n; j++)
        order[j] = j;
    for (index_t run = 1; run < n; run *= 2) {
        for (index_t start = 0; start < n; start += 2 * run) {
            index_t middle = min_index(start + run, n), end = min_index(start + 2 * run, n);
            for (index_t to = start, left = start, right = middle; to < end; to++) {
                bool take_right = left == middle ||
                                  (right < end && cx_precedes(&w[order[right]], &w[order[left]]));
                spare[to] = order[take_right ? right++ : left++];
            }
        }
        index_t *merged = spare;
        spare = order;
        order = merged;
    }
    return order;
}

static int sort_pairs(csy_context *ctx, pairs_t *pairs)
{
    index_t n = pairs->count, *indices = CSY_NEW(ctx, index_t, 2 * n);
    if (!indices)
        return CSYM_NO_MEMORY;
    index_t *order = sorted_order(n, pairs->w, indices, indices + n);
    for (index_t start = 0; start < n; start++) {
        index_t j = start;
        while (order[j] != start) {
            index_t source = order[j];
            GENERIC(swap_pairs)(ctx, pairs, j, source);
            order[j] = j;
            j = source;
        }
        order[j] = j;
    }
    return CSYM_SUCCESS;
}

int GENERIC(deliver)(csy_context *ctx, pairs_t *pairs, long exponent, real_t *condition,
                     real_t *error)
{
    index_t n = pairs->count;
    for (index_t j = 0; j < n; j++) {
        /* A vector is normalized as a whole, so one bad entry spoils its first. */
        if (!cx_is_finite(&pairs->w[j]) || (pairs->x && !cx_is_finite(&pairs->x[j * pairs->ldx])))
            return CSYM_BREAKDOWN;
        cx_scale(&pairs->w[j], &pairs->w[j], exponent);
    }
    if (cx_largest_exponent(n, pairs->w) == LONG_MAX)
        return CSYM_OVERFLOW;
    CSY_TRY(sort_pairs(ctx, pairs));

    mag_t eps = mag_epsilon(ctx->bits), limit = mag_condition_limit(ctx->bits), worst = 0;
    for (index_t j = 0; j < n; j++) {
        mag_t kappa = mag_max(1, mag_min(pairs->condition[j], 1 / eps));
        mag_t residual = mag_min(pairs->residual[j], DBL_MAX);
        /* First-order theory falls short by a factor k near a Jordan block of order k. */
        mag_t safety = kappa > limit ? (mag_t)(2 * pairs->rows) : 2;
        /* No eigenvalue is larger than |A|, nor w larger than |A| and its residual together. */
        mag_t farthest = 2 + residual;
        mag_t relative_error = mag_min(safety * kappa * (residual + eps), farthest);
        if (kappa > limit)
            ctx->report.ill_conditioned++;
        else if (relative_error > 1 / limit)
            ctx->report.inaccurate++;
        worst = mag_max(worst, residual);
        if (condition)
            real_set_bound(&condition[j], kappa, 0);
        if (error)
            real_set_bound(&error[j], relative_error * pairs->norm, exponent);
    }
    ctx->report.residual = (double)mag_min(worst / eps, DBL_MAX);
    const csym_report *report = &ctx->report;
    return report->ill_conditioned || report->inaccurate || report->not_orthogonal ? CSYM_WARNING
                                                                                   : CSYM_SUCCESS;
}
