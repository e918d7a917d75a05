#include "linalg/dense.h"
#include "schur/iteration.h"

#include <lapacke.h>
#include <string.h>

/* Keeps at the top the eigenvalues whose entry of the spike matters, and returns their number. The
 * test is relative, which keeps the small eigenvalues of a graded matrix. */
static index_t sort_window(const csy_context *ctx, const schur_t *window, cx coupling, cx *shifts)
{
    index_t kept = 0, end = window->n;
    while (kept < end) {
        cx value = *hessenberg_at(window, end - 1, end - 1).data;
        double spike = size_of(coupling) * size_of(window->q[(end - 1) * window->ldq]);
        if (spike <= mag_max(NEGLIGIBLE_ENTRY, DBL_EPSILON * size_of(value))) {
            end--;
        } else {
            ctx->kernels->raise_eigenvalue(window, end - 1, kept);
            shifts[kept++] = value;
        }
    }
    return end;
}

/* `bordered` is the window with the spike as a first column, so LAPACK can reduce them together. */
static int restore_hessenberg(csy_context *ctx, view_t bordered, view_t v, index_t size,
                              index_t kept)
{
    CSY_SCOPE(ctx);
    int order = (int)size + 1, ld = (int)bordered.ld;
    cx *tau = cx_array(ctx, order), *work = cx_array(ctx, lapack_work(order));
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    LAPACKE_zgehrd_work(LAPACK_COL_MAJOR, order, 1, (int)kept + 1, bordered.data, ld, tau, work,
                        lapack_work(order));
    LAPACKE_zunmqr_work(LAPACK_COL_MAJOR, 'R', 'N', (int)size, (int)kept, (int)kept,
                        bordered.data + 1, ld, tau, v.data, (int)v.ld, work, lapack_work(order));
    return CSYM_SUCCESS;
}

/* Applies V to the rest of the matrix, and to Q. */
static int apply_window(csy_context *ctx, const schur_t *s, index_t top, index_t size, view_t v)
{
    CSY_SCOPE(ctx);
    index_t right = s->n - top - size;
    view_t copy = new_view(ctx, size, right);
    if (!copy.data)
        return CSYM_NO_MEMORY;
    if (right > 0) {
        copy_view(size, right, copy, hessenberg_at(s, top, top + size));
        CSY_TRY(csy_product(ctx, CblasConjTrans, size, right, size, 1, v, copy, 0,
                            hessenberg_at(s, top, top + size)));
    }
    CSY_TRY(csy_combine_columns(ctx, top, size, hessenberg_at(s, 0, top), CblasNoTrans, v));
    return s->q ? csy_combine_columns(ctx, s->n, size, (view_t){&s->q[top * s->ldq], s->ldq},
                                      CblasNoTrans, v)
                : CSYM_SUCCESS;
}

int csy_deflate_early(csy_context *ctx, const schur_t *s, index_t low, index_t high, index_t size,
                      cx *shifts, index_t *deflated)
{
    CSY_SCOPE(ctx);
    index_t top = high + 1 - size;
    view_t bordered = new_view(ctx, size + 1, size + 2), v = new_view(ctx, size, size + 1);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    view_t t = view_at(bordered, 1, 1), own = hessenberg_at(s, top, top);
    cx coupling = top > low ? *hessenberg_at(s, top, top - 1).data : 0;
    memset(bordered.data, 0, (size_t)(bordered.ld * (size + 1)) * sizeof(cx));
    copy_view(size, size, t, own);
    set_identity(size, size, v);
    schur_t window = {size, t.data, t.ld, v.data, v.ld};
    csy_context inner = csy_inner_context(ctx, size);
    CSY_TRY(csy_qr_iterate(&inner, &window));

    index_t kept = sort_window(ctx, &window, coupling, shifts);
    *deflated = size - kept;
    if (kept == size)
        return CSYM_SUCCESS;
    for (index_t j = 0; j < kept; j++)
        bordered.data[j + 1] = times(coupling, ~*column_of(v, j));
    if (kept > 1)
        CSY_TRY(restore_hessenberg(ctx, bordered, v, size, kept));
    for (index_t j = top > low ? -1 : 0; j < size; j++)
        memcpy(column_of(own, j), column_of(t, j), (size_t)min_index(size, j + 2) * sizeof(cx));
    return apply_window(ctx, s, top, size, v);
}
