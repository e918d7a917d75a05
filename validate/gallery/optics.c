/* Matrices from optics and signal processing, computed with guard bits and rounded once. */
#include "gallery/builders.h"

#include <math.h>
#include <stdlib.h>

/* One step of Newton's method towards a root of the Legendre polynomial of order n. Leaves the
 * root of the quadrature weight in the imaginary part. */
static void improve_node(long n, mpc_ptr node)
{
    long bits = mpc_get_prec(node);
    LOCAL_REAL(value, bits);
    LOCAL_REAL(before, bits);
    LOCAL_REAL(term, bits);
    mpfr_set(value, node->re, MPFR_RNDN);
    mpfr_set_ui(before, 1, MPFR_RNDN);
    for (long k = 2; k <= n; k++) {
        mpfr_mul(term, value, node->re, MPFR_RNDN);
        mpfr_sub(before, term, before, MPFR_RNDN);
        mpfr_mul_si(before, before, k - 1, MPFR_RNDN);
        mpfr_div_si(before, before, k, MPFR_RNDN);
        mpfr_add(before, before, term, MPFR_RNDN);
        mpfr_swap(value, before);
    }
    mpfr_fms(before, node->re, value, before, MPFR_RNDN);
    mpfr_mul_si(before, before, -n, MPFR_RNDN); /* (1 - x^2) times the slope */
    mpfr_sqr(term, node->re, MPFR_RNDN);
    mpfr_ui_sub(term, 1, term, MPFR_RNDN);
    mpfr_mul(value, value, term, MPFR_RNDN);
    mpfr_div(value, value, before, MPFR_RNDN);
    mpfr_sub(node->re, node->re, value, MPFR_RNDN);
    mpfr_mul_2ui(term, term, 1, MPFR_RNDN);
    mpfr_sqrt(term, term, MPFR_RNDN);
    mpfr_div(node->im, term, before, MPFR_RNDN);
    mpfr_abs(node->im, node->im, MPFR_RNDN);
}

static bool gauss_legendre(recipe_t *r, matrix_t *nodes)
{
    long n = r->n;
    if (!matrix_create(nodes, r->wide, n, 1, r->why))
        return false;
    for (long j = 0; j < (n + 1) / 2; j++) {
        mpc_ptr node = matrix_entry(nodes, n - 1 - j, 0), mirror = matrix_entry(nodes, j, 0);
        mpfr_set_d(node->re, M_PI * ((double)j + 0.75) / ((double)n + 0.5), MPFR_RNDN);
        mpfr_cos(node->re, node->re, MPFR_RNDN);
        for (long good_bits = 5; good_bits < 2 * r->wide.bits; good_bits *= 2)
            improve_node(n, node);
        mpfr_neg(mirror->re, node->re, MPFR_RNDN);
        mpfr_set(mirror->im, node->im, MPFR_RNDN);
    }
    return true;
}

/* sqrt(i P w_i w_j) e^(-i pi P (x_i - x_j)^2) */
bool build_laser_cavity(recipe_t *r)
{
    LOCAL_MATRIX(nodes);
    LOCAL_COMPLEX(factor, r->wide.bits);
    LOCAL_COMPLEX(z, r->wide.bits);
    LOCAL_REAL(rate, r->wide.bits);
    LOCAL_REAL(angle, r->wide.bits);
    if (!gauss_legendre(r, &nodes))
        return false;
    mpfr_const_pi(rate, MPFR_RNDN);
    mpfr_mul_d(rate, rate, -r->parameter, MPFR_RNDN);
    mpc_set_d_d(factor, 0, r->parameter, MPC_RNDNN);
    mpc_sqrt(factor, factor, MPC_RNDNN);
    for (long j = 0; j < r->n; j++) {
        for (long i = 0; i <= j && i + j < r->n; i++) {
            mpc_srcptr x = matrix_entry(&nodes, i, 0), y = matrix_entry(&nodes, j, 0);
            mpfr_sub(angle, x->re, y->re, MPFR_RNDN);
            mpfr_sqr(angle, angle, MPFR_RNDN);
            mpfr_mul(angle, angle, rate, MPFR_RNDN);
            mpfr_sin_cos(z->im, z->re, angle, MPFR_RNDN);
            mpc_mul(z, z, factor, MPC_RNDNN);
            mpc_mul_fr(z, z, x->im, MPC_RNDNN);
            mpc_mul_fr(z, z, y->im, MPC_RNDNN);
            matrix_set_symmetric(&r->sample->a, i, j, z);
            matrix_set_symmetric(&r->sample->a, r->n - 1 - i, r->n - 1 - j, z);
        }
    }
    return true;
}

/* Sinusoids with frequencies from 0.3 to 2.8, each damped by e^-0.01 a step. */
static bool hankel(recipe_t *r, long modes, double noise)
{
    LOCAL_MATRIX(signal);
    LOCAL_COMPLEX(pole, r->wide.bits);
    LOCAL_COMPLEX(power, r->wide.bits);
    if (!matrix_create(&signal, r->wide, 2 * r->n, 1, r->why))
        return false;
    for (long t = 0; t < signal.rows; t++) {
        mpfr_set_d(matrix_entry(&signal, t, 0)->re, noise * gaussian(r), MPFR_RNDN);
        mpfr_set_d(matrix_entry(&signal, t, 0)->im, noise * gaussian(r), MPFR_RNDN);
    }
    for (long m = 0; m < modes; m++) {
        mpc_set_d_d(pole, -0.01, -0.3 - 2.5 * (double)m / fmax(1, (double)modes - 1), MPC_RNDNN);
        mpc_exp(pole, pole, MPC_RNDNN);
        mpc_set_ui(power, 1, MPC_RNDNN);
        for (long t = 0; t < signal.rows; t++) {
            mpc_add(matrix_entry(&signal, t, 0), matrix_entry(&signal, t, 0), power, MPC_RNDNN);
            mpc_mul(power, power, pole, MPC_RNDNN);
        }
    }
    for (long j = 0; j < r->n; j++)
        for (long i = 0; i <= j; i++)
            matrix_set_symmetric(&r->sample->a, i, j, matrix_entry(&signal, i + j, 0));
    return true;
}

