/* Hamiltonians on a sine grid, whose kinetic energy is dense, and others that the sine transform
 * builds. They are computed with guard bits, and rounded once. */
#include "gallery/builders.h"

typedef void potential_t(const recipe_t *r, mpc_srcptr x, mpc_ptr value);

/* sin(pi m / (n + 1)) in the real parts, and the cosine in the imaginary ones, for a full period.
 */
static bool tabulate_angles(recipe_t *r, matrix_t *table)
{
    LOCAL_REAL(angle, r->wide.bits);
    if (!matrix_create(table, r->wide, 2 * (r->n + 1), 1, r->why))
        return false;
    for (long m = 0; m < table->rows; m++) {
        mpfr_const_pi(angle, MPFR_RNDN);
        mpfr_mul_si(angle, angle, m, MPFR_RNDN);
        mpfr_div_si(angle, angle, r->n + 1, MPFR_RNDN);
        mpfr_sin_cos(matrix_entry(table, m, 0)->re, matrix_entry(table, m, 0)->im, angle,
                     MPFR_RNDN);
    }
    return true;
}

/* The upper triangle of S D S for the sine transform S: c(j - i) - c(i + j + 2), where c is the
 * cosine transform of D. */
static bool sine_transform(recipe_t *r, const matrix_t *diagonal, const matrix_t *angles,
                           matrix_t *work)
{
    LOCAL_MATRIX(c);
    LOCAL_COMPLEX(term, r->wide.bits);
    long n = r->n, period = angles->rows;
    if (!matrix_create(&c, r->wide, n + 2, 1, r->why) ||
        !matrix_create(work, r->wide, n, n, r->why))
        return false;
    for (long m = 0; m < n + 2; m++) {
        mpc_ptr sum = matrix_entry(&c, m, 0);
        for (long k = 0; k < n; k++) {
            mpc_mul_fr(term, matrix_entry(diagonal, k, 0),
                       matrix_entry(angles, m * (k + 1) % period, 0)->im, MPC_RNDNN);
            mpc_add(sum, sum, term, MPC_RNDNN);
        }
        mpc_div_ui(sum, sum, (unsigned long)n + 1, MPC_RNDNN);
    }
    for (long j = 0; j < n; j++) {
        for (long i = 0; i <= j; i++) {
            long far = i + j + 2 <= n + 1 ? i + j + 2 : period - (i + j + 2);
            mpc_sub(matrix_entry(work, i, j), matrix_entry(&c, j - i, 0), matrix_entry(&c, far, 0),
                    MPC_RNDNN);
        }
    }
    return true;
}

/* -(1/2) e^(-2 i theta) d^2/dx^2 + V(x e^(i theta)), between walls at `left` and `left + length`.
 */
static bool on_grid(recipe_t *r, double left, double length, double theta, potential_t *potential)
{
    LOCAL_MATRIX(angles);
    LOCAL_MATRIX(energies);
    LOCAL_MATRIX(work);
    LOCAL_COMPLEX(turn, r->wide.bits);
    LOCAL_COMPLEX(x, r->wide.bits);
    LOCAL_COMPLEX(value, r->wide.bits);
    if (!tabulate_angles(r, &angles) || !matrix_create(&energies, r->wide, r->n, 1, r->why))
        return false;
    set_phase(turn, theta);
    for (long k = 0; k < r->n; k++) {
        mpc_ptr energy = matrix_entry(&energies, k, 0);
        mpfr_const_pi(energy->re, MPFR_RNDN);
        mpfr_mul_si(energy->re, energy->re, k + 1, MPFR_RNDN);
        mpfr_div_d(energy->re, energy->re, length, MPFR_RNDN);
        mpc_div(energy, energy, turn, MPC_RNDNN);
        mpc_sqr(energy, energy, MPC_RNDNN);
        mpc_div_2ui(energy, energy, 1, MPC_RNDNN);
    }
    if (!sine_transform(r, &energies, &angles, &work))
        return false;
    for (long j = 0; j < r->n; j++) {
        mpc_set_d(x, length, MPC_RNDNN);
        mpfr_mul_si(x->re, x->re, j + 1, MPFR_RNDN);
        mpfr_div_si(x->re, x->re, r->n + 1, MPFR_RNDN);
        mpfr_add_d(x->re, x->re, left, MPFR_RNDN);
        mpc_mul(x, x, turn, MPC_RNDNN);
        potential(r, x, value);
        mpc_add(matrix_entry(&work, j, j), matrix_entry(&work, j, j), value, MPC_RNDNN);
    }
    return round_triangle(r, &work);
}

/* 7.5 x^2 e^-x */
static void barrier(const recipe_t *r, mpc_srcptr x, mpc_ptr value)
{
    (void)r;
    mpc_neg(value, x, MPC_RNDNN);
    mpc_exp(value, value, MPC_RNDNN);
    mpc_mul(value, value, x, MPC_RNDNN);
    mpc_mul(value, value, x, MPC_RNDNN);
    mpc_mul_ui(value, value, 15, MPC_RNDNN);
    mpc_div_2ui(value, value, 1, MPC_RNDNN);
}

