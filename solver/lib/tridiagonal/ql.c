/* Implicit QL with complex orthogonal rotations: section II C of the paper. */
#include "tridiagonal/ql.h"

void ON_WIDTH(wilkinson_shift)(const csy_context *ctx, cx *shift, const cx *near,
                               const cx *coupling, const cx *far)
{
    cx *half_gap = CX_TEMP(ctx), *root = CX_TEMP(ctx), *square = CX_TEMP(ctx);
    cx_sub(half_gap, far, near);
    cx_scale(half_gap, half_gap, -1);
    cx_mul(square, coupling, coupling);
    cx_set(root, square);
    cx_addmul(root, half_gap, half_gap);
    cx_sqrt(root, root);
    if (cx_real(root) * cx_real(half_gap) + cx_imag(root) * cx_imag(half_gap) < 0)
        cx_neg(root, root);
    cx_add(root, root, half_gap);
    cx_set(shift, near);
    if (!cx_is_zero(root)) {
        cx_inverse(root, root);
        cx_submul(shift, square, root);
    }
}

/* Chases the bulge from `last` up to `first`. */
static bool sweep(const csy_context *ctx, tridiagonal_t t, index_t first, index_t last,
                  const cx *shift, carried_t carried)
{
    cx *c = CX_TEMP(ctx), *s = CX_TEMP(ctx), *bulge = CX_TEMP(ctx), *pivot = CX_TEMP(ctx);
    cx *coupling = CX_TEMP(ctx), *moved = CX_TEMP(ctx), *r = CX_TEMP(ctx), *temp = CX_TEMP(ctx);
    cx_sub(pivot, &t.d[last], shift);
    cx_set_mag(c, 1, 0);
    cx_set_mag(s, 1, 0);
    for (index_t i = last - 1; i >= first; i--) {
        cx_mul(bulge, s, &t.e[i]);
        cx_mul(coupling, c, &t.e[i]);
        if (!GENERIC(make_rotation)(ctx, c, s, &t.e[i + 1], bulge, pivot))
            return false;
        /* The rotation moves s r from one diagonal entry to the next. */
        cx_sub(r, &t.d[i], &t.d[i + 1]);
        cx_mul(r, r, s);
        cx_add(temp, coupling, coupling);
        cx_addmul(r, c, temp);
        cx_mul(moved, s, r);
        cx_add(&t.d[i + 1], &t.d[i + 1], moved);
        cx_sub(&t.d[i], &t.d[i], moved);
        cx_mul(pivot, c, r);
        cx_sub(pivot, pivot, coupling);
        for (index_t row = 0; row < carried.rows; row++)
            rotate_pair(&carried.y[row + i * carried.ld], &carried.y[row + (i + 1) * carried.ld], c,
                        s, temp);
    }
    cx_set(&t.e[first], pivot);
    cx_set_mag(&t.e[last], 0, 0);
    return true;
}

/* The end of the block that starts at `first`: a premature zero splits the matrix. */
static index_t block_end(tridiagonal_t t, index_t first, mag_t tolerance, mag_t norm)
{
    index_t last = first;
    while (last < t.n - 1 && !is_negligible(cx_size(&t.e[last]), cx_size(&t.d[last]), tolerance,
                                            DIAGONAL_FLOOR * norm))
        last++;
    return last;
}

int ON_WIDTH(ql)(csy_context *ctx, tridiagonal_t t, mag_t norm, carried_t carried)
{
    cx *shift = CX_TEMP(ctx);
    mag_t tolerance = ctx->options.tolerance * mag_epsilon(cx_working_bits(ctx));
    index_t budget = sweep_budget(ctx, t.n);
    for (index_t first = 0; first < t.n;) {
        index_t last = block_end(t, first, tolerance, norm);
        if (last == first) {
            if (csy_cancelled(ctx, "iterating", ++first, t.n))
                return CSYM_CANCELLED;
            continue;
        }
        if (budget-- == 0)
            return CSYM_NO_CONVERGENCE;
        ctx->report.sweeps++;
        ON_WIDTH(wilkinson_shift)(ctx, shift, &t.d[first], &t.e[first], &t.d[first + 1]);
        if (last == first + 1 && carried.rows == 0) {
            /* The closed form also holds for a Jordan block, which no rotation can diagonalize. */
            cx_add(&t.d[last], &t.d[last], &t.d[first]);
            cx_sub(&t.d[last], &t.d[last], shift);
            cx_set(&t.d[first], shift);
            cx_set_mag(&t.e[first], 0, 0);
        } else if (!sweep(ctx, t, first, last, shift, carried)) {
            return CSYM_BREAKDOWN;
        }
    }
    return CSYM_SUCCESS;
}
