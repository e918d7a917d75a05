/* Problems with an overlap matrix. */
#include "gallery/builders.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

/* From this condition number times eps, B may be refused. */
#define NEARLY_SINGULAR 1e-3

/* The builders fill A, so B is built in its place. */
static void exchange(sample_t *sample)
{
    matrix_t a = sample->a;
    sample->a = sample->b;
    sample->b = a;
}

bool build_complex_pencil(recipe_t *r)
{
    build_random(r);
    exchange(r->sample);
    return build_random(r);
}

/* G G^T / n + 4 I / P, for G of variance 1. G holds small integers until the end, so that every
 * BLAS gives the same product. */
bool build_definite_pencil(recipe_t *r)
{
    enum { LARGEST = 15, VARIANCE = LARGEST * (LARGEST + 1) / 3 };
    long n = r->n;
    double *g = calloc((size_t)(2 * n * n + 1), sizeof *g);
    if (!g)
        return FAIL(r->why, "not enough memory");
    double *product = g + n * n;
    r->sample->may_break_down =
        ldexp(r->parameter, -(int)r->sample->b.precision.bits) > NEARLY_SINGULAR;
    for (long k = 0; k < n * n; k++)
        g[k] = (double)(random_bits(&r->random) % (2 * LARGEST + 1)) - LARGEST;
    cblas_dsyrk(CblasColMajor, CblasUpper, CblasNoTrans, (int)n, (int)n, 1, g, (int)n, 0, product,
                (int)n);
    LOCAL_COMPLEX(entry, r->wide.bits);
    for (long j = 0; j < n; j++) {
        for (long i = 0; i <= j; i++) {
            mpc_set_d(entry, product[i + j * n], MPC_RNDNN);
            mpc_div_ui(entry, entry, (unsigned long)(VARIANCE * n), MPC_RNDNN);
            mpfr_add_d(entry->re, entry->re, i == j ? 4 / r->parameter : 0, MPFR_RNDN);
            matrix_set_symmetric(&r->sample->b, i, j, entry);
        }
    }
    free(g);
    return build_random(r);
}

/* Adds the element of height exp(-r^2 / reach) between two Gaussians, over their overlap. */
static void add_gaussian_well(long height, double reach, mpc_srcptr scaled, mpc_ptr sum)
{
    LOCAL_COMPLEX(base, mpc_get_prec(sum));
    LOCAL_COMPLEX(power, mpc_get_prec(sum));
    mpfr_div_d(base->re, scaled->re, reach, MPFR_RNDN);
    mpfr_div_d(base->im, scaled->im, reach, MPFR_RNDN);
    mpc_add_ui(base, base, 1, MPC_RNDNN);
    mpc_sqrt(power, base, MPC_RNDNN);
    mpc_mul(power, power, base, MPC_RNDNN);
    mpc_ui_div(power, 1, power, MPC_RNDNN);
    mpc_mul_si(power, power, height, MPC_RNDNN);
    mpc_add(sum, sum, power, MPC_RNDNN);
}

/* 4 exp(-0.04 r^2) - 8 exp(-0.16 r^2) in s-wave Gaussians exp(-nu r^2), whose widths rise
 * geometrically from 0.2 to 25. B's condition number passes 1e16 between n = 40 and 45. */
