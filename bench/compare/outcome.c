#include "compare/outcome.h"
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
        add_case(records, trial->subject, trial->vectors, method_name(trial->options.method));
        add_whole(records, "threads", trial->threads);
        add_text(records, "build", build->name);
        add_number(records, "seconds", trial->counted ? NAN : cost_of(trial, entry));
        add_number(records, "ratio", ratio.estimate);
        add_number(records, "ratio_low", ratio.low);
        add_number(records, "ratio_high", ratio.high);
        add_text(records, "verdict", b ? change_name(entry->change) : "base");
        add_text(records, "regression", b ? regression_of(trial, entry) : "");
        add_text(records, "note", entry->note.text);
        add_measures(records, &entry->measures);
        add_text(records, "path", path_name(entry->path).text);
        add_whole(records, "turns", trial->turns);
        add_series(records, "samples", entry->times,
                   trial->counted ? 0 : entry->rounds * trial->turns);
        add_series(records, "round_ratios", entry->ratios, entry->rounds);
        add_text(records, "commit", build->facts.commit);
        add_text(records, "compiler", build->facts.compiler);
        add_text(records, "flags", build->facts.flags);
        add_machine(records, machine);
        add_whole(records, "seed", (long long)seed);
        add_text(records, "built_on", build->facts.blas);
        add_text(records, "problem", trial->subject->problem);
        add_number(records, "relative_error", entry->measures.relative_error);
        add_text(records, "measure", trial->counted ? "instructions" : "time");
        add_count(records, "instructions",
                  trial->counted ? round(1e9 * cost_of(trial, entry)) : NAN);
        add_text(records, "stage", slowed_stage(trial, entry));
        add_text(records, "kernels", entry->rounds ? kernels_name(entry->kernels) : "");
        add_text(records, "ran_on", build->facts.blas_core);
        add_origin(records);
        end_row(records, "compare");
    }
}

void print_trial_heading(FILE *out, bool counted)
{
    fprintf(out, "%-16s %5s %-6s %-7s %3s %-11s %9s %9s %9s %17s %9s  %-12s %s\n", "matrix", "n",
            "prec.", "job", "thr", "method", counted ? "base, 1e9" : "base, s",
            counted ? "new, 1e9" : "new, s", "new/base", "interval", "residual", "verdict",
            "build");
}

void print_trial(FILE *out, const field_t *field, const trial_t *trial)
{
    const subject_t *subject = trial->subject;
    for (int b = 1; b < field->count; b++) {
        const entry_t *entry = &trial->entries[b];
        char range[48] = "-";
        if (!isnan(entry->interval.estimate) && !trial->counted)
            snprintf(range, sizeof range, "%.3f to %.3f", entry->interval.low,
                     entry->interval.high);
        fprintf(out, "%-16s %5ld %-6s %-7s %3ld %-11s", short_name(subject), subject->n,
                subject->precision.name, job_name(trial->vectors), trial->threads,
                method_name(trial->options.method));
        print_figure(out, cost_of(trial, &trial->entries[0]));
        print_figure(out, cost_of(trial, entry));
        if (trial->counted && entry->rounds)
            fprintf(out, " %9.4f", entry->interval.estimate);
        else
            print_figure(out, entry->interval.estimate);
        fprintf(out, " %17s", range);
        print_figure(out, entry->measures.residual);
        fprintf(out, "  %-12s %s", change_name(entry->change), field->builds[b].name);
        if (*regression_of(trial, entry))
            fprintf(out, "  REGRESSION: %s", regression_of(trial, entry));
        if (*slowed_stage(trial, entry))
            fprintf(out, ", in the stage %s", slowed_stage(trial, entry));
        if (*entry->note.text)
            fprintf(out, " (%s)", entry->note.text);
        if (*trial->entries[0].note.text)
            fprintf(out, " (base: %s)", trial->entries[0].note.text);
        fputc('\n', out);
    }
}
