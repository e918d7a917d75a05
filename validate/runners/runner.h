/* One solver, ready to solve one matrix again and again. Only `run` is meant to be timed. */
#pragma once

#include "numbers/solution.h"

typedef struct runner {
    const char *name;
    const matrix_t *a;
    bool vectors;
    solution_t solution;
    void (*load)(struct runner *self);  /* copies the input */
    void (*run)(struct runner *self);   /* sets solution.status */
    void (*fetch)(struct runner *self); /* brings the results into `solution`; may be NULL */
    void (*release)(struct runner *self);
    void *state;
} runner_t;

#define LOCAL_RUNNER(name) __attribute__((cleanup(runner_free))) runner_t name = {0}

/* Each of these keeps `a`, and needs runner_free even if it fails. */

/* The options are copied. A workspace is kept between runs, as the baselines' is. */
typedef struct {
    drivers_t drivers;
    __typeof__(csym_workspace_create) *workspace_create;
    __typeof__(csym_workspace_destroy) *workspace_destroy;
} library_t;

#define LINKED_LIBRARY ((library_t){LINKED_DRIVERS, csym_workspace_create, csym_workspace_destroy})

bool csym_runner(runner_t *runner, const matrix_t *a, bool vectors, library_t library,
                 const csym_options *options, message_t *why);

/* CGEEVX or ZGEEVX, and Arb's QR algorithm above double precision. */
bool baseline_runner(runner_t *runner, const matrix_t *a, bool vectors, message_t *why);
bool arb_runner(runner_t *runner, const matrix_t *a, bool vectors, message_t *why);

/* The limits, for a double matrix: one product, and the Hermitian problem on its lower triangle. */
bool zgemm_runner(runner_t *runner, const matrix_t *a, message_t *why);
bool zheevd_runner(runner_t *runner, const matrix_t *a, bool vectors, message_t *why);

/* Creates the solution, with a `load` that copies the matrix into solution.vectors. */
bool runner_start(runner_t *runner, const char *name, const matrix_t *a, bool vectors,
                  message_t *why);

/* Loads, runs and fetches; returns whether there are results. */
bool runner_solve(runner_t *runner);
void runner_free(runner_t *runner);
