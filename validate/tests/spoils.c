#include "spoils.h"
#include "linalg/input.h"

#include <csym/thresholds.h>

/* The pair that suffers is the best conditioned, and it is doubled with the furthest other one. */
static void choose_victims(const csy_context *ctx, const pairs_t *pairs, index_t *own,
                           index_t *other)
{
    for (index_t j = *own = 0; j < pairs->count; j++)
        *own = !is_infinite(pairs, j) && pairs->condition[j] < pairs->condition[*own] ? j : *own;
    for (index_t j = *other = 0; j < pairs->count; j++)
        if (!is_infinite(pairs, j) &&
            GENERIC(distance)(ctx, &pairs->w[j], &pairs->w[*own]) >
                GENERIC(distance)(ctx, &pairs->w[*other], &pairs->w[*own]))
            *other = j;
}

/* Without the most wanted pair, a selection ends with one that is true, but unwanted. */
static bool leave_out_first(csy_context *ctx, const selection_t *wanted, pairs_t *pairs)
{
    if (pairs->count < 2 || GENERIC(put_wanted_first)(ctx, pairs, wanted))
        return false;
    mag_t ends[2];
    for (index_t k = 0; k < 2; k++) {
        const cx *w = &pairs->w[k * (pairs->count - 1)];
        ends[k] =
            wanted->kind == CSYM_NEAREST ? GENERIC(distance)(ctx, w, wanted->point) : cx_abs(w);
    }
    *pairs = pairs_from(pairs, 1, pairs->count - 1);
    return wanted->reach > 0 || mag_fabs(ends[0] - ends[1]) > 1e-4 * ends[1];
}

/* What rounding the entries of a graded matrix does to an eigenvalue, in units of eps. */
static mag_t weight_of_pair(const weights_t *weights, const pairs_t *pairs, index_t j)
{
    mag_t size = cx_abs(&pairs->w[j]), sum = 0;
    for (index_t i = 0; pairs->x && i < pairs->rows; i++)
        sum +=
            (weights->a[i] + size * weights->b[i]) * cx_abs_squared(&pairs->x[i + j * pairs->ldx]);
    return mag_max(size, sum);
}

/* False if this kind does not apply. Without vectors, only sums over all values are seen. */
static bool spoil(csy_context *ctx, const check_t *check, spoil_t kind, index_t j, index_t other,
                  pairs_t *pairs)
{
    mag_t eps = mag_epsilon(ctx->bits), error = 0;
    cx *change = CX_TEMP(ctx);
    switch (kind) {
    case MOVED:
        for (index_t i = 0; i < pairs->count; i++)
            error += i == j || !pairs->x ? error_of(pairs, i, eps) : 0;
        if (check->weights.a && !has_b(check->problem)) /* the check allows 1e5 of these */
            error = mag_max(error, 1e4 * eps * weight_of_pair(&check->weights, pairs, j));
        cx_set_mag(change,
                   10 * CSYM_EIGENVALUE_THRESHOLD * error * (pairs->x ? 1 : (mag_t)pairs->rows), 0);
        cx_add(&pairs->w[j], &pairs->w[j], change);
        return true;
    case DOUBLED:
        if (j != other) {
            pairs_t to = pairs_from(pairs, other, 1), from = pairs_from(pairs, j, 1);
            GENERIC(copy_pairs)(&to, &from);
        }
        return j != other;
    case LEFT_OUT:
        if (pairs->count < pairs->rows)
            return leave_out_first(ctx, &check->problem->wanted, pairs);
        cx_set_mag(&pairs->w[other], 0x1p200, 0); /* as if it were infinite */
        pairs->condition[other] = 0;
        GENERIC(swap_pairs)(ctx, pairs, other, pairs->count - 1);
        return true;
    default:
        pairs->condition[j] /= 1000;
        pairs->error[j] /= 1000;
        pairs->residual[j] = 0;
        pairs->norm /= 1000;
        return pairs->x;
    }
}

unsigned GENERIC(try_spoils)(csy_context *ctx, const check_t *check, const pairs_t *pairs,
                             unsigned *tried)
{
    const csym_report before = ctx->report;
    mag_t eps = mag_epsilon(ctx->bits);
    unsigned missed = 0;
    index_t j = 0, other = 0;
    choose_victims(ctx, pairs, &j, &other);
    for (spoil_t kind = 0; kind < SPOILS && pairs->count > 0; kind++) {
        CSY_SCOPE(ctx);
        pairs_t copy;
        if (GENERIC(new_pairs)(ctx, &copy, pairs->rows, pairs->count, pairs->x))
            return ~0U;
        GENERIC(copy_pairs)(&copy, pairs);
        if (!spoil(ctx, check, kind, j, other, &copy))
            continue;
        bool passed = GENERIC(check_pairs)(ctx, check, &copy) == CSYM_SUCCESS;
        /* An estimate is put right, to what rounding alone would give. */
        if (kind == UNDERRATED)
            passed = error_of(&copy, j, eps) < error_of(pairs, j, eps) / 100;
        *tried |= 1U << kind;
        missed |= (unsigned)passed << kind;
        ctx->report = before;
    }
    return missed;
}
