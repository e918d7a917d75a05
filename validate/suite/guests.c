#include "suite/guests.h"

void guest_options(guests_t *guests, option_t *table)
{
    table[0] =
        (option_t){"solver", "LIBRARY:FUNCTION ...",
                   "also a function with csym_zsyev's arguments; may be repeated", guests->solvers};
    table[1] = (option_t){"timeout", "SECONDS",
                          "after which it has hung (default 10, and more for large orders)",
                          &guests->timeout};
    table[2] = (option_t){0};
}

bool parse_timeout(const guests_t *guests, double *timeout, message_t *why)
{
    if (guests->timeout && !*guests->solvers)
        return FAIL(why, "--timeout needs --solver");
    return !guests->timeout || parse_positive("timeout", guests->timeout, timeout, why);
}

bool select_with_guests(const selection_text_t *text, operands_t files, defaults_t defaults,
                        selection_t *selection, guests_t *guests, message_t *why)
{
    double timeout = 0;
    if (!parse_timeout(guests, &timeout, why))
        return false;
    for (const char **given = guests->solvers; *given; given++) {
        guest_t *guest = &guests->list[guests->count++];
        guest->timeout = timeout;
        if (!find_guest(*given, guest, why))
            return false;
        defaults.precisions = "double";
        defaults.methods = "accurate";
    }
    return select_cases(text, files, defaults, selection, why) &&
           (!guests->count || suits_guests(selection, why));
}

bool suits_guests(const selection_t *selection, message_t *why)
{
    for (long k = 0; k < selection->count; k++) {
        const subject_t *subject = &selection->subjects[k];
        if (subject->precision.kind != DOUBLE)
            return FAIL(why, "--solver is for double precision only");
        if (subject->form.with_b || selection->keep_band || selection->route || selection->kind)
            return FAIL(why,
                        "%s: --solver is for all pairs of one dense matrix, without a B, --count, "
                        "--within, --band, --sparse, --kind or --route",
                        subject->name);
    }
    return true;
}

static void name_misses(const judge_t *judge, const measures_t *m, message_t *note)
{
    bool residual =
        !meets_thresholds(&(measures_t){.residual = m->residual}, judge->baseline.residual);
    const struct {
        const char *name;
        bool missed;
    } measures[] = {{"residual", residual},
                    {"orthogonality", !(m->orthogonality <= CSYM_ORTHOGONALITY_THRESHOLD)},
                    {"a_orthogonality", !(m->a_orthogonality <= CSYM_ORTHOGONALITY_THRESHOLD)},
                    {"eigenvalue_error", m->eigenvalue_error > CSYM_EIGENVALUE_THRESHOLD}};
    const char *before = *note->text ? "; misses " : "misses ";
    for (size_t k = 0; k < COUNT_OF(measures); k++) {
        if (measures[k].missed) {
            set_message(note, "%s%s%s", note->text, before, measures[k].name);
            before = ", ";
        }
    }
    if (!residual && !measures[3].missed)
        set_message(note, "%s (X^T X = I, which a general solver does not promise)", note->text);
}

verdict_t judge_guest(const judge_t *judge, const runner_t *pairs, const runner_t *values,
                      const measures_t *measures, remarks_t *remarks)
{
    bool borrowed = has_results(values->solution.status) && !has_results(pairs->solution.status);
    const fault_t *fault = guest_fault(borrowed ? pairs : values);
    remarks->path = fault->kind;
    set_message(&remarks->note, "%s%s", borrowed ? "with vectors, which the check needs, it " : "",
                *fault->kind ? fault->details.text : "");
    bool meets = meets_thresholds(measures, judge->baseline.residual);
    if (!meets && !isnan(measures->residual))
        name_misses(judge, measures, &remarks->note);
    return meets && !*fault->kind ? PASSED : FAILED;
}
