/* Eigenvalues alone need no Newton step where Rayleigh's quotient is good enough. The residuals
 * bound its second-order error. */
#include "linalg/probes.h"
#include "refine/refinement.h"

/* The second-order error that is taken of a graded matrix, as a share of the eigenvalue. */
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
    CSY_TRY(agree_on(s->ctx, block_of(s),
                     resolvents ? probe_resolvents(s, resolvents) : CSYM_NO_MEMORY));
    for (index_t j = 0; j < s->n; j++)
        total += s->state[j].schur_row < 0 ? pairs->condition[j] * pairs->residual[j] : 0;
    s->ctx->kernels->find_gaps(s->n, pairs->w, s->gaps);
    *count = 0;
    for (index_t j = 0; j < s->n; j++) {
        double allowed = QUOTIENT_ERROR * s->eps, residual = pairs->residual[j];
        s->state[j].marks &= ~(unsigned)CHOSEN;
        if (is_frozen(s, j) || residual <= residual_target(s))
            continue;
        /* Rounding the entries moves a sensitive eigenvalue by far more than that share. */
        if (s->sharpen && pairs->condition[j] < SENSITIVE_CONDITION)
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

void csy_take_quotients(refinement_t *s, index_t count)
{
    pairs_t *pairs = s->pairs;
    for (index_t j = 0; j < count; j++) {
        if (is_frozen(s, j))
            continue;
        pairs->w[j] += s->state[j].rayleigh;
        /* The second-order error of a pair that passed as it was has not been looked at. */
        if (pairs->residual[j] > residual_target(s))
            pairs->residual[j] = QUOTIENT_ERROR * s->eps;
    }
}
