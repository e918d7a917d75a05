#include "schur/iteration.h"
#include "tridiagonal/ql.h"

enum {
    SHIFT_PATIENCE = 10, /* rounds without a deflation, after which the shifts are taken to cycle */
    ROUNDS_PER_ROW = 30
};

/* Beside the usual test, that of Ahues and Tisseur: the change to the lower eigenvalue must be
 * below its own rounding error. */
static bool splits_above(const schur_t *s, index_t k)
{
    const cx *left = hessenberg_at(s, k - 1, k - 1).data, *right = left + s->ldh;
    double below = size_of(left[1]), upper = size_of(left[0]), lower = size_of(right[1]);
    if (below <= NEGLIGIBLE_ENTRY)
        return true;
    return below <= DBL_EPSILON * (upper + lower) &&
           below * size_of(right[0]) <= DBL_EPSILON * lower * size_of(left[0] - right[1]) +
                                            DBL_EPSILON * DBL_EPSILON * lower * lower +
                                            NEGLIGIBLE_ENTRY * NEGLIGIBLE_ENTRY;
}

static index_t start_of_block(const schur_t *s, index_t high)
{
    index_t low = high;
    while (low > 0 && !splits_above(s, low))
        low--;
    if (low > 0)
        *hessenberg_at(s, low, low - 1).data = 0;
    return low;
}

/* The eigenvalue of the last two rows that is nearer to the last entry. */
static cx last_eigenvalue(const csy_context *ctx, const schur_t *s, index_t high)
{
    const cx *left = hessenberg_at(s, high - 1, high - 1).data, *right = left + s->ldh;
    double size = size_of(left[0]) + size_of(left[1]) + size_of(right[0]) + size_of(right[1]);
    /* Scaled, since a graded matrix's fourth powers can underflow. */
    cx near = right[1] / size, far = left[0] / size, shift;
    cx coupling = times(root_of(left[1] / size), root_of(right[0] / size));
    csy_double_wilkinson_shift(ctx, &shift, &near, &coupling, &far);
    return shift * size;
}

static cx random_shift(csy_context *ctx, const schur_t *s, index_t row)
{
    const cx *left = hessenberg_at(s, row, row - 1).data;
    double re = csy_random_signed(&ctx->random), im = csy_random_signed(&ctx->random);
    return left[s->ldh] + size_of(*left) * __builtin_complex(re, im);
}

/* Early deflation, then a sweep with the shifts that it leaves, unless it found so much that
 * another look is the better bet. */
static int round_with_many_shifts(csy_context *ctx, const schur_t *s, index_t low, index_t high,
                                  bool cycling)
{
    CSY_SCOPE(ctx);
    index_t order = high + 1 - low, size = min_index(order, deflation_window(s->n, order));
    index_t deflated = 0;
    cx *shifts = cx_array(ctx, size);
    if (!shifts)
        return CSYM_NO_MEMORY;
    CSY_TRY(csy_deflate_early(ctx, s, low, high, size, shifts, &deflated));
    if (deflated * SKIP_SWEEP_SHARE >= size)
        return CSYM_SUCCESS;
    high -= deflated;
    index_t count = min_index(size - deflated, shifts_per_sweep(size));
    for (index_t k = 0; k < count && cycling; k++)
        shifts[k] = random_shift(ctx, s, max_index(high - k, low + 1));
    csy_qr_sweeps(ctx, s, low, high, shifts, count);
    return CSYM_SUCCESS;
}

int csy_qr_iterate(csy_context *ctx, const schur_t *s)
{
    index_t budget = ROUNDS_PER_ROW * s->n, stalled = 0;
    for (index_t high = s->n - 1; high > 0;) {
        index_t low = start_of_block(s, high);
        if (low == high) {
            high--;
            stalled = 0;
            continue;
        }
        if (budget-- == 0 || stalled == (index_t)SHIFT_PATIENCE * ROUNDS_PER_ROW)
            return CSYM_NO_CONVERGENCE;
        if (csy_cancelled(ctx, "unitary QR", s->n - high, s->n))
            return CSYM_CANCELLED;
        bool cycling = ++stalled % SHIFT_PATIENCE == 0;
        if (s->n > LARGEST_SINGLE_SHIFT)
            CSY_TRY(round_with_many_shifts(ctx, s, low, high, cycling));
        else
            ctx->kernels->qr_sweep(
                s, low, high, cycling ? random_shift(ctx, s, high) : last_eigenvalue(ctx, s, high));
    }
    return CSYM_SUCCESS;
}
