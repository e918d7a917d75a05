#include "cli/progress.h"
#include "files/output.h"
#include "suite/guests.h"
#include "suite/paper.h"
#include "suite/records.h"

#include <stdlib.h>
#include <string.h>

enum { PAPER_BASIS = 1000 };

typedef struct {
    const selection_t *selection;
    guests_t *guests;
    records_t *records;
    FILE *table; /* standard output, unless the CSV goes there */
    long counts[FAILED + 1];
    bool with_pencils;
} session_t;

typedef struct {
    const runner_t *runner;
    measures_t measures;
    const char *path, *verdict, *note;
} outcome_t;

static void report(session_t *s, const subject_t *subject, const outcome_t *o)
{
    const measures_t *m = &o->measures;
    int status = o->runner->solution.status;
    clear_progress();
    fprintf(s->table, "%-18s %5ld %-6s %-7s %-11s", short_name(subject), subject->n,
            subject->precision.name, job_name(o->runner->vectors), o->runner->name);
    print_figure(s->table, m->residual);
    print_figure(s->table, m->orthogonality);
    print_figure(s->table, m->a_orthogonality);
    print_figure(s->table, m->eigenvalue_error);
    if (s->with_pencils)
        print_figure(s->table, m->relative_error);
    fprintf(s->table, " %8ld  %-8s %s\n", m->left_out, o->verdict,
            o->runner->library    ? o->note
            : has_results(status) ? o->path
                                  : csym_status_message(status));

    add_case(s->records, subject, o->runner->vectors, o->runner->name);
    add_measures(s->records, m);
    add_number(s->records, "estimate_share", m->estimate_share);
    add_text(s->records, "path", o->path);
    add_whole(s->records, "status", status);
    add_text(s->records, "verdict", o->verdict);
    add_whole(s->records, "seed", (long long)s->selection->seed);
    add_text(s->records, "commit", csym_build_info("commit"));
    add_text(s->records, "problem", subject->problem);
    add_number(s->records, "relative_error", m->relative_error);
    add_text(s->records, "note", o->note);
    add_text(s->records, "library", o->runner->library ? o->runner->library : "");
    add_text(s->records, "route", route_name(&o->runner->solution));
    end_row(s->records, "validate");
}

static void print_repeat(const session_t *s, const subject_t *subject, const runner_t *runner)
{
    wanted_t wanted = s->selection->wanted;
    const char *near = wanted.near ? wanted.near : "0";
    fprintf(s->table,
            "  repeat: csym-validate --matrices %s --sizes %ld --precision %s %s%s%s%s --seed %llu",
            subject->name, subject->n, subject->precision.name,
            runner->library ? "--solver " : "--method ", runner->library ? runner->library : "",
            runner->library ? ":" : "", runner->name, (unsigned long long)s->selection->seed);
    if (wanted.select == CSYM_NEAREST)
        fprintf(s->table, " --count %ld --near %s", wanted.count, near);
    else if (wanted.select == CSYM_LARGEST)
        fprintf(s->table, " --count %ld --largest", wanted.count);
    else if (wanted.select == CSYM_WITHIN)
        fprintf(s->table, " --within %.17g --near %s", wanted.radius, near);
    else if (end_name(wanted.select))
        fprintf(s->table, " --count %ld --which %s", wanted.count, end_name(wanted.select));
    if (s->selection->kind)
        fputs(s->selection->kind == CSYM_TAKAGI ? " --kind takagi" : " --kind quadratic", s->table);
    if (s->selection->route)
        fprintf(s->table, " --route '%s'", s->selection->route);
    if (s->selection->sparse)
        fputs(s->selection->as_product ? " --product" : " --sparse", s->table);
    fputs(subject->form.banded ? " --band\n" : "\n", s->table);
}

