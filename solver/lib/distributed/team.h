/* The processes of one call, and matrices whose whole columns they share out. Every function of
 * this layer is called by all of them at once, and gives them all the same status. */
#pragma once

#include "linalg/views.h"
#include "scalapack.h"

enum { SHARED_BLOCK = 32 }; /* columns; a multiple of KERNEL_PAD */

#define STREAM_DISTANCE 0x2545f4914f6cdd1dU /* between the states of independent random streams */

typedef struct {
    csy_context *ctx;
    MPI_Comm comm;
    int rank, size;
    int context; /* of BLACS: one row of all processes */
} team_t;

/* The gravest status of any process, counting an allocation that has failed. */
int csy_agree(const team_t *team, int status);

/* Returns from the caller, on all processes, unless all have succeeded. */
#define TOGETHER(team, status) CSY_TRY(csy_agree(team, status))

static inline void add_up(const team_t *team, index_t count, double *values)
{
    MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, MPI_SUM, team->comm);
}

static inline double largest_of(const team_t *team, double value)
{
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, team->comm);
    return value;
}

typedef struct {
    index_t rows, columns;
    view_t own;
    /* Process p has the columns from starts[p] up to starts[p + 1]. If that is NULL, blocks of them
     * are dealt in turn, as `desc` tells ScaLAPACK. */
    const index_t *starts;
    int desc[DESC_LENGTH];
} shared_t;

static inline dealt_t deal_to(const team_t *team, int rank)
{
    return (dealt_t){SHARED_BLOCK, team->size, rank};
}

static inline index_t columns_of(const team_t *team, const shared_t *m, int rank)
{
    return m->starts ? m->starts[rank + 1] - m->starts[rank]
                     : dealt_length(deal_to(team, rank), m->columns);
}

static inline index_t global_column(const team_t *team, const shared_t *m, int rank, index_t local)
{
    return m->starts ? m->starts[rank] + local : dealt_index(deal_to(team, rank), local);
}

typedef struct {
    int rank;
    index_t local;
} home_t;

home_t csy_home_of(const team_t *team, const shared_t *m, index_t column);

/* With dealt blocks, in memory that is given or in the caller's scope. TOGETHER shows a failure. */
shared_t csy_dealt_in(const team_t *team, index_t rows, index_t columns, view_t own);
shared_t csy_new_dealt(const team_t *team, index_t rows, index_t columns);

#define WHOLE_OF(m) (m)->own.data, INT(1), INT(1), (m)->desc

/* C = op(A) B by PBLAS. */
void csy_multiply_dealt(const char *op, const shared_t *a, const shared_t *b, const shared_t *c);

/* Between any two ScaLAPACK matrices, of which one is on the team's grid. */
void csy_copy_between(const team_t *team, index_t n, const cx *from, const int *from_desc, cx *to,
                      const int *to_desc);

/* Column j of `to` becomes column sources[j] of `from`, or stays if that is below 0. */
int csy_move_columns(const team_t *team, const shared_t *from, const index_t *sources,
                     const shared_t *to);

/* Some consecutive columns of one process, which all can see. */
typedef struct {
    view_t view;
    home_t first;
    index_t count;
} piece_t;

/* `room` is as tall as the matrix. Only so many rows are sent. */
piece_t csy_show_piece(const team_t *team, const shared_t *m, home_t first, index_t count,
                       index_t rows, view_t room);

/* Shows all pieces in turn, of at most piece_width columns. It goes on after a visit has failed. */
typedef int visit_t(void *data, piece_t piece);
int csy_visit_pieces(const team_t *team, const shared_t *m, visit_t *visit, void *data);

/* The same in runs of columns that are consecutive in the whole matrix too. */
int csy_visit_columns(const team_t *team, const shared_t *m, column_visit_t *visit, void *data);

static inline index_t piece_width(const team_t *team, index_t n)
{
    return SHARED_BLOCK * max_index(1, min_index(8, n / team->size / 4 / SHARED_BLOCK));
}
