/* For values alone: Rayleigh's quotients from half of a matrix product, where probes show that they
 * are enough. */
#include "distributed/shares.h"

/* All processes' pieces of one turn cover the columns `top` to `bottom`. The rows above stand for
 * their mirror images too, and those below are not needed. */
static int add_to_quotients(void *data, piece_t piece)
{
    shares_t *shares = data;
    const team_t *team = shares->team;
    refinement_t *s = &shares->s;
    view_t x = shares->x.own;
    index_t top = piece.first.local * team->size,
            bottom = min_index(s->n, top + piece_width(team, s->n) * team->size);
    if (s->count == 0)
        return CSYM_SUCCESS;
    CSY_TRY(csy_product(team->ctx, CblasTrans, piece.count, s->count, bottom - top, 1,
                        view_at(piece.view, top, 0), view_at(x, top, 0), 0, s->r));
    if (top > 0)
        CSY_TRY(csy_product(team->ctx, CblasTrans, piece.count, s->count, top, 2, piece.view, x, 1,
                            s->r));
    for (index_t k = 0; k < s->count; k++) {
        cx sum = 0;
        for (index_t i = 0; i < piece.count; i++) {
            cx entry = column_of(
                x, k)[global_column(team, &shares->a, piece.first.rank, piece.first.local + i)];
            sum += times(entry, column_of(s->r, k)[i] - times(s->pairs->w[k], entry));
        }
        s->state[k].rayleigh += sum;
    }
    return CSYM_SUCCESS;
}

int csy_accept_quotients(shares_t *shares, bool *done)
{
    refinement_t *whole = &shares->whole, *own = &shares->s;
    index_t doubtful = 0;
    csy_normalize_pairs(own, own->count, shares->x.own);
    CSY_TRY(reunite(whole, csy_probe_residuals(own, own->count)));
    for (index_t j = 0; j < shares->n; j++)
        if (!(shares->all.residual[j] <= HOPELESS_RESIDUAL &&
              shares->all.condition[j] <= FROZEN_CONDITION))
            return CSYM_SUCCESS;
    CSY_TRY(csy_find_clusters(whole));
    for (index_t j = 0; j < shares->n; j++)
        if (csy_group_end(whole, j) > j + 1)
            return CSYM_SUCCESS;
    CSY_TRY(csy_choose_doubtful(whole, &doubtful));
    if (doubtful)
        return CSYM_SUCCESS;
    CSY_TRY(reunite(whole, csy_visit_pieces(shares->team, &shares->a, add_to_quotients, shares)));
    csy_take_quotients(whole, shares->n);
    whole->ctx->report.path |= CSYM_PATH_REFINED;
    *done = true;
    return CSYM_SUCCESS;
}
