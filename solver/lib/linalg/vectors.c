#include "base/problem.h"

mag_t GENERIC(norm_squared)(index_t n, const cx *x)
{
    mag_t sum = 0;
    for (index_t i = 0; i < n; i++)
        sum += cx_abs_squared(&x[i]);
    return sum;
}

void GENERIC(dot)(cx *restrict to, index_t n, const cx *x, const cx *y)
{
    cx_set_mag(to, 0, 0);
    for (index_t i = 0; i < n; i++)
        cx_addmul(to, &x[i], &y[i]);
}

mag_t GENERIC(normalize)(const csy_context *ctx, index_t n, cx *x, mag_t limit)
{
    cx *scale = CX_TEMP(ctx);
    mag_t length_squared = GENERIC(norm_squared)(n, x);
    GENERIC(dot)(scale, n, x, x);
    mag_t floor = length_squared * mag_epsilon(cx_working_bits(ctx));
    mag_t condition = length_squared / mag_max(cx_abs(scale), floor);
    if (condition > limit) {
        cx *conjugate = CX_TEMP(ctx);
        cx_set_mag(scale, 0, 0);
        for (index_t i = 0; i < n; i++) {
            cx_conjugate(conjugate, &x[i]);
            cx_addmul(scale, conjugate, &x[i]);
        }
    }
    cx_sqrt(scale, scale);
    cx_inverse(scale, scale);
    for (index_t i = 0; i < n; i++)
        cx_mul(&x[i], &x[i], scale);
    return condition;
}

int GENERIC(new_pairs)(csy_context *ctx, pairs_t *pairs, index_t n, bool with_vectors)
{
    *pairs = (pairs_t){.n = n, .ldx = n};
    pairs->w = cx_array(ctx, n);
    pairs->x = with_vectors ? cx_array(ctx, n * n) : NULL;
    pairs->condition = CSY_NEW(ctx, mag_t, n);
    pairs->residual = CSY_NEW(ctx, mag_t, n);
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}