/* A guest, or else a method. */
static bool check_solver(session_t *s, const subject_t *subject, const judge_t *judge,
                         guest_t *guest, int method, message_t *why)
{
    LOCAL_RUNNER(pairs);
    LOCAL_RUNNER(values);
    csym_options options = options_of(s->selection, method);
    for (int vectors = 1; vectors >= !s->selection->jobs[0]; vectors--) {
        runner_t *runner = vectors ? &pairs : &values;
        show_progress("%s, n=%ld, %s: %s", subject->name, subject->n, subject->precision.name,
                      guest ? guest->function : method_name(method));
        request_t request = request_of(judge->sample);
        if (guest ? !guest_runner(runner, request, vectors, guest, why)
                  : !csym_runner(runner, request, vectors, LINKED_LIBRARY, &options, why))
            return false;
        runner_solve(runner);
        if (!s->selection->jobs[vectors])
            continue;
        path_name_t path = path_name(runner->solution.report.path);
        remarks_t remarks = {.path = path.text};
        outcome_t outcome = {.runner = runner, .note = remarks.note.text};
        if (!assess(judge, &pairs.solution, &runner->solution, &outcome.measures, why))
            return false;
        verdict_t verdict = guest ? judge_guest(judge, &pairs, runner, &outcome.measures, &remarks)
                                  : judge_method(judge, method, &pairs.solution, &runner->solution,
                                                 &outcome.measures);
        outcome.path = remarks.path;
        outcome.verdict = verdict_name(verdict);
        s->counts[verdict]++;
        report(s, subject, &outcome);
        if (verdict == FAILED && !subject->is_file)
            print_repeat(s, subject, runner);
    }
    return true;
}

static bool check_subject(session_t *s, const subject_t *subject, message_t *why)
{
    LOCAL_SAMPLE(sample);
    LOCAL_RUNNER(baseline);
    LOCAL_JUDGE(judge);
    show_progress("%s, n=%ld, %s: baseline", subject->name, subject->n, subject->precision.name);
    if (!load_sample(s->selection, subject, &sample, why) ||
        !judge_with_baseline(&judge, &sample, &baseline, why))
        return false;
    if (baseline.name)
        report(s, subject, &(outcome_t){&baseline, judge.baseline, "", "baseline", ""});
    for (int m = 0; m < s->selection->method_count; m++)
        if (!check_solver(s, subject, &judge, NULL, s->selection->methods[m], why))
            return false;
    for (int k = 0; k < s->guests->count; k++)
        if (!check_solver(s, subject, &judge, &s->guests->list[k], 0, why))
            return false;
    return true;
}

static bool check_selection(session_t *s, message_t *why)
{
    for (long k = 0; k < s->selection->count; k++)
        s->with_pencils |= s->selection->subjects[k].form.with_b;
    fprintf(s->table, "%-18s %5s %-6s %-7s %-11s %9s %9s %9s %9s%s %8s  %-8s %s\n", "matrix", "n",
            "prec.", "job", "solver", "residual", "orthog.", "A-orthog.", "eigenval.",
            s->with_pencils ? "  relative" : "", "left out", "verdict", "path");
    for (long k = 0; k < s->selection->count; k++)
        if (!check_subject(s, &s->selection->subjects[k], why))
            return false;
    fprintf(s->table,
            "\nThresholds: residual %g (or twice the baseline's), orthogonality and "
            "A-orthogonality %g, "
            "eigenvalue error %g.\n",
            CSYM_RESIDUAL_THRESHOLD, CSYM_ORTHOGONALITY_THRESHOLD, CSYM_EIGENVALUE_THRESHOLD);
    if (s->with_pencils)
        fprintf(s->table, "With a B, also the relative error: %g.\n", CSYM_RELATIVE_THRESHOLD);
    if (s->counts[AS_EXPECTED] || s->counts[REFUSED])
        fputs("Methods other than accurate may miss them within their own error estimate "
              "(expected), or report a breakdown (refused). Any method refuses a singular B.\n",
              s->table);
    return true;
}

