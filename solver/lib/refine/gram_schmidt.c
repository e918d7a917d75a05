/* Where rounding noise has split a defective eigenvalue, the vectors can overlap by their whole
 * length although each is backward stable. Their eigenvalues are then so close that combinations
 * are backward stable too, unless the coefficients are large. Pivoting keeps those small. */
#include "refine/refinement.h"

/* Gives each pair's condition number, and returns the pair that has the least. */
static index_t best_conditioned(refinement_t *s, index_t first, index_t end)
{
    double *condition = s->pairs->condition;
    index_t best = first;
    for (index_t j = first; j < end; j++) {
        const cx *x = column_of(vectors_of(s->pairs), j);
        condition[j] = length_squared(s->n, x) / (modulus(dot_product(s->n, x, x)) + DBL_MIN);
        best = condition[j] < condition[best] ? j : best;
    }
    return best;
}

void csy_orthogonalize_in_turn(refinement_t *s)
{
    index_t n = s->n, count = csy_bring_forward(s, UNCHECKED);
    view_t x = vectors_of(s->pairs);
    for (index_t j = 0; j < count; j++)
        mark_as_changed(s, j);
    for (index_t j = 0; j + 1 < count; j++) {
        csy_exchange_pairs(s, j, best_conditioned(s, j, count));
        /* What is left has no pivot, so it stays as it is, like any ill-conditioned pair. */
        if (!(s->pairs->condition[j] <= FROZEN_CONDITION)) {
            for (; j < count; j++)
                s->state[j].marks |= FROZEN;
            return;
        }
        const cx *pivot = column_of(x, j);
        cx scale = -inverse(dot_product(n, pivot, pivot));
        for (index_t k = j + 1; k < count; k++)
            add_multiple(n, times(scale, dot_product(n, pivot, column_of(x, k))), pivot,
                         column_of(x, k));
    }
}
