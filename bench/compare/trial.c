#include "compare/trial.h"
#include "timing/sampling.h"

#include <unistd.h>

#define TURN_SECONDS 0.002
#define ROUND_SECONDS 0.04

void name_trial(trial_t *trial)
{
    const subject_t *subject = trial->subject;
    set_message(&trial->name, "%s n=%ld %s %s %s threads=%ld%s%s", short_name(subject), subject->n,
                subject->precision.name, job_name(trial->vectors),
                method_name(trial->options.method), trial->threads, *subject->problem ? " " : "",
                subject->problem);
}

static void record_crash(entry_t *entry, worker_t *worker)
{
    worker_stop(worker, &entry->note);
    entry->crashed = entry->settled = true;
    entry->change = INCONCLUSIVE;
}

static bool engage(const field_t *field, trial_t *trial, int b, worker_t *worker)
{
    greeting_t greeting;
    if (!worker_start(worker, &field->builds[b], trial->threads, &greeting,
                      &trial->entries[b].note) ||
        !worker_assign(worker, request_of(trial->judge->sample), &trial->options))
        return false;
    worker_set_patience(worker, b ? trial->patience : 0);
    return true;
}

static bool check_build(const field_t *field, trial_t *trial, int b, double *seconds,
                        message_t *why)
{
    LOCAL_SOLUTION(pairs);
    LOCAL_SOLUTION(values);
    entry_t *entry = &trial->entries[b];
    request_t request = request_of(trial->judge->sample);
    worker_t worker;
    reply_t replies[2];
    entry->measures = NOT_MEASURED;
    entry->interval = (interval_t){NAN, NAN, NAN};
    if (!solution_create_for(&pairs, request, true, why) ||
        !solution_create_for(&values, request, false, why))
        return false;
    const solution_t *timed = trial->vectors ? &pairs : &values;
    if (!engage(field, trial, b, &worker) || !worker_solve(&worker, true, &pairs, &replies[1]) ||
        !worker_solve(&worker, false, &values, &replies[0])) {
        record_crash(entry, &worker);
        return true;
    }
    worker_stop(&worker, NULL);
    seconds[0] = replies[0].seconds;
    seconds[1] = replies[1].seconds;
    entry->path = timed->report.path;
    entry->settled = !has_results(timed->status);
    if (entry->settled)
        set_message(&entry->note, "no result: %s", csym_status_message(timed->status));
    return assess(trial->judge, &pairs, timed, &entry->measures, why);
}

bool check_trial(const field_t *field, trial_t *trial, message_t *why)
{
    entry_t *base = &trial->entries[0];
    for (int b = 0; b < field->count; b++) {
        entry_t *entry = &trial->entries[b];
        double seconds[2] = {0, 0};
        if (!check_build(field, trial, b, seconds, why))
            return false;
        if (b == 0) {
            double turns = ROUND_SECONDS / fmax(seconds[trial->vectors], TURN_SECONDS);
            trial->iterations = iterations_for(seconds[trial->vectors], TURN_SECONDS);
            trial->turns = turns >= TURNS ? TURNS : turns >= 1 ? 3 : 1;
            trial->patience = base->crashed ? 3600 : 20 + 200 * seconds[1];
        } else if (!entry->crashed && !isnan(base->measures.residual)) {
            entry->less_accurate =
                is_less_accurate(trial->options.method, &base->measures, &entry->measures);
        }
        entry->settled |= base->settled;
    }
    return true;
}

void keep_sample(entry_t *entry, int index, const reply_t *reply)
{
    const csym_report *r = &reply->report;
    const double stages[PARTS - 1] = {r->seconds_reduce, r->seconds_iterate, r->seconds_vectors,
                                      r->seconds_refine, r->seconds_fallback};
    entry->kernels = r->kernels;
    entry->times[index] = entry->parts[PARTS - 1][index] = reply->seconds;
    for (int k = 0; k < PARTS - 1; k++) {
        entry->parts[k][index] = stages[k];
        entry->parts[PARTS - 1][index] -= stages[k];
    }
}

static void take_turn(trial_t *trial, int b, worker_t *worker, int turn)
{
    entry_t *entry = &trial->entries[b];
    reply_t reply;
    if (trial->threads > 1)
        usleep(SPIN_MICROSECONDS);
    if (!worker_time(worker, (order_t){trial->iterations, trial->vectors}, &reply))
        record_crash(entry, worker);
    else if (turn >= 0)
        keep_sample(entry, entry->rounds * trial->turns + turn, &reply);
}

void run_round(field_t *field, trial_t *trial)
{
    enum { WARM_UP_TURNS = 2 };
    worker_t workers[MAX_BUILDS] = {0};
    int order[MAX_BUILDS];
    entry_t *entries = trial->entries;
    shuffle_turns(field->count, order, &field->random);
    for (int k = 0; k < field->count; k++)
        if (!entries[order[k]].settled && !engage(field, trial, order[k], &workers[order[k]]))
            record_crash(&entries[order[k]], &workers[order[k]]);
    for (int turn = trial->turns == TURNS ? -WARM_UP_TURNS : -1; turn < trial->turns; turn++) {
        shuffle_turns(field->count, order, &field->random);
        for (int k = 0; k < field->count; k++)
            if (!entries[order[k]].settled)
                take_turn(trial, order[k], &workers[order[k]], turn);
    }
    for (int b = 0; b < field->count; b++) {
        worker_stop(&workers[b], NULL);
        entries[b].settled |= entries[0].settled;
        if (entries[b].settled)
            continue;
        double ratios[TURNS] = {0};
        int first = entries[b].rounds * trial->turns;
        for (int turn = 0; turn < trial->turns; turn++)
            ratios[turn] = entries[b].times[first + turn] / entries[0].times[first + turn];
        entries[b].ratios[entries[b].rounds++] = median(ratios, trial->turns);
    }
}

void look_at_trial(const field_t *field, trial_t *trial, gate_t gate)
{
    bool unsettled = false;
    for (entry_t *entry = trial->entries + 1; entry < trial->entries + field->count; entry++) {
        if (entry->settled)
            continue;
        entry->change = judge_times(gate, entry->ratios, entry->rounds, &entry->interval);
        entry->settled = entry->change != INCONCLUSIVE;
        unsettled |= !entry->settled;
    }
    trial->entries[0].settled = !unsettled;
}

const char *regression_of(const trial_t *trial, const entry_t *entry)
{
    return entry->crashed            ? "crash"
           : entry->less_accurate    ? "accuracy"
           : entry->change != SLOWER ? ""
           : trial->counted          ? "instructions"
                                     : "time";
}

const char *slowed_stage(const trial_t *trial, const entry_t *entry)
{
    static const char *const names[PARTS] = {"reduce", "iterate",  "vectors",
                                             "refine", "fallback", "outside"};
    const char *stage = "";
    double most = -INFINITY, changes[MAX_SAMPLES];
    for (int k = 0, count = entry->rounds * trial->turns; k < PARTS && entry->change == SLOWER;
         k++) {
        for (int turn = 0; turn < count; turn++)
            changes[turn] = entry->parts[k][turn] - trial->entries[0].parts[k][turn];
        stage = median(changes, count) > most ? names[k] : stage;
        most = fmax(most, median(changes, count));
    }
    return stage;
}
