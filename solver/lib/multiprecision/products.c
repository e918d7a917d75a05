#include "multiprecision/products.h"
#include "sparse/sparse.h"

static int prepare(csy_context *ctx, const symmetric_t *given, index_t n, wide_operand_t *m,
                   mag_t *norm)
{
    band_t band = band_of(given);
    bool compressed = given->storage == AS_COLUMNS;
    *m = (wide_operand_t){given->storage == AS_BAND ? AS_DENSE : given->storage, n,
                          .columns = given};
    *norm = compressed ? csy_mpc_columns_norm(given) : csy_mpc_band_norm(&band);
    return m->storage == AS_DENSE ? csy_fix_band(ctx, &band, ctx->work_bits, &m->fixed)
                                  : CSYM_SUCCESS;
}

int csy_prepare_products(csy_context *ctx, const problem_t *problem, wide_pencil_t *pencil,
                         pairs_t *pairs)
{
    CSY_TRY(prepare(ctx, &problem->a, problem->a.n, &pencil->a, &pairs->norm));
    return prepare(ctx, &problem->b, problem->a.n, &pencil->b, &pairs->norm_b);
}

int csy_apply_wide(csy_context *ctx, const wide_operand_t *m, index_t count, const cx *x, cx *y)
{
    index_t n = m->n;
    for (index_t j = 0; m->storage == AS_COLUMNS && j < count; j++)
        csy_mpc_multiply_columns(m->columns, &x[j * n], &y[j * n]);
    for (index_t i = 0; m->storage == AS_IDENTITY && i < n * count; i++)
        cx_set(&y[i], &x[i]);
    return m->storage == AS_DENSE ? csy_multiply_wide(ctx, m->fixed, PLAIN_FACTOR, count, x, y)
                                  : CSYM_SUCCESS;
}

/* `r` is A x, and `bx` is B x or x itself. */
static void measure_pair(const csy_context *ctx, const weights_t *rows, pairs_t *pairs, index_t j,
                         cx *r, const cx *bx)
{
    index_t n = pairs->rows;
    cx *x = &pairs->x[j * pairs->ldx], *square = CX_TEMP(ctx);
    for (index_t i = 0; i < n; i++)
        cx_submul(&r[i], &pairs->w[j], &bx[i]);
    mag_t length = mag_sqrt(csy_mpc_norm_squared(n, x)), spread = 0;
    mag_t size = cx_abs(&pairs->w[j]), weight = 0, weighted = 0;
    for (index_t i = 0; i < n; i++) {
        mag_t own = cx_abs_squared(&x[i]),
              row = rows->a ? rows->a[i] + size * rows->b[i] + DBL_MIN : 1;
        spread += bx == x ? own : mag_sqrt(own * cx_abs_squared(&bx[i]));
        weight += row * own;
        weighted += rows->a ? cx_abs_squared(&r[i]) / row : 0;
    }
    mag_t misfit = mag_sqrt(csy_mpc_norm_squared(n, r)) / length;
    pairs->residual[j] = misfit == 0 ? 0 : misfit / residual_scale(pairs, &pairs->w[j]);
    csy_mpc_dot(square, n, x, bx);
    /* Some units hide a Jordan block of a pencil, but not the lengths of its merging vectors. */
    mag_t lengths = length * mag_sqrt(csy_mpc_norm_squared(n, bx));
    spread = lengths * mag_sqrt(mag_epsilon(ctx->bits)) > cx_abs(square) ? lengths : spread;
    pairs->condition[j] =
        csy_mpc_normalize_from_sums(ctx, n, x, spread, square, mag_condition_limit(ctx->bits));
    if (rows->a)
        pairs->error[j] = (mag_sqrt(weighted * weight) + mag_epsilon(ctx->bits) * weight) *
                          pairs->condition[j] / spread;
}

int csy_measure_wide(csy_context *ctx, const wide_pencil_t *pencil, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows;
    bool in_panels = pencil->a.storage == AS_DENSE || pencil->b.storage == AS_DENSE,
         with_b = pencil->b.storage != AS_IDENTITY;
    index_t width = in_panels ? min_index(pairs->count, LIMB_COLUMNS) : 1;
    cx *ax = cx_array(ctx, n * width), *bx = cx_array(ctx, with_b ? n * width : 0);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t left = 0; left < pairs->count; left += width) {
        if (pairs->count > width && csy_cancelled(ctx, "checking", left, pairs->count))
            return CSYM_CANCELLED;
        index_t count = min_index(width, pairs->count - left);
        const cx *x = &pairs->x[left * n];
        CSY_TRY(csy_apply_wide(ctx, &pencil->a, count, x, ax));
        CSY_TRY(with_b ? csy_apply_wide(ctx, &pencil->b, count, x, bx) : CSYM_SUCCESS);
        for (index_t k = 0; k < count; k++)
            measure_pair(ctx, &pencil->weights, pairs, left + k, &ax[k * n],
                         with_b ? &bx[k * n] : &x[k * n]);
    }
    return CSYM_SUCCESS;
}
