/* Runs MUMPS so that it cannot harm the program around it. */
#pragma once

#include "mumps_settings.h"

enum { MUMPS_INTERNAL_ERROR = -1, MUMPS_NO_MEMORY = -13 };

/* Returns MUMPS's own code. Where MUMPS would end the program, or crash for lack of memory, it is
 * started afresh: a new era begins, and the jobs of older instances fail. MUMPS_START sets *era. */
int csy_run_enclosed(ZMUMPS_STRUC_C *id, long *era, int job);

long csy_mumps_era(void);
