/* The one loop over a table of routes. Double precision and MPC each have a table and a task. */
#pragma once

#include "check/check.h"

typedef struct GENERIC(task) task_t;

/* A route applies to a problem that has all the facts that it `needs` and none that it `shuns`, and
 * passes its `test`, if it has one. A test may look further, and keep what it allocates for later
 * routes. `run` gets the `variant`, and leaves the problem intact, whatever its status. */
typedef struct {
    const char *name; /* NULL after the last row */
    unsigned needs, shuns;
    bool (*test)(task_t *task);
    int (*run)(task_t *task, int variant);
    int variant;
} route_t;

extern const route_t GENERIC(routes)[];
bool csy_double_is_route(const char *name);
bool csy_mpc_is_route(const char *name);

static inline bool has_result(int status)
{
    return status == CSYM_SUCCESS || status == CSY_FAILED_CHECK;
}

/* Takes each route that applies, until one fills the pairs and they pass. The status is that of the
 * last one taken. Without a check, any result passes: it is only a part, or of another method. */
int GENERIC(walk)(csy_context *ctx, const route_t *routes, unsigned facts, task_t *task,
                  const check_t *check, pairs_t *pairs);
