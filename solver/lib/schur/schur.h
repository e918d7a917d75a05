/* The Schur form A = Q T Q^H in double precision, which is backward stable whatever the
 * conditioning, and the eigenvectors of T. */
#pragma once

#include "linalg/views.h"

/* Overwrites A, in t, by T, and gives its diagonal in w. q may have no data. Both views need a
 * spare column: inside LAPACK, OpenBLAS 0.3.21's zgemv can read past a matrix. */
int csy_schur_form(csy_context *ctx, index_t n, view_t t, view_t q, cx *w);

/* Its first step, and the iteration that takes over if csym's own does not converge. */
int csy_hessenberg_form(csy_context *ctx, index_t n, view_t h, view_t q);
int csy_lapack_iterate(csy_context *ctx, index_t n, view_t h, view_t q);

/* Gives the condition numbers of T's eigenvalues and, if there is a Q, the eigenvectors of A. */
int csy_schur_vectors(csy_context *ctx, view_t t, view_t q, pairs_t *pairs);

/* Solves (T - shifts[j]) y = column j of Y on the first `rows` rows of triangular T. Where a row's
 * label is the column's, the equation is dropped and y takes `pinned`. A column may be rescaled. */
typedef struct {
    index_t count;
    const cx *shifts;
    const index_t *labels;
    const index_t *row_labels;
    double pinned;
    double smallest_pivot;
} shifted_systems_t;

void csy_solve_shifted(const csy_context *ctx, index_t rows, view_t t,
                       const shifted_systems_t *systems, view_t y);
