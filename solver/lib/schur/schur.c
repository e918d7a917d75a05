/* The last resort: the Schur form A = Q T Q^H from LAPACK, which is backward stable whatever the
 * conditioning. Its vectors are then made orthogonal like those of every other path. */
#include "refine/refinement.h"

#include <lapacke.h>
#include <string.h>

static int schur(refinement_t *s, view_t t, view_t q)
{
    CSY_SCOPE(s->ctx);
    int n = (int)s->n, ldt = (int)t.ld, ldq = (int)q.ld, size = 80 * n + 8192;
    cx *tau = cx_array(s->ctx, n), *work = cx_array(s->ctx, size);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    copy_view(n, n, t, s->a);
    LAPACKE_zgehrd_work(LAPACK_COL_MAJOR, n, 1, n, t.data, ldt, tau, work, size);
    if (q.data) {
        copy_view(n, n, q, t);
        LAPACKE_zunghr_work(LAPACK_COL_MAJOR, n, 1, n, q.data, ldq, tau, work, size);
    }
    return LAPACKE_zhseqr_work(LAPACK_COL_MAJOR, 'S', q.data ? 'V' : 'N', n, 1, n, t.data, ldt,
                               s->pairs->w, q.data, ldq, work, size)
               ? CSYM_NO_CONVERGENCE
               : CSYM_SUCCESS;
}

/* Reflects in the antidiagonal, which makes left eigenvectors right ones in reverse order. */
static void flip(const csy_context *ctx, index_t n, view_t t)
{
    cx *temp = CX_TEMP(ctx);
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i <= j && i + j < n - 1; i++)
            cx_swap(&column_of(t, j)[i], &column_of(t, n - 1 - i)[n - 1 - j], temp);
}

/* Multiplies each condition number by |y| / |y_j| for the eigenvector y of T, and writes Q y to
 * the pairs if there is a Q. */
static int triangular_vectors(refinement_t *s, view_t t, view_t q, bool flipped)
{
    CSY_SCOPE(s->ctx);
    index_t n = s->n, width = panel_width(n);
    view_t y = new_view(s->ctx, n, width);
    cx *shifts = cx_array(s->ctx, width);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    for (index_t left = 0; left < n; left += width) {
        index_t count = min_index(width, n - left), rows = left + count;
        for (index_t j = 0; j < count; j++) {
            shifts[j] = column_of(t, left + j)[left + j];
            memset(column_of(y, j), 0, (size_t)rows * sizeof(cx));
        }
        /* A floor at the rounding level keeps a degenerate eigenvalue's vectors independent. */
        shifted_systems_t systems = {count,     shifts, &s->origin[left],
                                     s->origin, 1,      DBL_EPSILON * s->pairs->norm + 1e-100};
        csy_solve_shifted(s->ctx, rows, t, &systems, y);
        for (index_t j = left; j < rows; j++) {
            const cx *column = column_of(y, j - left);
            s->pairs->condition[flipped ? n - 1 - j : j] *=
                sqrt(length_squared(j + 1, column)) / (modulus(column[j]) + 1e-40);
        }
        if (q.data)
            multiply(CblasNoTrans, n, count, rows, 1, q, y, 0,
                     view_at(vectors_of(s->pairs), 0, left));
    }
    return CSYM_SUCCESS;
}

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

int csy_solve_unitary(refinement_t *s)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    csy_enter_stage(ctx, &ctx->report.seconds_fallback);
    index_t n = s->n;
    /* The spare column is for zgemv, as in r. */
    view_t t = s->values_only ? s->r : new_view(ctx, n, n + 1);
    view_t q = s->values_only ? (view_t){NULL, 1} : s->r;
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (csy_cancelled(ctx, "falling back", 0, 1))
        return CSYM_CANCELLED;
    CSY_TRY(schur(s, t, q));
    for (index_t j = 0; j < n; j++) {
        s->origin[j] = j;
        s->pairs->condition[j] = 1;
        s->pairs->residual[j] = 8 * DBL_EPSILON; /* QR's backward error */
    }
    /* Left and right vectors together tell defective eigenvalues from merely degenerate ones. */
    flip(ctx, n, t);
    CSY_TRY(triangular_vectors(s, t, (view_t){0}, true));
    flip(ctx, n, t);
    CSY_TRY(triangular_vectors(s, t, q, false));
    if (s->values_only)
        return CSYM_SUCCESS;

    refinement_t polish = *s;
    polish.schur_form = cx_array(ctx, n * (n + 1) / 2);
    if (!polish.schur_form)
        return CSYM_NO_MEMORY;
    exchange_triangles(n, t, polish.schur_form);
    polish.r = t;
    polish.schur_vectors = q;
    polish.correct = correct_by_schur;
    polish.allows_frozen = true;
    bool rebased = false;
    CSY_TRY(csy_find_clusters(&polish, false));
    CSY_TRY(csy_rebase_clusters(&polish, DBL_MAX, false, &rebased));
    return csy_refine(&polish);
}
