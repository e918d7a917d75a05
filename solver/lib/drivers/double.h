/* The double-precision methods, for the sources of other precisions. */
#pragma once

#include "base/context.h"

/* A matrix that has been scaled already: the upper triangle of an n by n array. */
typedef struct {
    index_t n;
    double _Complex *a; /* overwritten by the vectors, if they are wanted */
    bool vectors;
    double _Complex *w;
    double *condition;
    double *residual;
    double norm; /* set by the solve */
} double_problem_t;

/* The method in the options, for results of ctx->bits. */
int csy_solve_in_double(csy_context *ctx, double_problem_t *problem);

/* `accurate` to double's own eps, without the remedies for ill-conditioned matrices. */
int csy_solve_for_lifting(csy_context *ctx, double_problem_t *problem);
