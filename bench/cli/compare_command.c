#include "cli/commands.h"
#include "cli/progress.h"
#include "compare/counting.h"
#include "compare/outcome.h"
#include "compare/rounds.h"
#include "files/output.h"
#include "timing/sampling.h"

#include <stdlib.h>
#include <sys/stat.h>

typedef struct {
    selection_text_t selection;
    const char *threads, *csv, *threshold, *budget, *measure;
} arguments_t;

typedef struct {
    sample_t sample;
    judge_t judge;
} prepared_t;

typedef struct {
    selection_t selection;
    machine_t machine;
    build_t builds[MAX_BUILDS];
    field_t field;
    long threads[MAX_CHOICES];
    int thread_counts;
    gate_t gate;
    int counts; /* instructions, and not time */
    double deadline;
    prepared_t *prepared; /* one for each subject */
    trial_t *trials;
    long trial_count;
} comparison_t;

static operands_t read_arguments(arguments_t *a, int argc, char **argv)
{
    option_t shared[SELECTION_OPTIONS + 1];
    const option_t own[] = {
        {"threads", "LIST", "thread counts (default 1)", &a->threads},
        {"csv", "OUT", "also write the results and raw samples as CSV", &a->csv},
        {"measure", "M", "time (default), or instructions, which Valgrind counts", &a->measure},
        {"threshold", "PERCENT", "the least change that counts (default 5, or 0.5 of instructions)",
         &a->threshold},
        {"budget", "SECONDS", "stop sampling inconclusive cases after this (default 90)",
         &a->budget},
        {0}};
    const command_t command = {
        "Usage: csym-bench compare BASE_BUILD_DIR NEW_BUILD_DIR... [FILE...] [options]\n"
        "Runs each build's libcsym.so in its own process, in turns, and exits with 1 if a new\n"
        "build is slower or less accurate than the base, or crashes.\n" FILE_FORMATS,
        "  csym-bench compare build-main build-branch\n"
        "  csym-bench compare old new --measure instructions\n"
        "  csym-bench compare old new --sizes 500 --method fast --threshold 3 --csv compare.csv\n",
        (const option_t *const[]){shared, own, NULL}};
    selection_options(&a->selection, shared);
    return parse_command_line(&command, argc, argv);
}

/* Takes the builds off the front of the operands, and leaves the matrix files. */
static bool find_builds(comparison_t *c, operands_t *operands, message_t *why)
{
    struct stat status;
    c->field = (field_t){c->builds, 0, (uint64_t)(wall_clock() * 1e6)};
    for (; operands->count > 0; operands->words++, operands->count--) {
        if (c->field.count >= 2 && stat(*operands->words, &status) == 0 && !S_ISDIR(status.st_mode))
            break;
        if (c->field.count == MAX_BUILDS)
            return FAIL(why, "more builds than the limit of %d", MAX_BUILDS);
        if (!find_build(*operands->words, &c->builds[c->field.count++], why))
            return false;
    }
    return c->field.count >= 2 ||
           FAIL(why, "compare needs a base build and at least one new one (see --help)");
}

static bool prepare_subject(const selection_t *selection, const subject_t *subject, prepared_t *p,
                            message_t *why)
{
    LOCAL_RUNNER(baseline);
    bool native = subject->precision.kind <= DOUBLE; /* Arb would take longer than the comparison */
    return load_sample(selection, subject, &p->sample, why) &&
           (native ? judge_with_baseline(&p->judge, &p->sample, &baseline, why)
                   : judge_start(&p->judge, &p->sample, NULL, why));
}

static bool builds_can_solve(const comparison_t *c, message_t *why)
{
    for (long k = 0; k < c->selection.count; k++)
        for (int b = 0; b < c->field.count && *c->selection.subjects[k].problem; b++)
            if (!c->builds[b].facts.has_general_driver)
                return FAIL(why, "%s: this build is too old for pencils, band storage and --count",
                            c->builds[b].name);
    return true;
}

static bool prepare_trials(comparison_t *c, message_t *why)
{
    const selection_t *s = &c->selection;
    long each = 2L * s->method_count * c->thread_counts;
    c->prepared = calloc((size_t)s->count, sizeof *c->prepared);
    c->trials = calloc((size_t)(s->count * each), sizeof *c->trials);
    if (!c->prepared || !c->trials)
        return FAIL(why, "not enough memory");
    for (long k = 0; k < s->count * each; k++) {
        long subject = k / each, choice = k % each / 2;
        if (k % each == 0 && !prepare_subject(s, &s->subjects[subject], &c->prepared[subject], why))
            return false;
        if (!s->jobs[k % 2])
            continue;
        trial_t *trial = &c->trials[c->trial_count++];
        *trial = (trial_t){.subject = &s->subjects[subject],
                           .judge = &c->prepared[subject].judge,
                           .options = options_of(s, s->methods[choice % s->method_count]),
                           .vectors = k % 2,
                           .threads = c->threads[choice / s->method_count],
                           .entries = calloc((size_t)c->field.count, sizeof(entry_t))};
        name_trial(trial);
        show_progress("checking accuracy: case %ld", c->trial_count);
        if (!c->counts)
            pin_children(&c->machine, (int)trial->threads);
        if (!trial->entries)
            return FAIL(why, "not enough memory");
        if (!check_trial(&c->field, trial, why))
            return false;
    }
    return true;
}

