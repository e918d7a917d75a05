/* `fast` and `accurate` in MPC. */
#pragma once

#include "base/problem.h"

/* Zeros in band storage, with enough bits for the caller's entries. */
int csy_new_wide_matrix(csy_context *ctx, index_t n, index_t bandwidth, csy_mpc_symmetric *a);

/* For a matrix from the function above. It allocates the pairs, with guard digits. */
int csy_solve_wide(csy_context *ctx, const csy_mpc_problem *problem, csy_mpc_pairs *pairs);
