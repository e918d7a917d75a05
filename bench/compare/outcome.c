#include "compare/outcome.h"
#include "compare/findings.h"
#include "machine/origin.h"

/* In seconds, or in billions of instructions. */
static double cost_of(const trial_t *trial, const entry_t *entry)
{
    return median(entry->times, entry->rounds * trial->turns);
}

void add_trial(records_t *records, const field_t *field, const trial_t *trial,
               const machine_t *machine, uint64_t seed)
{
    for (int b = 0; b < field->count; b++) {
        const entry_t *entry = &trial->entries[b];
        const build_t *build = &field->builds[b];
        interval_t ratio = b ? entry->interval : (interval_t){1, 1, 1};
        findings_t found = findings_of(field, trial, b);
        add_case(records, trial->subject, trial->vectors, trial->solver);
        add_whole(records, "threads", trial->threads);
        add_text(records, "build", build->name);
        add_number(records, "seconds", trial->counted ? NAN : cost_of(trial, entry));
        add_number(records, "ratio", ratio.estimate);
        add_number(records, "ratio_low", ratio.low);
        add_number(records, "ratio_high", ratio.high);
        add_text(records, "verdict", b ? change_name(entry->change) : "base");
        add_text(records, "regression", found.regression);
        add_text(records, "note",
                 *found.absence.text && !entry->crashed ? found.absence.text : entry->note.text);
        add_measures(records, &entry->measures);
        add_text(records, "path", path_name(entry->path).text);
        add_whole(records, "turns", trial->turns);
        add_series(records, "samples", entry->times,
                   trial->counted ? 0 : entry->rounds * trial->turns);
        add_series(records, "round_ratios", entry->ratios, entry->rounds);
        add_text(records, "commit", build->facts.commit);
        add_text(records, "compiler", build->facts.compiler);
        add_text(records, "flags", build->facts.flags);
        add_machine(records, machine, build->facts.loaded_blas,
                    *build->facts.blas_core ? build->facts.blas_core : "unknown");
        add_whole(records, "seed", (long long)seed);
        add_text(records, "built_on", build->facts.blas);
        add_text(records, "problem", trial->subject->problem);
        add_number(records, "relative_error", entry->measures.relative_error);
        add_text(records, "measure", trial->counted ? "instructions" : "time");
        add_count(records, "instructions",
                  trial->counted ? round(1e9 * cost_of(trial, entry)) : NAN);
        add_text(records, "stage", found.stage);
        add_text(records, "kernels", entry->kernels ? kernels_name(entry->kernels) : "");
        add_text(records, "ran_on", build->facts.blas_core);
        add_origin(records);
        add_text(records, "case", trial->name.text);
        add_text(records, "route", entry->route);
        add_text(records, "route_change", found.route_change.text);
        add_count(records, "peak_bytes", entry->memory.reported);
        add_count(records, "heap_bytes", entry->memory.heap);
        add_text(records, "functions", entry->functions.text);
        add_text(records, "accepted", found.accepted.text);
        end_row(records, "compare");
    }
}

static void print_heading(FILE *out, bool counted)
{
    fprintf(out, "%-18s %5s %-6s %-7s %3s %-11s %9s %9s %9s %17s %9s %9s  %-12s %s\n", "matrix",
            "n", "prec.", "job", "thr", "method", counted ? "base, 1e9" : "base, s",
            counted ? "new, 1e9" : "new, s", "new/base", "interval", "memory", "residual",
            "verdict", "build");
}

static void print_if_any(FILE *out, const char *before, const char *text, const char *after)
{
    if (*text)
        fprintf(out, "%s%s%s", before, text, after);
}

static void print_entry(FILE *out, const field_t *field, const trial_t *trial, int b,
                        const findings_t *found)
{
    const subject_t *subject = trial->subject;
    const entry_t *base = &trial->entries[0], *entry = &trial->entries[b];
    char range[48] = "-";
    if (!isnan(entry->interval.estimate) && !trial->counted)
        snprintf(range, sizeof range, "%.3f to %.3f", entry->interval.low, entry->interval.high);
    fprintf(out, "%-18s %5ld %-6s %-7s %3ld %-11s", short_name(subject), subject->n,
            subject->precision.name, job_name(trial->vectors), trial->threads, trial->solver);
    print_figure(out, cost_of(trial, base));
    print_figure(out, cost_of(trial, entry));
    if (trial->counted && entry->rounds)
        fprintf(out, " %9.4f", entry->interval.estimate);
    else
        print_figure(out, entry->interval.estimate);
    fprintf(out, " %17s", range);
    print_figure(out, found->memory_growth > 1
                          ? found->memory_growth
                          : fmax(entry->memory.reported / base->memory.reported,
                                 entry->memory.heap / base->memory.heap));
    print_figure(out, entry->measures.residual);
    fprintf(out, "  %-12s %s", change_name(entry->change), field->builds[b].name);
    print_if_any(out, "  [", subject->problem, "]");
    print_if_any(out, "  REGRESSION: ", found->regression, "");
    print_if_any(out, "  accepted (", found->accepted.text, ")");
    print_if_any(out, ", in the stage ", found->stage, "");
    print_if_any(out, "; grown: ", entry->functions.text, "");
    print_if_any(out, "; its route changed ", found->route_change.text, "");
    print_if_any(out, " (", entry->note.text, ")");
    print_if_any(out, " (base: ", base->note.text, ")");
    fputc('\n', out);
}

totals_t print_trials(FILE *out, const field_t *field, const trial_t *trials, long count,
                      bool counted)
{
    totals_t sum = {0};
    for (const trial_t *trial = trials; trial < trials + count; trial++) {
        for (int b = 1; b < field->count; b++) {
            if (trial->entries[b].change != NOT_COMPARED)
                continue;
            fprintf(out, "Not compared: %s%s%s (%s)\n", trial->name.text,
                    field->count > 2 ? " in " : "", field->count > 2 ? field->builds[b].name : "",
                    findings_of(field, trial, b).absence.text);
            sum.absent++;
        }
    }
    print_heading(out, counted);
    for (const trial_t *trial = trials; trial < trials + count; trial++) {
        for (int b = 1; b < field->count; b++) {
            findings_t found = findings_of(field, trial, b);
            if (trial->entries[b].change == NOT_COMPARED && !*found.regression)
                continue;
            print_entry(out, field, trial, b, &found);
            sum.compared++;
            sum.regressed += *found.regression != '\0';
            sum.accepted += *found.accepted.text != '\0';
            sum.inconclusive += trial->entries[b].change == INCONCLUSIVE;
            sum.rerouted += *found.route_change.text != '\0';
        }
    }
    fprintf(out, "\nOf %ld comparisons, %ld regressed and %ld stayed inconclusive.", sum.compared,
            sum.regressed, sum.inconclusive);
    if (sum.accepted)
        fprintf(out, " In %ld, a regression is accepted.", sum.accepted);
    if (sum.rerouted)
        fprintf(out, " The route changed in %ld.", sum.rerouted);
    if (sum.absent)
        fprintf(out, " Another %ld, listed at the top, were not compared.", sum.absent);
    fputc('\n', out);
    return sum;
}