static int report_trials(const comparison_t *c, const char *csv, message_t *why)
{
    LOCAL_RECORDS(records);
    FILE *table = csv && is_standard_output(csv) ? stderr : stdout;
    long timed = 0;
    if (!records_start(&records, why))
        return EXIT_NO_RESULT;
    long regressions =
        print_trials(table, &c->field, c->trials, c->trial_count, c->counts).regressed;
    for (const trial_t *trial = c->trials; trial < c->trials + c->trial_count; trial++) {
        add_trial(&records, &c->field, trial, &c->machine, c->selection.seed);
        for (int b = 1; b < c->field.count; b++)
            timed += trial->entries[b].rounds > 0;
    }
    if (c->counts)
        fprintf(table,
                "These are instructions, and a count is not a time. Valgrind has no AVX-512: csym "
                "ran its %s kernels, and the BLAS %s.\n",
                kernels_name(c->trials->entries->kernels),
                *c->builds->facts.blas_core ? c->builds->facts.blas_core
                                            : "ones that it does not name");
    if (!flush_standard_output(why) || (csv && !write_records(csv, &records, why)))
        return EXIT_NO_RESULT;
    set_message(why,
                regressions ? "found a regression" : "the base gave no result to compare with");
    return regressions ? EXIT_CHECK_FAILED : timed ? EXIT_SUCCESS : EXIT_NO_RESULT;
}

static bool can_count(const comparison_t *c, message_t *why)
{
    if (c->thread_counts > 1 || c->threads[0] > 1)
        return FAIL(why, "instructions are counted on one thread only");
    if (c->selection.kernels == CSYM_KERNELS_AVX512)
        return FAIL(why, "Valgrind cannot run the avx512 kernels");
    return has_valgrind() || FAIL(why, "counting instructions needs valgrind on the PATH");
}

static int compare(comparison_t *c, const arguments_t *a, operands_t operands, message_t *why)
{
    static const char *const measures[] = {"time", "instructions"};
    if (a->measure &&
        !parse_name("measure", measures, COUNT_OF(measures), a->measure, &c->counts, why))
        return EXIT_USAGE;
    /* Valgrind is slow, so it gets the least order that takes the usual stages. */
    defaults_t defaults = {"random,H3", c->counts ? "100" : "120", "16", "double",
                           "accurate,fast,textbook"};
    double percent = c->counts ? 0.5 : 5, budget = 90, start = wall_clock();
    if ((a->threshold && !parse_positive("threshold", a->threshold, &percent, why)) ||
        (a->budget && !parse_positive("budget", a->budget, &budget, why)) ||
        !find_builds(c, &operands, why) ||
        !select_cases(&a->selection, operands, defaults, &c->selection, why) ||
        !builds_can_solve(c, why))
        return EXIT_USAGE;
    int status = check_output(&c->selection, a->csv, operands, why);
    if (status || !machine_open(&c->machine, why))
        return status ? status : EXIT_NO_RESULT;
    if (!parse_threads(&c->machine, a->threads, c->threads, &c->thread_counts, why))
        return EXIT_USAGE;
    if (c->counts && !can_count(c, why))
        return EXIT_USAGE;
    log_progress();
    c->gate.least_change = percent / 100;
    c->deadline = start + budget;
    if (!c->counts)
        pin_threads(&c->machine, 1); /* threads of our own would compete with the workers */
    if (!prepare_trials(c, why))
        return EXIT_NO_RESULT;
    c->gate.comparisons = c->trial_count * (c->field.count - 1);
    if (!c->counts)
        time_trials(&c->field, c->trials, c->trial_count, c->gate, &c->machine, c->deadline);
    else if (!count_trials(c->builds, c->field.count, c->trials, c->trial_count, c->gate, why))
        return EXIT_NO_RESULT;
    return report_trials(c, a->csv, why);
}

int compare_command(int argc, char **argv)
{
    static comparison_t c; /* too large for the stack */
    arguments_t arguments = {0};
    message_t why;
    operands_t operands = read_arguments(&arguments, argc, argv);
    int status = compare(&c, &arguments, operands, &why);
    for (long t = 0; t < c.trial_count; t++)
        free(c.trials[t].entries);
    for (long k = 0; c.prepared && k < c.selection.count; k++) {
        sample_free(&c.prepared[k].sample);
        judge_free(&c.prepared[k].judge);
    }
    free(c.trials);
    free(c.prepared);
    selection_free(&c.selection);
    machine_close(&c.machine);
    return status ? report_failure(status, &why) : EXIT_SUCCESS;
}
