/* Generalized Householder reflections: section II B of the paper. */
#include "reduce/householder.h"

int ON_WIDTH(make_reflector)(csy_context *ctx, index_t m, cx *y, cx *image, mag_t negligible)
{
    cx *length = CX_TEMP(ctx), *scale = CX_TEMP(ctx), *last = &y[m - 1];
    mag_t rest = GENERIC(norm_squared)(m - 1, y);
    if (rest <= negligible * negligible) {
        cx_set(image, last);
        for (index_t i = 0; i < m; i++)
            cx_set_mag(&y[i], 0, 0);
        return CSYM_SUCCESS;
    }
    GENERIC(dot)(length, m, y, y);
    if (!(cx_size(length) > mag_epsilon(cx_working_bits(ctx)) * (rest + cx_abs_squared(last))))
        return CSYM_BREAKDOWN;

    /* Of the two roots, take the one that does not cancel against the last entry. */
    cx_sqrt(length, length);
    if (cx_real(length) * cx_real(last) + cx_imag(length) * cx_imag(last) < 0)
        cx_neg(length, length);
    cx_neg(image, length);
    cx_add(last, last, length);

    cx_mul(scale, length, last); /* v^T v / 2 */
    cx_sqrt(scale, scale);
    cx_inverse(scale, scale);
    for (index_t i = 0; i < m; i++)
        cx_mul(&y[i], &y[i], scale);
    mag_t growth = mag_min(GENERIC(norm_squared)(m, y) / 2, DBL_MAX);
    ctx->report.growth = fmax(ctx->report.growth, (double)growth);
    return CSYM_SUCCESS;
}

void ON_WIDTH(reflect_symmetric)(const csy_context *ctx, index_t m, const cx *restrict v,
                                 cx *restrict b, index_t ld, cx *restrict work)
{
    cx *sum = CX_TEMP(ctx), *q = CX_TEMP(ctx), *w = work;
    for (index_t j = 0; j < m; j++) {
        const cx *column = &b[j * ld];
        cx_mul(sum, &column[j], &v[j]);
        for (index_t i = 0; i < j; i++) {
            cx_addmul(sum, &column[i], &v[i]);
            cx_addmul(&w[i], &column[i], &v[j]);
        }
        cx_set(&w[j], sum);
    }
    GENERIC(dot)(q, m, v, w);
    cx_scale(q, q, -1);
    for (index_t i = 0; i < m; i++)
        cx_submul(&w[i], q, &v[i]);
    for (index_t j = 0; j < m; j++) {
        cx *column = &b[j * ld];
        for (index_t i = 0; i <= j; i++) {
            cx_submul(&column[i], &v[i], &w[j]);
            cx_submul(&column[i], &w[i], &v[j]);
        }
    }
}

void ON_WIDTH(reflect_rows)(index_t m, const cx *restrict v, carried_t carried, cx *restrict work)
{
    for (index_t i = 0; i < carried.rows; i++)
        cx_set_mag(&work[i], 0, 0);
    for (index_t j = 0; j < m; j++)
        for (index_t i = 0; i < carried.rows; i++)
            cx_addmul(&work[i], &carried.y[i + j * carried.ld], &v[j]);
    for (index_t j = 0; j < m; j++)
        for (index_t i = 0; i < carried.rows; i++)
            cx_submul(&carried.y[i + j * carried.ld], &work[i], &v[j]);
}

void ON_WIDTH(reflect_vector)(const csy_context *ctx, index_t m, const cx *v, cx *x)
{
    cx *overlap = CX_TEMP(ctx);
    GENERIC(dot)(overlap, m, v, x);
    for (index_t i = 0; i < m; i++)
        cx_submul(&x[i], overlap, &v[i]);
}

int ON_WIDTH(tridiagonalize)(csy_context *ctx, cx *a, index_t ld, mag_t norm, tridiagonal_t t,
                             carried_t carried)
{
    CSY_SCOPE(ctx);
    cx *work = cx_array(ctx, max_index(t.n, carried.rows));
    if (!work)
        return CSYM_NO_MEMORY;
    mag_t negligible = mag_epsilon(cx_working_bits(ctx)) * norm / (mag_t)t.n;
    for (index_t m = t.n - 1; m > 0; m--) {
        if (csy_cancelled(ctx, "reducing", t.n - m, t.n))
            return CSYM_CANCELLED;
        cx *v = &a[m * ld];
        CSY_TRY(ON_WIDTH(make_reflector)(ctx, m, v, &t.e[m - 1], negligible));
        if (!cx_is_zero(&v[m - 1])) {
            ON_WIDTH(reflect_symmetric)(ctx, m, v, a, ld, work);
            ON_WIDTH(reflect_rows)(m, v, carried, work);
        }
    }
    for (index_t j = 0; j < t.n; j++)
        cx_set(&t.d[j], &a[j + j * ld]);
    cx_set_mag(&t.e[t.n - 1], 0, 0);
    return CSYM_SUCCESS;
}
