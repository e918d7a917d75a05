#include "check/estimates.h"
#include "linalg/input.h"

enum { LARGEST_BLOCK = 8 }; /* of Jordan's, for which first-order theory is improved on */

/* Times the radius within which a block's eigenvalues move: the estimate, and the distance from
 * which another eigenvalue has no part in it. */
enum { BLOCK_MARGIN = 4, ISOLATED = 8 };

/* The smallest distances from eigenvalue j to the others, in rising order. */
static void find_neighbours(const csy_context *ctx, const pairs_t *pairs, index_t j, mag_t *nearest)
{
    cx *offset = CX_TEMP(ctx);
    mag_t unit = error_of(pairs, j, mag_epsilon(ctx->bits)), per_unit = 1 / unit;
    for (index_t k = 0; k < LARGEST_BLOCK; k++)
        nearest[k] = DBL_MAX;
    for (index_t i = 0; i < pairs->count; i++) {
        cx_sub(offset, &pairs->w[i], &pairs->w[j]);
        /* Squares, in a unit that keeps those which matter within the range. */
        mag_t re = cx_real(offset) * per_unit, im = cx_imag(offset) * per_unit,
              square = i == j ? DBL_MAX : re * re + im * im;
        for (index_t k = LARGEST_BLOCK - 1; k >= 0 && square < nearest[k]; k--) {
            if (k + 1 < LARGEST_BLOCK)
                nearest[k + 1] = nearest[k];
            nearest[k] = square;
        }
    }
    for (index_t k = 0; k < LARGEST_BLOCK; k++)
        nearest[k] = mag_sqrt(nearest[k]) * unit;
}

/* Near m eigenvalues that belong together, the resolvent is C over the product of the distances to
 * them. The condition number shows C, unless they have merged. A backward error then moves them by
 * the m-th root of its product with C, which is far less than first-order theory says. */
static mag_t error_in_block(const csy_context *ctx, const pairs_t *pairs, index_t j)
{
    mag_t nearest[LARGEST_BLOCK], eps = mag_epsilon(ctx->bits), backward = pairs->residual[j] + eps;
    long double constant = pairs->condition[j],
                scale = error_of(pairs, j, eps) / constant / backward;
    if (!(scale > 0))
        return DBL_MAX;
    find_neighbours(ctx, pairs, j, nearest);
    for (int m = 2; m <= LARGEST_BLOCK && m <= pairs->count; m++) {
        constant *= nearest[m - 2] / scale;
        long double moved = backward * fmaxl(constant, 1); /* the radius over the scale, to the m */
        if (__builtin_powil(nearest[m - 1] / (ISOLATED * scale), m) > moved)
            return (mag_t)(BLOCK_MARGIN *
                           fminl(scale * powl(moved, 1.0L / m), m * error_of(pairs, j, eps)));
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
