/* The pairs under refinement, and their order. */
#include "refine/refinement.h"

/* A pencil's residuals give its error estimates. A graded matrix only needs its quotients right. */
enum { GRADED_SLACK = 1024 };

enum { ROUNDING_MARGIN = 8 }; /* bits beyond those of results that will be rounded to fewer */

int csy_start_refinement(csy_context *ctx, const pencil_t *pencil, pairs_t *pairs, cx *residuals,
                         refinement_t *s)
{
    view_t r = residuals ? (view_t){residuals, padded_length(pencil->n)}
                         : new_view(ctx, pencil->n, pairs->count + RESIDUAL_SPARE);
    *s = (refinement_t){.ctx = ctx,
                        .n = pencil->n,
                        .count = pairs->count,
                        .pencil = *pencil,
                        .pairs = pairs,
                        .eps = fmax(DBL_EPSILON, mag_epsilon(ctx->bits + ROUNDING_MARGIN)),
                        .r = r,
                        .state = CSY_NEW(ctx, pair_state_t, pairs->count),
                        .gaps = CSY_NEW(ctx, double, pairs->count)};
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}

int csy_images(const refinement_t *s, view_t x, index_t count, view_t *bx)
{
    *bx = x;
    if (!s->pencil.has_b)
        return CSYM_SUCCESS;
    *bx = new_view(s->ctx, s->n, count);
    return bx->data ? csy_apply(s->ctx, &s->pencil.b, s->n, count, x, *bx) : CSYM_NO_MEMORY;
}

void csy_receive_pairs(refinement_t *s, origin_t origin)
{
    s->origin = origin;
    s->steps = 0;
    s->slack = s->pencil.has_b || !s->pencil.weights.a ? 1 : GRADED_SLACK;
    for (index_t j = 0; j < s->count; j++)
        s->state[j] =
            (pair_state_t){.marks = STALE | UNCHECKED, .group = j, .schur_row = -1, .square = 1};
}

double csy_spread(index_t n, const cx *x, const cx *bx)
{
    double sum = bx == x ? length_squared(n, x) : 0;
    for (index_t i = 0; i < n && bx != x; i++)
        sum += sqrt(abs2(x[i]) * abs2(bx[i]));
    return sum;
}

static void normalize_pair(refinement_t *s, index_t j, cx *bx)
{
    unsigned *marks = &s->state[j].marks;
    cx *x = column_of(vectors_of(s->pairs), j), square = dot_product(s->n, x, bx);
    double spread = *marks & FROZEN && bx != x
                        ? sqrt(length_squared(s->n, x) * length_squared(s->n, bx))
                        : csy_spread(s->n, x, bx),
           limit = *marks & CORRECTABLE ? DBL_MAX : FROZEN_CONDITION;
    s->pairs->condition[j] = (spread + DBL_MIN) / (mag_max(modulus(square), spread * DBL_EPSILON) +
                                                   DBL_MIN * DBL_EPSILON);
    bool frozen = *marks & FROZEN || !(s->pairs->condition[j] <= limit);
    cx factor = frozen ? 1 / sqrt(length_squared(s->n, x)) : inverse(root_of(square));
    s->state[j].square = frozen ? spread * abs2(factor) / s->pairs->condition[j] + DBL_MIN : 1;
    scale_vector(s->n, factor, x);
    scale_vector(bx == x ? 0 : s->n, factor, bx);
    *marks |= NORMALIZED | (frozen ? FROZEN : CORRECTABLE);
}

void csy_normalize_pairs(refinement_t *s, index_t count, view_t bx)
{
    FOR_EACH(s->ctx, j, count, 1, normalize_pair(s, j, column_of(bx, j)));
}

void csy_exchange_pairs(refinement_t *s, index_t j, index_t k)
{
    pairs_t values = *s->pairs;
    pair_state_t state = s->state[j];
    values.x = NULL;
    csy_double_swap_pairs(s->ctx, &values, j, k);
    cblas_zswap((int)values.rows, column_of(vectors_of(s->pairs), j), 1,
                column_of(vectors_of(s->pairs), k), 1);
    if (!(state.marks & s->state[k].marks & STALE))
        cblas_zswap((int)values.rows, column_of(s->r, j), 1, column_of(s->r, k), 1);
    s->state[j] = s->state[k];
    s->state[k] = state;
}

index_t csy_bring_forward(refinement_t *s, mark_t mark)
{
    index_t front = 0;
    for (index_t back = s->count - 1; front <= back;) {
        if (s->state[front].marks & mark)
            front++;
        else if (s->state[back].marks & mark)
            csy_exchange_pairs(s, front++, back--);
        else
            back--;
    }
    return front;
}

int csy_visit_vectors(const refinement_t *own, column_visit_t *visit, void *data)
{
    const pairs_t *pairs = own->pairs;
    return pairs->block ? pairs->block->visit(pairs->block, visit, data)
                        : visit(data, 0, own->count, pairs->x, pairs->ldx);
}
