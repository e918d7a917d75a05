#include "multiprecision/columns.h"
#include "base/tuning.h"

enum { MAX_PROJECTIONS = 4, HARMLESS_CANCELLATION = 8 /* bits */ };

static index_t rows_of_b(fixed_t a, factor_form_t form)
{
    return form == PLAIN_FACTOR ? a.columns : form == TRANSPOSED_FACTOR ? a.rows : 1;
}

int csy_multiply_by_numbers(csy_context *ctx, fixed_t c, update_t how, fixed_t a,
                            factor_form_t form, const cx *b)
{
    CSY_SCOPE(ctx);
    fixed_t factor = new_columns(ctx, rows_of_b(a, form), c.columns);
    if (!factor.data)
        return CSYM_NO_MEMORY;
    csy_set_fixed(ctx, factor, b, factor.rows);
    return multiply_fixed(ctx, c, how, a, form, factor);
}

int csy_multiply_wide(csy_context *ctx, fixed_t a, factor_form_t form, index_t count, const cx *b,
                      cx *c)
{
    CSY_SCOPE(ctx);
    fixed_t panel =
        new_columns(ctx, form == PLAIN_FACTOR ? a.rows : a.columns, min_index(count, LIMB_COLUMNS));
    CSY_TRY(panel.data ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    for (index_t left = 0; left < count; left += panel.columns) {
        panel.columns = min_index(panel.columns, count - left);
        CSY_TRY(
            csy_multiply_by_numbers(ctx, panel, ASSIGNED, a, form, &b[left * rows_of_b(a, form)]));
        csy_get_fixed(ctx, panel, &c[left * panel.rows], panel.rows);
    }
    return CSYM_SUCCESS;
}

int csy_fixed_dot(csy_context *ctx, cx *to, fixed_t x, fixed_t y)
{
    CSY_SCOPE(ctx);
    fixed_t sum = new_columns(ctx, 1, 1);
    CSY_TRY(sum.data ? multiply_fixed(ctx, sum, ASSIGNED, x, TRANSPOSED_FACTOR, y)
                     : CSYM_NO_MEMORY);
    csy_get_fixed(ctx, sum, to, 1);
    return CSYM_SUCCESS;
}

int csy_project_out(csy_context *ctx, fixed_t z, fixed_t x)
{
    CSY_SCOPE(ctx);
    fixed_t overlaps = new_columns(ctx, z.columns, 1);
    CSY_TRY(overlaps.data ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    for (int pass = 0; pass < MAX_PROJECTIONS && z.columns > 0; pass++) {
        long before = csy_fixed_size(ctx, x);
        if (before == NO_SIZE)
            break;
        CSY_TRY(multiply_fixed(ctx, overlaps, ASSIGNED, z, TRANSPOSED_FACTOR, x));
        CSY_TRY(csy_fixed_product(ctx, x, SUBTRACTED, z, PLAIN_FACTOR, overlaps,
                                  before - ctx->work_bits));
        if (csy_fixed_size(ctx, x) >= before - HARMLESS_CANCELLATION)
            break;
    }
    return CSYM_SUCCESS;
}

static int exact_length2(csy_context *ctx, cx *to, fixed_t x)
{
    CSY_SCOPE(ctx);
    fixed_t conjugate = new_columns(ctx, x.rows, 1);
    CSY_TRY(conjugate.data ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    csy_update_fixed(ctx, conjugate, ASSIGNED, x, NULL);
    for (index_t i = 0; i < x.rows; i++)
        for (index_t p = 0; p < conjugate.limbs; p++)
            fixed_entry(&conjugate, i, 0)[p * TILE_LIMB + TILE_ROWS] *= -1;
    CSY_TRY(csy_fixed_dot(ctx, to, conjugate, x));
    cx_drop_imag(to);
    return CSYM_SUCCESS;
}

int csy_normalize_columns(csy_context *ctx, fixed_t x, mag_t limit, mag_t *conditions)
{
    CSY_SCOPE(ctx);
    cx *scales = cx_array(ctx, x.columns);
    CSY_TRY(scales ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    for (index_t j = 0; j < x.columns; j++) {
        long size = csy_fixed_size(ctx, fixed_column(x, j));
        if (size == NO_SIZE)
            return CSYM_BREAKDOWN;
        x.exponents[j] -= size; /* for the range of a magnitude */
        mag_t length2 = csy_fixed_length2(ctx, x, j);
        CSY_TRY(csy_fixed_dot(ctx, &scales[j], fixed_column(x, j), fixed_column(x, j)));
        conditions[j] =
            length2 / mag_max(cx_abs(&scales[j]), length2 * mag_epsilon(ctx->work_bits));
        if (conditions[j] > limit)
            CSY_TRY(exact_length2(ctx, &scales[j], fixed_column(x, j)));
        cx_sqrt(&scales[j], &scales[j]);
        cx_inverse(&scales[j], &scales[j]);
    }
    return csy_multiply_by_numbers(ctx, x, ASSIGNED, x, BY_COLUMNS, scales);
}

int csy_store_vectors(csy_context *ctx, fixed_t x, pairs_t *pairs)
{
    CSY_TRY(csy_normalize_columns(ctx, x, mag_condition_limit(ctx->bits), pairs->condition));
    if (pairs->x)
        csy_get_fixed(ctx, x, pairs->x, pairs->ldx);
    return CSYM_SUCCESS;
}

int csy_store_values(csy_context *ctx, fixed_t a, fixed_t x, const cx *w, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    fixed_t r = new_columns(ctx, x.rows, x.columns);
    CSY_TRY(r.data ? multiply_fixed(ctx, r, ASSIGNED, a, PLAIN_FACTOR, x) : CSYM_NO_MEMORY);
    CSY_TRY(csy_multiply_by_numbers(ctx, r, SUBTRACTED, x, BY_COLUMNS, w));
    for (index_t j = 0; j < x.columns; j++) {
        cx_set(&pairs->w[j], &w[j]);
        pairs->residual[j] = csy_relative_residual(ctx, r, x, j, pairs->norm);
    }
    return CSYM_SUCCESS;
}

mag_t csy_relative_residual(const csy_context *ctx, fixed_t r, fixed_t x, index_t j, mag_t norm)
{
    long size = csy_fixed_size(ctx, fixed_column(r, j)), exponent = r.exponents[j] - size;
    if (size == NO_SIZE)
        return 0;
    r = fixed_column(r, j);
    r.exponents = &exponent; /* its square may be out of range */
    mag_t ratio = csy_fixed_length2(ctx, r, 0) / csy_fixed_length2(ctx, x, j);
    return mag_ldexp(mag_sqrt(ratio), (int)max_index(INT_MIN, size)) / norm;
}
