#include "numbers/matrix.h"
#include "huge_pages.h"
#include "place_zeros.h"

#include <csym/csym.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#if LDBL_MANT_DIG == 113
#define mpfr_set_quad mpfr_set_ld
#define mpfr_get_quad mpfr_get_ld
#else
/* mpfr.h declares these with a name for the type that clang lacks. */
int mpfr_set_quad(mpfr_ptr to, csym_quad x, mpfr_rnd_t rounding) __asm__("mpfr_set_float128");
csym_quad mpfr_get_quad(mpfr_srcptr x, mpfr_rnd_t rounding) __asm__("mpfr_get_float128");
#endif

/* The digits follow the numbers in one block, since GMP aborts when its own allocations fail. */
static bool allocate(matrix_t *m, message_t *why)
{
    /* The spare column is for LAPACK: OpenBLAS 0.3.21's zgemv can read past a matrix's end. */
    size_t count = (size_t)(matrix_places(m) + (m->stored ? m->stored : m->rows) + 1),
           size = entry_bytes(m->precision);
    /* The baselines work in these, and get the same pages as the library's own arrays. */
    m->data = prefer_huge_pages(calloc(count, size), count * size);
    if (!m->data)
        return FAIL(why, "not enough memory for a %ld by %ld matrix", m->rows, m->columns);
    if (m->precision.kind == MULTI)
        place_zeros(m->data, 2 * (size_t)matrix_places(m), m->precision.bits);
    return true;
}

bool matrix_create(matrix_t *m, precision_t precision, long rows, long columns, message_t *why)
{
    *m = (matrix_t){precision, rows, columns, .data = NULL};
    return allocate(m, why);
}

bool matrix_create_square(matrix_t *m, precision_t precision, long n, long width, message_t *why)
{
    *m = (matrix_t){precision, n, n, .stored = width == DENSE_STORAGE ? 0 : 2 * width + 1};
    return allocate(m, why);
}

bool matrix_create_sparse(matrix_t *m, precision_t precision, long n, long places, message_t *why)
{
    *m = (matrix_t){precision, n, n,
                    .starts =
                        places <= INT_MAX ? calloc((size_t)(n + 1 + places), sizeof(int)) : NULL};
    if (!m->starts)
        return FAIL(why, "not enough memory for a matrix with %ld entries", places);
    m->starts[n] = (int)places;
    m->indices = m->starts + n + 1;
    return allocate(m, why);
}

void matrix_free(matrix_t *m)
{
    free(m->data);
    free(m->starts);
    m->data = NULL;
    m->starts = m->indices = NULL;
}

bool matrix_resize(matrix_t *m, long rows, long columns, message_t *why)
{
    if (m->data && m->rows == rows && m->columns == columns)
        return true;
    matrix_t old = *m;
    matrix_free(&old);
    return matrix_create(m, old.precision, rows, columns, why);
}

