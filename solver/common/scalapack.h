/* What csym calls of BLACS, PBLAS and ScaLAPACK, which have no C header. The routines that are
 * written in Fortran get the lengths of their strings last. */
#pragma once

#include <limits.h>
#include <mpi.h>
#include <stdbool.h>
#include <stddef.h>

enum {
    DESC_TYPE,
    DESC_CONTEXT,
    DESC_M,
    DESC_N,
    DESC_MB,
    DESC_NB,
    DESC_RSRC,
    DESC_CSRC,
    DESC_LLD,
    DESC_LENGTH
};
enum { BLOCK_CYCLIC = 1, BLACS_OWN_HANDLE = 10, NO_CONTEXT = -1 };

/* An argument by reference. */
#define INT(value) (&(const int){(int)(value)})
#define COMPLEX(value) (&(const double _Complex){(value)})

// NOLINTBEGIN(readability-named-parameter)
int Csys2blacs_handle(MPI_Comm);
MPI_Comm Cblacs2sys_handle(int);
void Cfree_blacs_system_handle(int);
void Cblacs_get(int context, int what, int *value);
void Cblacs_gridinit(int *context, const char *order, int rows, int columns);
void Cblacs_gridinfo(int context, int *rows, int *columns, int *row, int *column);
void Cblacs_gridexit(int context);
void Cpzgemr2d(int m, int n, const void *a, int ia, int ja, const int *desca, void *b, int ib,
               int jb, const int *descb, int context);

/* A part of a distributed matrix: its array, first row and column, and descriptor. */
#define PART void *, const int *, const int *, const int *
void pzgemm_(const char *, const char *, const int *m, const int *n, const int *k,
             const void *alpha, PART, PART, const void *beta, PART);
void pztranu_(const int *m, const int *n, const void *alpha, PART, const void *beta, PART);
void pzlaset_(const char *, const int *m, const int *n, const void *others, const void *diagonal,
              PART, size_t);
void pzgeqrf_(const int *m, const int *n, PART, void *tau, void *work, const int *size, int *info);
void pzgeqpf_(const int *m, const int *n, PART, int *pivots, void *tau, void *work, const int *size,
              double *reals, const int *count, int *info);
void pzungqr_(const int *m, const int *n, const int *k, PART, void *tau, void *work,
              const int *size, int *info);
void pdsyevd_(const char *, const char *, const int *n, PART, double *w, PART, double *work,
              const int *size, int *integers, const int *count, int *info, size_t, size_t);
void pzgehrd_(const int *n, const int *low, const int *high, PART, void *tau, void *work,
              const int *size, int *info);
void pzunmhr_(const char *, const char *, const int *m, const int *n, const int *low,
              const int *high, PART, void *tau, PART, void *work, const int *size, int *info,
              size_t, size_t);
#undef PART
void pzlahqr_(const int *with_t, const int *with_q, const int *n, const int *low, const int *high,
              void *h, const int *desch, void *w, const int *top, const int *bottom, void *q,
              const int *descq, void *work, const int *size, int *integers, const int *count,
              int *info);
void pztrevc_(const char *, const char *, const int *select, const int *n, void *t,
              const int *desct, void *left, const int *descl, void *right, const int *descr,
              const int *room, int *found, void *work, double *reals, int *info, size_t, size_t);
// NOLINTEND(readability-named-parameter)

/* The rows or columns that one process holds of a matrix: blocks of `block`, dealt to `count`
 * processes, of which this one is `place` after the first. */
typedef struct {
    long block, count, place;
} dealt_t;

static inline long dealt_length(dealt_t d, long n)
{
    long round = d.block * d.count, rest = n % round - d.place * d.block;
    return n / round * d.block + (rest < 0 ? 0 : rest < d.block ? rest : d.block);
}

static inline long dealt_index(dealt_t d, long local)
{
    return (local / d.block * d.count + d.place) * d.block + local % d.block;
}

/* For a process on the descriptor's grid. */
static inline void deal_of(const int *desc, dealt_t *rows, dealt_t *columns)
{
    int height, width, row, column;
    Cblacs_gridinfo(desc[DESC_CONTEXT], &height, &width, &row, &column);
    *rows = (dealt_t){desc[DESC_MB], height, (row + height - desc[DESC_RSRC]) % height};
    *columns = (dealt_t){desc[DESC_NB], width, (column + width - desc[DESC_CSRC]) % width};
}

/* ScaLAPACK finds a process's entries by offsets of 32 bits. */
static inline bool fits_scalapack(long ld, long columns)
{
    return ld * columns <= INT_MAX;
}

/* Processes beyond rows times columns get NO_CONTEXT. */
static inline int new_grid(MPI_Comm comm, int rows, int columns)
{
    int handle = Csys2blacs_handle(comm), context = handle;
    Cblacs_gridinit(&context, "Row", rows, columns);
    Cfree_blacs_system_handle(handle);
    return context;
}

/* The Schur form of the n by n matrix in t, which becomes Q T Q^H, with its diagonal in w. Without
 * a q, only w means anything. `work` has schur_work numbers. Returns PZLAHQR's status. */
static inline long schur_work(long n, const int *desc)
{
    dealt_t rows, columns;
    deal_of(desc, &rows, &columns);
    long multiple = rows.count; /* the least common one of the grid's sides */
    while (multiple % columns.count)
        multiple += rows.count;
    long cycle = 8 * multiple + 2;
    return 8 * n + cycle * cycle + 2 * rows.block * (3 * n + 4 * rows.block) + 4L * desc[DESC_LLD];
}

static inline int schur_by_scalapack(long n, void *t, void *q, const int *desc, void *w,
                                     double _Complex *work)
{
    const int *one = INT(1), *order = INT(n), *size = INT(schur_work(n, desc) - n);
    int info = 0, unused = 0;
    pzgehrd_(order, one, order, t, one, one, desc, work, work + n, size, &info);
    if (q) {
        pzlaset_("A", order, order, COMPLEX(0), COMPLEX(1), q, one, one, desc, 1);
        pzunmhr_("L", "N", order, order, one, order, t, one, one, desc, work, q, one, one, desc,
                 work + n, size, &info, 1, 1);
    }
    if (n > 2)
        pzlaset_("L", INT(n - 2), INT(n - 2), COMPLEX(0), COMPLEX(0), t, INT(3), one, desc, 1);
    pzlahqr_(INT(q != NULL), INT(q != NULL), order, one, order, t, desc, w, one, order, q ? q : t,
             desc, work, size, &unused, one, &info);
    return info;
}
