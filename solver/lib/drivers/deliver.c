#include "check/estimates.h"
#include "drivers/drive.h"
#include "linalg/forms.h"
#include "linalg/input.h"

/* A pencil's eigenvalue is judged beside itself. One that cannot be told from zero has no digits to
 * count, so it is judged beside the least one that can, which this gives. */
static mag_t least_resolved(const pairs_t *pairs, mag_t eps)
{
    mag_t least = 0;
    for (index_t j = 0; j < pairs->count && pairs->norm_b > 0; j++) {
        mag_t size = cx_abs(&pairs->w[j]);
        least = size > 2 * error_of(pairs, j, eps) && (least == 0 || size < least) ? size : least;
    }
    return least;
}

/* Counts pair j in the report if it is doubtful, and returns its error on the scaled problem. */
static mag_t judge_pair(csy_context *ctx, const pairs_t *pairs, index_t j, mag_t least)
{
    mag_t eps = mag_epsilon(ctx->bits), limit = mag_condition_limit(ctx->bits);
    mag_t residual = pairs->residual[j] = mag_min(pairs->residual[j], DBL_MAX);
    bool ill_conditioned = pairs->condition[j] > limit;
    mag_t error = GENERIC(error_estimate)(ctx, pairs, j), scale = pairs->norm;
    if (pairs->norm_b > 0)
        scale = cx_abs(&pairs->w[j]) > error ? cx_abs(&pairs->w[j]) : pairs->norm > 0 ? least : 1;
    ctx->report.ill_conditioned += ill_conditioned;
    ctx->report.inaccurate += !ill_conditioned && error * limit > scale;
    ctx->report.residual = (double)mag_max(ctx->report.residual, mag_min(residual / eps, DBL_MAX));
    return error;
}

/* Of the finite pairs. */
static int judge_and_unscale(csy_context *ctx, const units_t *units, pairs_t *pairs)
{
    /* A vector is normalized as a whole, so one bad entry spoils its first. */
    for (index_t j = 0; j < pairs->count; j++)
        if (!cx_is_finite(&pairs->w[j]) || (pairs->x && !cx_is_finite(&pairs->x[j * pairs->ldx])))
            return CSYM_BREAKDOWN;
    mag_t least = least_resolved(pairs, mag_epsilon(ctx->bits));
    int failed_check = ctx->report.inaccurate;
    ctx->report.inaccurate = 0;
    for (index_t j = 0; j < pairs->count; j++) {
        pairs->condition[j] = mag_max(1, mag_min(pairs->condition[j], 1 / mag_epsilon(ctx->bits)));
        pairs->error[j] = judge_pair(ctx, pairs, j, least);
    }
    for (index_t j = 0; j < pairs->count; j++)
        cx_scale(&pairs->w[j], &pairs->w[j], units->a - units->b);
    ctx->report.inaccurate = (int)max_index(ctx->report.inaccurate, failed_check);
    return cx_largest_exponent(pairs->count, pairs->w) == LONG_MAX
               ? CSYM_OVERFLOW
               : GENERIC(sort_pairs)(ctx, pairs);
}

int GENERIC(deliver)(csy_context *ctx, const units_t *units, pairs_t *pairs, real_t *condition,
                     real_t *error)
{
    pairs_t finite = pairs_from(pairs, 0, 0);
    for (index_t j = 0; j < pairs->count; j++)
        if (!is_infinite(pairs, j) && finite.count++ != j)
            GENERIC(swap_pairs)(ctx, pairs, j, finite.count - 1);
    CSY_TRY(judge_and_unscale(ctx, units, &finite));
    for (index_t j = 0; j < pairs->count; j++) {
        bool unit_length =
            j >= finite.count || pairs->condition[j] > mag_condition_limit(ctx->bits);
        if (j >= finite.count)
            cx_set_mag(&pairs->w[j], INFINITY, 0);
        if (pairs->x)
            GENERIC(leave_units)(ctx, units, unit_length, pairs->rows, &pairs->x[j * pairs->ldx]);
        if (condition)
            real_set_bound(&condition[j], pairs->condition[j], 0);
        if (error)
            real_set_bound(&error[j], pairs->error[j], units->a - units->b);
    }
    return csy_status_of(&ctx->report);
}

/* The largest entries of a symmetric state tie, and a PT-symmetric one has imaginary entries. The
 * share and the slant keep the rule away from both. */
#define LEADING_SHARE 0.7
#define SLANT 3

void GENERIC(fix_phase)(const csy_context *ctx, bool unit_length, index_t n, cx *x)
{
    mag_t largest = 0;
    index_t first = 0;
    for (index_t i = 0; i < n; i++)
        largest = mag_max(largest, cx_abs_squared(&x[i]));
    while (first < n - 1 && cx_abs_squared(&x[first]) < LEADING_SHARE * LEADING_SHARE * largest)
        first++;
    if (unit_length) {
        cx *turn = CX_TEMP(ctx);
        set_direction(ctx, turn, &x[first]);
        cx_conjugate(turn, turn);
        for (index_t i = 0; i < n; i++)
            cx_mul(&x[i], &x[i], turn);
        cx_drop_imag(&x[first]);
    } else if (SLANT * cx_real(&x[first]) + cx_imag(&x[first]) < 0) {
        for (index_t i = 0; i < n; i++)
            cx_neg(&x[i], &x[i]);
    }
}
