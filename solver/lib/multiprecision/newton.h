/* The double-precision half of lifting: a basis X with X^T X = I, in which A is nearly block
 * diagonal, and Newton's step in that basis. */
#pragma once

#include "base/problem.h"

/* The columns come in order: single eigenvalues, clusters, and last a basis for all that are too
 * ill-conditioned to have a column each. */
typedef struct {
    index_t n, singles, apart; /* the clusters are columns `singles` to `apart` - 1 */
    index_t *ends;             /* of each column's block */
    double *gaps;              /* from each value to the nearest of another block */
    double _Complex *x, *w;
    double _Complex mean;       /* was taken out of A, and is missing from w and S */
    double _Complex *s, *t, *q; /* the last block, and its Schur form S = Q T Q^H */
} newton_basis_t;

/* From all pairs of the band A, in whose memory it stays. CSY_GAVE_UP if most would be in one
 * block. */
int csy_newton_basis(csy_context *ctx, const csy_double_symmetric *a, csy_double_pairs *pairs,
                     newton_basis_t *basis);

/* Both are for whole blocks, from column `first` on. S has a row for each, or a single one for all
 * if they are single eigenvalues. The first gives X^T A X. The second overwrites A X - X S by the
 * step for X, and gives that for S. */
void csy_newton_start(const newton_basis_t *basis, index_t first, index_t count,
                      double _Complex *s);
int csy_newton_step(csy_context *ctx, const newton_basis_t *basis, index_t first, index_t count,
                    double _Complex *r, double _Complex *s);
