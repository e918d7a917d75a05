/* The Schur form A = Q T Q^H in double precision, which is backward stable whatever the
 * conditioning, and the eigenvectors of T. */
#pragma once

#include "linalg/views.h"

/* Overwrites A, in t, by T, and gives its diagonal in w. q may have no data. Both views need a
 * spare column: inside LAPACK, OpenBLAS 0.3.21's zgemv can read past a matrix. */
int csy_schur_form(csy_context *ctx, index_t n, view_t t, view_t q, cx *w);

/* Its first step, for a matrix whose rows from `high` on are 0. q may have no data. It becomes the
 * transformation, or is multiplied by it if it `has_basis`. */
int csy_hessenberg_form(csy_context *ctx, index_t n, index_t high, view_t h, view_t q,
                        bool has_basis);

/* The iteration that takes over if csym's own does not converge. */
int csy_lapack_iterate(csy_context *ctx, index_t n, view_t h, view_t q);

/* The Schur form of a matrix with singular values that fall to `cut` and below. Those below give
 * the last n - rank eigenvalues, which are 0, and conj(Q) has their vectors. Errors that are not
 * symmetric fall with the singular values, so the vectors of small eigenvalues are orthogonal.
 * `work` is n by n. */
int csy_revealing_schur_form(csy_context *ctx, index_t n, view_t t, double cut, view_t q,
                             view_t work, cx *w, index_t *rank);

/* What a Schur form's errors are small beside: |A|, or each eigenvalue, if the matrix was graded.
 */
typedef enum { NORMWISE, GRADED } resolution_t;

/* The distance below which two eigenvalues near w may be one, spread by rounding. */
static inline double blur_of(const pairs_t *pairs, resolution_t resolution, cx w)
{
    double own = 4 * sqrt((double)pairs->rows) * size_of(w);
    return DBL_EPSILON * (resolution == GRADED ? mag_min(own, pairs->norm) : pairs->norm);
}

/* Gives the condition numbers of T's first pairs->count eigenvalues and, if there is a Q, the
 * eigenvectors of the symmetric matrix A, not normalized. */
int csy_schur_vectors(csy_context *ctx, view_t t, view_t q, resolution_t resolution,
                      pairs_t *pairs);

/* Of a right vector and its left one, of which `other` is the conjugate, if they are alike. */
void csy_take_mean(index_t n, cx *x, const cx *other);

/* The right eigenvectors alone, which may take the place of Q. It leaves no condition numbers. */
int csy_right_vectors(csy_context *ctx, view_t t, view_t q, resolution_t resolution,
                      pairs_t *pairs);

/* Column j of Y becomes the eigenvector of T for its eigenvalue first + j, on the first
 * first + count rows. `pairs` gives the scale. */
int csy_triangular_vectors(csy_context *ctx, view_t t, index_t first, index_t count,
                           resolution_t resolution, const pairs_t *pairs, view_t y);

/* Solves (T - shifts[j]) y = column j of Y on the first `rows` rows of triangular T. Where a row's
 * label is the column's, the equation is dropped and y takes `pinned`. A column may be rescaled. */
typedef struct {
    index_t count;
    const cx *shifts;
    const index_t *labels;
    const index_t *row_labels;
    double pinned;
    resolution_t resolution; /* smaller pivots are raised to the blur, ... */
    const pairs_t *pairs;    /* ... on the scale of these */
} shifted_systems_t;

int csy_solve_shifted(csy_context *ctx, index_t rows, view_t t, const shifted_systems_t *systems,
                      view_t y);
