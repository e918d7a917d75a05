#include "distributed/shares.h"

#include <string.h>

static int agree(const block_t *block, int status)
{
    return csy_agree(((shares_t *)block->owner)->team, status);
}

static void sum(const block_t *block, index_t count, double *values)
{
    add_up(((shares_t *)block->owner)->team, count, values);
}

static int visit_vectors(const block_t *block, column_visit_t *visit, void *data)
{
    const shares_t *shares = block->owner;
    return csy_visit_columns(shares->team, &shares->x, visit, data);
}

/* The second half of `starts` is room for the counts and places. */
static void tell(const shares_t *shares, void *all, size_t size)
{
    const team_t *team = shares->team;
    int *counts = (int *)&shares->starts[team->size + 1], *places = counts + team->size;
    for (int p = 0; p < team->size; p++) {
        counts[p] = (int)((size_t)columns_of(team, &shares->x, p) * size);
        places[p] = (int)((size_t)shares->starts[p] * size);
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_BYTE, all, counts, places, MPI_BYTE, team->comm);
}

static void tell_all(refinement_t *whole)
{
    const shares_t *shares = shares_of(whole);
    tell(shares, shares->all.w, sizeof(cx));
    tell(shares, shares->all.condition, sizeof(double));
    tell(shares, shares->all.residual, sizeof(double));
    tell(shares, shares->whole.state, sizeof(pair_state_t));
}

typedef struct {
    const shares_t *shares;
    index_t count;
    view_t x, y, rows;
} image_t;

/* A is symmetric, so some of its columns give as many rows of A X. */
static int add_rows_of_image(void *data, piece_t piece)
{
    const image_t *image = data;
    const shares_t *shares = image->shares;
    CSY_TRY(csy_product(shares->team->ctx, CblasTrans, piece.count, image->count, shares->n, 1,
                        piece.view, image->x, 0, image->rows));
    for (index_t i = 0; i < piece.count; i += SHARED_BLOCK) {
        index_t top =
            global_column(shares->team, &shares->a, piece.first.rank, piece.first.local + i);
        copy_view(min_index(SHARED_BLOCK, piece.count - i), image->count, view_at(image->y, top, 0),
                  view_at(image->rows, i, 0));
    }
    return CSYM_SUCCESS;
}

static int apply_matrix(void *owner, index_t count, view_t x, view_t y)
{
    const shares_t *shares = owner;
    const team_t *team = shares->team;
    CSY_SCOPE(team->ctx);
    if (total_of(&shares->block, count) == 0)
        return CSYM_SUCCESS;
    image_t image = {shares, count, x, y, new_view(team->ctx, piece_width(team, shares->n), count)};
    return csy_visit_pieces(team, &shares->a, add_rows_of_image, &image);
}

static int visit_matrix(void *owner, column_visit_t *visit, void *data)
{
    const shares_t *shares = owner;
    return csy_visit_columns(shares->team, &shares->a, visit, data);
}

int csy_start_shares(const team_t *team, const given_t *given, bool values_only, shares_t *shares)
{
    static const teamwork_t teamwork = {tell_all, csy_follow_labels, csy_judge_shared_basis,
                                        csy_shared_takagi_basis, csy_resolve_shared_cluster};
    csy_context *ctx = team->ctx;
    index_t n = given->n, even = n / team->size + 1,
            small = max_index(even / 4, (index_t)2 * SHARED_BLOCK);
    index_t room = min_index(n, even + small) + RESIDUAL_SPARE;
    *shares = (shares_t){.team = team,
                         n,
                         given,
                         csy_new_dealt(team, n, n),
                         {shares, apply_matrix, visit_matrix},
                         .starts = CSY_NEW(ctx, index_t, 2 * (team->size + 1)),
                         .s = {.r = new_view(ctx, n, room), .spare = new_view(ctx, n, room)}};
    shares->x = beside_vectors(shares, new_view(ctx, n, room));
    shares->whole =
        (refinement_t){.ctx = ctx,
                       .n = n,
                       .count = n,
                       .pencil = {n, n - 1, AS_SHARED,
                                  .a = {AS_SHARED, .shared = &shares->operand, .bandwidth = n - 1}},
                       .pairs = &shares->all,
                       .values_only = values_only,
                       .eps = DBL_EPSILON,
                       .r = {cx_array(ctx, n), 1},
                       .state = CSY_NEW(ctx, pair_state_t, n),
                       .gaps = CSY_NEW(ctx, double, n),
                       .team = &teamwork,
                       .own = &shares->s,
                       .largest_own_cluster = small};
    TOGETHER(team, csy_double_new_pairs(ctx, &shares->all, 1, n, true));
    memset(shares->whole.r.data, 0, (size_t)n * sizeof(cx));
    shares->all.norm = csy_load_given(team, given, &shares->a, shares->s.spare);
    return CSYM_SUCCESS;
}

