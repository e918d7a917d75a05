#include "refine/decision.h"

#include <float.h>

/* The factor by which a step must shrink the worst residual, for another of its kind to follow. */
enum { PLAIN_GAIN = 8, PRECISE_GAIN = 2 };

static bool is_precise(const course_t *course)
{
    return course->phase == PRECISE || course->phase == PRECISE_STEPPED;
}

bool csy_mends_first(const course_t *course)
{
    /* Precise steps make the vectors orthogonal by themselves, and mending would undo them. */
    return course->phase == UNTOUCHED ? course->beside_frozen : course->phase != PRECISE_STEPPED;
}

void csy_skip_step(course_t *course)
{
    course->phase = is_precise(course) ? PRECISE : PLAIN;
}

action_t csy_decide(course_t *course, findings_t found)
{
    /* Overlaps that mending has left can only be cured by a precise step. */
    bool overlapping = csy_mends_first(course) && found.worst <= 1;
    if (!overlapping && found.worst_after_clusters <= 1) {
        csy_skip_step(course);
        return LOOK_AGAIN;
    }
    if (is_precise(course) && found.worst > course->previous / PRECISE_GAIN)
        return GIVE_UP;
    /* What a plain step leaves is the residual's own rounding, magnified by the conditioning. */
    if (!is_precise(course) &&
        (found.worst > course->previous / PLAIN_GAIN || course->beside_frozen || overlapping)) {
        course->phase = PRECISE_STEPPED;
        course->previous = DBL_MAX;
        return TAKE_FIRST_PRECISE_STEP;
    }
    course->phase = is_precise(course) ? PRECISE_STEPPED : PLAIN;
    course->previous = found.worst;
    return TAKE_STEP;
}
