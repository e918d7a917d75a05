/* A few pairs in double precision, by the block Krylov-Schur method (Stewart). Its basis is
 * unitary, so it does not care how ill-conditioned the rest of the spectrum is. */
#pragma once

#include "pencil/spectral.h"
#include "refine/refinement.h"

/* Fills the pairs that are to be refined. For a disk it lowers their count, perhaps to 0. A
 * thorough search ignores the guesses, and goes on from new vectors until they find nothing new. */
int csy_krylov_pairs(refinement_t *target, const selection_t *wanted, bool thorough,
                     spectral_t *op);

/* ---- What the files of this layer share ---- */

/* Two starting vectors show a double eigenvalue at once, and a solve costs little more for two. */
enum { BLOCK = 2 };

/* Op V[0, size) = V[0, size + BLOCK) H */
typedef struct {
    csy_context *ctx;
    const pencil_t *pencil;
    spectral_t *op;
    index_t capacity, size;
    view_t v, h;
} arnoldi_t;

/* Replaces the last block by orthonormal random vectors, led by the guesses if there are any. */
int csy_start_block(arnoldi_t *k, const selection_t *guesses);

/* One more block. CSYM_BREAKDOWN if the operator overflows. */
int csy_extend_basis(arnoldi_t *k);

/* H = Q T Q^H, from the most wanted Ritz value to the least. */
typedef struct {
    view_t t, q;
    view_t coupling; /* the last rows of H, times Q */
    cx *theta;
    double *misfit; /* of each Schur vector */
} ritz_t;

/* What the convergence tests know of the problem. */
typedef struct {
    bool inverted;
    cx offset;       /* of the shift from the point */
    double eps;      /* of the results */
    double backward; /* the residual, in units of eigenvalues, that is far below the threshold */
    double blur;     /* the distance at which rounding errors merge two eigenvalues */
    double reach;    /* of a disk; 0 where a number of pairs is wanted */
} goal_t;

/* The distance from the point; for the largest, the reciprocal modulus. */
static inline double remoteness(const goal_t *goal, cx theta)
{
    return abs2(theta) == 0 ? DBL_MAX : modulus(goal->offset + inverse(theta));
}

/* Where the wanted eigenvalues end, if they are the first `count`. */
static inline double furthest_wanted(const goal_t *goal, index_t count, const cx *theta)
{
    return goal->reach > 0 ? goal->reach : remoteness(goal, theta[count - 1]);
}

/* How far the first `count` Ritz values are from converged, with those after them surely not
 * wanted. At most 1 when they are. `steps` have been taken since the last random start. */
double csy_distance_to_goal(const goal_t *goal, index_t count, index_t size, const cx *theta,
                            const double *misfit, int steps);

/* The most copies of one eigenvalue among those that are nearer than the last. A Krylov space holds
 * only as many copies as it has starting vectors. */
index_t csy_most_copies(const goal_t *goal, index_t count, const cx *theta);
