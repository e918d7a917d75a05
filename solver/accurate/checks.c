/* Checks in O(n^2), from the identity (w_j - w_i) x_i^T x_j = x_j^T r_i - x_i^T r_j. */
#include "accurate/accurate.h"

/* Residuals bound the overlap of all pairs but the close ones, which are multiplied out. With
 * the residual target, overlaps this small also keep x_i^T A x_j within its threshold. */
index_t csy_check_overlaps(refinement_t *s, bool mend)
{
    const pairs_t *pairs = s->pairs;
    index_t n = s->n, offending = 0;
    view_t x = vectors_of(pairs);
    double allowed = 30 * (double)n * s->eps, worst = 0;
    for (index_t j = 0; j < n && !mend; j++)
        worst = is_frozen(s, j) ? worst : mag_max(worst, pairs->residual[j]);
    double reach = 2 * (mend ? 4 * s->eps : worst + DBL_EPSILON) * pairs->norm / allowed;
    allowed /= mend ? 2 : 1;

    s->ctx->kernels->find_gaps(n, pairs->w, s->gaps);
    for (index_t j = 0; j < n; j++) {
        for (index_t i = 0; i < j && s->gaps[j] <= reach && !is_frozen(s, j); i++) {
            if (abs2(pairs->w[i] - pairs->w[j]) > reach * reach || is_frozen(s, i))
                continue;
            cx overlap = dot_product(n, column_of(x, i), column_of(x, j));
            if (abs2(overlap) <= allowed * allowed * pairs->condition[i] * pairs->condition[j])
                continue;
            offending++;
            /* Adding the better-conditioned vector to the other costs the least residual. */
            index_t kept = pairs->condition[i] <= 2 * pairs->condition[j] ? i : j;
            if (mend && abs2(overlap) < 1e-4)
                add_multiple(n, -overlap, column_of(x, kept), column_of(x, i + j - kept));
        }
    }
    return offending;
}

/* The second-order term of w_j, over its condition number and |A|. */
static double second_order_error(const refinement_t *s, index_t j, double total)
{
    const pairs_t *pairs = s->pairs;
    double factor = pairs->residual[j] * pairs->norm;
    if (factor * total <= s->eps * s->gaps[j])
        return s->eps;
    double sum = 0;
    for (index_t i = 0; i < s->n; i++)
        if (s->group[i] != s->group[j])
            sum += pairs->condition[i] * pairs->residual[i] / modulus(pairs->w[i] - pairs->w[j]);
    return factor * sum;
}

bool csy_accept_values(refinement_t *s)
{
    pairs_t *pairs = s->pairs;
    double total = 0;
    for (index_t j = 0; j < s->n; j++)
        total += pairs->condition[j] * pairs->residual[j];
    s->ctx->kernels->find_gaps(s->n, pairs->w, s->gaps);
    for (index_t j = 0; j < s->n; j++)
        if (!is_frozen(s, j) && pairs->residual[j] > residual_target(s) &&
            !(second_order_error(s, j, total) <= 4 * s->eps))
            return false;
    for (index_t j = 0; j < s->n; j++) {
        if (is_frozen(s, j))
            continue;
        pairs->w[j] += s->rayleigh[j];
        pairs->residual[j] = mag_min(pairs->residual[j], 4 * s->eps);
    }
    return true;
}
