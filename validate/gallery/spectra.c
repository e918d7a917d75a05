/* Matrices with known eigenvalues: Q D Q^T for complex orthogonal Q, built with guard bits. */
#include "gallery/builders.h"

enum { REFLECTIONS = 3 };

static mpc_ptr eigenvalue(const recipe_t *r, long j)
{
    return matrix_entry(&r->sample->spectrum, j, 0);
}

static bool start_spectrum(recipe_t *r)
{
    return matrix_create(&r->sample->spectrum, r->wide, r->n, 1, r->why);
}

static void draw_eigenvalue(recipe_t *r, long j)
{
    mpfr_set_d(eigenvalue(r, j)->re, gaussian(r), MPFR_RNDN);
    mpfr_set_d(eigenvalue(r, j)->im, gaussian(r), MPFR_RNDN);
}

static bool draw_spectrum(recipe_t *r)
{
    if (!start_spectrum(r))
        return false;
    for (long j = 0; j < r->n; j++)
        draw_eigenvalue(r, j);
    return true;
}

static bool make_diagonal(recipe_t *r, matrix_t *a)
{
    for (long j = 0; j < r->n; j++)
        matrix_set(a, j, j, eigenvalue(r, j));
    return true;
}

/* Sets the block of i < j to mean + (diagonal, i coupling; i coupling, -diagonal). */
static void set_block(matrix_t *work, long i, long j, mpc_srcptr mean, mpc_srcptr diagonal,
                      mpc_srcptr coupling)
{
    mpc_add(matrix_entry(work, i, i), mean, diagonal, MPC_RNDNN);
    mpc_sub(matrix_entry(work, j, j), mean, diagonal, MPC_RNDNN);
    mpc_mul_i(matrix_entry(work, i, j), coupling, 1, MPC_RNDNN);
}

/* A complex rotation of two eigenvectors, which gives both exactly this condition number. */
static void boost(recipe_t *r, matrix_t *work, long i, long j, mpfr_srcptr condition)
{
    LOCAL_COMPLEX(mean, r->wide.bits);
    LOCAL_COMPLEX(diagonal, r->wide.bits);
    LOCAL_COMPLEX(coupling, r->wide.bits);
    LOCAL_REAL(sinh, r->wide.bits);
    mpc_add(mean, eigenvalue(r, i), eigenvalue(r, j), MPC_RNDNN);
    mpc_div_2ui(mean, mean, 1, MPC_RNDNN);
    mpc_sub(diagonal, eigenvalue(r, i), mean, MPC_RNDNN);
    mpfr_sqr(sinh, condition, MPFR_RNDN);
    mpfr_sub_ui(sinh, sinh, 1, MPFR_RNDN);
    mpfr_sqrt(sinh, sinh, MPFR_RNDN);
    mpc_mul_fr(coupling, diagonal, sinh, MPC_RNDNN);
    mpc_mul_fr(diagonal, diagonal, condition, MPC_RNDNN);
    set_block(work, i, j, mean, diagonal, coupling);
}

static mpfr_ptr part_of(const matrix_t *work, long i, long j, int part)
{
    mpc_ptr z = i < j ? matrix_entry(work, i, j) : matrix_entry(work, j, i);
    return part ? z->im : z->re;
}

/* B = H B H on one part of the upper triangle; `vectors` holds v and scratch as its two parts. */
static void reflect_part(matrix_t *work, int part, mpc_ptr vectors)
{
    long n = work->rows;
    LOCAL_REAL(sum, work->precision.bits);
    LOCAL_REAL(term, work->precision.bits);
    mpfr_set_zero(sum, 1);
    for (long i = 0; i < n; i++) {
        mpfr_set_zero(vectors[i].im, 1);
        for (long j = 0; j < n; j++)
            mpfr_fma(vectors[i].im, part_of(work, i, j, part), vectors[j].re, vectors[i].im,
                     MPFR_RNDN);
        mpfr_fma(sum, vectors[i].re, vectors[i].im, sum, MPFR_RNDN);
    }
    mpfr_div_si(sum, sum, -2, MPFR_RNDN);
    for (long j = 0; j < n; j++) {
        mpfr_fma(vectors[j].im, sum, vectors[j].re, vectors[j].im, MPFR_RNDN);
        for (long i = 0; i <= j; i++) {
            mpfr_fmma(term, vectors[i].re, vectors[j].im, vectors[i].im, vectors[j].re, MPFR_RNDN);
            mpfr_sub(part_of(work, i, j, part), part_of(work, i, j, part), term, MPFR_RNDN);
        }
    }
}

/* Hides the structure behind real reflections, which keep the condition numbers, and rounds. */
static bool mix(recipe_t *r, matrix_t *work)
{
    LOCAL_MATRIX(vectors);
    LOCAL_REAL(length, r->wide.bits);
    if (!matrix_create(&vectors, r->wide, r->n, 1, r->why))
        return false;
    mpc_ptr v = vectors.data;
    for (int count = 0; count < REFLECTIONS; count++) {
        mpfr_set_zero(length, 1);
        for (long i = 0; i < r->n; i++) {
            mpfr_set_d(v[i].re, gaussian(r), MPFR_RNDN);
            mpfr_fma(length, v[i].re, v[i].re, length, MPFR_RNDN);
        }
        mpfr_div_2ui(length, length, 1, MPFR_RNDN);
        mpfr_sqrt(length, length, MPFR_RNDN);
        for (long i = 0; i < r->n; i++)
            mpfr_div(v[i].re, v[i].re, length, MPFR_RNDN);
        reflect_part(work, 0, v);
        reflect_part(work, 1, v);
    }
    return round_triangle(r, work);
}

