/* `fast` and `accurate` in MPC. */
#pragma once

#include "base/problem.h"

/* Zeros in band storage, with enough bits for the caller's entries. */
int csy_new_wide_matrix(csy_context *ctx, index_t n, index_t bandwidth, csy_mpc_symmetric *a);

/* For matrices from the function above. It allocates the pairs, with guard digits, and the first
 * `count` of them are the wanted ones. */
int csy_solve_wide(csy_context *ctx, const csy_mpc_problem *problem, index_t count,
                   csy_mpc_pairs *pairs);

/* The same for all pairs. */
int csy_solve_wide_standard(csy_context *ctx, const csy_mpc_problem *problem, csy_mpc_pairs *pairs);
int csy_solve_wide_pencil(csy_context *ctx, const csy_mpc_problem *problem, csy_mpc_pairs *pairs);

/* The wanted pairs and perhaps a few more, without any work on the others in MPC. */
int csy_polish_wide(csy_context *ctx, const csy_mpc_problem *problem, index_t count,
                    csy_mpc_pairs *pairs);