bool build_hankel_clean(recipe_t *r)
{
    return hankel(r, (long)fmin(r->parameter, 2 * (double)r->n + 10), 0);
}

bool build_hankel_noisy(recipe_t *r)
{
    return hankel(r, 10, 1 / r->parameter);
}

/* Nearest to the centre first; the four images of a site under quarter turns follow each other. */
static int by_ring(const void *left, const void *right)
{
    const long *a = left, *b = right;
    long rings = a[0] * a[0] + a[1] * a[1] - b[0] * b[0] - b[1] * b[1];
    return rings ? (rings > 0) - (rings < 0) : (a[0] > b[0]) - (a[0] < b[0]);
}

/* -(3/4) e^(i x) (1 / x + i / x^2 - 1 / x^3), at a distance of the root of `square` spacings. */
static void dipole_coupling(const recipe_t *r, long square, mpc_ptr z)
{
    LOCAL_REAL(x, r->wide.bits);
    LOCAL_COMPLEX(fall, r->wide.bits);
    mpfr_const_pi(fall->re, MPFR_RNDN);
    mpfr_sqrt_ui(x, (unsigned long)square, MPFR_RNDN);
    mpfr_mul(x, x, fall->re, MPFR_RNDN);
    mpfr_mul_d(x, x, r->parameter / 5, MPFR_RNDN);
    mpfr_sin_cos(z->im, z->re, x, MPFR_RNDN);
    mpfr_ui_div(fall->im, 1, x, MPFR_RNDN);
    mpfr_sqr(fall->re, fall->im, MPFR_RNDN);
    mpfr_ui_sub(fall->re, 1, fall->re, MPFR_RNDN);
    mpfr_div_d(x, x, -0.75, MPFR_RNDN);
    mpc_div_fr(fall, fall, x, MPC_RNDNN);
    mpc_mul(z, z, fall, MPC_RNDNN);
}

/* The n sites of a square lattice that are nearest to the middle of a cell. */
bool build_atom_array(recipe_t *r)
{
    LOCAL_MATRIX(couplings);
    long side = (long)sqrt((double)r->n / 2) + 2;
    if (!matrix_create(&couplings, r->wide, 2 * side, 2 * side, r->why))
        return false;
    long(*sites)[2] = calloc((size_t)(side * side + r->n), sizeof *sites);
    if (!sites)
        return FAIL(r->why, "not enough memory");
    long(*quadrant)[2] = sites + r->n; /* in half spacings */
    for (long k = 0; k < side * side; k++) {
        quadrant[k][0] = 2 * (k / side) + 1;
        quadrant[k][1] = 2 * (k % side) + 1;
    }
    qsort(quadrant, (size_t)(side * side), sizeof *quadrant, by_ring);
    for (long j = 0; j < r->n; j++) {
        sites[j][0] = j % 4 ? -sites[j - 1][1] : quadrant[j / 4][0];
        sites[j][1] = j % 4 ? sites[j - 1][0] : quadrant[j / 4][1];
        set_entry(r, j, j, 0, -0.5);
        for (long i = 0; i < j; i++) {
            long dx = labs(sites[i][0] - sites[j][0]) / 2, dy = labs(sites[i][1] - sites[j][1]) / 2;
            mpc_ptr z = matrix_entry(&couplings, dx, dy);
            if (mpfr_zero_p(z->re))
                dipole_coupling(r, dx * dx + dy * dy, z);
            matrix_set_symmetric(&r->sample->a, i, j, z);
        }
    }
    free(sites);
    return true;
}

/* -(i / 2) e^(i phase |i - j|) */
bool build_atoms_on_waveguide(recipe_t *r)
{
    LOCAL_COMPLEX(step, r->wide.bits);
    LOCAL_COMPLEX(z, r->wide.bits);
    set_phase(step, r->parameter / 10);
    mpc_set_d_d(z, 0, -0.5, MPC_RNDNN);
    for (long distance = 0; distance < r->n; distance++) {
        for (long i = 0; i + distance < r->n; i++)
            matrix_set_symmetric(&r->sample->a, i, i + distance, z);
        mpc_mul(z, z, step, MPC_RNDNN);
    }
    return true;
}

bool build_fourier(recipe_t *r)
{
    LOCAL_MATRIX(roots);
    LOCAL_REAL(length, r->wide.bits);
    if (!matrix_create(&roots, r->wide, r->n, 1, r->why))
        return false;
    mpfr_sqrt_ui(length, (unsigned long)r->n, MPFR_RNDN);
    for (long k = 0; k < r->n; k++) {
        mpc_ptr root = matrix_entry(&roots, k, 0);
        mpc_rootofunity(root, (unsigned long)r->n, (unsigned long)(r->n - k), MPC_RNDNN);
        mpc_div_fr(root, root, length, MPC_RNDNN);
    }
    for (long j = 0; j < r->n; j++)
        for (long i = 0; i <= j; i++)
            matrix_set_symmetric(&r->sample->a, i, j, matrix_entry(&roots, i * j % r->n, 0));
    return true;
}
