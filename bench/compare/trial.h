/* One case of a comparison: one matrix, method, job and thread count, in every build. */
#pragma once

#include "compare/accepted.h"
#include "compare/worker.h"
#include "statistics/gate.h"
#include "suite/assess.h"
#include "suite/selection.h"

enum { MAX_BUILDS = 64, TURNS = 5, MAX_ROUNDS = MAX_SAMPLES / TURNS };
enum { PARTS = STAGES + 1 }; /* the library's stages, and what lies outside them */

typedef struct {
    double times[MAX_SAMPLES]; /* the trial's `turns` for each round */
    double ratios[MAX_ROUNDS]; /* over the base's times, one for each round */
    double parts[PARTS][MAX_SAMPLES];
    int rounds;
    int kernels;
    measures_t measures;
    memory_t memory;
    int path;
    char route[ROUTE_LENGTH]; /* empty in a build that names none */
    interval_t interval;
    change_t change;
    bool settled; /* needs no more rounds */
    bool less_accurate, crashed;
    message_t note;
    message_t functions; /* that have grown, if it is slower by instructions */
} entry_t;

typedef struct {
    message_t name;
    const char *solver; /* the method, or the base's function */
    const subject_t *subject;
    const judge_t *judge;
    csym_options options;
    bool vectors;
    long threads;
    long iterations;
    int turns;
    bool counted;         /* then its times are instructions, in billions */
    double patience;      /* seconds after which a new build counts as hung */
    double extra_seconds; /* spent on it after the rounds that every case gets */
    entry_t *entries;     /* one for each build; the base is the first */
} trial_t;

typedef struct {
    const build_t *builds;
    int count;
    uint64_t random;
    acceptance_t *acceptances;
} field_t;

void name_trial(const field_t *field, trial_t *trial);

/* For a case that this machine, or this way to measure, cannot run. */
void skip_trial(const field_t *field, trial_t *trial, const char *reason);

/* Solves once in each build, measures the accuracy and memory, and chooses the length of a round.
 */
bool check_trial(const field_t *field, trial_t *trial, message_t *why);

/* Starts a fresh process for the base and each unsettled build, and lets them take turns. A
 * process keeps its luck in memory layout, so only a whole round is an independent sample. */
void run_round(field_t *field, trial_t *trial);

/* Judges the rounds so far. The base is settled when all others are. */
void look_at_trial(const field_t *field, trial_t *trial, gate_t gate);

void keep_sample(entry_t *entry, int index, const reply_t *reply);
