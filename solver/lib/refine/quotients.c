/* A shortcut for eigenvalues alone. Rayleigh's quotient needs only x^T A x, which takes half of a
 * matrix product. The residuals merely bound its second-order error, with room to spare, so their
 * sizes can come from random probes. */
#include "refine/refinement.h"

enum { PROBES = 8, SMALLEST_ORDER = 100 };

/* Eight complex probes fall short of a norm by more than this about once in a million times. */
#define PROBE_SAFETY 4

static int estimate_residuals(refinement_t *s)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    pairs_t *pairs = s->pairs;
    index_t n = s->n, rows = (index_t)2 * PROBES;
    view_t probes = new_view(ctx, n, rows), sketch = new_view(ctx, rows, n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t k = 0; k < PROBES; k++)
        for (index_t i = 0; i < 2 * n; i++)
            ((double *)column_of(probes, k))[i] = sqrt(1.5) * csy_random_signed(&ctx->random);
    multiply(CblasNoTrans, n, PROBES, n, 1, s->a, probes, 0, view_at(probes, 0, PROBES));
    multiply(CblasTrans, rows, n, n, 1, probes, vectors_of(pairs), 0, sketch);
    for (index_t j = 0; j < n; j++) {
        cx *x = column_of(sketch, j), *image = x + PROBES;
        add_multiple(PROBES, -pairs->w[j], x, image);
        double size = sqrt(length_squared(PROBES, image) / PROBES / pairs->condition[j]);
        pairs->residual[j] = PROBE_SAFETY * size / pairs->norm;
    }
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
    if (!s->values_only || n < SMALLEST_ORDER || is_product_banded(s))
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
