/* Other people's solvers on the command line, and their verdicts. */
#pragma once

#include "runners/guest.h"
#include "suite/assess.h"
#include "suite/selection.h"

enum { GUEST_OPTIONS = 2 };

typedef struct {
    const char *solvers[MAX_REPEATS + 1], *timeout;
    guest_t list[MAX_REPEATS];
    int count;
} guests_t;

/* Fills a table of GUEST_OPTIONS + 1 rows. */
void guest_options(guests_t *guests, option_t *table);

/* Leaves it as it is if none was given. */
bool parse_timeout(const guests_t *guests, double *timeout, message_t *why);
bool suits_guests(const selection_t *selection, message_t *why);

/* As select_cases. With guests, the defaults are double precision and `accurate`. */
bool select_with_guests(const selection_text_t *text, operands_t files, defaults_t defaults,
                        selection_t *selection, guests_t *guests, message_t *why);

typedef struct {
    const char *path; /* the kind of fault */
    message_t note;   /* the fault, or the measures that it misses */
} remarks_t;

/* The runners are those whose solutions were assessed. */
verdict_t judge_guest(const judge_t *judge, const runner_t *pairs, const runner_t *values,
                      const measures_t *measures, remarks_t *remarks);
