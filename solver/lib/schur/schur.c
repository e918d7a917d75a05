#include "schur/schur.h"
#include "linalg/bases.h"
#include "linalg/dense.h"
#include "schur/iteration.h"

#include <lapacke.h>
#include <string.h>

static void clear_below_subdiagonal(index_t n, view_t h)
{
    for (index_t j = 0; j + 2 < n; j++)
        memset(&column_of(h, j)[j + 2], 0, (size_t)(n - j - 2) * sizeof(cx));
}

int csy_hessenberg_form(csy_context *ctx, index_t n, view_t h, view_t q)
{
    CSY_SCOPE(ctx);
    cx *tau = cx_array(ctx, n);
    CSY_TRY(tau ? csy_reduce_to_hessenberg(ctx, n, n, h, tau, q) : CSYM_NO_MEMORY);
    clear_below_subdiagonal(n, h);
    return CSYM_SUCCESS;
}

int csy_lapack_iterate(csy_context *ctx, index_t n, view_t h, view_t q)
{
    CSY_SCOPE(ctx);
    int order = (int)n, size = lapack_work(n);
    cx *w = cx_array(ctx, n), *work = cx_array(ctx, size);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    int failed =
        LAPACKE_zhseqr_work(LAPACK_COL_MAJOR, 'S', q.data ? 'V' : 'N', order, 1, order, h.data,
                            (int)h.ld, w, q.data, q.data ? (int)q.ld : 1, work, size);
    return failed ? CSYM_NO_CONVERGENCE : CSYM_SUCCESS;
}

/* From Hessenberg form on. */
static int triangularize(csy_context *ctx, index_t n, view_t t, view_t q, cx *w)
{
    int status = csy_qr_iterate(ctx, &(schur_t){n, t.data, t.ld, q.data, q.ld});
    CSY_TRY(status == CSYM_NO_CONVERGENCE ? csy_lapack_iterate(ctx, n, t, q) : status);
    for (index_t j = 0; j < n; j++)
        w[j] = column_of(t, j)[j];
    return CSYM_SUCCESS;
}

int csy_schur_form(csy_context *ctx, index_t n, view_t t, view_t q, cx *w)
{
    CSY_TRY(csy_hessenberg_form(ctx, n, t, q));
    return triangularize(ctx, n, t, q, w);
}

/* With M = Q^H A conj(Q), made symmetric and cut to the rank, A is Q M Q^T and T is M Q^T Q. */
static int graded_similar(csy_context *ctx, index_t n, index_t rank, view_t a, view_t q, view_t t)
{
    CSY_TRY(csy_product(ctx, CblasConjTrans, rank, n, n, 1, q, a, 0, t));
    csy_conjugate(rank, n, t);
    CSY_TRY(csy_combine_columns(ctx, rank, n, t, CblasNoTrans, q));
    for (index_t j = 0; j < n; j++) {
        cx *column = column_of(t, j);
        index_t kept = j < rank ? rank : 0;
        for (index_t i = j; i < kept; i++)
            column[i] = column_of(t, i)[j] = ~(column[i] + column_of(t, i)[j]) / 2;
        memset(&column[kept], 0, (size_t)(n - kept) * sizeof(cx));
    }
    CSY_TRY(csy_combine_columns(ctx, rank, n, t, CblasTrans, q));
    return csy_combine_columns(ctx, rank, n, t, CblasNoTrans, q);
}

int csy_revealing_schur_form(csy_context *ctx, index_t n, view_t a, double cut, view_t t, view_t q,
                             bool with_q, cx *w, index_t *rank)
{
    CSY_SCOPE(ctx);
    int size = lapack_work(n);
    copy_view(n, n, q, a);
    CSY_TRY(csy_revealing_basis(ctx, n, q, cut, rank));
    CSY_TRY(graded_similar(ctx, n, *rank, a, q, t));
    cx *tau = cx_array(ctx, n), *work = cx_array(ctx, size);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    int order = (int)n, high = (int)max_index(*rank, 1);
    CSY_TRY(csy_reduce_to_hessenberg(ctx, n, high, t, tau, (view_t){0}));
    if (with_q)
        LAPACKE_zunmhr_work(LAPACK_COL_MAJOR, 'R', 'N', order, order, 1, high, t.data, (int)t.ld,
                            tau, q.data, (int)q.ld, work, size);
    clear_below_subdiagonal(n, t);
    return triangularize(ctx, n, t, with_q ? q : (view_t){0}, w);
}