static bool start_work(recipe_t *r, matrix_t *work)
{
    return matrix_create(work, r->wide, r->n, r->n, r->why) && make_diagonal(r, work);
}

/* Pairs each eigenvalue of the first half with one of the second, at the recipe's condition. */
static bool make_dense(recipe_t *r)
{
    LOCAL_MATRIX(work);
    LOCAL_REAL(condition, 53);
    if (!start_work(r, &work))
        return false;
    mpfr_set_d(condition, r->parameter, MPFR_RNDN);
    for (long j = 0; j < r->n / 2; j++)
        boost(r, &work, j, r->n - 1 - j, condition);
    return mix(r, &work);
}

bool build_zero(recipe_t *r)
{
    return start_spectrum(r);
}

bool build_identity(recipe_t *r)
{
    if (!start_spectrum(r))
        return false;
    for (long j = 0; j < r->n; j++)
        mpc_set_ui(eigenvalue(r, j), 1, MPC_RNDNN);
    return make_diagonal(r, &r->sample->a);
}

bool build_diagonal(recipe_t *r)
{
    return draw_spectrum(r) && make_diagonal(r, &r->sample->a);
}

bool build_known(recipe_t *r)
{
    return draw_spectrum(r) && make_dense(r);
}

bool build_even(recipe_t *r)
{
    if (!start_spectrum(r))
        return false;
    for (long j = 0; j < r->n; j++)
        mpc_set_d_d(eigenvalue(r, j), (double)(j + 1), -0.25 * (double)j, MPC_RNDNN);
    return make_dense(r);
}

bool build_geometric(recipe_t *r)
{
    if (!draw_spectrum(r))
        return false;
    for (long j = 0; j < r->n; j++)
        mpc_mul_2si(eigenvalue(r, j), eigenvalue(r, j), -j * r->sample->a.precision.bits / r->n,
                    MPC_RNDNN);
    return make_dense(r);
}

bool build_clustered(recipe_t *r)
{
    if (!draw_spectrum(r))
        return false;
    long bits = r->sample->a.precision.bits;
    for (long j = 0; j < r->n; j++) {
        long cluster = 4 * j / r->n;
        mpc_mul_2si(eigenvalue(r, j), eigenvalue(r, j), cluster * bits / 6 - bits, MPC_RNDNN);
        mpfr_add_si(eigenvalue(r, j)->re, eigenvalue(r, j)->re, cluster - 1, MPFR_RNDN);
    }
    return make_dense(r);
}

bool build_repeated(recipe_t *r)
{
    if (!draw_spectrum(r))
        return false;
    for (long j = 0; j < r->n; j++)
        mpc_set(eigenvalue(r, j), eigenvalue(r, j / 4 * 4), MPC_RNDNN);
    return make_dense(r);
}

bool build_low_rank(recipe_t *r)
{
    if (!start_spectrum(r))
        return false;
    for (long j = 0; j < r->n && j < 3; j++)
        draw_eigenvalue(r, j);
    return make_dense(r);
}

bool build_near_exceptional(recipe_t *r)
{
    LOCAL_MATRIX(work);
    LOCAL_REAL(condition, r->wide.bits);
    if (!draw_spectrum(r) || !start_work(r, &work))
        return false;
    if (r->n >= 2) {
        mpfr_set_ui_2exp(condition, 1, r->sample->a.precision.bits - 1, MPFR_RNDN);
        mpfr_cbrt(condition, condition, MPFR_RNDN);
        mpfr_div_ui(condition, condition, 10, MPFR_RNDN);
        mpc_div_fr(eigenvalue(r, 1), eigenvalue(r, 1), condition, MPC_RNDNN);
        mpc_add(eigenvalue(r, 1), eigenvalue(r, 1), eigenvalue(r, 0), MPC_RNDNN);
        boost(r, &work, 0, 1, condition);
    }
    return mix(r, &work);
}

bool build_exceptional(recipe_t *r)
{
    LOCAL_MATRIX(work);
    LOCAL_COMPLEX(one, r->wide.bits);
    if (!draw_spectrum(r) || !start_work(r, &work))
        return false;
    if (r->n >= 2) {
        mpc_set_ui(one, 1, MPC_RNDNN);
        mpc_set(eigenvalue(r, 1), eigenvalue(r, 0), MPC_RNDNN);
        set_block(&work, 0, 1, eigenvalue(r, 0), one, one);
    }
    return mix(r, &work);
}

/* (N + N^T + i (N J - J N)) / 2, for the shift N and the reversal J, is similar to N. */
bool build_jordan(recipe_t *r)
{
    for (long j = 0; j < r->n; j++)
        for (long i = 0; i <= j; i++)
            set_entry(r, i, j, 0.5 * (j - i == 1), 0.5 * ((i + j == r->n - 2) - (i + j == r->n)));
    return start_spectrum(r);
}

bool build_flat_bands(recipe_t *r)
{
    if (!draw_spectrum(r))
        return false;
    for (long j = 0; j < r->n; j++)
        mpc_set(eigenvalue(r, j), eigenvalue(r, j % 5), MPC_RNDNN);
    return make_dense(r);
}

/* I + u u^T with u^T u = 0. */
bool build_isotropic_update(recipe_t *r)
{
    LOCAL_MATRIX(work);
    LOCAL_COMPLEX(one, r->wide.bits);
    if (!start_spectrum(r))
        return false;
    mpc_set_ui(one, 1, MPC_RNDNN);
    for (long j = 0; j < r->n; j++)
        mpc_set(eigenvalue(r, j), one, MPC_RNDNN);
    if (!start_work(r, &work))
        return false;
    if (r->n >= 2)
        set_block(&work, 0, 1, one, one, one);
    return mix(r, &work);
}
