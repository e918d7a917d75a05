/* A finished comparison, as CSV rows and as a table. */
#pragma once

#include "compare/trial.h"
#include "machine/machine.h"

void add_trial(records_t *records, const field_t *field, const trial_t *trial,
               const machine_t *machine, uint64_t seed);

typedef struct {
    long compared, regressed, accepted, inconclusive, absent, rerouted;
} totals_t;

/* What was not compared, then every case that was, and then the totals. */
totals_t print_trials(FILE *out, const field_t *field, const trial_t *trials, long count,
                      bool counted);
