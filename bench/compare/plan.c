#include "compare/plan.h"
#include "cli/progress.h"
#include "compare/cases.h"
#include "suite/guests.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    sample_t sample;
    judge_t judge;
} prepared_t;

struct part {
    selection_t selection;
    long threads[MAX_CHOICES];
    int thread_counts;
    bool lacks_arb, is_long;
    prepared_t *prepared; /* one for each subject */
};

bool is_unchosen(const selection_text_t *text, operands_t files, const char *threads)
{
    selection_text_t bare = {.seed = text->seed, .kernels = text->kernels};
    return files.count == 0 && !threads && memcmp(text, &bare, sizeof bare) == 0;
}

static bool make_parts(plan_t *plan, long count, message_t *why)
{
    plan->parts = calloc((size_t)count + 1, sizeof *plan->parts);
    return plan->parts || FAIL(why, "not enough memory");
}

bool plan_chosen(plan_t *plan, const selection_text_t *text, operands_t files, const char *threads,
                 message_t *why)
{
    /* Valgrind is slow, so it gets the least order that takes the usual stages. */
    defaults_t defaults = {"random,H3", plan->counts ? "100" : "120", "16", "double",
                           plan->for_guests ? "accurate" : "accurate,fast,textbook"};
    if (plan->for_guests && text->methods)
        return FAIL(why, "--solver takes the place of --method");
    if (!make_parts(plan, 1, why))
        return false;
    part_t *part = &plan->parts[plan->part_count++];
    if (!select_cases(text, files, defaults, &part->selection, why) ||
        (plan->for_guests && !suits_guests(&part->selection, why)) ||
        !parse_threads(plan->machine, threads, part->threads, &part->thread_counts, why))
        return false;
    return !plan->counts || (part->thread_counts == 1 && part->threads[0] == 1) ||
           FAIL(why, "instructions are counted on one thread only");
}

static bool add_case_to(part_t *part, const gate_case_t *c, const selection_text_t *given,
                        message_t *why)
{
    selection_text_t text = text_of_case(c, given);
    precision_t precision;
    *part = (part_t){.threads = {1, 2},
                     .thread_counts = c->marks & THREADED ? 2 : 1,
                     .is_long = c->marks & LONG};
    if (!parse_precision(text.precisions, &precision, why))
        return false;
    /* Without Arb such a case cannot be selected, and is there only to be listed. */
    part->lacks_arb = precision.kind > DOUBLE && !has_arb(why);
    text.precisions = part->lacks_arb ? "double" : text.precisions;
    if (!select_cases(&text, (operands_t){0}, (defaults_t){0}, &part->selection, why))
        return false;
    part->selection.subjects->precision = precision;
    return true;
}

bool plan_default(plan_t *plan, const selection_text_t *text, bool quick, message_t *why)
{
    long count = 0;
    while (gate_cases[count].route)
        count++;
    if (!make_parts(plan, count, why))
        return false;
    for (const gate_case_t *c = gate_cases; c->route; c++) {
        if ((quick && !(c->marks & QUICK)) || (plan->for_guests && c->text.methods))
            continue;
        part_t *part = &plan->parts[plan->part_count++];
        if (!add_case_to(part, c, text, why))
            return false;
        if (plan->for_guests && !suits_guests(&part->selection, why))
            selection_free(&plan->parts[--plan->part_count].selection);
    }
    return true;
}

const selection_t *first_selection(const plan_t *plan)
{
    return &plan->parts->selection;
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

/* NULL if the trial can run. */
static const char *obstacle_to(const plan_t *plan, const field_t *field, const part_t *part,
                               const trial_t *trial)
{
    const selection_t *s = &part->selection;
    if (part->lacks_arb)
        return "this harness has no Arb to measure it with";
    if (trial->threads > usable_cores(plan->machine))
        return "this process has one core";
    if (trial->threads > 1 && plan->counts)
        return "instructions are counted on one thread only";
    if (part->is_long && plan->counts)
        return "it takes too long under Valgrind";
    if (s->sparse && !s->as_product && !field->builds->facts.has_sparse_solver)
        return "the base has no sparse solver";
    return NULL;
}

static long trials_of_subject(const part_t *part)
{
    return 2L * part->selection.method_count * part->thread_counts;
}

static bool start_part(plan_t *plan, const field_t *field, part_t *part, message_t *why)
{
    const selection_t *s = &part->selection;
    long each = trials_of_subject(part);
    part->prepared = calloc((size_t)s->count, sizeof *part->prepared);
    if (!part->prepared)
        return FAIL(why, "not enough memory");
    for (long k = 0; k < s->count * each; k++) {
        long choice = k % each / 2;
        prepared_t *prepared = &part->prepared[k / each];
        if (!s->jobs[k % 2])
            continue;
        trial_t *trial = &plan->trials[plan->trial_count++];
        *trial = (trial_t){.subject = &s->subjects[k / each],
                           .judge = &prepared->judge,
                           .options = options_of(s, s->methods[choice % s->method_count]),
                           .vectors = k % 2,
                           .threads = part->threads[choice / s->method_count],
                           .counted = plan->counts,
                           .entries = calloc((size_t)field->count, sizeof(entry_t))};
        if (!trial->entries)
            return FAIL(why, "not enough memory");
        name_trial(field, trial);
        const char *obstacle = obstacle_to(plan, field, part, trial);
        if (obstacle) {
            skip_trial(field, trial, obstacle);
            continue;
        }
        show_progress("checking accuracy and memory: %s", trial->name.text);
        if (!plan->counts)
            pin_children(plan->machine, (int)trial->threads);
        if ((!prepared->judge.sample && !prepare_subject(s, trial->subject, prepared, why)) ||
            !check_trial(field, trial, why))
            return false;
    }
    return true;
}

bool start_trials(plan_t *plan, const field_t *field, message_t *why)
{
    long most = 1;
    for (const part_t *part = plan->parts; part < plan->parts + plan->part_count; part++)
        most += part->selection.count * trials_of_subject(part);
    plan->trials = calloc((size_t)most, sizeof *plan->trials);
    if (!plan->trials)
        return FAIL(why, "not enough memory");
    for (long p = 0; p < plan->part_count; p++)
        if (!start_part(plan, field, &plan->parts[p], why))
            return false;
    return true;
}

void plan_free(plan_t *plan)
{
    for (long t = 0; t < plan->trial_count; t++)
        free(plan->trials[t].entries);
    for (part_t *part = plan->parts; part < plan->parts + plan->part_count; part++) {
        for (long k = 0; part->prepared && k < part->selection.count; k++) {
            sample_free(&part->prepared[k].sample);
            judge_free(&part->prepared[k].judge);
        }
        free(part->prepared);
        selection_free(&part->selection);
    }
    free(plan->trials);
    free(plan->parts);
}
