/* The trials of one comparison, with the matrices and the judges that they share. */
#pragma once

#include "compare/trial.h"
#include "machine/machine.h"

typedef struct part part_t;

typedef struct {
    const machine_t *machine;
    bool counts; /* instructions, and not time */
    bool for_guests;
    part_t *parts;
    long part_count;
    trial_t *trials;
    long trial_count;
} plan_t;

/* Whether the command line leaves the choice of cases to the harness. */
bool is_unchosen(const selection_text_t *text, operands_t files, const char *threads);

/* Each gives the plan its selections. The second takes the default cases, or only the quick ones.
 */
bool plan_chosen(plan_t *plan, const selection_text_t *text, operands_t files, const char *threads,
                 message_t *why);
bool plan_default(plan_t *plan, const selection_text_t *text, bool quick, message_t *why);

/* The first, whose seed and kernels are those of all. */
const selection_t *first_selection(const plan_t *plan);

/* Makes the trials, and checks each. */
bool start_trials(plan_t *plan, const field_t *field, message_t *why);
void plan_free(plan_t *plan);
