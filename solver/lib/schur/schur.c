#include "schur/schur.h"
#include "linalg/bases.h"
#include "linalg/dense.h"
#include "schur/iteration.h"

#include <lapacke.h>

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
    CSY_TRY(csy_hessenberg_form(ctx, n, n, t, q, false));
    return triangularize(ctx, n, t, q, w);
}

/* With M = Q^H A conj(Q), cut to the rank, A is Q M Q^T and T is M Q^T Q. It starts from Q^H A in
 * t. M is made of its lower triangle, whose errors fall with its rows. */
static int graded_similar(csy_context *ctx, index_t n, index_t rank, view_t q, view_t t,
                          view_t work)
{
    index_t width = panel_width(n);
    csy_conjugate(rank, n, t);
    for (index_t left = 0; left < rank; left += width)
        CSY_TRY(csy_product(ctx, CblasNoTrans, rank - left, min_index(width, rank - left), n, 1,
                            view_at(t, left, 0), view_at(q, 0, left), 0,
                            view_at(work, left, left)));
    for (index_t j = 0; j < rank; j++)
        for (index_t i = j; i < rank; i++)
            column_of(t, j)[i] = column_of(t, i)[j] = ~column_of(work, j)[i];
    for (index_t left = 0; left < n; left += width)
        CSY_TRY(csy_product(ctx, CblasTrans, min_index(rank, left + width),
                            min_index(width, n - left), n, 1, q, view_at(q, 0, left), 0,
                            view_at(work, 0, left)));
    for (index_t j = 0; j < rank; j++)
        for (index_t i = j + 1; i < rank; i++)
            column_of(work, j)[i] = column_of(work, i)[j];
    for (index_t j = 0; j < n && rank > 0; j += width) {
        CSY_SCOPE(ctx);
        index_t count = min_index(width, n - j);
        view_t panel = new_view(ctx, rank, count);
        CSY_TRY(panel.data ? csy_product(ctx, CblasNoTrans, rank, count, rank, 1, t,
                                         view_at(work, 0, j), 0, panel)
                           : CSYM_NO_MEMORY);
        copy_view(rank, count, view_at(work, 0, j), panel);
    }
    copy_view(rank, n, t, work);
    return CSYM_SUCCESS;
}

int csy_revealing_schur_form(csy_context *ctx, index_t n, view_t t, double cut, view_t q,
                             view_t work, cx *w, index_t *rank)
{
    copy_view(n, n, q, t);
    CSY_TRY(csy_revealing_basis(ctx, n, q, cut, t, rank));
    CSY_TRY(graded_similar(ctx, n, *rank, q, t, work));
    CSY_TRY(csy_hessenberg_form(ctx, n, max_index(*rank, 1), t, q, true));
    return triangularize(ctx, n, t, q, w);
}
