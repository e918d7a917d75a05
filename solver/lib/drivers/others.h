/* The problems beside A x = w B x, and what else is built on the general driver. Each has a version
 * in double precision, for callers in that and in single, and one in MPC. */
#pragma once

#include "drivers/call.h"

/* One try at a polynomial. Unless it is the last, a result that fails its check is not written, and
 * gives CSY_FAILED_CHECK. */
typedef struct {
    long bits;
    int form; /* of the linearization: 0 or 1 */
    bool last;
} polynomial_try_t;

int csy_double_try_polynomial(csy_context *ctx, csym_problem *given, polynomial_try_t try);
int csy_mpc_try_polynomial(csy_context *ctx, csym_problem *given, polynomial_try_t try);
int csy_solve_polynomial(csy_context *ctx, csym_problem *given);

int csy_double_takagi(csy_context *ctx, csym_problem *given);
int csy_mpc_takagi(csy_context *ctx, csym_problem *given);

/* The pairs at one end of the spectrum, by a search. CSY_GAVE_UP if all eigenvalues are better. */
int csy_double_search_end(csy_context *ctx, csym_problem *given);
int csy_mpc_search_end(csy_context *ctx, csym_problem *given);

int csy_double_dual_vectors(csy_context *ctx, const csym_problem *solved, void *dual, index_t ld);
int csy_mpc_dual_vectors(csy_context *ctx, const csym_problem *solved, void *dual, index_t ld);
