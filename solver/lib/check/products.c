#include "check/check.h"
#if defined(CSY_MPC)
#include "linalg/threads.h"
#include "multiprecision/products.h"
#else
#include "linalg/callers_product.h"
#include "linalg/views.h"
#endif

#include <stdlib.h>

enum {
    SMALLEST_BLAS = 16,
    SAFE_EXPONENT = 500 /* the BLAS scales a product after it has formed it */
};

#if defined(CSY_MPC)

/* Without gaps, row j is a stored column and a row of the triangle. */
static void apply_row(const symmetric_t *m, index_t j, index_t count, const cx *x, index_t ldx,
                      cx *y)
{
    column_t column = stored_column(m, j);
    index_t rest = min_index(m->bandwidth, m->upper ? m->n - 1 - j : j),
            first = m->upper && rest ? j + 1 : j - rest;
    for (index_t k = 0; k < count; k++) {
        cx *sum = &y[j + k * m->n];
        cx_add_products(sum, -m->exponent, column.length, column.entries, 1,
                        &x[column.first + k * ldx]);
        cx_add_products(sum, -m->exponent, rest, symmetric_entry(m, j, first), m->ld,
                        &x[first + k * ldx]);
    }
}

/* On limbs, with some columns of A at a time, where B or C is a vector or A is thin. */
static int multiply_on_limbs(csy_context *ctx, bool transposed, index_t m, index_t n, index_t k,
                             const cx *a, index_t lda, const cx *b, cx *c)
{
    enum { MORE_BITS = 4 };
    CSY_SCOPE(ctx);
    CSY_WITH(ctx, work_bits, ctx->work_bits + MORE_BITS);
    index_t columns = transposed ? m : k;
    fixed_t part = new_columns(ctx, transposed ? k : m, min_index(columns, LIMB_COLUMNS));
    fixed_t sum = new_columns(ctx, m, 1);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t left = 0; left < columns; left += part.columns) {
        part.columns = min_index(part.columns, columns - left);
        csy_set_fixed(ctx, part, &a[left * lda], lda);
        CSY_TRY(transposed
                    ? csy_multiply_wide(ctx, part, TRANSPOSED_FACTOR, n, b, &c[left])
                    : csy_multiply_by_numbers(ctx, sum, ADDED, part, PLAIN_FACTOR, &b[left]));
    }
    if (!transposed)
        csy_get_fixed(ctx, sum, c, m);
    return CSYM_SUCCESS;
}

#endif

void GENERIC(check_apply)(const csy_context *ctx, const symmetric_t *m, index_t n, index_t count,
                          const cx *x, index_t ldx, cx *y)
{
#if !defined(CSY_MPC)
    if (m->storage == AS_PRODUCT) { /* the driver sees any fault */
        csy_call_product(m->product, n, count, x, ldx, y, n);
        return;
    }
    if (m->storage == AS_DENSE && n >= SMALLEST_BLAS && 8 * m->bandwidth > n &&
        labs(m->exponent) < SAFE_EXPONENT) {
        cblas_zsymm(CblasColMajor, CblasLeft, m->upper ? CblasUpper : CblasLower, (int)n,
                    (int)count, &(cx){power_of_two(-m->exponent)}, m->entries, (int)m->ld, x,
                    (int)ldx, &(cx){0}, y, (int)n);
        return;
    }
#endif
    cx *entry = CX_TEMP(ctx), *zero = CX_TEMP(ctx);
    for (index_t k = 0; k < count; k++)
        for (index_t i = 0; i < n; i++)
            cx_set(&y[i + k * n], has_entries(m) ? zero : &x[i + k * ldx]);
#if defined(CSY_MPC)
    if (has_entries(m) && m->storage != AS_COLUMNS) {
        FOR_EACH(ctx, j, n, 1, apply_row(m, j, count, x, ldx, y));
        return;
    }
#endif
    for (index_t j = 0; has_entries(m) && j < n; j++) {
        column_t column = stored_column(m, j);
        for (index_t place = 0; place < column.length; place++) {
            index_t i = row_in(column, place);
            cx_scale(entry, &column.entries[place], -m->exponent);
            for (index_t k = 0; k < count; k++)
                cx_addmul(&y[i + k * n], entry, &x[j + k * ldx]);
            for (index_t k = 0; k < count && i != j; k++)
                cx_addmul(&y[j + k * n], entry, &x[i + k * ldx]);
        }
    }
}

void GENERIC(check_multiply)(UNUSED csy_context *ctx, bool transposed, index_t m, index_t n,
                             index_t k, const cx *a, index_t lda, const cx *b, index_t ldb, cx *c)
{
#if defined(CSY_MPC)
    bool thin = n == 1 || (transposed && m <= LIMB_COLUMNS && ldb == k);
    if (thin && k >= SMALLEST_BLAS && m * n >= SMALLEST_BLAS &&
        multiply_on_limbs(ctx, transposed, m, n, k, a, lda, b, c) == CSYM_SUCCESS)
        return;
#else
    /* For one column, GEMM would spend most of its time on packing. */
    if (m + k > SMALLEST_BLAS) {
        if (n > 1)
            multiply(transposed ? CblasTrans : CblasNoTrans, m, n, k, 1, (view_t){(cx *)a, lda},
                     (view_t){(cx *)b, ldb}, 0, (view_t){c, m});
        for (index_t i = 0; n == 1 && i < m; i++)
            c[i] = transposed ? dot_product(k, &a[i * lda], b) : 0;
        for (index_t t = 0; n == 1 && !transposed && t < k; t++)
            add_multiple(m, b[t], &a[t * lda], c);
        return;
    }
#endif
    for (index_t j = 0; j < n; j++) {
        for (index_t i = 0; i < m; i++, c++) {
            cx_set_mag(c, 0, 0);
            const cx *row = &a[transposed ? i * lda : i];
            index_t step = transposed ? 1 : lda;
#if defined(CSY_MPC)
            cx_add_products(c, 0, k, row, step, &b[j * ldb]);
#else
            for (index_t t = 0; t < k; t++)
                cx_addmul(c, &row[t * step], &b[t + j * ldb]);
#endif
        }
    }
}
