/* The double-precision half of a wide solve that needs no dense eigenvectors: rough eigenvalues,
 * and solves beside them. It is opaque, since its user is compiled for MPC. */
#pragma once

#include "base/problem.h"

typedef struct {
    index_t count; /* of values: the wanted ones, and any that may yet turn out nearer */
    double _Complex *w;
    index_t *parent; /* their clusters, as sets */
    struct rough_state *state;
} rough_t;

/* Allocates so many pairs in the caller's scope, and fills them to double precision. */
int csy_solve_rounded(csy_context *ctx, const csy_double_problem *problem, index_t count,
                      csy_double_pairs *found);

/* The same for all pairs, with all their digits whatever the method, of a band with any scale. */
int csy_find_start(csy_context *ctx, const csy_double_problem *problem, csy_double_pairs *found);

/* Allocates in the caller's scope. CSY_GAVE_UP if double precision cannot tell which are
 * wanted. */
int csy_find_rough_values(csy_context *ctx, const csy_double_problem *problem, index_t wanted,
                          rough_t *rough);

/* Factors beside a cluster, and gives an orthonormal basis of it. X has a spare column. */
int csy_start_rough_cluster(csy_context *ctx, const rough_t *rough, double _Complex centre,
                            index_t count, double _Complex *x);

/* X = (A - centre B)^-1 X after that; `state` is the member of that name. */
int csy_solve_roughly(csy_context *ctx, void *state, index_t count, double _Complex *x);
