/* One matrix, timed in turns with every chosen solver and its baseline. */
#pragma once

#include "statistics/statistics.h"
#include "suite/guests.h"

enum { MAX_ENTRANTS = MAX_CHOICES + MAX_REPEATS + 4 };

typedef enum { AS_BASELINE, AS_METHOD, AS_GUEST, AS_REFERENCE } role_t;

typedef enum {
    NATIVE_BASELINE,
    DOUBLE_BASELINE,
    NO_BASELINE,
    ARPACK_BASELINE,
    BEST_BASELINE
} baseline_kind_t;

typedef struct {
    baseline_kind_t baseline;
    bool references;
    long rounds;    /* 0 to go by the time */
    double seconds; /* for one case, once the fewest rounds are done */
    guests_t *guests;
} rules_t;

typedef struct {
    runner_t runner;
    role_t role;
    int method;          /* for AS_METHOD */
    bool fetched;        /* the results of its last run */
    double warm_seconds; /* of one run; 0 before the warm-up */
    double resident_bytes;
    double samples[MAX_SAMPLES];
    double stage_seconds[STAGES]; /* means over the samples' last runs */
    measures_t measures;
    const char *verdict;
    remarks_t remarks; /* of a guest */
} entrant_t;

/* The entrants of one job. The baselines, if any, come first. */
typedef struct {
    entrant_t *entrants;
    int count;
    int rounds;
    int baseline; /* the one that speed-ups refer to */
} heat_t;

typedef struct {
    const selection_t *selection;
    const subject_t *subject;
    rules_t rules;
    sample_t sample;
    long bandwidth;
    sample_t rounded; /* for a double-precision baseline in a wider race */
    judge_t judge, rounded_judge;
    heat_t heats[2]; /* values, vectors */
    bool failed;     /* some method's or guest's verdict */
} race_t;

#define LOCAL_RACE(name) __attribute__((cleanup(race_free))) race_t name = {0}

bool race_start(race_t *race, const selection_t *selection, const subject_t *subject, rules_t rules,
                message_t *why);
void race_free(race_t *race);

/* Times one job, then measures its accuracy. Values are checked with an untimed solve for vectors.
 */
bool race_run(race_t *race, bool vectors, const char *label, message_t *why);

/* Of a product of order 400, on the present threads. */
double measure_zgemm_gflops(void);