long place_from(const matrix_t *m, long i, long j)
{
    long low = m->starts[j];
    for (long high = m->starts[j + 1]; low < high;) {
        long middle = (low + high) / 2;
        if (m->indices[middle] < i)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void get_part(const matrix_t *m, long k, mpfr_ptr to)
{
    if (m->precision.kind == SINGLE)
        mpfr_set_flt(to, ((const float *)m->data)[k], MPFR_RNDN);
    else if (m->precision.kind == DOUBLE)
        mpfr_set_d(to, ((const double *)m->data)[k], MPFR_RNDN);
    else if (m->precision.kind == QUAD)
        mpfr_set_quad(to, ((const csym_quad *)m->data)[k], MPFR_RNDN);
    else
        mpfr_set(to, &((mpfr_srcptr)m->data)[k], MPFR_RNDN);
}

static void set_part(matrix_t *m, long k, mpfr_srcptr value)
{
    if (m->precision.kind == SINGLE)
        ((float *)m->data)[k] = mpfr_get_flt(value, MPFR_RNDN);
    else if (m->precision.kind == DOUBLE)
        ((double *)m->data)[k] = mpfr_get_d(value, MPFR_RNDN);
    else if (m->precision.kind == QUAD)
        ((csym_quad *)m->data)[k] = mpfr_get_quad(value, MPFR_RNDN);
    else
        mpfr_set(&((mpfr_ptr)m->data)[k], value, MPFR_RNDN);
}

void matrix_get(const matrix_t *m, long i, long j, mpc_ptr to)
{
    if (labs(i - j) > matrix_width(m) || row_after(m, i - 1, j) != i) {
        mpc_set_ui(to, 0, MPC_RNDNN);
        return;
    }
    get_part(m, 2 * matrix_place(m, i, j), to->re);
    get_part(m, 2 * matrix_place(m, i, j) + 1, to->im);
}

void matrix_set(matrix_t *m, long i, long j, mpc_srcptr value)
{
    set_part(m, 2 * matrix_place(m, i, j), value->re);
    set_part(m, 2 * matrix_place(m, i, j) + 1, value->im);
}

void matrix_set_symmetric(matrix_t *m, long i, long j, mpc_srcptr value)
{
    matrix_set(m, i, j, value);
    matrix_set(m, j, i, value);
}

void matrix_copy(matrix_t *to, const matrix_t *from)
{
    size_t size = entry_bytes(to->precision);
    if (to->precision.kind == from->precision.kind && to->precision.kind != MULTI &&
        to->stored == from->stored && !to->starts == !from->starts) {
        memcpy(to->data, from->data, (size_t)matrix_places(from) * size);
        return;
    }
    LOCAL_COMPLEX(entry, from->precision.bits);
    for (long j = 0; j < to->columns; j++) {
        for (long i = first_row(to, j); i < end_row_of(to, j); i = row_after(to, i, j)) {
            matrix_get(from, i, j, entry);
            matrix_set(to, i, j, entry);
        }
    }
}

static bool copy_as(matrix_t *to, precision_t precision, long stored, const matrix_t *from,
                    message_t *why)
{
    *to = (matrix_t){precision, from->rows, from->columns, .stored = stored};
    if (!allocate(to, why))
        return false;
    matrix_copy(to, from);
    return true;
}

bool matrix_convert(matrix_t *to, precision_t precision, const matrix_t *from, message_t *why)
{
    if (!from->starts)
        return copy_as(to, precision, from->stored, from, why);
    if (!matrix_create_sparse(to, precision, from->rows, matrix_places(from), why))
        return false;
    memcpy(to->starts, from->starts, (size_t)(from->rows + 1 + matrix_places(from)) * sizeof(int));
    matrix_copy(to, from);
    return true;
}

bool matrix_spread(matrix_t *to, precision_t precision, const matrix_t *from, message_t *why)
{
    return copy_as(to, precision, 0, from, why);
}

bool matrix_unpack(matrix_t *m, message_t *why)
{
    if (!m->starts)
        return true;
    long width = matrix_bandwidth(m);
    LOCAL_MATRIX(sparse);
    sparse = *m;
    return copy_as(m, sparse.precision, 6 * width <= sparse.rows ? 2 * width + 1 : 0, &sparse, why);
}

static bool is_zero_at(const matrix_t *m, long i, long j)
{
    LOCAL_COMPLEX(z, m->precision.bits);
    matrix_get(m, i, j, z);
    return mpfr_zero_p(z->re) && mpfr_zero_p(z->im);
}

bool matrix_pack(matrix_t *m, message_t *why)
{
    long places = 0;
    if (m->starts)
        return true;
    LOCAL_MATRIX(full);
    full = *m;
    for (long j = 0; j < full.columns; j++)
        for (long i = first_row(&full, j); i < end_row_of(&full, j); i++)
            places += i == j || !is_zero_at(&full, i, j);
    if (!matrix_create_sparse(m, full.precision, full.rows, places, why))
        return false;
    for (long j = 0, place = 0; j < full.columns; j++) {
        m->starts[j] = (int)place;
        for (long i = first_row(&full, j); i < end_row_of(&full, j); i++) {
            if (i != j && is_zero_at(&full, i, j))
                continue;
            m->indices[place] = (int)i;
            matrix_copy_place(m, place++, &full, matrix_place(&full, i, j));
        }
    }
    return true;
}

long matrix_bandwidth(const matrix_t *m)
{
    LOCAL_COMPLEX(z, m->precision.bits);
    long width = 0;
    for (long j = 0; j < m->columns; j++) {
        for (long i = row_after(m, j + width, j); i < end_row_of(m, j); i = row_after(m, i, j)) {
            matrix_get(m, i, j, z);
            width = mpfr_zero_p(z->re) && mpfr_zero_p(z->im) ? width : i - j;
        }
    }
    return width;
}

bool is_finite_number(mpc_srcptr z)
{
    return mpfr_number_p(z->re) && mpfr_number_p(z->im);
}
