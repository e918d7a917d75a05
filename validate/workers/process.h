/* A process that runs code which may crash or hang. */
#pragma once

#include "numbers/message.h"
#include "workers/channel.h"

#include <limits.h>
#include <sys/types.h>

enum { SPIN_MICROSECONDS = 10000 }; /* idle OpenMP threads spin for about this long */

typedef struct {
    channel_t channel;
    pid_t process;
    int ending; /* as waitpid gives it, once it has been stopped */
} worker_t;

typedef struct {
    char text[2 * PATH_MAX];
} program_t;

/* One of the helpers that are built and installed beside the programs. */
bool find_helper(const char *name, program_t *program, message_t *why);

/* Its standard output and error go to the descriptor `output`. It needs worker_stop in any case. */
bool worker_spawn(worker_t *worker, const char *const *words, long threads, int output,
                  message_t *why);

/* From now on, a worker that is silent for longer has failed. With 0 it may take for ever. */
void worker_set_patience(const worker_t *worker, double seconds);

/* After a failure to send or receive, `ending` says how the process ended; it may be NULL. Returns
 * whether it had hung. */
bool worker_stop(worker_t *worker, message_t *ending);
