/* A guest is somebody's function with csym_zsyev's arguments. It runs in a worker process. */
#pragma once

#include "runners/runner.h"

#include <limits.h>

typedef struct {
    char library[PATH_MAX];
    const char *function;
    double timeout; /* of one call; 0 to go by the order */
    bool has_hung;  /* after which it gets less time */
} guest_t;

/* The seconds that one call may take: by default some fifty times ZGEEVX's on a slow core. */
double patience_for(const guest_t *guest, long n);

/* From LIBRARY:FUNCTION, which it keeps. The second also checks that the function can be loaded. */
bool parse_guest(const char *text, guest_t *guest, message_t *why);
bool find_guest(const char *text, guest_t *guest, message_t *why);

/* For all pairs of a dense matrix in double precision, on the calling program's threads and cores.
 */
bool guest_runner(runner_t *runner, request_t request, bool vectors, guest_t *guest,
                  message_t *why);

/* The status of a guest that has left no result through a fault. */
enum { GUEST_FAILED = 100 };

typedef struct {
    const char *kind; /* empty if there is none */
    message_t details;
} fault_t;

/* The first of a guest's runner; the solver's own output gives way to any other. */
const fault_t *guest_fault(const runner_t *runner);
