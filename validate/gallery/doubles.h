/* For recipes whose entries are doubles in every precision. The C library's functions differ in
 * their last bit from one system to the next, so these are MPFR's. */
#pragma once

#include "gallery/builders.h"

#include <complex.h>
#include <math.h>

typedef double complex number_t;

static inline double rounded(int (*function)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t), double x)
{
    MPFR_DECL_INIT(value, DBL_MANT_DIG);
    mpfr_set_d(value, x, MPFR_RNDN);
    function(value, value, MPFR_RNDN);
    return mpfr_get_d(value, MPFR_RNDN);
}

static inline number_t phase(double angle)
{
    return rounded(mpfr_cos, angle) + I * rounded(mpfr_sin, angle);
}

static inline number_t exponential(number_t z)
{
    return rounded(mpfr_exp, creal(z)) * phase(cimag(z));
}

static inline number_t reciprocal(number_t z)
{
    return conj(z) / (creal(z) * creal(z) + cimag(z) * cimag(z));
}

/* Between 0 and 1. */
static inline double uniform(recipe_t *r)
{
    return (1 + random_signed(&r->random)) / 2;
}

/* Adds to an entry and to its mirror image. */
static inline void add_to_matrix(matrix_t *m, long i, long j, number_t z)
{
    LOCAL_COMPLEX(sum, DBL_MANT_DIG);
    matrix_get(m, i, j, sum);
    mpc_set_d_d(sum, mpfr_get_d(sum->re, MPFR_RNDN) + creal(z),
                mpfr_get_d(sum->im, MPFR_RNDN) + cimag(z), MPC_RNDNN);
    matrix_set_symmetric(m, i, j, sum);
}

static inline void add_entry(recipe_t *r, long i, long j, number_t z)
{
    add_to_matrix(&r->sample->a, i, j, z);
}

/* Room for so many numbers, which start as zeros and last as long as `store`. NULL if there is
 * none. */
static inline number_t *new_numbers(recipe_t *r, matrix_t *store, long count)
{
    return matrix_create(store, native_precision(DOUBLE), count, 1, r->why) ? store->data : NULL;
}

/* (2 / pi) times the integral of f sin(i x) sin(j x) from 0 to pi, by the midpoint rule, is added
 * for the modes from 1 to `count`. They start at `first`. */
bool add_in_sines(recipe_t *r, long first, long count, number_t (*f)(const recipe_t *, double x));
