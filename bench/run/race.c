#include "run/race.h"
#include "cli/progress.h"
#include "machine/machine.h"
#include "timing/sampling.h"

#include <stdlib.h>

enum { MOST_ROUNDS = 41 };
#define SAMPLE_SECONDS 0.005
#define SHORT_RUN_SECONDS 0.05
#define WARM_RUN_SECONDS 0.5
#define LONG_RUN_SECONDS 2.0

static bool has_baseline(const race_t *race)
{
    return race->rules.baseline != NO_BASELINE;
}

static entrant_t *add_entrant(heat_t *heat, role_t role)
{
    entrant_t *entrant = &heat->entrants[heat->count++];
    entrant->role = role;
    entrant->measures = NOT_MEASURED;
    entrant->verdict = role == AS_REFERENCE ? "reference" : "baseline";
    return entrant;
}

static bool create_heat(race_t *race, bool vectors, message_t *why)
{
    const selection_t *selection = race->selection;
    const matrix_t *a = &race->sample.a;
    guests_t *guests = race->rules.guests;
    heat_t *heat = &race->heats[vectors];
    heat->entrants =
        calloc((size_t)selection->method_count + (size_t)guests->count + 4, sizeof *heat->entrants);
    if (!heat->entrants)
        return FAIL(why, "not enough memory");
    if (has_baseline(race) &&
        !(race->rules.baseline == ARPACK_BASELINE ? arpack_runner : baseline_runner)(
            &add_entrant(heat, AS_BASELINE)->runner,
            request_of(race->rounded.a.data ? &race->rounded : &race->sample), vectors, why))
        return false;
    if (race->rules.baseline == BEST_BASELINE &&
        !inverse_runner(&add_entrant(heat, AS_BASELINE)->runner, request_of(&race->sample), vectors,
                        why))
        return false;
    for (int m = 0; m < selection->method_count; m++) {
        csym_options options = options_of(selection, selection->methods[m]);
        entrant_t *entrant = add_entrant(heat, AS_METHOD);
        entrant->method = options.method;
        if (!csym_runner(&entrant->runner, request_of(&race->sample), vectors, LINKED_LIBRARY,
                         &options, why))
            return false;
    }
    for (int k = 0; k < guests->count; k++)
        if (!guest_runner(&add_entrant(heat, AS_GUEST)->runner, request_of(&race->sample), vectors,
                          &guests->list[k], why))
            return false;
    if (!race->rules.references || a->precision.kind != DOUBLE || !is_dense(a))
        return true;
    return zgemm_runner(&add_entrant(heat, AS_REFERENCE)->runner, a, why) &&
           zheevd_runner(&add_entrant(heat, AS_REFERENCE)->runner, a, vectors, why);
}

static void warm_up(entrant_t *entrant, const char *label)
{
    if (entrant->warm_seconds > 0)
        return;
    show_progress("%s: warming up %s", label, entrant->runner.name);
    double start = start_memory_watch();
    entrant->warm_seconds = time_runner(&entrant->runner, 1);
    entrant->resident_bytes = entrant->role == AS_GUEST ? NAN : memory_rise(start);
    /* csym's first run only sizes its workspace, and the second brings the pages in. A baseline has
     * had its workspace from the start, and a second run only tells how long a short one takes. */
    if (entrant->warm_seconds < (entrant->role == AS_BASELINE || entrant->role == AS_REFERENCE
                                     ? SHORT_RUN_SECONDS
                                     : LONG_RUN_SECONDS))
        entrant->warm_seconds = time_runner(&entrant->runner, 1);
}

static void fetch_results(entrant_t *entrant)
{
    if (entrant->runner.fetch && !entrant->fetched)
        entrant->runner.fetch(&entrant->runner);
    entrant->fetched = true;
}

