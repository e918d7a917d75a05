/* What the exported functions of every precision share. */
#pragma once

#include "base/problem.h"
#include "drivers/call.h"

/* The caller's arrays of reals. Each may be NULL. */
typedef struct {
    real_t *condition;
    real_t *error;
} outputs_t;

/* Sorts the pairs, undoes the scaling, fills the optional arrays and returns the status. */
int GENERIC(deliver)(csy_context *ctx, const problem_t *problem, pairs_t *pairs, outputs_t outputs);
