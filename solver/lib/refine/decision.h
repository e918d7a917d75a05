/* What the refinement does next. This sees a few figures, and no matrix. */
#pragma once

#include <stdbool.h>

typedef enum {
    PLAIN_STEPS,   /* on residuals in working precision */
    PRECISE_STEPS, /* on precise residuals */
    NO_STEPS       /* the route has no Newton step */
} phase_t;

typedef struct {
    phase_t phase;
    double previous; /* the worst residual before the last step of this phase; DBL_MAX at first */
    int stalls;      /* steps that were taken against its advice */
    long failing;    /* pairs, before the last plain step */
    bool sensitive;  /* plain residuals are known to be too rough */
} course_t;

typedef enum { TAKE_STEP, TAKE_PRECISE_STEP, GIVE_UP } action_t;

/* For pairs that have not passed, with the worst residual in units of its target. Below 1, it is
 * their overlaps that are beyond mending. `failing` pairs miss the target. Moves the course on. */
action_t csy_decide(course_t *course, double worst, long failing);
