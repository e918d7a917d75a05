/* Eigenvalues alone need no Newton step where Rayleigh's quotient is good enough. That takes only
 * x^T A x, which is half of a matrix product. The residuals merely bound its second-order error,
 * with room to spare, so their sizes can come from random probes. */
#include "linalg/probes.h"
#include "refine/refinement.h"

/* In units of eps: a second-order error that leaves a quotient as good as unitary QR's value. */
#define QUOTIENT_ERROR 4

/* The same as a share of the eigenvalue, for a graded matrix. */
#define RELATIVE_ERROR 1e-13

/* What the pairs outside the subspace add to the second-order term of w_j, over its condition
 * number and |A|. `total` is their sum of condition times residual. */
static double second_order_error(const refinement_t *s, index_t j, double total, double enough)
{
    const pairs_t *pairs = s->pairs;
    double factor = pairs->residual[j] * pairs->norm;
    if (factor * total <= enough * s->gaps[j])
        return enough;
    double sum = 0;
    for (index_t i = 0; i < s->n; i++)
        if (s->state[i].group != s->state[j].group && s->state[i].schur_row < 0)
            sum += pairs->condition[i] * pairs->residual[i] / modulus(pairs->w[i] - pairs->w[j]);
    return factor * sum;
}

/* The size of the subspace's resolvent at each eigenvalue, from a random vector. */
static int probe_resolvents(refinement_t *s, double *sizes)
{
    CSY_SCOPE(s->ctx);
    index_t k = s->origin.apart.count, width = panel_width(s->n);
    view_t c = new_view(s->ctx, k, width), y = new_view(s->ctx, k, width);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < width; j++)
        for (index_t i = 0; i < k; i++)
            csy_double_draw_probe_entry(s->ctx, &column_of(c, j)[i]);
    for (index_t left = 0; left < s->n; left += width) {
        index_t count = min_index(width, s->n - left);
        if (k > 0)
            CSY_TRY(csy_solve_in_subspace(s, left, count, c, y));
        for (index_t j = 0; j < count; j++)
            sizes[left + j] = sqrt(length_squared(k, column_of(y, j)));
    }
    return CSYM_SUCCESS;
}

int csy_choose_doubtful(refinement_t *s, index_t *count)
{
    CSY_SCOPE(s->ctx);
    const pairs_t *pairs = s->pairs;
    double total = 0, *resolvents = CSY_NEW(s->ctx, double, s->n);
    if (!resolvents)
        return CSYM_NO_MEMORY;
    CSY_TRY(probe_resolvents(s, resolvents));
    for (index_t j = 0; j < s->n; j++)
        total += s->state[j].schur_row < 0 ? pairs->condition[j] * pairs->residual[j] : 0;
    s->ctx->kernels->find_gaps(s->n, pairs->w, s->gaps);
    *count = 0;
    for (index_t j = 0; j < s->n; j++) {
        double allowed = QUOTIENT_ERROR * s->eps, residual = pairs->residual[j];
        s->state[j].marks &= ~(unsigned)CHOSEN;
        if (is_frozen(s, j) || residual <= residual_target(s))
            continue;
        if (s->relative)
            allowed = mag_min(allowed, RELATIVE_ERROR * size_of(pairs->w[j]) /
                                           (pairs->condition[j] * pairs->norm));
        double error = second_order_error(s, j, total, allowed / 2) +
                       residual * residual * pairs->norm * resolvents[j];
        if (!(error <= allowed)) {
            s->state[j].marks |= CHOSEN;
            ++*count;
        }
    }
    return CSYM_SUCCESS;
}

void csy_take_quotients(refinement_t *s)
{
    pairs_t *pairs = s->pairs;
    for (index_t j = 0; j < s->n; j++) {
        if (is_frozen(s, j))
            continue;
        pairs->w[j] += s->state[j].rayleigh;
        pairs->residual[j] = mag_min(pairs->residual[j], QUOTIENT_ERROR * s->eps);
    }
}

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
    s->state[j].rayleigh = dot_product(s->n, x, r);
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
    CSY_TRY(estimate_residuals(s));
    CSY_TRY(csy_find_clusters(s));
    for (index_t j = 0; j < n; j++) {
        if (j > 0 && s->state[j].group == s->state[j - 1].group)
            return CSYM_SUCCESS;
        diagonal[j] = column_of(s->a, j)[j];
    }
    index_t doubtful = 0;
    CSY_TRY(csy_choose_doubtful(s, &doubtful));
    if (doubtful)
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
