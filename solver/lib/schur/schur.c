#include "schur/schur.h"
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
    int order = (int)n, size = lapack_work(n);
    cx *tau = cx_array(ctx, n), *work = cx_array(ctx, size);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    LAPACKE_zgehrd_work(LAPACK_COL_MAJOR, order, 1, order, h.data, (int)h.ld, tau, work, size);
    if (q.data) {
        copy_view(n, n, q, h);
        LAPACKE_zunghr_work(LAPACK_COL_MAJOR, order, 1, order, q.data, (int)q.ld, tau, work, size);
    }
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

int csy_schur_form(csy_context *ctx, index_t n, view_t t, view_t q, cx *w)
{
    CSY_TRY(csy_hessenberg_form(ctx, n, t, q));
    int status = csy_qr_iterate(ctx, &(schur_t){n, t.data, t.ld, q.data, q.ld});
    CSY_TRY(status == CSYM_NO_CONVERGENCE ? csy_lapack_iterate(ctx, n, t, q) : status);
    for (index_t j = 0; j < n; j++)
        w[j] = column_of(t, j)[j];
    return CSYM_SUCCESS;
}