static void report_finding(const finding_t *finding, void *session)
{
    session_t *s = session;
    verdict_t verdict = finding->holds ? PASSED : FAILED;
    s->counts[verdict]++;
    fprintf(s->table, "%-4s  %-22s %s\n", verdict_name(verdict), finding->claim, finding->found);
    fflush(s->table);
    add_text(s->records, "claim", finding->claim);
    add_text(s->records, "found", finding->found);
    add_text(s->records, "verdict", verdict_name(verdict));
    add_text(s->records, "commit", csym_build_info("commit"));
    end_row(s->records, "paper");
}

int main(int argc, char **argv)
{
    static const defaults_t defaults = {NULL, "1,2,3,8,33,100", "2,3,12", "single,double,quad,64",
                                        "accurate,fast,textbook"};
    selection_text_t text = {0};
    const char *csv = NULL, *list = NULL, *paper = NULL;
    static guests_t guests;
    option_t shared[SELECTION_OPTIONS + 1], visitors[GUEST_OPTIONS + 1];
    const option_t own[] = {
        {"csv", "OUT", "also write the table as CSV", &csv},
        {"list", NULL, "describe the gallery", &list},
        {"paper", NULL, "check the paper's statements and 60 decimals instead", &paper},
        {0}};
    const command_t command = {
        "Usage: csym-validate [FILE...] [options]\n"
        "Checks residuals, orthogonality, A-orthogonality and eigenvalues, beside the baseline's.\n"
        "Without files it runs the whole gallery in four precisions.\n" FILE_FORMATS,
        "  csym-validate\n"
        "  csym-validate matrix.mtx --method accurate\n"
        "  csym-validate --matrices clustered:1000 --sizes 200 --precision double --seed 7\n"
        "  csym-validate --matrices field,pencils --count 6 --near 1-0.1i\n"
        "  csym-validate --solver ./libmine.so:my_zsyev\n"
        "  csym-validate --paper\n",
        (const option_t *const[]){shared, visitors, own, NULL}};
    LOCAL_SELECTION(selection);
    LOCAL_RECORDS(records);
    message_t why;
    start_program("csym-validate");
    selection_options(&text, shared);
    guest_options(&guests, visitors);
    operands_t files = parse_command_line(&command, argc, argv);
    if (list) {
        print_gallery(stdout);
        return flush_standard_output(&why) ? EXIT_SUCCESS : report_failure(EXIT_NO_RESULT, &why);
    }
    if (paper &&
        (files.count || *guests.solvers || memcmp(&text, &(selection_text_t){0}, sizeof text) != 0))
        return report_failure(EXIT_USAGE, &(message_t){"--paper takes no files and no selection"});
    if (!select_with_guests(&text, files, defaults, &selection, &guests, &why))
        return report_failure(EXIT_USAGE, &why);
    int status = check_output(&selection, csv, files, &why);
    if (status)
        return report_failure(status, &why);

    session_t s = {&selection, &guests, &records, csv && is_standard_output(csv) ? stderr : stdout,
                   {0},        false};
    if (!records_start(&records, &why) ||
        !(paper ? check_paper_statements(report_finding, &s, &why) &&
                      check_paper_digits(PAPER_BASIS, false, report_finding, &s, &why) &&
                      check_paper_digits(PAPER_BASIS, true, report_finding, &s, &why)
                : check_selection(&s, &why)))
        return report_failure(EXIT_NO_RESULT, &why);
    if (s.counts[AS_EXPECTED] || s.counts[REFUSED])
        fprintf(s.table, "%ld expected, %ld refused\n", s.counts[AS_EXPECTED], s.counts[REFUSED]);
    fprintf(s.table, "%ld passed, %ld failed\n", s.counts[PASSED], s.counts[FAILED]);
    if (!flush_standard_output(&why) || (csv && !write_records(csv, &records, &why)))
        return report_failure(EXIT_NO_RESULT, &why);
    return s.counts[FAILED] ? EXIT_CHECK_FAILED : EXIT_SUCCESS;
}
