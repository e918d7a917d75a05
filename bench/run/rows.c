#include "run/rows.h"
#include "machine/origin.h"

static bool is_timed(const entrant_t *entrant)
{
    return has_results(entrant->runner.solution.status);
}

static double seconds_of(const heat_t *heat, const entrant_t *entrant)
{
    return is_timed(entrant) ? median(entrant->samples, heat->rounds) : NAN;
}

interval_t speedup_of(const race_t *race, const heat_t *heat, const entrant_t *entrant)
{
    if (race->rules.baseline == NO_BASELINE || !is_timed(&heat->entrants[heat->baseline]) ||
        !is_timed(entrant))
        return (interval_t){NAN, NAN, NAN};
    return paired_speedup(heat->entrants[heat->baseline].samples, entrant->samples, heat->rounds);
}

/* ZHEEVD is the last of the references. */
static interval_t over_zheevd(const heat_t *heat, const entrant_t *entrant)
{
    const entrant_t *zheevd = &heat->entrants[heat->count - 1];
    if (zheevd->role != AS_REFERENCE || entrant->role == AS_REFERENCE || !is_timed(zheevd) ||
        !is_timed(entrant))
        return (interval_t){NAN, NAN, NAN};
    return paired_speedup(zheevd->samples, entrant->samples, heat->rounds);
}

static path_name_t path_of(const entrant_t *entrant)
{
    if (entrant->role == AS_GUEST) {
        path_name_t path;
        snprintf(path.text, sizeof path.text, "%s", entrant->remarks.path);
        return path;
    }
    if (!is_timed(entrant))
        return (path_name_t){"no result"};
    return path_name(entrant->runner.solution.report.path);
}

/* The baselines cannot use a band, so part of such a speed-up is the storage's. */
static const char *note_on(const race_t *race, const entrant_t *entrant)
{
    enum { NARROW = 16 };
    if (entrant->role == AS_GUEST)
        return entrant->remarks.note.text;
    /* The paper's loops treat a band in dense storage as any other matrix. */
    bool on_band =
        entrant->runner.solution.report.path & CSYM_PATH_BANDED ||
        (entrant->method <= CSYM_FAST && NARROW * (race->bandwidth + 1) <= race->subject->n);
    if (race->sample.a.starts && entrant->role == AS_METHOD && race->rules.baseline != NO_BASELINE)
        return race->rules.baseline == ARPACK_BASELINE ? "" : "sparse against dense";
    return on_band && entrant->role == AS_METHOD && race->rules.baseline != NO_BASELINE &&
                   !(race->rules.baseline == ARPACK_BASELINE && race->sample.a.stored)
               ? "band against dense"
               : "";
}

/* 16/3 n^3 flops, which only a dense reduction in native arithmetic performs. */
static double reduction_gflops(const entrant_t *entrant)
{
    const csym_report *report = &entrant->runner.solution.report;
    double n = (double)entrant->runner.request.a->rows;
    bool dense = entrant->role == AS_METHOD && entrant->method < CSYM_PLAIN_QL &&
                 entrant->runner.request.a->precision.kind <= DOUBLE && report->growth > 1 &&
                 !entrant->runner.request.b && !(report->path & ~CSYM_PATH_REFINED);
    return dense ? 16e-9 / 3 * n * n * n / entrant->stage_seconds[0] : NAN;
}

static void add_work(records_t *records, const heat_t *heat, const entrant_t *entrant,
                     double zgemm_gflops)
{
    const csym_report *report = &entrant->runner.solution.report;
    bool ours = entrant->role == AS_METHOD;
    for (int k = 0; k < STAGES; k++) {
        char column[32];
        snprintf(column, sizeof column, "seconds_%s", stage_name(k));
        add_number(records, column, ours ? entrant->stage_seconds[k] : NAN);
    }
    add_number(records, "reduce_gflops", reduction_gflops(entrant));
    add_number(records, "zgemm_gflops", zgemm_gflops);
    add_number(records, "reduce_share", reduction_gflops(entrant) / zgemm_gflops);
    add_count(records, "peak_bytes", report->peak_bytes ? (double)report->peak_bytes : NAN);
    add_count(records, "resident_bytes", entrant->resident_bytes);
    add_text(records, "kernels", ours ? kernels_name(report->kernels) : "");
    add_series(records, "samples", entrant->samples, heat->rounds);
}

