/* Y = X (X^T B X)^-1, so that Y^T B X = I however the vectors are scaled, and even where they are
 * not quite orthogonal. */
#include "check/check.h"
#include "drivers/foreign.h"
#include "drivers/others.h"
#include "structure/rows.h"
#if defined(CSY_DOUBLE)
#include "linalg/bases.h"
#endif

static int find_gram(csy_context *ctx, const csym_problem *solved, index_t count, const cx *x,
                     cx *gram, long *exponent)
{
    CSY_SCOPE(ctx);
    index_t n = solved->n;
    int fault = 0;
    product_t product = {solved->b_product, solved->data, .failure = &fault};
    symmetric_t b = {solved->b_product ? AS_PRODUCT : AS_IDENTITY, n, .product = &product};
    cx *images = cx_array(ctx, n * count);
    CSY_TRY(images ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    if (solved->b) {
        CSY_TRY(GENERIC(read_matrix)(ctx, solved, b_of(solved), &b));
        CSY_TRY(GENERIC(spread_if_full)(ctx, &b));
    }
    *exponent = b.exponent;
    GENERIC(check_apply)(ctx, &b, n, count, x, n, images);
    GENERIC(check_multiply)(ctx, true, count, count, n, x, n, images, n, gram);
    return fault;
}

/* In place. Y has as much room as X. */
static int invert_gram(csy_context *ctx, const csym_problem *solved, index_t count, cx *x, cx *y,
                       long *exponent)
{
    CSY_SCOPE(ctx);
    index_t n = solved->n, rank = 0;
    cx *gram = cx_array(ctx, 2 * count * count), *h = gram + count * count;
    CSY_TRY(gram ? find_gram(ctx, solved, count, x, gram, exponent) : CSYM_NO_MEMORY);
    for (index_t k = 0; k < count * count; k++)
        cx_set_mag(&h[k], k % (count + 1) == 0, 0);
    CSY_TRY(GENERIC(eliminate)(ctx, count, gram, h, 0, NULL, &rank));
    if (rank < count)
        return CSYM_BREAKDOWN;
    for (index_t k = 0; k < count * count; k++) /* the inverse is H H^T */
        cx_set(&gram[k], &h[k / count + k % count * count]);
    GENERIC(check_multiply)(ctx, false, n, count, count, x, n, h, count, y);
    GENERIC(check_multiply)(ctx, false, n, count, count, y, n, gram, count, x);
    return CSYM_SUCCESS;
}

/* X^T B X squares the condition of X. MPC has the bits for that. In double precision X = Q R, whose
 * dual is that of Q, times R^-T. Both arrays have a spare column. */
static int find_dual(csy_context *ctx, const csym_problem *solved, index_t count, cx *x, cx *y,
                     long *exponent)
{
#if defined(CSY_DOUBLE)
    CSY_SCOPE(ctx);
    index_t n = solved->n;
    view_t q = {x, n}, copy = {y, n}, r = new_view(ctx, count, count);
    copy_view(n, count, copy, q);
    CSY_TRY(r.data ? csy_orthonormalize(ctx, n, count, q) : CSYM_NO_MEMORY);
    multiply(CblasConjTrans, count, count, n, 1, q, copy, 0, r);
    CSY_TRY(invert_gram(ctx, solved, count, x, y, exponent));
    cblas_ztrsm(CblasColMajor, CblasRight, CblasUpper, CblasTrans, CblasNonUnit, (int)n, (int)count,
                &(cx){1}, r.data, (int)r.ld, x, (int)n);
    return cx_largest_exponent(n * count, x) == LONG_MAX ? CSYM_BREAKDOWN : CSYM_SUCCESS;
#else
    return invert_gram(ctx, solved, count, x, y, exponent);
#endif
}

int GENERIC(dual_vectors)(csy_context *ctx, const csym_problem *solved, void *dual, index_t ld)
{
    CSY_SCOPE(ctx);
    CSY_WITH(ctx, work_bits, min_index(2 * entry_bits(ctx), MAX_WORK_BITS));
    index_t n = solved->n, total = csy_result_count(solved), count = 0;
    cx *x = cx_array(ctx, 2 * n * (total + 1)), *z = CX_TEMP(ctx);
    long *sizes = CSY_NEW(ctx, long, total), exponent = 0;
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (; count < total; count++) { /* the infinite eigenvalues come last */
        cx *own = &x[count * n];
        GENERIC(read_number)(solved, solved->w, count, z);
        if (!cx_is_finite(z))
            break;
        for (index_t i = 0; i < n; i++)
            GENERIC(read_number)(solved, solved->x, i + count * solved->ldx, &own[i]);
        sizes[count] = cx_largest_exponent(n, own);
        if (sizes[count] == LONG_MAX)
            return CSYM_NOT_FINITE;
        sizes[count] = sizes[count] == LONG_MIN ? 0 : sizes[count];
        for (index_t i = 0; i < n; i++)
            cx_scale(&own[i], &own[i], -sizes[count]);
    }
    CSY_TRY(count ? find_dual(ctx, solved, count, x, &x[n * (total + 1)], &exponent)
                  : CSYM_SUCCESS);
    for (index_t j = 0; j < total; j++) {
        for (index_t i = 0; i < n; i++) {
            cx_set_mag(z, 0, 0);
            if (j < count)
                cx_scale(z, &x[i + j * n], -exponent - sizes[j]);
            GENERIC(write_number)(solved, dual, i + j * ld, z);
        }
    }
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}
