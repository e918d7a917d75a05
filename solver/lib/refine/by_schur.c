/* Refinement of the pairs of a Schur form. */
#include "refine/refinement.h"
#include "schur/schur.h"

/* Exchanges the upper triangle of a matrix with a packed one. */
static void exchange_triangles(index_t n, view_t full, cx *packed)
{
    for (index_t j = 0; j < n; packed += ++j)
        cblas_zswap((int)j + 1, column_of(full, j), 1, packed, 1);
}

/* The step of steps.c, through the Schur form. */
static int correct_by_schur(refinement_t *s)
{
    CSY_SCOPE(s->ctx);
    index_t n = s->n, width = panel_width(n), *row_labels = CSY_NEW(s->ctx, index_t, n);
    view_t y = new_view(s->ctx, n, width);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++) {
        row_labels[s->origin[j]] = s->group[j];
        csy_deflate(s, j);
    }
    exchange_triangles(n, s->a, s->schur_form); /* T borrows the place of A */
    for (index_t left = 0; left < n; left += width) {
        index_t count = min_index(width, n - left);
        view_t r = view_at(s->r, 0, left);
        shifted_systems_t systems = {
            count, &s->pairs->w[left],          &s->group[left], row_labels,
            0,     DBL_EPSILON * s->pairs->norm};
        multiply(CblasConjTrans, n, count, n, -1, s->schur_vectors, r, 0, y);
        csy_solve_shifted(s->ctx, n, s->a, &systems, y);
        multiply(CblasNoTrans, n, count, n, 1, s->schur_vectors, y, 0, r);
    }
    exchange_triangles(n, s->a, s->schur_form);
    csy_take_steps(s);
    return CSYM_SUCCESS;
}

int csy_refine_by_schur(const refinement_t *s, view_t t, view_t q)
{
    CSY_SCOPE(s->ctx);
    refinement_t polish = *s;
    polish.schur_form = cx_array(s->ctx, s->n * (s->n + 1) / 2);
    if (!polish.schur_form)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < s->n; j++)
        s->origin[j] = j;
    exchange_triangles(s->n, t, polish.schur_form);
    polish.r = t;
    polish.schur_vectors = q;
    polish.corrector = (corrector_t){correct_by_schur, true};
    bool rebased = false;
    CSY_TRY(csy_find_clusters(&polish, false));
    CSY_TRY(csy_rebase_clusters(&polish, DBL_MAX, false, &rebased));
    return csy_refine(&polish);
}
