/* When a new build counts as a regression. */
#pragma once

#include "measures/measures.h"
#include "statistics/statistics.h"

/* The samples are judged at most this often, each time with half as many again. The early looks
 * have too few to find a change, and only let a quiet case end as the same. */
enum { GATE_LOOKS = 8, EARLY_LOOKS = 2 };

typedef enum { INCONCLUSIVE, FASTER, SAME, SLOWER, NOT_COMPARED } change_t;

typedef struct {
    double least_change; /* 0.05 for 5% */
    long comparisons;    /* cases times new builds */
} gate_t;

/* The number of rounds at look 0, 1, ... */
int rounds_at_look(gate_t gate, int look);

/* `ratios` are new time over base time, one from each round. The interval is the one that the
 * verdict rests on. */
change_t judge_times(gate_t gate, const double *ratios, int count, interval_t *interval);

/* A count has no noise, so one ratio decides. */
change_t judge_counts(gate_t gate, double ratio);
const char *change_name(change_t change);

/* In bytes, or NaN: by the solver's own count, and taken from malloc. */
typedef struct {
    double reported, heap;
} memory_t;

/* The larger factor by which one of them has grown, or 1 if neither has grown enough to count. */
double memory_growth(memory_t base, memory_t changed);

/* For a base that has results. */
bool is_less_accurate(int method, const measures_t *base, const measures_t *changed);
