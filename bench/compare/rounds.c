#include "compare/rounds.h"
#include "cli/progress.h"
#include "timing/sampling.h"

static int rounds_of(const trial_t *trial)
{
    return trial->entries[0].rounds;
}

/* The first rounds go through all cases in turn, so that a noisy minute falls on each alike. After
 * them, the case that has had the least time comes next, so that none can use up another's. */
static double place_in_queue(const trial_t *trial, gate_t gate)
{
    int owed = rounds_at_look(gate, EARLY_LOOKS) - rounds_of(trial);
    return owed > 0 ? -owed : trial->extra_seconds;
}

trial_t *next_trial(trial_t *trials, long count, gate_t gate, bool in_time)
{
    trial_t *next = NULL;
    for (trial_t *trial = trials; trial < trials + count; trial++)
        if (!trial->entries[0].settled &&
            (!next || place_in_queue(trial, gate) < place_in_queue(next, gate)))
            next = trial;
    return next && (in_time || place_in_queue(next, gate) < 0) ? next : NULL;
}

static void look_if_due(const field_t *field, trial_t *trial, gate_t gate)
{
    for (int look = 0; look < GATE_LOOKS; look++)
        if (rounds_of(trial) == rounds_at_look(gate, look))
            look_at_trial(field, trial, gate);
    trial->entries[0].settled |=
        rounds_of(trial) >= fmin(rounds_at_look(gate, GATE_LOOKS - 1), MAX_ROUNDS);
}

void time_trials(field_t *field, trial_t *trials, long count, gate_t gate, const machine_t *machine,
                 double deadline)
{
    for (trial_t *trial; (trial = next_trial(trials, count, gate, wall_clock() < deadline));) {
        long open = 0;
        for (long t = 0; t < count; t++)
            open += !trials[t].entries[0].settled;
        show_progress("timing: %ld of %ld cases are open; round %d of %s", open, count,
                      rounds_of(trial) + 1, trial->name.text);
        bool extra = place_in_queue(trial, gate) >= 0;
        double start = wall_clock();
        pin_children(machine, (int)trial->threads);
        run_round(field, trial);
        trial->extra_seconds += extra ? wall_clock() - start : 0;
        look_if_due(field, trial, gate);
    }
    /* This takes the place of the look that a case did not reach. */
    for (long t = 0; t < count; t++)
        look_at_trial(field, &trials[t], gate);
    clear_progress();
}
