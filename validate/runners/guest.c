#include "runners/guest.h"
#include "workers/guest_protocol.h"
#include "workers/process.h"

#include <ctype.h>
#include <fcntl.h>
#include <math.h>
#include <omp.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOADING_SECONDS = 60, KEPT_OUTPUT = 1 << 20, SHOWN_OUTPUT = 60 };

typedef struct {
    guest_t *guest;
    worker_t worker;
    int output; /* a file in memory, of a fixed size; its position shows how much was written */
    fault_t fault;
} visit_t;

/* A process inherits only the core of the thread that starts it. */
static void share_cores(pid_t process)
{
    cpu_set_t all;
    CPU_ZERO(&all);
#pragma omp parallel
    {
        cpu_set_t own;
        CPU_ZERO(&own);
        sched_getaffinity(0, sizeof own, &own);
#pragma omp critical
        CPU_OR(&all, &all, &own);
    }
    sched_setaffinity(process, sizeof all, &all);
}

static bool start_visit(visit_t *v, message_t *why)
{
    program_t program;
    message_t greeting;
    char threads[24];
    v->output = memfd_create("output", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    if (v->output < 0 || ftruncate(v->output, KEPT_OUTPUT) != 0 ||
        fcntl(v->output, F_ADD_SEALS, F_SEAL_GROW) != 0)
        return FAIL(why, "cannot make a file for the solver's output");
    snprintf(threads, sizeof threads, "%d", omp_get_max_threads());
    setenv("OPENBLAS_NUM_THREADS", threads, 1);
    setenv("GFORTRAN_UNBUFFERED_PRECONNECTED", "y", 1);
    if (!find_helper("csym-guest", &program, why) ||
        !worker_spawn(&v->worker,
                      (const char *[]){program.text, v->guest->library, v->guest->function, NULL},
                      omp_get_max_threads(), v->output, why))
        return false;
    share_cores(v->worker.process);
    worker_set_patience(&v->worker, LOADING_SECONDS);
    if (!send_bytes(v->worker.channel, "", 1) ||
        !receive_bytes(v->worker.channel, &greeting, sizeof greeting)) {
        worker_stop(&v->worker, why);
        return FAIL(why, "while it was being loaded, the library %s", why->text);
    }
    return !*greeting.text || FAIL(why, "%s", greeting.text);
}

static void end_visit(visit_t *v)
{
    worker_stop(&v->worker, NULL);
    if (v->output >= 0)
        close(v->output);
}

bool parse_guest(const char *text, guest_t *guest, message_t *why)
{
    const char *colon = strrchr(text, ':');
    if (!colon || colon == text || !colon[1] || colon - text + 3 > PATH_MAX)
        return FAIL(why, "--solver takes LIBRARY:FUNCTION, not '%s'", text);
    int length = (int)(colon - text);
    guest->function = colon + 1;
    /* The loader would not look for a bare name in the present directory. */
    snprintf(guest->library, PATH_MAX, "./%.*s", length, text);
    if (memchr(text, '/', (size_t)length) || access(guest->library, F_OK) != 0)
        snprintf(guest->library, PATH_MAX, "%.*s", length, text);
    return true;
}

bool find_guest(const char *text, guest_t *guest, message_t *why)
{
    if (!parse_guest(text, guest, why))
        return false;
    visit_t visit = {.guest = guest};
    bool found = start_visit(&visit, why);
    end_visit(&visit);
    return found || FAIL(why, "--solver %s: %s", text, why->text);
}

static void note_output(visit_t *v)
{
    char text[SHOWN_OUTPUT + 1] = "";
    if (lseek(v->output, 0, SEEK_CUR) <= 0 || pread(v->output, text, SHOWN_OUTPUT, 0) <= 0)
        return;
    char *line = text + strspn(text, " \t\r\n");
    line[strcspn(line, "\r\n")] = '\0';
    for (char *c = line; *c; c++)
        *c = isprint((unsigned char)*c) ? *c : '?';
    if (!*v->fault.kind) {
        v->fault.kind = "printed";
        set_message(&v->fault.details, "printed output of its own: '%s'", line);
    } else if (v->worker.process == 0) {
        set_message(&v->fault.details, "%s, after printing '%s'", v->fault.details.text, line);
    }
}

/* Returns the status. */
static int fail(visit_t *v, const char *kind)
{
    v->fault.kind = kind;
    worker_stop(&v->worker, NULL);
    note_output(v);
    return GUEST_FAILED;
}

static int lose_worker(visit_t *v, double patience)
{
    message_t *details = &v->fault.details;
    bool hung = worker_stop(&v->worker, details);
    int ending = v->worker.ending;
    v->guest->has_hung |= hung;
    if (hung) {
        set_message(details, "hung: no answer within the timeout of %.3g s", patience);
        return fail(v, "hung");
    }
    if (!WIFEXITED(ending) || WEXITSTATUS(ending) != TOUCHED_GUARD)
        return fail(v, WIFEXITED(ending) ? "exited" : "crashed");
    set_message(details, "wrote or read far outside its arrays");
    return fail(v, "out of bounds");
}

static bool is_finite(const matrix_t *m)
{
    for (size_t k = 0; k < matrix_bytes(m) / sizeof(double); k++)
        if (!isfinite(((const double *)m->data)[k]))
            return false;
    return true;
}

static int look_at_reply(runner_t *self, guest_reply_t reply)
{
    visit_t *v = self->state;
    message_t *details = &v->fault.details;
    bool finite_values = is_finite(&self->solution.values);
    if (reply.overrun) {
        set_message(details, "wrote outside its array %c", reply.overrun);
        return fail(v, "out of bounds");
    }
    if (!has_results(reply.status)) {
        set_message(details, "gave no result, but status %d", reply.status);
        fail(v, "no result");
        return reply.status;
    }
    if (!finite_values || (self->vectors && !is_finite(&self->solution.vectors))) {
        set_message(details, "left NaN or infinity among its %s",
                    finite_values ? "vectors" : "values");
        return fail(v, "not finite");
    }
    note_output(v);
    return reply.status;
}

double patience_for(const guest_t *guest, long n)
{
    return guest->timeout > 0 ? guest->timeout
                              : (guest->has_hung ? 1 : 10) + 60 * pow((double)n / 500, 3);
}

/* After a fault it is not called again. */
static double time_guest(runner_t *self, long iterations)
{
    visit_t *v = self->state;
    solution_t *s = &self->solution;
    const matrix_t *a = self->request.a;
    channel_t channel = v->worker.channel;
    guest_order_t order = {(int)a->rows, self->vectors, iterations};
    guest_reply_t reply = {0};
    double patience = patience_for(v->guest, a->rows);
    useconds_t pause = omp_get_max_threads() > 1 ? SPIN_MICROSECONDS : 0;
    if (v->worker.process == 0)
        return 0;
    usleep(pause);
    worker_set_patience(&v->worker, patience);
    bool answered = send_bytes(channel, &order, sizeof order) &&
                    send_bytes(channel, a->data, matrix_bytes(a)) &&
                    receive_bytes(channel, &reply, sizeof reply) &&
                    receive_bytes(channel, s->values.data, matrix_bytes(&s->values)) &&
                    (!self->vectors || receive_bytes(channel, s->vectors.data, matrix_bytes(a)));
    s->status = answered ? look_at_reply(self, reply) : lose_worker(v, patience);
    usleep(pause);
    return reply.seconds;
}

static void run_guest(runner_t *self)
{
    time_guest(self, 1);
}

static void release_guest(runner_t *self)
{
    end_visit(self->state);
}

bool guest_runner(runner_t *runner, request_t request, bool vectors, guest_t *guest, message_t *why)
{
    if (!runner_start(runner, guest->function, request, vectors, why))
        return false;
    visit_t *v = runner->state = malloc(sizeof *v);
    if (!v)
        return FAIL(why, "not enough memory");
    *v = (visit_t){.guest = guest, .fault.kind = ""};
    runner->library = guest->library;
    runner->run = run_guest;
    runner->time = time_guest;
    runner->release = release_guest;
    if (!start_visit(v, &v->fault.details))
        runner->solution.status = fail(v, "not loaded");
    return true;
}

const fault_t *guest_fault(const runner_t *runner)
{
    return &((const visit_t *)runner->state)->fault;
}