/* Of the entrant's last run. */
static void record_sample(entrant_t *entrant, int round, double seconds)
{
    const csym_report *r = &entrant->runner.solution.report;
    entrant->samples[round] = seconds;
    for (int k = 0; k < STAGES; k++)
        entrant->stage_seconds[k] +=
            (stage_seconds(r, k) - entrant->stage_seconds[k]) / (round + 1);
}

static bool take_sample(entrant_t *entrant, int round, message_t *why)
{
    long iterations = iterations_for(entrant->warm_seconds, SAMPLE_SECONDS);
    record_sample(entrant, round, time_runner(&entrant->runner, iterations));
    entrant->fetched = false;
    return entrant->samples[round] >= 0 ||
           FAIL(why, "Google Benchmark ran nothing; unset any BENCHMARK_* variables");
}

static bool wants_more(const race_t *race, int rounds, double elapsed)
{
    if (race->rules.rounds)
        return rounds < race->rules.rounds;
    return rounds < fewest_samples(0.05) || (rounds < MOST_ROUNDS && elapsed < race->rules.seconds);
}

static bool time_heat(const race_t *race, heat_t *heat, const char *label, message_t *why)
{
    uint64_t random = race->selection->seed;
    for (int e = 0; e < heat->count; e++)
        warm_up(&heat->entrants[e], label);
    /* So long a baseline has nothing to warm up, so the last runs are the first round. */
    if (heat->entrants[0].warm_seconds >= WARM_RUN_SECONDS) {
        for (int e = 0; e < heat->count; e++)
            record_sample(&heat->entrants[e], 0, heat->entrants[e].warm_seconds);
        heat->rounds = 1;
    }
    for (double start = wall_clock(); wants_more(race, heat->rounds, wall_clock() - start);
         heat->rounds++) {
        int order[MAX_ENTRANTS];
        shuffle_turns(heat->count, order, &random);
        show_progress("%s: round %d", label, heat->rounds + 1);
        for (int turn = 0; turn < heat->count; turn++)
            if (!take_sample(&heat->entrants[order[turn]], heat->rounds, why))
                return false;
    }
    return true;
}

/* ARPACK can miss an eigenvalue, so it is judged like a method, by an untimed solve for all. */
static bool start_judge(const race_t *race, judge_t *judge, const sample_t *sample, message_t *why)
{
    LOCAL_RUNNER(whole);
    if (race->rules.baseline == ARPACK_BASELINE)
        return judge_with_baseline(judge, sample, &whole, why);
    return judge_start(judge, sample,
                       has_baseline(race) ? &race->heats[1].entrants[0].runner : NULL, why);
}

static bool start_judges(race_t *race, message_t *why)
{
    if (!race->rounded.a.data)
        return start_judge(race, &race->judge, &race->sample, why);
    return judge_start(&race->judge, &race->sample, NULL, why) &&
           start_judge(race, &race->rounded_judge, &race->rounded, why);
}

/* Any result beats none, and one within the thresholds beats any other. */
static int rank_of(const entrant_t *entrant)
{
    return has_results(entrant->runner.solution.status)
               ? 1 + meets_thresholds(&entrant->measures, NAN)
               : 0;
}

static void choose_baseline(heat_t *heat)
{
    heat->baseline = 0;
    for (int e = 1; e < heat->count && heat->entrants[e].role == AS_BASELINE; e++) {
        const entrant_t *best = &heat->entrants[heat->baseline], *own = &heat->entrants[e];
        bool quicker = median(own->samples, heat->rounds) < median(best->samples, heat->rounds);
        heat->baseline = 2 * rank_of(own) + quicker > 2 * rank_of(best) ? e : heat->baseline;
    }
}

