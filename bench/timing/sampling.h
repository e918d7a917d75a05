#pragma once

#include "runners/runner.h"

/* The mean seconds of one run. Copying the input is not timed. */
double time_runner(runner_t *runner, long iterations);

/* How many runs of this length make a sample that the clock and the scheduler do not distort. */
long iterations_for(double seconds, double sample_seconds);

double wall_clock(void);

/* A random order of 0 to count - 1. */
void shuffle_turns(int count, int *order, uint64_t *random);
