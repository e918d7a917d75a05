#include "check/check.h"
#if !defined(CSY_MPC)
#include "linalg/callers_product.h"
#include "linalg/views.h"
#endif

#include <stdlib.h>

enum {
    SMALLEST_BLAS = 16,
    SAFE_EXPONENT = 500 /* the BLAS scales a product after it has formed it */
};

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
    for (index_t j = 0; has_entries(m) && j < n; j++) {
        column_t column = stored_column(m, j);
#if defined(CSY_MPC)
        /* Without gaps, row j is this column and a row of the triangle. */
        index_t rest = min_index(m->bandwidth, m->upper ? n - 1 - j : j),
                first = m->upper && rest ? j + 1 : j - rest;
        for (index_t k = 0; !column.rows && k < count; k++) {
            cx *sum = &y[j + k * n];
            cx_add_products(sum, -m->exponent, column.length, column.entries, 1,
                            &x[column.first + k * ldx]);
            cx_add_products(sum, -m->exponent, rest, symmetric_entry(m, j, first), m->ld,
                            &x[first + k * ldx]);
        }
        if (!column.rows)
            continue;
#endif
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

void GENERIC(check_multiply)(bool transposed, index_t m, index_t n, index_t k, const cx *a,
                             index_t lda, const cx *b, index_t ldb, cx *c)
{
#if !defined(CSY_MPC)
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
