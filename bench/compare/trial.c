#include "compare/trial.h"
#include "timing/sampling.h"

#include <string.h>
#include <unistd.h>

#define TURN_SECONDS 0.002
#define ROUND_SECONDS 0.04

void name_trial(const field_t *field, trial_t *trial)
{
    const char *function = field->builds->guest.function;
    trial->solver = function ? function : method_name(trial->options.method);
    const subject_t *subject = trial->subject;
    set_message(&trial->name, "%s n=%ld %s %s %s threads=%ld%s%s", short_name(subject), subject->n,
                subject->precision.name, job_name(trial->vectors), trial->solver, trial->threads,
                *subject->problem ? " " : "", subject->problem);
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
    const guest_t *guest = &field->builds[b].guest;
    worker_set_patience(worker, guest->function ? patience_for(guest, trial->subject->n)
                                : b             ? trial->patience
                                                : 0);
    return true;
}

static void leave_out(entry_t *entry, const char *reason)
{
    entry->settled = true;
    entry->change = NOT_COMPARED;
    set_message(&entry->note, "%s", reason);
}

static void start_entries(const field_t *field, trial_t *trial)
{
    for (entry_t *entry = trial->entries; entry < trial->entries + field->count; entry++) {
        entry->measures = NOT_MEASURED;
        entry->interval = (interval_t){NAN, NAN, NAN};
        entry->memory = (memory_t){NAN, NAN};
    }
}

void skip_trial(const field_t *field, trial_t *trial, const char *reason)
{
    start_entries(field, trial);
    for (int b = 0; b < field->count; b++)
        leave_out(&trial->entries[b], b ? reason : "");
}

/* The job's own solve comes first, so that its memory is that of a first call. Values are then
 * checked with a solve for vectors. */
static bool check_build(const field_t *field, trial_t *trial, int b, double *seconds,
                        message_t *why)
{
    LOCAL_SOLUTION(pairs);
    LOCAL_SOLUTION(values);
    entry_t *entry = &trial->entries[b];
    request_t request = request_of(trial->judge->sample);
    worker_t worker;
    reply_t replies[2] = {0};
    if (!is_plain(request) && !field->builds[b].facts.has_general_driver) {
        leave_out(entry, "too old for pencils, storages and selections");
        return true;
    }
    if (!solution_create_for(&pairs, request, true, why) ||
        !solution_create_for(&values, request, false, why))
        return false;
    if (!engage(field, trial, b, &worker) ||
        (!trial->vectors && !worker_solve(&worker, false, &values, &replies[0])) ||
        !worker_solve(&worker, true, &pairs, &replies[1])) {
        record_crash(entry, &worker);
        return true;
    }
    worker_stop(&worker, NULL);
    const reply_t *own = &replies[trial->vectors];
    seconds[0] = replies[0].seconds;
    seconds[1] = replies[1].seconds;
    /* A route that a new build does not know has been renamed or removed. */
    if (own->status < 0 && (b == 0 || trial->options.route)) {
        leave_out(entry, "refuses this kind of request");
        return true;
    }
    entry->path = own->report.path;
    memcpy(entry->route, own->route, sizeof entry->route);
    entry->settled = !has_results(own->status);
    if (entry->settled)
        set_message(&entry->note, "no result: %s", csym_status_message(own->status));
    else
        entry->memory =
            (memory_t){own->report.kernels ? (double)own->report.peak_bytes : NAN, own->heap_bytes};
    return assess(trial->judge, &pairs, trial->vectors ? &pairs : &values, &entry->measures, why);
}

bool check_trial(const field_t *field, trial_t *trial, message_t *why)
{
    entry_t *base = &trial->entries[0];
    start_entries(field, trial);
    for (int b = 0; b < field->count; b++) {
        entry_t *entry = &trial->entries[b];
        double seconds[2] = {0, 0};
        if (!check_build(field, trial, b, seconds, why))
            return false;
        if (b == 0) {
            double turns = ROUND_SECONDS / fmax(seconds[trial->vectors], TURN_SECONDS);
            trial->iterations = iterations_for(seconds[trial->vectors], TURN_SECONDS);
            trial->turns = turns >= TURNS ? TURNS : turns >= 1 ? 3 : 1;
            trial->patience = base->settled ? 3600 : 20 + 200 * seconds[1];
        } else if (base->settled) {
            entry->settled = true;
            entry->change = NOT_COMPARED;
        } else if (!entry->crashed && entry->change != NOT_COMPARED &&
                   !isnan(base->measures.residual)) {
            entry->less_accurate =
                is_less_accurate(trial->options.method, &base->measures, &entry->measures);
        }
    }
    return true;
}

void keep_sample(entry_t *entry, int index, const reply_t *reply)
{
    entry->kernels = reply->report.kernels;
    entry->times[index] = entry->parts[STAGES][index] = reply->seconds;
    for (int k = 0; k < STAGES; k++) {
        entry->parts[k][index] = stage_seconds(&reply->report, k);
        entry->parts[STAGES][index] -= entry->parts[k][index];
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
