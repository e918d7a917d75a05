/* Copies in double precision of wide problems and pairs, in the caller's scope. */
#pragma once

#include "base/problem.h"

csy_double_symmetric csy_round_matrix(csy_context *ctx, const csy_mpc_symmetric *a);
int csy_round_problem(csy_context *ctx, const csy_mpc_problem *problem, csy_double_problem *to);
int csy_round_pairs(csy_context *ctx, const csy_mpc_pairs *pairs, csy_double_pairs *to);
