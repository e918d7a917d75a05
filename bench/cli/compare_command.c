#include "cli/commands.h"
#include "cli/progress.h"
#include "compare/counting.h"
#include "compare/outcome.h"
#include "compare/plan.h"
#include "compare/rounds.h"
#include "files/output.h"
#include "suite/guests.h"
#include "timing/sampling.h"

#include <stdlib.h>
#include <sys/stat.h>

typedef struct {
    selection_text_t selection;
    guests_t guests;
    const char *threads, *csv, *threshold, *budget, *measure, *quick, *accept;
} arguments_t;

typedef struct {
    machine_t machine;
    build_t builds[MAX_BUILDS];
    field_t field;
    plan_t plan;
} comparison_t;

static operands_t read_arguments(arguments_t *a, int argc, char **argv)
{
    option_t shared[SELECTION_OPTIONS + 1], visitors[GUEST_OPTIONS + 1];
    const option_t own[] = {
        {"quick", NULL, "only a quarter of the default cases", &a->quick},
        {"threads", "LIST", "thread counts (default 1)", &a->threads},
        {"csv", "OUT", "also write the results and raw samples as CSV", &a->csv},
        {"measure", "M", "time (default), or instructions, which Valgrind counts", &a->measure},
        {"threshold", "PERCENT", "the least change that counts (default 5, or 0.5 of instructions)",
         &a->threshold},
        {"accept", "FILE", "regressions that are intended, with their reasons", &a->accept},
        {"budget", "SECONDS", "stop sampling inconclusive cases after this (default 240)",
         &a->budget},
        {0}};
    const command_t command = {
        "Usage: csym-bench compare BASE_BUILD_DIR NEW_BUILD_DIR... [FILE...] [options]\n"
        "Runs each build's libcsym.so in its own process, in turns, and exits with 1 if a new\n"
        "build is slower than the base, needs more memory, is less accurate, or crashes. Unless\n"
        "a file or an option chooses others, the cases reach every route of the "
        "solver.\n" FILE_FORMATS,
        "  csym-bench compare build-main build-branch\n"
        "  csym-bench compare old new --measure instructions\n"
        "  csym-bench compare old new --solver libmine.so:my_zsyev\n"
        "  csym-bench compare --solver old/libmine.so:my_zsyev --solver new/libmine.so:my_zsyev\n"
        "  csym-bench compare old new --sizes 500 --method fast --threshold 3 --csv compare.csv\n",
        (const option_t *const[]){shared, visitors, own, NULL}};
    selection_options(&a->selection, shared);
    guest_options(&a->guests, visitors);
    visitors[0].help = "compare this function of each directory, in place of csym";
    return parse_command_line(&command, argc, argv);
}

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

/* Takes the builds off the front of the operands, and leaves the matrix files. Several solvers are
 * the builds themselves, and one is looked for in each directory. */
static bool find_builds(comparison_t *c, const guests_t *guests, operands_t *operands,
                        message_t *why)
{
    const char *const *solvers = guests->solvers;
    field_t *field = &c->field;
    double timeout = 0;
    *field = (field_t){.builds = c->builds, .random = (uint64_t)(wall_clock() * 1e6)};
    if (!parse_timeout(guests, &timeout, why))
        return false;
    for (int b = 0; b < MAX_BUILDS; b++)
        c->builds[b].guest.timeout = timeout;
    for (; solvers[1] && solvers[field->count]; field->count++)
        if (!find_guest_build(NULL, solvers[field->count], &c->builds[field->count], why))
            return false;
    for (; !solvers[1] && operands->count > 0; operands->words++, operands->count--) {
        if (field->count >= 2 && is_file(*operands->words))
            break;
        if (field->count == MAX_BUILDS)
            return FAIL(why, "more builds than the limit of %d", MAX_BUILDS);
        build_t *build = &c->builds[field->count++];
        if (*solvers ? !find_guest_build(*operands->words, *solvers, build, why)
                     : !find_build(*operands->words, build, why))
            return false;
    }
    return field->count >= 2 ||
           FAIL(why, "compare needs a base build and at least one new one (see --help)");
}

static bool builds_can_solve(const field_t *field, const selection_t *s, message_t *why)
{
    for (long k = 0; k < s->count; k++) {
        bool plain = !s->subjects[k].form.with_b && !s->subjects[k].form.banded && !s->sparse &&
                     s->wanted.select == CSYM_ALL;
        for (int b = 0; b < field->count && !plain; b++)
            if (!field->builds[b].facts.has_general_driver)
                return FAIL(why, "%s: this build is too old for pencils, band storage and --count",
                            field->builds[b].name);
    }
    return true;
}

