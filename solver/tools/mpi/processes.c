#include "mpi/processes.h"
#include "cli/command_line.h"

#include <csym/csym.h>
#include <stdio.h>
#include <stdlib.h>

static void end_processes(void)
{
    MPI_Finalize();
}

void start_processes(const char *name, int *argc, char ***argv)
{
    int threading = 0;
    MPI_Init_thread(argc, argv, MPI_THREAD_FUNNELED, &threading);
    atexit(end_processes);
    start_program(name);
    if (own_rank() > 0 && !(freopen("/dev/null", "w", stdout) && freopen("/dev/null", "w", stderr)))
        MPI_Abort(MPI_COMM_WORLD, EXIT_NO_RESULT);
}

int own_rank(void)
{
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int process_count(void)
{
    int count = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    return count;
}

bool all_succeed(bool succeeded, message_t *why)
{
    int first = succeeded ? process_count() : own_rank();
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (first < process_count())
        MPI_Bcast(why, sizeof *why, MPI_BYTE, first, MPI_COMM_WORLD);
    return succeeded && first == process_count();
}

bool dealt_create(dealt_matrix_t *m, int context, long n, long block, message_t *why)
{
    *m = (dealt_matrix_t){n,
                          .desc = {BLOCK_CYCLIC, context, (int)n, (int)n, (int)block, (int)block}};
    deal_of(m->desc, &m->rows, &m->columns);
    m->height = dealt_length(m->rows, n);
    m->width = dealt_length(m->columns, n);
    m->desc[DESC_LLD] = (int)(m->height > 0 ? m->height : 1);
    if (!all_succeed(fits_scalapack(m->desc[DESC_LLD], m->width) ||
                         FAIL(why, "order %ld on %d processes: %s", n, process_count(),
                              csym_status_message(CSYM_TOO_FEW_PROCESSES)),
                     why))
        return false;
    m->entries = calloc((size_t)(m->desc[DESC_LLD] * (m->width + 1)), sizeof *m->entries);
    return all_succeed(m->entries ||
                           FAIL(why, "not enough memory for a matrix of order %ld on %d processes",
                                n, process_count()),
                       why);
}

void dealt_free(dealt_matrix_t *m)
{
    free(m->entries);
    m->entries = NULL;
}
