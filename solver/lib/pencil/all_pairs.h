/* Two ways to all pairs of a pencil. Both need room for the vectors, and leave them unchecked. */
#pragma once

#include "pencil/factors.h"
#include "pencil/pencil.h"

/* B = D^-1 F F^T D^-1, where D holds powers of two. */
typedef struct {
    factors_t factors;
    double *scales; /* D, in the order of L */
    double rcond;   /* of D B D */
} congruence_t;

/* Allocates in the caller's scope. CSYM_SINGULAR_B if the results' precision cannot tell D B D from
 * a singular matrix. */
int csy_factor_b(csy_context *ctx, const symmetric_t *input, const pencil_t *pencil,
                 congruence_t *c);

/* Lets `solver` find the pairs of F^-1 D A D F^-T, which becomes the matrix of `standard`. */
int csy_by_congruence(csy_context *ctx, const pencil_t *pencil, const congruence_t *c,
                      solver_t solver, problem_t standard, pairs_t *pairs);

/* LAPACK's QZ, which is backward stable whatever B's condition. */
int csy_by_qz(csy_context *ctx, const pencil_t *pencil, pairs_t *pairs);
