#include "numbers/matrix.h"

#include <csym/csym.h>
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
static void place_zeros(mpfr_ptr parts, long count, long bits)
{
    char *digits = (char *)(parts + count);
    for (long k = 0; k < count; k++, digits += mpfr_custom_get_size(bits))
        mpfr_custom_init_set(&parts[k], MPFR_ZERO_KIND, 0, bits, digits);
}

bool matrix_create(matrix_t *m, precision_t precision, long rows, long columns, message_t *why)
{
    *m = (matrix_t){precision, rows, columns, NULL};
    /* The spare column is for LAPACK: OpenBLAS 0.3.21's zgemv can read past a matrix's end. */
    m->data = calloc((size_t)(rows * (columns + 1) + 1), entry_bytes(precision));
    if (!m->data)
        return FAIL(why, "not enough memory for a %ld by %ld matrix", rows, columns);
    if (precision.kind == MULTI)
        place_zeros(m->data, 2 * rows * columns, precision.bits);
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
    return mpfr_number_p(z->re) && mpfr_number_p(z->im);
}
