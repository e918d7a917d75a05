/* One solver, ready to solve one matrix again and again. Only `run` is meant to be timed. */
#pragma once

#include "numbers/request.h"

typedef struct runner {
    const char *name;
    request_t request;
    bool vectors;
    solution_t solution;
    void (*load)(struct runner *self);  /* copies the input */
    void (*run)(struct runner *self);   /* sets solution.status */
    void (*fetch)(struct runner *self); /* brings the results into `solution`; may be NULL */
    void (*release)(struct runner *self);
    void *state;
    /* Only a guest has these. It times its runs itself, in its own process. */
    const char *library;
    double (*time)(struct runner *self, long iterations);
} runner_t;

#define LOCAL_RUNNER(name) __attribute__((cleanup(runner_free))) runner_t name = {0}

/* Each of these keeps the request's matrices, and needs runner_free even if it fails. */

/* The options are copied. A workspace is kept between runs, as the baselines' is, unless
 * it would keep sparse factors. */
typedef struct {
    drivers_t drivers;
    __typeof__(csym_workspace_create) *workspace_create;
    __typeof__(csym_workspace_destroy) *workspace_destroy;
} library_t;

#define LINKED_LIBRARY ((library_t){LINKED_DRIVERS, csym_workspace_create, csym_workspace_destroy})

bool csym_runner(runner_t *runner, request_t request, bool vectors, library_t library,
                 const csym_options *options, message_t *why);

/* All pairs: by xGEEVX, or xGGEV3 with a B; above double precision by Arb's QR algorithm, on B^-1
 * A. */
bool baseline_runner(runner_t *runner, request_t request, bool vectors, message_t *why);
bool arb_runner(runner_t *runner, request_t request, bool vectors, message_t *why);
bool has_arb(message_t *why);

/* All pairs of a pencil in single or double precision, as those of B^-1 A. Forming that is timed.
 */
bool inverse_runner(runner_t *runner, request_t request, bool vectors, message_t *why);

/* A band or a sparse matrix beyond this order is too long for those. */
enum { LONGEST_DENSE_BASELINE = 5000 };

static inline bool has_dense_baseline(request_t request)
{
    return !request.kind && (is_dense(request.a) || request.a->rows <= LONGEST_DENSE_BASELINE);
}

/* The selected pairs of a double problem. It fails in a build without ARPACK. */
bool arpack_runner(runner_t *runner, request_t request, bool vectors, message_t *why);
bool has_arpack(void);

/* The limits, for a double matrix: one product, and the Hermitian problem on its lower triangle. */
bool zgemm_runner(runner_t *runner, const matrix_t *a, message_t *why);
bool zheevd_runner(runner_t *runner, const matrix_t *a, bool vectors, message_t *why);

/* Creates a solution for all pairs, with a `load` that copies A into solution.vectors. */
bool runner_start(runner_t *runner, const char *name, request_t request, bool vectors,
                  message_t *why);

/* The same for the selected pairs, by a solver that leaves its input alone. */
bool runner_start_selected(runner_t *runner, const char *name, request_t request, bool vectors,
                           message_t *why);

/* Loads, runs and fetches; returns whether there are results. */
bool runner_solve(runner_t *runner);
void runner_free(runner_t *runner);
