/* A shortcut for eigenvalues alone. Rayleigh's quotient needs only x^T A x, which takes half of a
 * matrix product. The residuals merely bound its second-order error, with room to spare, so their
 * sizes can come from random probes. */
#include "linalg/probes.h"
#include "refine/refinement.h"

static int estimate_residuals(refinement_t *s)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    pairs_t *pairs = s->pairs;
    index_t n = s->n, count = EIGHT_COMPLEX_PROBES.count, rows = 2 * count;
    view_t probes = new_view(ctx, n, rows), sketch = new_view(ctx, rows, n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t k = 0; k < count; k++)
        for (index_t i = 0; i < n; i++)
            csy_double_draw_probe_entry(ctx, &column_of(probes, k)[i]);
    multiply(CblasNoTrans, n, count, n, 1, s->a, probes, 0, view_at(probes, 0, count));
    multiply(CblasTrans, rows, n, n, 1, probes, vectors_of(pairs), 0, sketch);
    for (index_t j = 0; j < n; j++)
        pairs->residual[j] =
            csy_double_probed_residual(EIGHT_COMPLEX_PROBES, column_of(sketch, j), &pairs->w[j],
                                       pairs->condition[j], pairs->norm);
    return CSYM_SUCCESS;
}

/* With r = U x for the upper triangle U, x^T (A - w) x = x^T (2 r - (diagonal + w) x). */
static void finish_quotient(refinement_t *s, const cx *diagonal, index_t j)
{
    const cx *x = column_of(vectors_of(s->pairs), j);
    cx *r = column_of(s->r, j), w = s->pairs->w[j];
    for (index_t i = 0; i < s->n; i++)
        r[i] = 2 * r[i] - times(diagonal[i] + w, x[i]);
    s->rayleigh[j] = dot_product(s->n, x, r);
}

int csy_try_quotients(refinement_t *s, bool *done)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    index_t n = s->n;
    if (!s->values_only || n < SMALLEST_PROBED_CHECK || band_product_rows(n, s->bandwidth) < n)
        return CSYM_SUCCESS;
    cx *diagonal = cx_array(ctx, n), one = 1;
    if (!diagonal)
        return CSYM_NO_MEMORY;
    csy_normalize_vectors(ctx, s->pairs, FROZEN_CONDITION);
    CSY_TRY(estimate_residuals(s));
    CSY_TRY(csy_find_clusters(s, false));
    for (index_t j = 0; j < n; j++) {
        if (is_frozen(s, j) || s->group[j] != j)
            return CSYM_SUCCESS;
        diagonal[j] = column_of(s->a, j)[j];
    }
    if (!csy_quotients_suffice(s))
        return CSYM_SUCCESS;

    copy_view(n, n, s->r, vectors_of(s->pairs));
    cblas_ztrmm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, (int)n, (int)n,
                &one, s->a.data, (int)s->a.ld, s->r.data, (int)s->r.ld);
    FOR_EACH(ctx, j, n, 1, finish_quotient(s, diagonal, j));
    csy_take_quotients(s);
    ctx->report.path |= CSYM_PATH_REFINED;
    *done = true;
    return CSYM_SUCCESS;
}
