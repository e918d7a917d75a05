#include "schur/schur.h"

#include <lapacke.h>

int csy_schur_form(csy_context *ctx, index_t order, view_t t, view_t q, cx *w)
{
    CSY_SCOPE(ctx);
    int n = (int)order, ldt = (int)t.ld, ldq = (int)q.ld, size = 80 * n + 8192;
    cx *tau = cx_array(ctx, n), *work = cx_array(ctx, size);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    LAPACKE_zgehrd_work(LAPACK_COL_MAJOR, n, 1, n, t.data, ldt, tau, work, size);
    if (q.data) {
        copy_view(n, n, q, t);
        LAPACKE_zunghr_work(LAPACK_COL_MAJOR, n, 1, n, q.data, ldq, tau, work, size);
    }
    return LAPACKE_zhseqr_work(LAPACK_COL_MAJOR, 'S', q.data ? 'V' : 'N', n, 1, n, t.data, ldt, w,
                               q.data, ldq, work, size)
               ? CSYM_NO_CONVERGENCE
               : CSYM_SUCCESS;
}