static bool choose_cases(comparison_t *c, const arguments_t *a, operands_t files, message_t *why)
{
    if (is_unchosen(&a->selection, files, a->threads))
        return plan_default(&c->plan, &a->selection, a->quick, why);
    if (a->quick)
        return FAIL(why, "--quick chooses among the default cases, so choose no others");
    return plan_chosen(&c->plan, &a->selection, files, a->threads, why) &&
           builds_can_solve(&c->field, first_selection(&c->plan), why);
}

static void name_counted_kernels(FILE *table, const comparison_t *c)
{
    int kernels = 0;
    for (long t = 0; t < c->plan.trial_count && !kernels; t++)
        kernels = c->plan.trials[t].entries->kernels;
    const char *core = c->builds->facts.blas_core;
    fputs("These are instructions, and a count is not a time. Valgrind has no AVX-512: ", table);
    if (kernels)
        fprintf(table, "csym ran its %s kernels, and ", kernels_name(kernels));
    fprintf(table, "the BLAS ran %s.\n", *core ? core : "kernels that it does not name");
}

static int report_trials(const comparison_t *c, const char *csv, message_t *why)
{
    LOCAL_RECORDS(records);
    const plan_t *plan = &c->plan;
    FILE *table = csv && is_standard_output(csv) ? stderr : stdout;
    if (!records_start(&records, why))
        return EXIT_NO_RESULT;
    totals_t sum = print_trials(table, &c->field, plan->trials, plan->trial_count, plan->counts);
    for (const trial_t *trial = plan->trials; trial < plan->trials + plan->trial_count; trial++)
        add_trial(&records, &c->field, trial, &c->machine, first_selection(plan)->seed);
    if (plan->counts)
        name_counted_kernels(table, c);
    if (!flush_standard_output(why) || (csv && !write_records(csv, &records, why)))
        return EXIT_NO_RESULT;
    set_message(why,
                sum.regressed ? "found a regression" : "the base gave no result to compare with");
    return sum.regressed ? EXIT_CHECK_FAILED : sum.compared ? EXIT_SUCCESS : EXIT_NO_RESULT;
}

static bool can_count(const selection_t *selection, message_t *why)
{
    if (selection->kernels == CSYM_KERNELS_AVX512)
        return FAIL(why, "Valgrind cannot run the avx512 kernels");
    return has_valgrind() || FAIL(why, "counting instructions needs valgrind on the PATH");
}

static int compare(comparison_t *c, const arguments_t *a, operands_t operands, message_t *why)
{
    static const char *const measures[] = {"time", "instructions"};
    int counts = 0;
    if (a->measure &&
        !parse_name("measure", measures, COUNT_OF(measures), a->measure, &counts, why))
        return EXIT_USAGE;
    double percent = counts ? 0.5 : 5, budget = 240, start = wall_clock();
    if ((a->threshold && !parse_positive("threshold", a->threshold, &percent, why)) ||
        (a->budget && !parse_positive("budget", a->budget, &budget, why)) ||
        !find_builds(c, &a->guests, &operands, why) ||
        (a->accept && !read_acceptances(a->accept, &c->field.acceptances, why)))
        return EXIT_USAGE;
    if (!machine_open(&c->machine, why))
        return EXIT_NO_RESULT;
    plan_t *plan = &c->plan;
    *plan = (plan_t){.machine = &c->machine, .counts = counts, .for_guests = *a->guests.solvers};
    if (!choose_cases(c, a, operands, why) || (counts && !can_count(first_selection(plan), why)))
        return EXIT_USAGE;
    int status = check_output(first_selection(plan), a->csv, operands, why);
    if (!status && a->accept)
        status =
            check_output(first_selection(plan), a->csv, (operands_t){(char **)&a->accept, 1}, why);
    if (status)
        return status;
    log_progress();
    if (!counts)
        pin_threads(&c->machine, 1); /* threads of our own would compete with the workers */
    if (!start_trials(plan, &c->field, why))
        return EXIT_NO_RESULT;
    gate_t gate = {percent / 100, plan->trial_count * (c->field.count - 1)};
    if (!counts)
        time_trials(&c->field, plan->trials, plan->trial_count, gate, &c->machine, start + budget);
    else if (!count_trials(c->builds, c->field.count, plan->trials, plan->trial_count, gate, why))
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
    clear_progress();
    plan_free(&c.plan);
    free_acceptances(c.field.acceptances);
    machine_close(&c.machine);
    return status ? report_failure(status, &why) : EXIT_SUCCESS;
}
