/* The gate on time: which case gets the next round. */
#pragma once

#include "compare/trial.h"
#include "machine/machine.h"

/* NULL if none is to have another round. */
trial_t *next_trial(trial_t *trials, long count, gate_t gate, bool in_time);

/* Samples until every case has a verdict, or the clock passes the deadline. Every case gets the
 * rounds that a slowdown needs to show, whatever the time. */
void time_trials(field_t *field, trial_t *trials, long count, gate_t gate, const machine_t *machine,
                 double deadline);
