/* A worker process, as csym-bench sees it. */
#pragma once

#include "compare/protocol.h"
#include "runners/guest.h"
#include "workers/process.h"

#include <limits.h>

typedef struct {
    const char *name; /* as the user gave it */
    char library[PATH_MAX];
    guest_t guest; /* its function is NULL for a build of csym */
    greeting_t facts;
} build_t;

/* Finds libcsym.so in a build or install directory, and checks that it loads. */
bool find_build(const char *directory, build_t *build, message_t *why);

/* The same for --solver's LIBRARY:FUNCTION, in a directory or, if that is NULL, as it stands. */
bool find_guest_build(const char *directory, const char *solver, build_t *build, message_t *why);

/* After any of these fails, worker_stop says how the process ended. */
bool worker_start(worker_t *worker, const build_t *build, long threads, greeting_t *greeting,
                  message_t *why);
bool worker_assign(worker_t *worker, request_t request, const csym_options *options);
bool worker_time(worker_t *worker, order_t order, reply_t *reply);
bool worker_solve(worker_t *worker, bool vectors, solution_t *solution, reply_t *reply);