static bool measure_heat(race_t *race, bool vectors, const char *label, message_t *why)
{
    heat_t *heat = &race->heats[vectors];
    for (int e = 0; e < heat->count && heat->entrants[e].role != AS_REFERENCE; e++) {
        entrant_t *entrant = &heat->entrants[e], *companion = &race->heats[1].entrants[e];
        const solution_t *values = &entrant->runner.solution, *pairs = &companion->runner.solution;
        warm_up(companion, label);
        fetch_results(companion);
        fetch_results(entrant);
        show_progress("%s: checking %s", label, entrant->runner.name);
        if (!race->judge.sample && !start_judges(race, why))
            return false;
        bool is_baseline = entrant->role == AS_BASELINE;
        const judge_t *judge =
            is_baseline && race->rounded.a.data ? &race->rounded_judge : &race->judge;
        if (is_baseline && e == 0 && vectors && race->rules.baseline != ARPACK_BASELINE) {
            entrant->measures = judge->baseline;
            continue;
        }
        if (!assess(judge, pairs, values, &entrant->measures, why))
            return false;
        if (!is_baseline) {
            verdict_t verdict =
                entrant->role == AS_GUEST
                    ? judge_guest(judge, &companion->runner, &entrant->runner, &entrant->measures,
                                  &entrant->remarks)
                    : judge_method(judge, entrant->method, pairs, values, &entrant->measures);
            entrant->verdict = verdict_name(verdict);
            race->failed |= verdict == FAILED;
        }
    }
    choose_baseline(heat);
    return true;
}

bool race_start(race_t *race, const selection_t *selection, const subject_t *subject, rules_t rules,
                message_t *why)
{
    *race = (race_t){.selection = selection, .subject = subject, .rules = rules};
    if (!load_sample(selection, subject, &race->sample, why))
        return false;
    race->bandwidth = matrix_bandwidth(&race->sample.a);
    if (rules.baseline == BEST_BASELINE &&
        (!race->sample.b.data || subject->precision.kind > DOUBLE))
        race->rules.baseline = NATIVE_BASELINE;
    if (rules.baseline != NO_BASELINE && !has_dense_baseline(request_of(&race->sample)))
        race->rules.baseline = has_arpack() && selection->wanted.count && !selection->wanted.radius
                                   ? ARPACK_BASELINE
                                   : NO_BASELINE;
    if (has_baseline(race) && race->rules.baseline != NATIVE_BASELINE &&
        race->rules.baseline != BEST_BASELINE && subject->precision.kind != DOUBLE) {
        LOCAL_REAL(norm, 53);
        if (!sample_convert(&race->rounded, native_precision(DOUBLE), &race->sample, why))
            return false;
        frobenius_norm(&race->rounded.a, norm);
        if (!mpfr_number_p(norm))
            return FAIL(
                why,
                "%s is beyond the range of double precision, so ZGEEVX and ARPACK cannot race it",
                subject->name);
    }
    return create_heat(race, true, why);
}

bool race_run(race_t *race, bool vectors, const char *label, message_t *why)
{
    return (vectors || create_heat(race, false, why)) &&
           time_heat(race, &race->heats[vectors], label, why) &&
           measure_heat(race, vectors, label, why);
}

void race_free(race_t *race)
{
    for (int job = 0; job < 2; job++) {
        for (int e = 0; e < race->heats[job].count; e++)
            runner_free(&race->heats[job].entrants[e].runner);
        free(race->heats[job].entrants);
    }
    judge_free(&race->judge);
    judge_free(&race->rounded_judge);
    sample_free(&race->sample);
    sample_free(&race->rounded);
}

double measure_zgemm_gflops(void)
{
    enum { ORDER = 400, RUNS = 7 };
    LOCAL_SAMPLE(sample);
    LOCAL_RUNNER(runner);
    message_t why;
    double times[RUNS];
    if (!gallery_sample("random", ORDER, native_precision(DOUBLE), 1, &sample, &why) ||
        !zgemm_runner(&runner, &sample.a, &why))
        return NAN;
    for (int k = 0; k < RUNS; k++)
        times[k] = time_runner(&runner, 1);
    return 8e-9 * ORDER * ORDER * ORDER / median(times, RUNS);
}