bool build_gaussian_pencil(recipe_t *r)
{
    LOCAL_MATRIX(exponents);
    LOCAL_COMPLEX(z2, r->wide.bits);
    LOCAL_COMPLEX(scaled, r->wide.bits);
    LOCAL_COMPLEX(h, r->wide.bits);
    LOCAL_COMPLEX(s, r->wide.bits);
    LOCAL_REAL(total, r->wide.bits);
    LOCAL_REAL(reduced, r->wide.bits);
    if (!matrix_create(&exponents, r->wide, r->n, 1, r->why))
        return false;
    set_phase(z2, r->parameter / 5);
    for (long j = 0; j < r->n; j++) {
        mpfr_ptr nu = matrix_entry(&exponents, j, 0)->re;
        mpfr_set_si(nu, -2 * j, MPFR_RNDN);
        mpfr_div_si(nu, nu, r->n > 1 ? r->n - 1 : 1, MPFR_RNDN);
        mpfr_ui_pow(nu, 125, nu, MPFR_RNDN);
        mpfr_mul_ui(nu, nu, 25, MPFR_RNDN);
        for (long i = 0; i <= j; i++) {
            mpfr_add(total, nu, matrix_entry(&exponents, i, 0)->re, MPFR_RNDN);
            mpfr_mul(reduced, nu, matrix_entry(&exponents, i, 0)->re, MPFR_RNDN);
            mpfr_div(reduced, reduced, total, MPFR_RNDN);
            mpc_conj(h, z2, MPC_RNDNN);
            mpc_mul_fr(h, h, reduced, MPC_RNDNN);
            mpc_mul_ui(h, h, 3, MPC_RNDNN);
            mpc_div_fr(scaled, z2, total, MPC_RNDNN);
            add_gaussian_well(4, 25, scaled, h);
            add_gaussian_well(-8, 6.25, scaled, h);
            mpfr_div(reduced, reduced, total, MPFR_RNDN);
            mpfr_mul_ui(reduced, reduced, 4, MPFR_RNDN);
            mpfr_pow_ui(reduced, reduced, 3, MPFR_RNDN);
            mpfr_rootn_ui(reduced, reduced, 4, MPFR_RNDN);
            mpc_set_fr(s, reduced, MPC_RNDNN);
            mpc_mul(h, h, s, MPC_RNDNN);
            matrix_set_symmetric(&r->sample->a, i, j, h);
            matrix_set_symmetric(&r->sample->b, i, j, s);
        }
    }
    return true;
}

static void add_to_entry(matrix_t *m, long i, long j, mpc_srcptr term)
{
    LOCAL_COMPLEX(sum, mpc_get_prec(term));
    if (i < 0 || j >= m->rows)
        return;
    matrix_get(m, i, j, sum);
    mpc_add(sum, sum, term, MPC_RNDNN);
    matrix_set_symmetric(m, i, j, sum);
}

/* Of the element that ends at node j. */
static void add_element(matrix_t *m, long j, mpc_srcptr diagonal, mpc_srcptr coupling)
{
    add_to_entry(m, j - 1, j - 1, diagonal);
    add_to_entry(m, j - 1, j, coupling);
    add_to_entry(m, j, j, diagonal);
}

/* 7.5 r^2 exp(-r) on 0 < r < 40, with exterior complex scaling: the elements beyond r = 20 have a
 * complex length, so B is complex. The potential is taken at each element's middle. */
bool build_finite_elements(recipe_t *r)
{
    LOCAL_COMPLEX(length, r->wide.bits);
    LOCAL_COMPLEX(mass, r->wide.bits);
    LOCAL_COMPLEX(kinetic, r->wide.bits);
    LOCAL_COMPLEX(diagonal, r->wide.bits);
    LOCAL_COMPLEX(coupling, r->wide.bits);
    LOCAL_COMPLEX(turn, r->wide.bits);
    LOCAL_REAL(potential, 53);
    double step = 40 / (double)(r->n + 1);
    set_phase(turn, r->parameter / 10);
    for (long j = 0; j <= r->n; j++) {
        double middle = ((double)j + 0.5) * step;
        mpc_set_d(length, step, MPC_RNDNN);
        if (middle > 20)
            mpc_mul(length, length, turn, MPC_RNDNN);
        mpc_div_ui(mass, length, 6, MPC_RNDNN);
        mpc_mul_ui(diagonal, mass, 2, MPC_RNDNN);
        add_element(&r->sample->b, j, diagonal, mass);
        mpfr_set_d(potential, -middle, MPFR_RNDN);
        mpfr_exp(potential, potential, MPFR_RNDN);
        mpfr_mul_d(potential, potential, middle > 20 ? 0 : 7.5 * middle * middle, MPFR_RNDN);
        mpc_mul_ui(kinetic, length, 2, MPC_RNDNN);
        mpc_ui_div(kinetic, 1, kinetic, MPC_RNDNN);
        mpc_mul_fr(coupling, mass, potential, MPC_RNDNN);
        mpc_mul_ui(diagonal, coupling, 2, MPC_RNDNN);
        mpc_add(diagonal, diagonal, kinetic, MPC_RNDNN);
        mpc_sub(coupling, coupling, kinetic, MPC_RNDNN);
        add_element(&r->sample->a, j, diagonal, coupling);
    }
    return true;
}
