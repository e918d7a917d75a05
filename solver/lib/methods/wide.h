/* `fast` and `accurate` in MPC. */
#pragma once

#include "methods/walk.h"

/* Zeros, with enough bits for the caller's entries. */
mpc_ptr csy_new_wide_numbers(csy_context *ctx, index_t count);

/* For lower triangles of those, in band storage or compressed columns. It allocates the pairs, with
 * guard digits, and the first `count` of them are the wanted ones. A problem that a route has made
 * is not `checked` by itself.
 */
int csy_solve_wide(csy_context *ctx, const csy_mpc_problem *problem, index_t count, bool checked,
                   csy_mpc_pairs *pairs);

/* ---- What the routes share ---- */

struct csy_mpc_task {
    csy_context *ctx;
    const csy_mpc_problem *problem;
    index_t count;
    csy_mpc_pairs *pairs;
    long graded_bits; /* what a pencil's small eigenvalues lose beside the norms */
    csy_mpc_weights weights;
    bool b_is_singular;
    bool lacks_start; /* double precision finds hardly a digit of some eigenvalue */
    bool too_large;   /* for any route but polishing */
    csy_mark start; /* each route allocates its own pairs from here, with the bits that it needs */
};

/* A cluster_solver_t. */
int csy_solve_cluster(csy_context *ctx, index_t k, long more_bits, mpc_ptr s, mpc_ptr w);

int csy_lift_wide(struct csy_mpc_task *task, int variant);
int csy_deflate_wide(struct csy_mpc_task *task, int variant);
int csy_solve_wide_directly(struct csy_mpc_task *task, int variant);
int csy_solve_wide_pencil(struct csy_mpc_task *task, int variant);
int csy_solve_wide_reversed(struct csy_mpc_task *task, int variant);

/* The wanted pairs and perhaps a few more, without any work on the others in MPC. */
int csy_polish_wide(struct csy_mpc_task *task, int variant);
