#include "check/estimates.h"
#include "linalg/input.h"

enum { LARGEST_BLOCK = 8 }; /* of Jordan's, for which first-order theory is improved on */

/* Times the radius within which a block's eigenvalues move: the estimate, and the distance from
 * which another eigenvalue has no part in it. */
enum { BLOCK_MARGIN = 4, ISOLATED = 8 };

/* The smallest distances from eigenvalue j to the others, in rising order. */
static void find_neighbours(const csy_context *ctx, const pairs_t *pairs, index_t j, mag_t *nearest)
{
    for (index_t k = 0; k < LARGEST_BLOCK; k++)
        nearest[k] = DBL_MAX;
    for (index_t i = 0; i < pairs->count; i++) {
        mag_t distance = i == j ? DBL_MAX : GENERIC(distance)(ctx, &pairs->w[i], &pairs->w[j]);
        for (index_t k = LARGEST_BLOCK - 1; k >= 0 && distance < nearest[k]; k--) {
            if (k + 1 < LARGEST_BLOCK)
                nearest[k + 1] = nearest[k];
            nearest[k] = distance;
        }
    }
}

/* Near m eigenvalues that belong together, the resolvent is C over the product of the distances to
 * them. The condition number shows C, unless they have merged. A backward error then moves them by
 * the m-th root of its product with C, which is far less than first-order theory says. */
static mag_t error_in_block(const csy_context *ctx, const pairs_t *pairs, index_t j)
{
    mag_t nearest[LARGEST_BLOCK], eps = mag_epsilon(ctx->bits), backward = pairs->residual[j] + eps;
    long double constant = pairs->condition[j],
                scale = error_of(pairs, j, eps) / constant / backward;
    find_neighbours(ctx, pairs, j, nearest);
    for (int m = 2; m <= LARGEST_BLOCK && m <= pairs->count; m++) {
        constant *= nearest[m - 2] / scale;
        long double radius = scale * powl(backward * fmaxl(constant, 1), 1.0L / m);
        if (nearest[m - 1] > ISOLATED * radius)
            return (mag_t)fminl(BLOCK_MARGIN * radius, BLOCK_MARGIN * m * error_of(pairs, j, eps));
    }
    return DBL_MAX;
}

mag_t GENERIC(error_estimate)(const csy_context *ctx, const pairs_t *pairs, index_t j)
{
    mag_t error = 2 * error_of(pairs, j, mag_epsilon(ctx->bits));
    if (pairs->condition[j] > mag_condition_limit(ctx->bits)) {
        /* First-order theory falls short by a factor k near a Jordan block of order k. */
        error *= (mag_t)pairs->rows;
        /* The final check has made sure that a selection does not cut through a block. */
        bool whole =
            ctx->options.method == CSYM_ACCURATE &&
            (pairs->count == pairs->rows || !(ctx->report.on_edge || ctx->report.unconfirmed));
        error = whole ? mag_min(error, error_in_block(ctx, pairs, j)) : error;
    }
    /* No eigenvalue is larger than |A|, nor w larger than |A| and its residual together. */
    return pairs->norm_b > 0 ? error : mag_min(error, (2 + pairs->residual[j]) * pairs->norm);
}
