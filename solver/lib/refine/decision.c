#include "refine/decision.h"

#include <float.h>

/* The factor by which a step must shrink the worst residual, for another of its kind to follow. */
enum { PLAIN_GAIN = 8, PRECISE_GAIN = 2 };

/* Or the number of pairs that fail: a few beside clusters can get worse while all others pass. */
enum { FEWER = 3 };

action_t csy_decide(course_t *course, double worst, long failing)
{
    switch (course->phase) {
    case PLAIN_STEPS:
        if (worst > 1 && !course->sensitive &&
            (worst <= course->previous / PLAIN_GAIN || FEWER * failing < course->failing)) {
            course->failing = failing;
            course->previous = worst;
            return TAKE_STEP;
        }
        /* What is left is the residual's own rounding error, magnified by the conditioning. */
        *course = (course_t){PRECISE_STEPS, .previous = DBL_MAX};
        return TAKE_PRECISE_STEP;
    case PRECISE_STEPS:
        if (worst > 1 && worst > course->previous / PRECISE_GAIN)
            return GIVE_UP;
        course->previous = worst > 1 ? worst : DBL_MAX;
        return TAKE_PRECISE_STEP;
    default:
        return GIVE_UP;
    }
}