static void take_own_part(shares_t *shares)
{
    int rank = shares->team->rank;
    index_t first = shares->starts[rank];
    view_t r = shares->s.r, spare = shares->s.spare;
    shares->own = pairs_from(&shares->all, first, shares->starts[rank + 1] - first);
    shares->block =
        (block_t){first, shares->own.count, shares->n, shares, agree, sum, visit_vectors};
    shares->own.block = &shares->block;
    shares->own.rows = shares->n;
    shares->own.x = shares->x.own.data;
    shares->own.ldx = shares->x.own.ld;
    shares->s = shares->whole;
    shares->s.team = NULL;
    shares->s.count = shares->own.count;
    shares->s.pairs = &shares->own;
    shares->s.state += first;
    shares->s.r = r;
    shares->s.spare = spare;
    for (index_t j = 0; j < shares->n; j++)
        shares->all.x[j] = (double)j;
}

void csy_share_evenly(shares_t *shares, origin_t origin)
{
    for (int p = 0; p <= shares->team->size; p++)
        shares->starts[p] = shares->n * p / shares->team->size;
    /* From here on, each probes its own pairs with numbers of its own. */
    shares->team->ctx->random += (uint64_t)shares->team->rank * STREAM_DISTANCE;
    csy_receive_pairs(&shares->whole, origin);
    take_own_part(shares);
}

/* Equal shares, but that no small cluster is cut. */
static void cut_between_clusters(const shares_t *shares, index_t *starts)
{
    int size = shares->team->size, p = 0;
    for (index_t first = 0, end = 0; first < shares->n; first = end) {
        end = csy_group_end(&shares->whole, first);
        for (index_t even = 0; p < size && (even = shares->n * p / size) < end; p++)
            starts[p] =
                even == first || end - first > shares->whole.largest_own_cluster ? even : end;
    }
    starts[size] = shares->n;
}

int csy_follow_labels(refinement_t *whole)
{
    shares_t *shares = shares_of(whole);
    bool with_residuals = count_marked(whole, 0, whole->count, STALE) < whole->count;
    const team_t *team = shares->team;
    CSY_SCOPE(team->ctx);
    index_t *sources = CSY_NEW(team->ctx, index_t, shares->n),
            *starts = CSY_NEW(team->ctx, index_t, team->size + 1);
    size_t bytes = (size_t)(team->size + 1) * sizeof *starts;
    TOGETHER(team, CSYM_SUCCESS);
    cut_between_clusters(shares, starts);
    bool moved = memcmp(starts, shares->starts, bytes) != 0;
    for (index_t j = 0; j < shares->n; j++) {
        sources[j] = (index_t) __real__ shares->all.x[j];
        moved |= sources[j] != j;
    }
    view_t *arrays[] = {&shares->x.own, &shares->s.r};
    for (int k = 0; moved && k <= with_residuals; k++) {
        shared_t from = beside_vectors(shares, *arrays[k]),
                 to = beside_vectors(shares, shares->s.spare);
        to.starts = starts;
        CSY_TRY(csy_move_columns(team, &from, sources, &to));
        shares->s.spare = from.own;
        *arrays[k] = to.own;
    }
    memcpy(shares->starts, starts, bytes);
    take_own_part(shares);
    return CSYM_SUCCESS;
}

static int move_shifted(const team_t *team, const shared_t *from, index_t shift, const shared_t *to)
{
    CSY_SCOPE(team->ctx);
    index_t *sources = CSY_NEW(team->ctx, index_t, to->columns);
    TOGETHER(team, CSYM_SUCCESS);
    for (index_t j = 0; j < to->columns; j++)
        sources[j] = j + shift < from->columns ? j + shift : -1;
    return csy_move_columns(team, from, sources, to);
}

int csy_take_part(const team_t *team, const shared_t *whole, index_t first, const shared_t *part)
{
    return move_shifted(team, whole, first, part);
}

int csy_return_part(const team_t *team, const shared_t *part, const shared_t *whole, index_t first)
{
    return move_shifted(team, part, -first, whole);
}