/* The same, less i eta (x - 15)^2 beyond x = 15. */
static void absorbed_barrier(const recipe_t *r, mpc_srcptr x, mpc_ptr value)
{
    barrier(r, x, value);
    if (mpfr_cmp_ui(x->re, 15) <= 0)
        return;
    mpfr_sub_ui(value->im, x->re, 15, MPFR_RNDN);
    mpfr_sqr(value->im, value->im, MPFR_RNDN);
    mpfr_mul_d(value->im, value->im, -r->parameter, MPFR_RNDN);
    mpfr_div_ui(value->im, value->im, 1000, MPFR_RNDN);
}

/* x^2 (1/2 + i x) */
static void cubic(const recipe_t *r, mpc_srcptr x, mpc_ptr value)
{
    (void)r;
    mpc_mul_i(value, x, 1, MPC_RNDNN);
    mpfr_add_d(value->re, value->re, 0.5, MPFR_RNDN);
    mpc_mul(value, value, x, MPC_RNDNN);
    mpc_mul(value, value, x, MPC_RNDNN);
}

/* (x^2 - 9)^2 / 4 */
static void double_well(const recipe_t *r, mpc_srcptr x, mpc_ptr value)
{
    (void)r;
    mpc_sqr(value, x, MPC_RNDNN);
    mpc_sub_ui(value, value, 9, MPC_RNDNN);
    mpc_sqr(value, value, MPC_RNDNN);
    mpc_div_2ui(value, value, 2, MPC_RNDNN);
}

bool build_scaled_barrier(recipe_t *r)
{
    return on_grid(r, 0, 30, r->parameter / 10, barrier);
}

bool build_absorber(recipe_t *r)
{
    return on_grid(r, 0, 60, 0, absorbed_barrier);
}

bool build_cubic_on_grid(recipe_t *r)
{
    return on_grid(r, -r->parameter / 2, r->parameter, 0, cubic);
}

bool build_double_well(recipe_t *r)
{
    return on_grid(r, -8, 16, r->parameter / 100, double_well);
}

/* Adds i (s_0 s_0^T - s_1 s_1^T) + s_0 s_1^T + s_1 s_0^T, which is nilpotent, for the first two
 * columns s of the sine transform. It is i v v^T for v = s_0 - i s_1. */
static void add_jordan_block(const recipe_t *r, const matrix_t *angles, matrix_t *work)
{
    LOCAL_COMPLEX(left, r->wide.bits);
    LOCAL_COMPLEX(right, r->wide.bits);
    for (long j = 0; j < r->n; j++) {
        mpc_set_fr_fr(right, matrix_entry(angles, 2 * j + 2, 0)->re,
                      matrix_entry(angles, j + 1, 0)->re, MPC_RNDNN);
        mpc_div_ui(right, right, (unsigned long)r->n + 1, MPC_RNDNN);
        mpc_mul_2ui(right, right, 1, MPC_RNDNN);
        for (long i = 0; i <= j; i++) {
            mpc_set_fr_fr(left, matrix_entry(angles, i + 1, 0)->re,
                          matrix_entry(angles, 2 * i + 2, 0)->re, MPC_RNDNN);
            mpc_conj(left, left, MPC_RNDNN);
            mpc_fma(matrix_entry(work, i, j), left, right, matrix_entry(work, i, j), MPC_RNDNN);
        }
    }
}

bool build_exceptional_pair(recipe_t *r)
{
    LOCAL_MATRIX(angles);
    LOCAL_MATRIX(work);
    matrix_t *spectrum = &r->sample->spectrum;
    if (!tabulate_angles(r, &angles) || !matrix_create(spectrum, r->wide, r->n, 1, r->why))
        return false;
    for (long j = 0; j < r->n; j++) {
        mpfr_set_d(matrix_entry(spectrum, j, 0)->re, j < 2 ? 1 : gaussian(r), MPFR_RNDN);
        mpfr_set_d(matrix_entry(spectrum, j, 0)->im, j < 2 ? 0 : gaussian(r), MPFR_RNDN);
    }
    if (!sine_transform(r, spectrum, &angles, &work))
        return false;
    if (r->n >= 2)
        add_jordan_block(r, &angles, &work);
    return round_triangle(r, &work);
}

/* Half a kick, free motion in a box, and half a kick: unitary, and symmetric by time reversal. */
bool build_kicked_box(recipe_t *r)
{
    LOCAL_MATRIX(angles);
    LOCAL_MATRIX(phases);
    LOCAL_MATRIX(work);
    if (!tabulate_angles(r, &angles) || !matrix_create(&phases, r->wide, r->n, 1, r->why))
        return false;
    for (long k = 0; k < r->n; k++)
        set_phase(matrix_entry(&phases, k, 0), -0.5 * (double)((k + 1) * (k + 1)));
    if (!sine_transform(r, &phases, &angles, &work))
        return false;
    for (long j = 0; j < r->n; j++) {
        double height = mpfr_get_d(matrix_entry(&angles, j + 1, 0)->im, MPFR_RNDN);
        set_phase(matrix_entry(&phases, j, 0), -r->parameter / 2 * height);
        for (long i = 0; i <= j; i++) {
            mpc_ptr entry = matrix_entry(&work, i, j);
            mpc_mul(entry, entry, matrix_entry(&phases, i, 0), MPC_RNDNN);
            mpc_mul(entry, entry, matrix_entry(&phases, j, 0), MPC_RNDNN);
        }
    }
    return round_triangle(r, &work);
}
