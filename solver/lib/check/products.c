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
            for (index_t t = 0; t < k; t++)
                cx_addmul(c, &a[transposed ? t + i * lda : i + t * lda], &b[t + j * ldb]);
        }
    }
}
