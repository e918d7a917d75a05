/* What the refinement does next. These functions see a few figures, and no matrix. */
#pragma once

#include <stdbool.h>

typedef enum {
    UNTOUCHED,       /* the pairs are as they came */
    PLAIN,           /* steps use residuals in working precision */
    PRECISE,         /* steps use precise residuals */
    PRECISE_STEPPED, /* the same, and the last round took one */
} phase_t;

typedef struct {
    phase_t phase;
    bool beside_frozen; /* the corrector allows frozen pairs */
    double previous;    /* the worst residual before the last step of this kind */
} course_t;

/* Of pairs that have not passed. Residuals are in units of their target. */
typedef struct {
    double worst;
    double worst_after_clusters; /* once their small problems are solved */
} findings_t;

typedef enum { LOOK_AGAIN, TAKE_STEP, TAKE_FIRST_PRECISE_STEP, GIVE_UP } action_t;

/* Whether the round starts by removing small overlaps. */
bool csy_mends_first(const course_t *course);

/* Chooses the action, and moves the course on to the next round. */
action_t csy_decide(course_t *course, findings_t found);

/* Moves the course on after a round without a step. */
void csy_skip_step(course_t *course);