void add_heat(records_t *records, const race_t *race, bool vectors, const setting_t *setting)
{
    const heat_t *heat = &race->heats[vectors];
    for (const entrant_t *entrant = heat->entrants; entrant < heat->entrants + heat->count;
         entrant++) {
        interval_t speedup = speedup_of(race, heat, entrant);
        subject_t subject = *race->subject;
        subject.precision = entrant->runner.request.a->precision;
        add_case(records, &subject, vectors, entrant->runner.name);
        add_whole(records, "threads", setting->threads);
        add_number(records, "seconds", seconds_of(heat, entrant));
        add_number(records, "speedup", speedup.estimate);
        add_number(records, "speedup_low", speedup.low);
        add_number(records, "speedup_high", speedup.high);
        add_measures(records, &entrant->measures);
        add_text(records, "path", path_of(entrant).text);
        add_whole(records, "status", entrant->runner.solution.status);
        add_text(records, "verdict", entrant->verdict);
        add_text(records, "baseline",
                 race->rules.baseline == NO_BASELINE ? ""
                                                     : heat->entrants[heat->baseline].runner.name);
        add_work(records, heat, entrant, setting->zgemm_gflops);
        add_text(records, "label", setting->label);
        add_text(records, "commit", csym_build_info("commit"));
        add_text(records, "compiler", csym_build_info("compiler"));
        add_text(records, "flags", csym_build_info("flags"));
        add_machine(records, setting->machine, blas_name(), blas_core());
        add_whole(records, "seed", (long long)race->selection->seed);
        add_text(records, "sweep", setting->sweep);
        add_whole(records, "case_index", setting->index);
        add_whole(records, "case_count", setting->count);
        add_whole(records, "case_rows", heat->count);
        add_text(records, "set", set_of(race->subject));
        add_whole(records, "bandwidth", race->bandwidth);
        add_text(records, "blas_kernels", kernels_name(blas_kernels()));
        add_text(records, "widest_kernels", kernels_name(widest_kernels()));
        add_text(records, "note", note_on(race, entrant));
        add_text(records, "problem", subject.problem);
        add_number(records, "relative_error", entrant->measures.relative_error);
        interval_t hermitian = over_zheevd(heat, entrant);
        add_number(records, "over_zheevd", hermitian.estimate);
        add_number(records, "over_zheevd_low", hermitian.low);
        add_number(records, "over_zheevd_high", hermitian.high);
        add_text(records, "library", entrant->runner.library ? entrant->runner.library : "");
        add_origin(records);
        add_text(records, "route", route_name(&entrant->runner.solution));
        end_row(records, "run");
    }
}

void print_heading(FILE *out)
{
    fprintf(out, "%-18s %5s %-6s %-7s %3s %-11s %10s %9s %17s %9s %9s %9s %8s  %-9s %s\n", "matrix",
            "n", "prec.", "job", "thr", "solver", "seconds", "speed-up", "95% interval", "residual",
            "orthog.", "A-orthog.", "left out", "verdict", "path");
}

void print_heat(FILE *out, const race_t *race, bool vectors, long threads)
{
    const heat_t *heat = &race->heats[vectors];
    for (const entrant_t *entrant = heat->entrants; entrant < heat->entrants + heat->count;
         entrant++) {
        interval_t speedup = speedup_of(race, heat, entrant);
        char range[48] = "-";
        if (heat->rounds == 1)
            snprintf(range, sizeof range, "one timing");
        else if (isinf(speedup.high))
            snprintf(range, sizeof range, "only %d timings", heat->rounds);
        else if (!isnan(speedup.estimate))
            snprintf(range, sizeof range, "%.3g to %.3g", speedup.low, speedup.high);
        fprintf(out, "%-18s %5ld %-6s %-7s %3ld %-11s ", short_name(race->subject),
                race->subject->n, entrant->runner.request.a->precision.name, job_name(vectors),
                threads, entrant->runner.name);
        print_figure(out, seconds_of(heat, entrant));
        print_figure(out, speedup.estimate);
        fprintf(out, " %17s", range);
        print_figure(out, entrant->measures.residual);
        print_figure(out, entrant->measures.orthogonality);
        print_figure(out, entrant->measures.a_orthogonality);
        const char *note = note_on(race, entrant);
        fprintf(out, " %8ld  %-9s %s%s%s", entrant->measures.left_out, entrant->verdict,
                entrant->role == AS_GUEST ? "" : path_of(entrant).text,
                *note && entrant->role != AS_GUEST ? "; " : "", note);
        interval_t hermitian = over_zheevd(heat, entrant);
        if (entrant->role == AS_METHOD && !isnan(hermitian.estimate))
            fprintf(out, "; %.3gx ZHEEVD", hermitian.estimate);
        if (entrant->role == AS_METHOD && isfinite(hermitian.high))
            fprintf(out, " (%.3g to %.3g)", hermitian.low, hermitian.high);
        fputc('\n', out);
    }
    fflush(out);
}
