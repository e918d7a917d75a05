/* A timed job, as CSV rows and as lines of a table. */
#pragma once

#include "machine/machine.h"
#include "run/race.h"

typedef struct {
    const machine_t *machine;
    const char *label;
    const char *sweep; /* identifies the selection, for resuming and merging */
    long index, count; /* of the case in the sweep */
    long threads;
    double zgemm_gflops;
} setting_t;

void add_heat(records_t *records, const race_t *race, bool vectors, const setting_t *setting);
void print_heading(FILE *out);
void print_heat(FILE *out, const race_t *race, bool vectors, long threads);

/* NaN without a baseline, or without a result. */
interval_t speedup_of(const race_t *race, const heat_t *heat, const entrant_t *entrant);
