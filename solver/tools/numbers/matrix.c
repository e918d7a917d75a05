#include "numbers/matrix.h"
#include "base/quad.h"

#define CSY_MPC
#include "base/scalar.h"

#include <stdlib.h>
#include <string.h>

bool matrix_create(matrix_t *m, precision_t precision, long rows, long columns, message_t *why)
{
    *m = (matrix_t){precision, rows, columns, NULL};
    /* The spare column is for LAPACK: OpenBLAS 0.3.21's zgemv can read past a matrix's end. */
    m->data = calloc((size_t)(rows * (columns + 1) + 1), entry_bytes(precision));
    if (!m->data)
        return FAIL(why, "not enough memory for a %ld by %ld matrix", rows, columns);
    if (precision.kind == MULTI)
        cx_place(m->data, rows * columns, precision.bits);
    return true;
}

void matrix_free(matrix_t *m)
{
    free(m->data);
    m->data = NULL;
}

static void get_part(const matrix_t *m, long k, mpfr_ptr to)
{
    if (m->precision.kind == SINGLE)
        mpfr_set_flt(to, ((const float *)m->data)[k], MPFR_RNDN);
    else if (m->precision.kind == DOUBLE)
        mpfr_set_d(to, ((const double *)m->data)[k], MPFR_RNDN);
    else if (m->precision.kind == QUAD)
        csy_quad_to_mpfr(to, ((const csym_quad *)m->data)[k]);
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
        ((csym_quad *)m->data)[k] = csy_quad_from_mpfr(value);
    else
        mpfr_set(&((mpfr_ptr)m->data)[k], value, MPFR_RNDN);
}

void matrix_get(const matrix_t *m, long i, long j, mpc_ptr to)
{
    get_part(m, 2 * (i + j * m->rows), to->re);
    get_part(m, 2 * (i + j * m->rows) + 1, to->im);
}

void matrix_set(matrix_t *m, long i, long j, mpc_srcptr value)
{
    set_part(m, 2 * (i + j * m->rows), value->re);
    set_part(m, 2 * (i + j * m->rows) + 1, value->im);
}

void matrix_set_symmetric(matrix_t *m, long i, long j, mpc_srcptr value)
{
    matrix_set(m, i, j, value);
    matrix_set(m, j, i, value);
}

void matrix_copy(matrix_t *to, const matrix_t *from)
{
    long count = from->rows * from->columns;
    if (to->precision.kind == from->precision.kind && to->precision.kind != MULTI) {
        memcpy(to->data, from->data, (size_t)count * entry_bytes(to->precision));
        return;
    }
    LOCAL_REAL(part, from->precision.bits);
    for (long k = 0; k < 2 * count; k++) {
        get_part(from, k, part);
        set_part(to, k, part);
    }
}

bool matrix_convert(matrix_t *to, precision_t precision, const matrix_t *from, message_t *why)
{
    if (!matrix_create(to, precision, from->rows, from->columns, why))
        return false;
    matrix_copy(to, from);
    return true;
}

bool is_finite_number(mpc_srcptr z)
{
    return cx_is_finite(z);
}
