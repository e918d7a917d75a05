/* Loads one build's library and times it on request. It links neither OpenBLAS nor OpenMP, so the
 * library brings its own, and whatever that does to the floating-point mode stays in here. */
#include "compare/heap.h"
#include "compare/protocol.h"
#include "numbers/notation.h"
#include "timing/sampling.h"

#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>

/* POSIX's way to turn a symbol into a function pointer. */
#define LOOK_UP(handle, pointer, name) (*(void **)&(pointer) = dlsym(handle, name))

/* PyPI's OpenBLAS has a prefix on its names. */
static void ask_openblas(void *handle, const char *name, const char *otherwise, char *answer)
{
    char prefixed[64], *(*ask)(void) = NULL;
    snprintf(prefixed, sizeof prefixed, "scipy_%s", name);
    bool found = LOOK_UP(handle, ask, name) || LOOK_UP(handle, ask, prefixed);
    snprintf(answer, FACT_LENGTH, "%s", found ? ask() : otherwise);
}

static void name_blas(void *handle, greeting_t *greeting)
{
    ask_openblas(handle, "openblas_get_config", *greeting->blas ? greeting->blas : "unknown",
                 greeting->loaded_blas);
    ask_openblas(handle, "openblas_get_corename", "", greeting->blas_core);
}

static bool load_library(const char *path, library_t *library, greeting_t *greeting)
{
    __typeof__(csym_build_info) *build_info = NULL;
    void *handle = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
    if (!handle || !LOOK_UP(handle, library->drivers.csyevx, "csym_csyevx") ||
        !LOOK_UP(handle, library->drivers.zsyevx, "csym_zsyevx") ||
        !LOOK_UP(handle, library->drivers.qsyevx, "csym_qsyevx") ||
        !LOOK_UP(handle, library->drivers.mpsyevx, "csym_mpsyevx") ||
        !LOOK_UP(handle, library->workspace_create, "csym_workspace_create") ||
        !LOOK_UP(handle, library->workspace_destroy, "csym_workspace_destroy") ||
        !LOOK_UP(handle, build_info, "csym_build_info")) {
        snprintf(greeting->error, FACT_LENGTH, "%s", dlerror());
        return false;
    }
    greeting->has_general_driver = LOOK_UP(handle, library->drivers.solve, "csym_solve");
    greeting->has_sparse_solver = build_info("sparse");
    snprintf(greeting->commit, FACT_LENGTH, "%s", build_info("commit"));
    snprintf(greeting->compiler, FACT_LENGTH, "%s", build_info("compiler"));
    snprintf(greeting->flags, FACT_LENGTH, "%s", build_info("flags"));
    snprintf(greeting->blas, FACT_LENGTH, "%s", build_info("blas") ? build_info("blas") : "");
    name_blas(handle, greeting);
    return true;
}

static __typeof__(csym_zsyev) *guest;

static int call_guest(char jobz, char uplo, int n, double _Complex *a, int lda, double _Complex *w,
                      double *condition, double *error, const csym_options *options,
                      csym_report *report)
{
    (void)condition, (void)error, (void)options, (void)report;
    return guest(jobz, uplo, n, a, lda, w);
}

static csym_workspace *no_workspace(void)
{
    return NULL;
}

static void keep_workspace(csym_workspace *workspace)
{
    (void)workspace;
}

/* Somebody's function, as a library with one driver. */
static bool load_guest(const char *path, const char *function, library_t *library,
                       greeting_t *greeting)
{
    void *handle = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
    if (!handle || !LOOK_UP(handle, guest, function)) {
        snprintf(greeting->error, FACT_LENGTH, "%s", dlerror());
        return false;
    }
    *library = (library_t){{.zsyevx = call_guest}, no_workspace, keep_workspace};
    name_blas(handle, greeting);
    return true;
}

static bool obey(channel_t channel, runner_t *runner, order_t order)
{
    const solution_t *solution = &runner->solution;
    runner->vectors = order.vectors;
    if (!order.iterations)
        start_heap_watch();
    reply_t reply = {.seconds = time_runner(runner, order.iterations ? order.iterations : 1)};
    reply.heap_bytes = end_heap_watch();
    reply.status = solution->status;
    reply.report = solution->report;
    reply.report.route = NULL;
    snprintf(reply.route, sizeof reply.route, "%s", route_name(solution));
    reply.found = solution->values.rows;
    reply.columns = solution->vectors.columns;
    return send_bytes(channel, &reply, sizeof reply) &&
           (order.iterations ||
            (send_matrix(channel, &solution->values) && send_matrix(channel, &solution->bounds) &&
             (!order.vectors || send_matrix(channel, &solution->vectors))));
}

/* A build without a sparse solver may not know compressed columns at all. */
static bool take_matrix(channel_t channel, const task_t *task, int which, bool may_be_sparse,
                        matrix_t *m)
{
    message_t why;
    return (task->places[which]
                ? matrix_create_sparse(m, task->precision, task->n, task->places[which], &why)
                : matrix_create_square(m, task->precision, task->n, task->widths[which], &why)) &&
           receive_matrix(channel, m) && (may_be_sparse || matrix_unpack(m, &why));
}

static bool serve(channel_t channel, library_t library, bool may_be_sparse, matrix_t *matrices)
{
    char point[2 * MAX_NUMBER_LENGTH + 8] = "";
    LOCAL_RUNNER(runner);
    task_t task;
    message_t why;
    csym_options options = CSYM_OPTIONS_INIT;
    if (!receive_bytes(channel, &task, sizeof task))
        return feof(channel.in); /* no more is wanted */
    options.method = task.method;
    options.kernels = task.kernels;
    options.route = *task.route ? task.route : NULL;
    bool polynomial = task.kind == CSYM_POLYNOMIAL;
    request_t request = {matrices,
                         task.matrices == 2 ? &matrices[1] : NULL,
                         {task.select, task.count, point, task.radius},
                         task.singular_b,
                         task.as_product,
                         task.kind,
                         polynomial ? task.matrices - 1 : 0};
    for (int k = 0; k < task.matrices; k++)
        if (!take_matrix(channel, &task, k, may_be_sparse || task.as_product, &matrices[k]))
            return false;
    if (task.point_length >= sizeof point || !receive_bytes(channel, point, task.point_length) ||
        !csym_runner(&runner, request, true, library, &options, &why))
        return false;
    for (order_t order;
         receive_bytes(channel, &order, sizeof order) && order.iterations != NEXT_TASK;)
        if (!obey(channel, &runner, order))
            return false;
    return true;
}

int main(int argc, char **argv)
{
    static greeting_t greeting;
    library_t library = {0};
    channel_t channel = {0};
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (argc < 2 || argc > 3 || !channel_open(&channel, WORKER_SOCKET)) {
        fputs("csym-worker is started by csym-bench compare\n", stderr);
        return 2;
    }
    bool loaded = argc == 3 ? load_guest(argv[1], argv[2], &library, &greeting)
                            : load_library(argv[1], &library, &greeting);
    bool served = send_bytes(channel, &greeting, sizeof greeting) && loaded;
    while (served && !feof(channel.in)) {
        matrix_t matrices[3] = {0};
        served = serve(channel, library, greeting.has_sparse_solver, matrices);
        for (size_t k = 0; k < COUNT_OF(matrices); k++)
            matrix_free(&matrices[k]);
    }
    channel_close(&channel);
    return served ? EXIT_SUCCESS : EXIT_FAILURE;
}
