#include "distributed/team.h"

int csy_agree(const team_t *team, int status)
{
    enum { WRONG_ARGUMENT = 1000 }; /* the first one is the gravest */
    int gravity = csy_exhausted(team->ctx) ? CSYM_NO_MEMORY : status;
    gravity = gravity < 0                 ? WRONG_ARGUMENT + gravity
              : gravity == CSYM_NO_MEMORY ? WRONG_ARGUMENT / 2
                                          : gravity;
    MPI_Allreduce(MPI_IN_PLACE, &gravity, 1, MPI_INT, MPI_MAX, team->comm);
    return gravity > WRONG_ARGUMENT / 2    ? gravity - WRONG_ARGUMENT
           : gravity == WRONG_ARGUMENT / 2 ? CSYM_NO_MEMORY
                                           : gravity;
}

home_t csy_home_of(const team_t *team, const shared_t *m, index_t column)
{
    index_t block = column / SHARED_BLOCK;
    if (!m->starts) // NOLINTNEXTLINE(clang-analyzer-core.DivideZero): a team is never empty
        return (home_t){(int)(block % team->size),
                        block / team->size * SHARED_BLOCK + column % SHARED_BLOCK};
    int rank = 0;
    for (int end = team->size; end - rank > 1;) {
        int middle = (rank + end) / 2;
        *(m->starts[middle] <= column ? &rank : &end) = middle;
    }
    return (home_t){rank, column - m->starts[rank]};
}

shared_t csy_dealt_in(const team_t *team, index_t rows, index_t columns, view_t own)
{
    return (shared_t){rows,
                      columns,
                      own,
                      NULL,
                      {BLOCK_CYCLIC, team->context, (int)rows, (int)columns, SHARED_BLOCK,
                       SHARED_BLOCK, 0, 0, (int)own.ld}};
}

shared_t csy_new_dealt(const team_t *team, index_t rows, index_t columns)
{
    index_t own = dealt_length(deal_to(team, team->rank), columns);
    return csy_dealt_in(team, rows, columns, new_view(team->ctx, rows, own + 1));
}

void csy_multiply_dealt(const char *op, const shared_t *a, const shared_t *b, const shared_t *c)
{
    pzgemm_(op, "N", INT(c->rows), INT(c->columns), INT(b->rows), COMPLEX(1), WHOLE_OF(a),
            WHOLE_OF(b), COMPLEX(0), WHOLE_OF(c));
}

/* In slabs, since ScaLAPACK takes buffers as large as what it copies. */
void csy_copy_between(const team_t *team, index_t n, const cx *from, const int *from_desc, cx *to,
                      const int *to_desc)
{
    index_t width = (index_t)SHARED_BLOCK * team->size;
    for (index_t left = 0; left < n; left += width)
        Cpzgemr2d((int)n, (int)min_index(width, n - left), from, 1, (int)left + 1, from_desc, to, 1,
                  (int)left + 1, to_desc, team->context);
}

/* Describes the columns that this process sends to each other one, or receives from it. `places`
 * has an element for each column, and `ends` one more than there are processes. */
static void describe_moves(const team_t *team, const shared_t *from, const index_t *sources,
                           const shared_t *to, bool sending, MPI_Aint *places, int *ends,
                           MPI_Datatype *types)
{
    index_t ld = (sending ? from : to)->own.ld;
    for (int p = 0; p <= team->size; p++)
        ends[p] = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (index_t j = 0; j < to->columns; j++) {
            if (sources[j] < 0)
                continue;
            home_t old = csy_home_of(team, from, sources[j]), new = csy_home_of(team, to, j);
            home_t own = sending ? old : new, other = sending ? new : old;
            if (own.rank == team->rank && pass == 0)
                ends[other.rank + 1]++;
            else if (own.rank == team->rank)
                places[ends[other.rank]++] = own.local * ld * (MPI_Aint)sizeof(cx);
        }
        for (int p = 0; pass == 0 && p < team->size; p++)
            ends[p + 1] += ends[p];
    }
    for (int p = 0, first = 0; p < team->size; first = ends[p++]) {
        MPI_Type_create_hindexed_block(ends[p] - first, (int)to->rows, &places[first],
                                       MPI_C_DOUBLE_COMPLEX, &types[p]);
        MPI_Type_commit(&types[p]);
    }
}

int csy_move_columns(const team_t *team, const shared_t *from, const index_t *sources,
                     const shared_t *to)
{
    csy_context *ctx = team->ctx;
    CSY_SCOPE(ctx);
    int size = team->size, *ends = CSY_NEW(ctx, int, size + 1), *ones = CSY_NEW(ctx, int, size),
        *zeros = CSY_NEW(ctx, int, size);
    MPI_Aint *places = CSY_NEW(ctx, MPI_Aint, to->columns);
    MPI_Datatype *types = CSY_NEW(ctx, MPI_Datatype, 2 * size);
    TOGETHER(team, CSYM_SUCCESS);
    describe_moves(team, from, sources, to, true, places, ends, types);
    describe_moves(team, from, sources, to, false, places, ends, types + size);
    for (int p = 0; p < size; p++) {
        ones[p] = 1;
        zeros[p] = 0;
    }
    MPI_Alltoallw(from->own.data, ones, zeros, types, to->own.data, ones, zeros, types + size,
                  team->comm);
    for (int p = 0; p < 2 * size; p++)
        MPI_Type_free(&types[p]);
    return CSYM_SUCCESS;
}

piece_t csy_show_piece(const team_t *team, const shared_t *m, home_t first, index_t count,
                       index_t rows, view_t room)
{
    view_t view = first.rank == team->rank ? view_at(m->own, 0, first.local) : room;
    MPI_Datatype columns;
    MPI_Type_vector((int)count, (int)rows, (int)view.ld, MPI_C_DOUBLE_COMPLEX, &columns);
    MPI_Type_commit(&columns);
    MPI_Bcast(view.data, 1, columns, first.rank, team->comm);
    MPI_Type_free(&columns);
    return (piece_t){view, first, count};
}

int csy_visit_pieces(const team_t *team, const shared_t *m, visit_t *visit, void *data)
{
    CSY_SCOPE(team->ctx);
    index_t width = piece_width(team, m->columns);
    view_t room = new_view(team->ctx, m->rows, width + 1);
    int status = CSYM_SUCCESS;
    TOGETHER(team, status);
    for (int rank = 0; rank < team->size; rank++) {
        for (index_t left = 0, count = columns_of(team, m, rank); left < count; left += width) {
            piece_t piece = csy_show_piece(team, m, (home_t){rank, left},
                                           min_index(width, count - left), m->rows, room);
            status = status ? status : visit(data, piece);
        }
    }
    return csy_agree(team, status);
}

typedef struct {
    const team_t *team;
    const shared_t *m;
    column_visit_t *visit;
    void *data;
} tour_t;

static int visit_runs(void *data, piece_t piece)
{
    const tour_t *t = data;
    for (index_t k = 0, run = t->m->starts ? piece.count : SHARED_BLOCK; k < piece.count; k += run)
        CSY_TRY(t->visit(t->data,
                         global_column(t->team, t->m, piece.first.rank, piece.first.local + k),
                         min_index(run, piece.count - k), column_of(piece.view, k), piece.view.ld));
    return CSYM_SUCCESS;
}

int csy_visit_columns(const team_t *team, const shared_t *m, column_visit_t *visit, void *data)
{
    return csy_visit_pieces(team, m, visit_runs, &(tour_t){team, m, visit, data});
}
