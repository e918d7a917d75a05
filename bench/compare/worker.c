#include "compare/worker.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { GREETING_SECONDS = 60 };

bool worker_start(worker_t *worker, const build_t *build, long threads, greeting_t *greeting,
                  message_t *why)
{
    program_t program;
    *worker = (worker_t){0};
    if (!find_helper("csym-worker", &program, why) ||
        !worker_spawn(worker,
                      (const char *[]){program.text, build->library, build->guest.function, NULL},
                      threads, STDERR_FILENO, why))
        return false;
    worker_set_patience(worker, GREETING_SECONDS);
    if (!receive_bytes(worker->channel, greeting, sizeof *greeting)) {
        worker_stop(worker, why);
        return false;
    }
    worker_set_patience(worker, 0);
    return !*greeting->error || FAIL(why, "%s", greeting->error);
}

static const matrix_t *matrix_of(const request_t *request, int k)
{
    return k == 1 && request->b ? request->b : &request->a[k];
}

bool worker_assign(worker_t *worker, request_t request, const csym_options *options)
{
    const matrix_t *a = request.a;
    const char *point = request.wanted.near ? request.wanted.near : "0";
    task_t task = {a->precision,
                   a->rows,
                   request.kind,
                   1 + request.degree + !!request.b,
                   .select = request.wanted.select,
                   request.wanted.count,
                   request.wanted.radius,
                   strlen(point),
                   options->method,
                   options->kernels,
                   request.singular_b,
                   request.as_product};
    for (int k = 0; k < task.matrices; k++) {
        const matrix_t *m = matrix_of(&request, k);
        task.widths[k] = matrix_storage(m);
        task.places[k] = m->starts ? matrix_places(m) : 0;
    }
    snprintf(task.route, sizeof task.route, "%s", options->route ? options->route : "");
    bool sent = send_bytes(worker->channel, &task, sizeof task);
    for (int k = 0; k < task.matrices && sent; k++)
        sent = send_matrix(worker->channel, matrix_of(&request, k));
    return sent && send_bytes(worker->channel, point, task.point_length);
}

bool worker_time(worker_t *worker, order_t order, reply_t *reply)
{
    return send_bytes(worker->channel, &order, sizeof order) &&
           receive_bytes(worker->channel, reply, sizeof *reply);
}

bool worker_solve(worker_t *worker, bool vectors, solution_t *solution, reply_t *reply)
{
    message_t why;
    if (!worker_time(worker, (order_t){0, vectors}, reply))
        return false;
    solution->status = reply->status;
    solution->report = reply->report;
    return matrix_resize(&solution->values, reply->found, 1, &why) &&
           matrix_resize(&solution->bounds, reply->found, 1, &why) &&
           (!vectors ||
            matrix_resize(&solution->vectors, solution->vectors.rows, reply->columns, &why)) &&
           receive_matrix(worker->channel, &solution->values) &&
           receive_matrix(worker->channel, &solution->bounds) &&
           (!vectors || receive_matrix(worker->channel, &solution->vectors));
}

static bool greet(build_t *build, message_t *why)
{
    worker_t worker;
    bool loads = worker_start(&worker, build, 1, &build->facts, why);
    worker_stop(&worker, NULL);
    return loads || FAIL(why, "%s: cannot use this build: %s", build->name, why->text);
}

static bool find_in(const char *directory, const char *file, build_t *build)
{
    static const char *const folders[] = {"lib", CSYM_LIBRARY_FOLDER, "lib64", "."};
    for (size_t k = 0; k < COUNT_OF(folders); k++) {
        char path[2 * PATH_MAX];
        snprintf(path, sizeof path, "%s/%s/%s", directory, folders[k], file);
        if (realpath(path, build->library))
            return true;
    }
    return false;
}

bool find_build(const char *directory, build_t *build, message_t *why)
{
    build->name = directory;
    return find_in(directory, "libcsym.so", build)
               ? greet(build, why)
               : FAIL(why, "%s: not a build of csym: it has no lib/libcsym.so", directory);
}

bool find_guest_build(const char *directory, const char *solver, build_t *build, message_t *why)
{
    build->name = directory ? directory : solver;
    if (!parse_guest(solver, &build->guest, why))
        return false;
    if (!directory)
        memcpy(build->library, build->guest.library, sizeof build->library);
    else if (!find_in(directory, build->guest.library, build))
        return FAIL(why, "%s: it has no %s, at its top or in lib", directory, build->guest.library);
    return greet(build, why);
}
