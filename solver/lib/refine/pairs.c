/* The pairs under refinement, and their order. */
#include "refine/refinement.h"

enum { ROUNDING_MARGIN = 8 }; /* bits beyond those of results that will be rounded to fewer */

int csy_start_refinement(csy_context *ctx, const problem_t *problem, pairs_t *pairs,
                         refinement_t *s)
{
    index_t n = problem->a.n;
    *s = (refinement_t){.ctx = ctx,
                        .n = n,
                        .a = new_view(ctx, n, n),
                        .bandwidth = problem->a.bandwidth,
                        .pairs = pairs,
                        .values_only = !problem->vectors,
                        .eps = fmax(DBL_EPSILON, mag_epsilon(ctx->bits + ROUNDING_MARGIN)),
                        .r = new_view(ctx, n, n + RESIDUAL_SPARE),
                        .state = CSY_NEW(ctx, pair_state_t, n),
                        .gaps = CSY_NEW(ctx, double, n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    pairs->norm = csy_load_upper(ctx, &problem->a, s->a, true);
    return CSYM_SUCCESS;
}

void csy_receive_pairs(refinement_t *s, origin_t origin)
{
    s->origin = origin;
    s->steps = 0;
    for (index_t j = 0; j < s->n; j++)
        s->state[j] = (pair_state_t){.marks = STALE | UNCHECKED, .group = j, .schur_row = -1};
}

static void normalize_pair(refinement_t *s, index_t j)
{
    unsigned *marks = &s->state[j].marks;
    double limit = *marks & FROZEN ? 0 : *marks & CORRECTABLE ? DBL_MAX : FROZEN_CONDITION;
    csy_normalize_vector(s->ctx, s->pairs, j, limit);
    *marks |= *marks & CORRECTABLE || s->pairs->condition[j] <= limit ? CORRECTABLE : FROZEN;
}

void csy_normalize_pairs(refinement_t *s, index_t first, index_t count)
{
    FOR_EACH(s->ctx, j, count, 1, normalize_pair(s, first + j));
}

void csy_exchange_pairs(refinement_t *s, index_t j, index_t k)
{
    pairs_t values = *s->pairs;
    pair_state_t state = s->state[j];
    values.x = NULL;
    csy_double_swap_pairs(s->ctx, &values, j, k);
    cblas_zswap((int)s->n, column_of(vectors_of(s->pairs), j), 1,
                column_of(vectors_of(s->pairs), k), 1);
    if (!(state.marks & s->state[k].marks & STALE))
        cblas_zswap((int)s->n, column_of(s->r, j), 1, column_of(s->r, k), 1);
    s->state[j] = s->state[k];
    s->state[k] = state;
}

index_t csy_bring_forward(refinement_t *s, mark_t mark)
{
    index_t front = 0;
    for (index_t back = s->n - 1; front <= back;) {
        if (s->state[front].marks & mark)
            front++;
        else if (s->state[back].marks & mark)
            csy_exchange_pairs(s, front++, back--);
        else
            back--;
    }
    return front;
}
