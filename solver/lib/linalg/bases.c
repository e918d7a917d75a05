#include "linalg/bases.h"
#include "linalg/dense.h"

#include <lapacke.h>
#include <string.h>

int csy_orthonormalize(csy_context *ctx, index_t n, index_t k, view_t u)
{
    CSY_SCOPE(ctx);
    int size = lapack_work(k);
    cx *tau = cx_array(ctx, k), *work = cx_array(ctx, size);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    LAPACKE_zgeqrf_work(LAPACK_COL_MAJOR, (int)n, (int)k, u.data, (int)u.ld, tau, work, size);
    LAPACKE_zungqr_work(LAPACK_COL_MAJOR, (int)n, (int)k, (int)k, u.data, (int)u.ld, tau, work,
                        size);
    return CSYM_SUCCESS;
}

int csy_real_eigenvectors(csy_context *ctx, index_t n, double *a, index_t ld, spare_t spare)
{
    CSY_SCOPE(ctx);
    index_t needed = n * n + 3 * n + 1, integer_count = 5 * n + 3;
    if (2 * needed > INT_MAX) /* beyond LAPACK's integers */
        return CSY_GAVE_UP;
    if (spare.size < needed)
        spare = (spare_t){cx_array(ctx, needed), needed};
    double *values = CSY_NEW(ctx, double, n);
    int *integers = CSY_NEW(ctx, int, integer_count);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    return LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, 'V', 'U', (int)n, a, (int)ld, values,
                               (double *)spare.data, (int)min_index(2 * spare.size, INT_MAX),
                               integers, (int)integer_count)
               ? CSY_GAVE_UP
               : CSYM_SUCCESS;
}

/* V comes from a real problem of twice the order. */
int csy_takagi_vectors(csy_context *ctx, index_t k, view_t gram, spare_t spare)
{
    CSY_SCOPE(ctx);
    index_t order = 2 * k;
    double *real = CSY_NEW(ctx, double, order *order);
    if (!real)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < k; j++) {
        for (index_t i = 0; i < k; i++) {
            cx entry = column_of(gram, j)[i];
            real[i + j * order] = __real__ entry;
            real[i + (k + j) * order] = -__imag__ entry;
            real[k + i + (k + j) * order] = -__real__ entry;
        }
    }
    CSY_TRY(csy_real_eigenvectors(ctx, order, real, order, spare));
    for (index_t j = 0; j < k; j++) {
        const double *vector = &real[(k + j) * order];
        for (index_t i = 0; i < k; i++)
            column_of(gram, j)[i] = __builtin_complex(vector[i], vector[k + i]);
    }
    return CSYM_SUCCESS;
}

static int takagi(csy_context *ctx, index_t n, index_t k, view_t u, spare_t spare)
{
    view_t copy = {spare.data, n}, gram = {spare.data, k};
    copy_view(n, k, copy, u);
    CSY_TRY(csy_orthonormalize(ctx, n, k, copy));
    copy_view(n, k, u, copy);
    multiply(CblasTrans, k, k, n, 1, u, u, 0, gram);
    CSY_TRY(csy_takagi_vectors(ctx, k, gram, spare));
    return csy_combine_columns(ctx, n, k, u, CblasNoTrans, gram);
}

int csy_takagi_basis(csy_context *ctx, index_t n, index_t k, view_t u, spare_t spare)
{
    if (takagi_work(k) <= spare.size || k < SMALLEST_SURVEYED)
        return takagi(ctx, n, k, u, spare);
    index_t first = k / 2, second = k - first;
    view_t rest = view_at(u, 0, first), overlaps = {spare.data, first};
    CSY_TRY(csy_takagi_basis(ctx, n, first, u, spare));
    for (int pass = 0; pass < 2; pass++) { /* the second removes the first one's rounding errors */
        multiply(CblasTrans, first, second, n, 1, u, rest, 0, overlaps);
        for (index_t i = 0; i < first; i++) {
            cx square = dot_product(n, column_of(u, i), column_of(u, i));
            /* A frozen vector needs no orthogonality, and projecting it out would magnify rounding
             * errors by its condition number. */
            cx scale = modulus(square) * FROZEN_CONDITION > 1 ? inverse(square) : 0;
            cblas_zscal((int)second, &scale, &overlaps.data[i], (int)first);
        }
        multiply(CblasNoTrans, n, second, first, -1, u, overlaps, 1, rest);
    }
    return csy_takagi_basis(ctx, n, second, rest, spare);
}

int csy_revealing_basis(csy_context *ctx, index_t n, view_t a, double cut, view_t rows,
                        index_t *rank)
{
    CSY_SCOPE(ctx);
    int order = (int)n, size = lapack_work(n), *pivots = CSY_NEW(ctx, int, n);
    cx *tau = cx_array(ctx, n), *work = cx_array(ctx, size);
    double *norms = CSY_NEW(ctx, double, 2 * n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    memset(pivots, 0, (size_t)n * sizeof *pivots);
    LAPACKE_zgeqp3_work(LAPACK_COL_MAJOR, order, order, a.data, (int)a.ld, pivots, tau, work, size,
                        norms);
    for (*rank = 0; *rank < n && modulus(column_of(a, *rank)[*rank]) > cut;)
        ++*rank;
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i < n; i++)
            column_of(rows, pivots[j] - 1)[i] = i <= j && i < *rank ? column_of(a, j)[i] : 0;
    LAPACKE_zungqr_work(LAPACK_COL_MAJOR, order, order, (int)*rank, a.data, (int)a.ld, tau, work,
                        size);
    return CSYM_SUCCESS;
}
