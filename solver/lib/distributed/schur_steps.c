/* Newton's step through A = Q T Q^H, while the blocks of Q and T pass by. */
#include "distributed/shares.h"

static piece_t show_block(const team_t *team, const shared_t *m, index_t top, index_t rows,
                          view_t room)
{
    return csy_show_piece(team, m, csy_home_of(team, m, top),
                          min_index(SHARED_BLOCK, m->columns - top), rows, room);
}

int csy_step_by_shared_schur(refinement_t *whole, index_t count)
{
    shares_t *shares = shares_of(whole);
    const team_t *team = shares->team;
    CSY_SCOPE(team->ctx);
    refinement_t *s = &shares->s;
    const shared_t *t = &shares->schur[0], *q = &shares->schur[1];
    index_t n = s->n, *row_labels = CSY_NEW(team->ctx, index_t, n + count);
    view_t room = new_view(team->ctx, n, SHARED_BLOCK + 1), y = shares->s.spare;
    TOGETHER(team, CSYM_SUCCESS);
    for (index_t j = 0; j < n; j++)
        row_labels[shares->whole.state[j].schur_row] = shares->whole.state[j].group;
    for (index_t j = 0; j < count; j++) {
        row_labels[n + j] = s->state[j].group;
        csy_deflate(s, j);
    }
    for (index_t top = 0; top < n; top += SHARED_BLOCK) {
        piece_t block = show_block(team, q, top, n, room);
        multiply(CblasConjTrans, block.count, count, n, -1, block.view, s->r, 0,
                 view_at(y, top, 0));
    }
    for (index_t top = (n - 1) / SHARED_BLOCK * SHARED_BLOCK; top >= 0; top -= SHARED_BLOCK) {
        piece_t block = show_block(team, t, top, min_index(n, top + SHARED_BLOCK), room);
        shifted_systems_t systems = {count, s->pairs->w, &row_labels[n], &row_labels[top],
                                     0,     NORMWISE,    s->pairs};
        TOGETHER(team, csy_solve_shifted(team->ctx, block.count, view_at(block.view, top, 0),
                                         &systems, view_at(y, top, 0)));
        multiply(CblasNoTrans, top, count, block.count, -1, block.view, view_at(y, top, 0), 1, y);
    }
    for (index_t top = 0; top < n; top += SHARED_BLOCK) {
        piece_t block = show_block(team, q, top, n, room);
        multiply(CblasNoTrans, n, count, block.count, 1, block.view, view_at(y, top, 0), top > 0,
                 s->r);
    }
    for (index_t j = 0; j < count; j++)
        csy_deflate(s, j);
    csy_take_steps(s, count);
    return CSYM_SUCCESS;
}
