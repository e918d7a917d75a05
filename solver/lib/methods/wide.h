/* `fast` and `accurate` in MPC, for a problem held in any precision. */
#pragma once

#include "base/context.h"

#include <mpc.h>

/* A scaled matrix and the place for its results, seen through the caller's conversions. */
typedef struct {
    index_t n;
    index_t bandwidth;
    bool vectors;
    void *self;
    void (*get_entry)(void *self, index_t i, index_t j, mpc_ptr to);
    void (*put_value)(void *self, index_t j, mpc_srcptr value, long double condition,
                      long double residual);
    void (*put_vector_entry)(void *self, index_t i, index_t j, mpc_srcptr value);
    long double norm; /* set by the solve */
} wide_problem_t;

int csy_solve_wide(csy_context *ctx, wide_problem_t *problem);
