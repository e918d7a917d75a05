/* Newton's step through the Schur form of the whole matrix. The mean of left and right vectors
 * makes it needless, except where ill-conditioned eigenvalues are also nearly degenerate. */
#include "linalg/dense.h"
#include "refine/refinement.h"

/* Exchanges the upper triangle of a matrix with a packed one. */
static void exchange_triangles(index_t n, view_t full, cx *packed)
{
    for (index_t j = 0; j < n; packed += ++j)
        cblas_zswap((int)j + 1, column_of(full, j), 1, packed, 1);
}

static int correct_by_schur(refinement_t *s, index_t count)
{
    CSY_SCOPE(s->ctx);
    index_t n = s->n, width = panel_width(n);
    view_t y = new_view(s->ctx, n, width), q = s->origin.schur_vectors;
    if (!y.data)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < count; j++)
        csy_deflate(s, j);
    int status = CSYM_SUCCESS;
    exchange_triangles(n, matrix_of(s), s->origin.schur_form); /* T borrows the place of A */
    for (index_t left = 0; left < count && !status; left += width) {
        index_t columns = min_index(width, count - left);
        view_t r = view_at(s->r, 0, left);
        status = csy_product(s->ctx, CblasConjTrans, n, columns, n, -1, q, r, 0, y);
        status = status ? status : csy_substitute(s, n, matrix_of(s), left, columns, y);
        status = status ? status : csy_product(s->ctx, CblasNoTrans, n, columns, n, 1, q, y, 0, r);
    }
    exchange_triangles(n, matrix_of(s), s->origin.schur_form);
    CSY_TRY(status);
    for (index_t j = 0; j < count; j++)
        csy_deflate(s, j);
    csy_take_steps(s, count);
    return CSYM_SUCCESS;
}

int csy_keep_schur_form(refinement_t *s, view_t t, view_t q)
{
    cx *packed = cx_array(s->ctx, s->n * (s->n + 1) / 2);
    if (!packed)
        return CSYM_NO_MEMORY;
    exchange_triangles(s->n, t, packed);
    s->origin.schur_form = packed;
    s->origin.schur_vectors = q;
    s->origin.step = correct_by_schur;
    for (index_t j = 0; j < s->n; j++)
        s->state[j].schur_row = j;
    return CSYM_SUCCESS;
}
