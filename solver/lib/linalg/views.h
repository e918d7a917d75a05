/* The BLAS calls of the solver, on column-major views. */
#pragma once

#include "base/arithmetic.h"

#include <cblas.h>

typedef struct {
    cx *data;
    index_t ld;
} view_t;

static inline view_t view_at(view_t view, index_t i, index_t j)
{
    return (view_t){&view.data[i + j * view.ld], view.ld};
}

static inline cx *column_of(view_t view, index_t j)
{
    return &view.data[j * view.ld];
}

/* C = alpha op(A) B + beta C, where C is m by n and k is the inner dimension. */
static inline void multiply(enum CBLAS_TRANSPOSE op, index_t m, index_t n, index_t k, cx alpha,
                            view_t a, view_t b, cx beta, view_t c)
{
    cblas_zgemm(CblasColMajor, op, CblasNoTrans, (int)m, (int)n, (int)k, &alpha, a.data, (int)a.ld,
                b.data, (int)b.ld, &beta, c.data, (int)c.ld);
}

/* Columns that start on a cache line, at a distance that does not map them to the same set. */
static inline index_t padded_length(index_t n)
{
    return round_up(n, 4) | (n > 32 ? 4 : 0);
}

static inline view_t new_view(csy_context *ctx, index_t rows, index_t columns)
{
    index_t ld = padded_length(rows);
    return (view_t){cx_array(ctx, ld * columns), ld};
}

static inline void copy_view(index_t rows, index_t columns, view_t to, view_t from)
{
    for (index_t j = 0; j < columns; j++)
        __builtin_memcpy(column_of(to, j), column_of(from, j), (size_t)rows * sizeof(cx));
}

/* Unconjugated. Shorter vectors than this are not worth the call. */
static inline cx dot_product(index_t n, const cx *x, const cx *y)
{
    cx sum = 0;
    if (n >= 32)
        cblas_zdotu_sub((int)n, x, 1, y, 1, &sum);
    else
        for (index_t i = 0; i < n; i++)
            sum += times(x[i], y[i]);
    return sum;
}

static inline double length_squared(index_t n, const cx *x)
{
    if (n >= 16)
        return cblas_ddot(2 * (int)n, (const double *)x, 1, (const double *)x, 1);
    double sum = 0;
    for (index_t i = 0; i < n; i++)
        sum += abs2(x[i]);
    return sum;
}

/* y += alpha x */
static inline void add_multiple(index_t n, cx alpha, const cx *x, cx *y)
{
    if (n >= 32)
        cblas_zaxpy((int)n, &alpha, x, 1, y, 1);
    else
        for (index_t i = 0; i < n; i++)
            y[i] += times(alpha, x[i]);
}
