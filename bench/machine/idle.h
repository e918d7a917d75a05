/* Finds a core that nothing else is using, another csym-bench included. */
#pragma once

#include <stdbool.h>

/* Writes each of the first `count` CPUs' busy ticks over a short while; zeros if they are unknown.
 */
void measure_load(int count, long *busy);

/* Takes a CPU for the life of this process, under this name. False if another has it. */
bool claim_cpu(const char *name, int cpu);

/* The least busy of the candidates that can be claimed, or the least busy of all if none can.
 * Returns its position in `cpus`; `busy` is by position too. */
int choose_idle(const char *name, int count, const int *cpus, const long *busy);
