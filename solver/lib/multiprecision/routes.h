/* The ways to a solution above double precision. */
#pragma once

#include "multiprecision/newton.h"
#include "multiprecision/products.h"

typedef struct {
    band_t band; /* however wide */
    mag_t norm;
    long graded_bits; /* what its small eigenvalues lose beside the norm */
} wide_matrix_t;

/* A level that only the entries' rounding splits is left as it is, if its residuals are below this.
 */
static inline mag_t level_residual(const csy_context *ctx, const wide_matrix_t *a)
{
    enum { MILD_GRADING = 16 }; /* bits, which double precision may lose too */
    return mag_epsilon(ctx->bits + 2 + max_index(0, a->graded_bits - MILD_GRADING));
}

/* Gives the eigenvalues of a symmetric S of order k, with so many bits beyond the results', and
 * overwrites it by its vectors. */
typedef int cluster_solver_t(csy_context *ctx, index_t k, long more_bits, cx *s, cx *w);

/* Corrects a double-precision solution. CSY_GAVE_UP if the conditioning does not allow it. */
int csy_lift(csy_context *ctx, const wide_matrix_t *a, const newton_basis_t *basis,
             cluster_solver_t *solve_cluster, pairs_t *pairs);

/* CSY_GAVE_UP unless most eigenvalues are one level. */
int csy_solve_beside_level(csy_context *ctx, const wide_matrix_t *a,
                           cluster_solver_t *solve_cluster, pairs_t *pairs);

/* Runs the paper's algorithm at ctx->work_bits, and gives the bits that its residuals are
 * `missing`. If growth shows early that many will be, that is a guess, with CSY_GAVE_UP. With
 * `perturb` it first changes the matrix below its rounding error, which splits defective values. */
int csy_solve_directly(csy_context *ctx, const wide_matrix_t *a, bool perturb, pairs_t *pairs,
                       long *missing);

/* The bits by which its residuals must be below eps. Those of an exact matrix need many, so that
 * eigenvalues which the inverse iteration takes as separate still get orthogonal vectors. */
static inline long spare_bits_of(const wide_matrix_t *a, bool perturbed)
{
    return perturbed ? 4 : max_index(24, a->graded_bits + 8);
}

/* Its stages. Z^T A Z = T with Z^T Z = I, where `growth` is raised to the largest |z|^2, and
 * CSY_GAVE_UP once that passes the limit; and the values, of which a block's stay in its range. */
int csy_lanczos(csy_context *ctx, fixed_t a, mag_t norm, tridiagonal_t t, fixed_t z, mag_t limit,
                mag_t *growth);
int csy_wide_values(csy_context *ctx, tridiagonal_t t, mag_t norm, cx *w);

/* Makes the zeros of G such that G^T B G = I. CSYM_SINGULAR_B unless the pivots are above the
 * floor, once row and column i of B count 2^exponents[i] times. */
int csy_find_congruence(csy_context *ctx, const band_t *b, const long *exponents, mag_t floor,
                        fixed_t g);

/* C = G^T A G, in a band of full width. */
int csy_standard_form(csy_context *ctx, fixed_t a, fixed_t g, const band_t *c);

/* A double-precision factorization of A - z B beside a cluster; see pencil/shifted.h. */
typedef struct {
    void *solver;
    int (*solve)(csy_context *ctx, void *solver, index_t count, double _Complex *x);
} corrector_t;

/* X spans the cluster's invariant subspace roughly. This gives it X^T B X = I and A X = B X S, with
 * residuals of `target` relative to `scale`. CSY_GAVE_UP if the steps do not converge. */
int csy_polish_subspace(csy_context *ctx, const wide_pencil_t *pencil, corrector_t corrector,
                        mag_t scale, mag_t target, index_t count, cx *x, cx *s);

/* X = X Y, for n rows and a square Y. */
int csy_combine_wide(csy_context *ctx, index_t n, index_t count, cx *x, const cx *y);
