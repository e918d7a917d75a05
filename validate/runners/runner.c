#include "runners/runner.h"
#include "runners/sparse.h"

#include <stdlib.h>

static void load_matrix(runner_t *self)
{
    matrix_copy(&self->solution.vectors, self->request.a);
}

bool runner_start(runner_t *runner, const char *name, request_t request, bool vectors,
                  message_t *why)
{
    *runner = (runner_t){.name = name, .request = request, .vectors = vectors, .load = load_matrix};
    return solution_create(&runner->solution, request.a, why);
}

static void load_nothing(runner_t *self)
{
    (void)self;
}

bool runner_start_selected(runner_t *runner, const char *name, request_t request, bool vectors,
                           message_t *why)
{
    *runner =
        (runner_t){.name = name, .request = request, .vectors = vectors, .load = load_nothing};
    return solution_create_for(&runner->solution, request, vectors, why);
}

bool runner_solve(runner_t *runner)
{
    runner->load(runner);
    runner->run(runner);
    if (runner->fetch)
        runner->fetch(runner);
    return has_results(runner->solution.status);
}

void runner_free(runner_t *runner)
{
    if (runner->state && runner->release)
        runner->release(runner);
    free(runner->state);
    solution_free(&runner->solution);
    *runner = (runner_t){0};
}

typedef struct {
    library_t library;
    csym_options options;
} csym_state_t;

static int multiply_columns(void *matrix, int count, const void *x, void *y)
{
    const matrix_t *a = matrix;
    for (long at = 0; at < count * a->rows; at += a->rows)
        multiply_sparse(a, (const double _Complex *)x + at, (double _Complex *)y + at);
    return 0;
}

static void run_csym(runner_t *self)
{
    csym_state_t *state = self->state;
    solution_t *solution = &self->solution;
    if (is_plain(self->request)) {
        solution_compute(solution, state->library.drivers, self->vectors, &state->options);
        return;
    }
    csym_problem problem = solution_problem(solution, self->request, self->vectors);
    if (self->request.as_product) {
        problem.a = problem.a_starts = problem.a_rows = NULL;
        problem.a_product = multiply_columns;
        problem.data = (void *)self->request.a;
    }
    solution->status = state->library.drivers.solve(&problem, &state->options, &solution->report);
}

static void release_csym(runner_t *self)
{
    csym_state_t *state = self->state;
    state->library.workspace_destroy(state->options.workspace);
}

bool csym_runner(runner_t *runner, request_t request, bool vectors, library_t library,
                 const csym_options *options, message_t *why)
{
    if (!(is_plain(request) ? runner_start : runner_start_selected)(
            runner, method_name(options->method), request, vectors, why))
        return false;
    csym_state_t *state = runner->state = malloc(sizeof *state);
    if (!state)
        return FAIL(why, "not enough memory");
    *state = (csym_state_t){library, *options};
    bool sparse = request.a->starts || (request.b && request.b->starts);
    state->options.workspace = sparse ? NULL : library.workspace_create();
    runner->run = run_csym;
    runner->release = release_csym;
    return true;
}
