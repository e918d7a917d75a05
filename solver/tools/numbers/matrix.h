/* A column-major complex array in any precision. Entries go in and out as MPC numbers, which is
 * exact in every precision, so the programs need no code of their own for each. */
#pragma once

#include "numbers/precision.h"

#include <csym/csym.h>
#include <stdio.h>

#include <mpc.h>

typedef struct {
    precision_t precision;
    long rows, columns;
    void *data; /* as the library's drivers take it */
    long
        stored; /* 0, or the rows of a square matrix's band storage: both triangles, as for zgbmv */
    int *starts, *indices; /* NULL, or compressed columns of both triangles, with ascending rows */
} matrix_t;

static inline bool is_dense(const matrix_t *m)
{
    return !m->stored && !m->starts;
}

/* The first place in column j of compressed columns whose row is at least i. */
long place_from(const matrix_t *m, long i, long j);

enum { DENSE_STORAGE = -1 }; /* in place of a bandwidth */

/* The diagonals on each side that have a place. */
static inline long matrix_width(const matrix_t *m)
{
    return m->stored ? m->stored / 2 : m->rows + m->columns;
}

static inline long matrix_storage(const matrix_t *m)
{
    return m->stored ? matrix_width(m) : DENSE_STORAGE;
}

static inline long end_row_of(const matrix_t *m, long j)
{
    return j + matrix_width(m) < m->rows ? j + matrix_width(m) + 1 : m->rows;
}

/* The next row of column j that has a place, or one that is not before the end. */
static inline long row_after(const matrix_t *m, long i, long j)
{
    long place = m->starts ? place_from(m, i + 1, j) : 0;
    return !m->starts ? i + 1 : place < m->starts[j + 1] ? m->indices[place] : m->rows;
}

static inline long first_row(const matrix_t *m, long j)
{
    return j > matrix_width(m) ? j - matrix_width(m) : row_after(m, -1, j);
}

static inline long matrix_place(const matrix_t *m, long i, long j)
{
    if (m->starts)
        return place_from(m, i, j);
    return m->stored ? m->stored / 2 + i - j + j * m->stored : i + j * m->rows;
}

static inline long matrix_places(const matrix_t *m)
{
    return m->starts ? m->starts[m->columns] : (m->stored ? m->stored : m->rows) * m->columns;
}

static inline size_t matrix_bytes(const matrix_t *m)
{
    return (size_t)matrix_places(m) * entry_bytes(m->precision);
}

/* Of zeros. A matrix that is all zero bytes may be freed, and so may one that failed. */
bool matrix_create(matrix_t *m, precision_t precision, long rows, long columns, message_t *why);
bool matrix_create_square(matrix_t *m, precision_t precision, long n, long width, message_t *why);
/* With room for the pattern, of which only the last start is set. */
bool matrix_create_sparse(matrix_t *m, precision_t precision, long n, long places, message_t *why);
void matrix_free(matrix_t *m);

/* Of a dense matrix, whose entries are lost unless it has that shape already. */
bool matrix_resize(matrix_t *m, long rows, long columns, message_t *why);

/* An entry without a place is 0, and may not be set. */
void matrix_get(const matrix_t *m, long i, long j, mpc_ptr to);
void matrix_set(matrix_t *m, long i, long j, mpc_srcptr value);
void matrix_set_symmetric(matrix_t *m, long i, long j, mpc_srcptr value);

/* Between matrices of one precision. */
static inline void matrix_copy_place(matrix_t *to, long place, const matrix_t *from,
                                     long from_place)
{
    if (to->precision.kind == SINGLE)
        ((float _Complex *)to->data)[place] = ((const float _Complex *)from->data)[from_place];
    else if (to->precision.kind == DOUBLE)
        ((double _Complex *)to->data)[place] = ((const double _Complex *)from->data)[from_place];
    else if (to->precision.kind == QUAD)
        ((csym_complex_quad *)to->data)[place] =
            ((const csym_complex_quad *)from->data)[from_place];
    else
        mpc_set((mpc_ptr)to->data + place, (mpc_srcptr)from->data + from_place, MPC_RNDNN);
}

/* The matrices have one shape; the precisions may differ, and `to` may store more. */
void matrix_copy(matrix_t *to, const matrix_t *from);
bool matrix_convert(matrix_t *to, precision_t precision, const matrix_t *from, message_t *why);
bool matrix_spread(matrix_t *to, precision_t precision, const matrix_t *from,
                   message_t *why); /* dense */

/* Replaces a square matrix by compressed columns, with its diagonal and all that is not zero. */
bool matrix_pack(matrix_t *m, message_t *why);

/* Replaces compressed columns by a band if that is narrow, and else by a dense matrix. */
bool matrix_unpack(matrix_t *m, message_t *why);

/* The diagonals on each side that hold something other than zeros. */
long matrix_bandwidth(const matrix_t *m);

bool is_finite_number(mpc_srcptr z);

/* Declares an MPC variable that is cleared when it goes out of scope. */
#define LOCAL_COMPLEX(name, bits)                       \
    __attribute__((cleanup(clear_complex))) mpc_t name; \
    mpc_init2(name, bits)
#define LOCAL_REAL(name, bits)                        \
    __attribute__((cleanup(clear_real))) mpfr_t name; \
    mpfr_init2(name, bits)
#define LOCAL_MATRIX(name) __attribute__((cleanup(matrix_free))) matrix_t name = {0}

static inline void clear_complex(mpc_t *z)
{
    mpc_clear(*z);
}

static inline void clear_real(mpfr_t *x)
{
    mpfr_clear(*x);
}

/* For work arrays of precision MULTI. */
static inline mpc_ptr matrix_entry(const matrix_t *m, long i, long j)
{
    return &((mpc_ptr)m->data)[i + j * m->rows];
}
