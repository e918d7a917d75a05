#include "cli/commands.h"
#include "cli/progress.h"
#include "files/output.h"
#include "run/resume.h"
#include "run/rows.h"
#include "run/summary.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    selection_text_t selection;
    guests_t guests;
    const char *threads, *csv, *baseline, *references, *rounds, *seconds, *shard, *resume, *label;
} arguments_t;

typedef struct {
    const selection_t *selection;
    rules_t rules;
    long threads[MAX_CHOICES];
    int thread_counts;
    long shard, shards;
    char identity[24];
    setting_t setting;
    const char *csv; /* "-" for standard output */
    FILE *table;     /* NULL when the CSV takes its place */
    earlier_t earlier;
    summary_t summary; /* of the cases that this process has run */
    bool started;      /* the file has its header */
    bool failed;
} sweep_t;

static operands_t read_arguments(arguments_t *a, int argc, char **argv)
{
    option_t shared[SELECTION_OPTIONS + 1], visitors[GUEST_OPTIONS + 1];
    const option_t own[] = {
        {"threads", "LIST", "thread counts (default 1)", &a->threads},
        {"csv", "OUT", "write the CSV here, and a table to standard output", &a->csv},
        {"baseline", "B",
         "auto (xGEEVX, xGGEV3, or Arb above double), best (also B^-1 A for a pencil), zgeevx, "
         "arpack or none",
         &a->baseline},
        {"references", NULL, "add rows for one ZGEMM and for ZHEEVD", &a->references},
        {"rounds", "N", "time each solver N times; an interval needs 6", &a->rounds},
        {"seconds", "S", "else go on for this long in each case (default 2)", &a->seconds},
        {"shard", "I/N", "run part I of N, counted from 1", &a->shard},
        {"resume", NULL, "keep the cases that OUT has, and run the rest", &a->resume},
        {"label", "TEXT", "a note for every row", &a->label},
        {0}};
    const command_t command = {
        "Usage: csym-bench run [FILE...] [options]\n"
        "Times csym and its baseline in turns, and checks every result. Without --csv, it prints\n"
        "a table on a terminal and CSV elsewhere. --kernels blas holds csym's kernels to the "
        "width\n"
        "of the BLAS's.\n" FILE_FORMATS,
        "  csym-bench run --sizes 100,500 --csv results.csv\n"
        "  csym-bench run matrix.mtx --method accurate --jobs vectors --threads 1,2\n"
        "  csym-bench run --precision quad,64 --sizes 40 --method accurate\n"
        "  csym-bench run --count 6 --sizes 1000 --method accurate --baseline arpack\n"
        "  csym-bench run --solver ./libmine.so:my_zsyev --sizes 200\n"
        "  csym-bench run --matrices all --shard 1/4 --resume --csv part1.csv\n",
        (const option_t *const[]){shared, visitors, own, NULL}};
    selection_options(&a->selection, shared);
    guest_options(&a->guests, visitors);
    return parse_command_line(&command, argc, argv);
}

static bool read_shard(const char *text, sweep_t *sweep, message_t *why)
{
    char *slash = NULL, *end = NULL;
    sweep->shard = strtol(text, &slash, 10);
    sweep->shards = *slash == '/' ? strtol(slash + 1, &end, 10) : 0;
    return (end && !*end && sweep->shard >= 1 && sweep->shard <= sweep->shards) ||
           FAIL(why, "--shard takes I/N with I from 1 to N, not '%s'", text);
}

static bool read_rules(arguments_t *a, sweep_t *sweep, message_t *why)
{
    static const char *const baselines[] = {"auto", "zgeevx", "none", "arpack", "best"};
    int baseline = NATIVE_BASELINE;
    sweep->rules = (rules_t){.references = a->references, .seconds = 2, .guests = &a->guests};
    if (a->baseline &&
        !parse_name("baseline", baselines, COUNT_OF(baselines), a->baseline, &baseline, why))
        return false;
    sweep->rules.baseline = (baseline_kind_t)baseline;
    if (baseline == ARPACK_BASELINE && !a->selection.count)
        return FAIL(why, "--baseline arpack needs --count");
    if (baseline == ARPACK_BASELINE && !has_arpack())
        return FAIL(why,
                    "this build has no ARPACK: it needs libarpack2-dev, and the system's BLAS");
    if (a->resume && (!a->csv || !strcmp(a->csv, "-")))
        return FAIL(why, "--resume needs a file from --csv");
    return (!a->rounds ||
            parse_whole("rounds", a->rounds, 1, MAX_SAMPLES, &sweep->rules.rounds, why)) &&
           (!a->seconds || parse_positive("seconds", a->seconds, &sweep->rules.seconds, why)) &&
           read_shard(a->shard ? a->shard : "1/1", sweep, why);
}

/* FNV-1a */
static uint64_t mix_in(uint64_t hash, const char *text)
{
    do
        hash = (hash ^ (unsigned char)*text) * 0x100000001b3U;
    while (*text++);
    return hash;
}

/* All that must agree for rows to belong together. The letter keeps it text in a spreadsheet. */
static void name_sweep(sweep_t *sweep)
{
    const selection_t *s = sweep->selection;
    char text[128];
    uint64_t hash = 0xcbf29ce484222325U;
    snprintf(text, sizeof text, "%llu %d %d %d %d %d %d", (unsigned long long)s->seed, s->jobs[0],
             s->jobs[1], s->kernels, s->symmetrize + 2 * (int)s->triangle, sweep->rules.baseline,
             sweep->rules.references);
    const char *const facts[] = {text,
                                 csym_build_info("commit"),
                                 csym_build_info("compiler"),
                                 csym_build_info("flags"),
                                 sweep->setting.machine->cpu,
                                 s->overlap ? s->overlap : "",
                                 s->overlap_variable ? s->overlap_variable : "",
                                 kernels_name(widest_kernels()),
                                 blas_name(),
                                 blas_core()};
    for (size_t k = 0; k < COUNT_OF(facts); k++)
        hash = mix_in(hash, facts[k]);
    for (int m = 0; m < s->method_count; m++)
        hash = mix_in(hash, method_name(s->methods[m]));
    for (const char **guest = sweep->rules.guests->solvers; *guest; guest++)
        hash = mix_in(hash, *guest);
    for (long k = 0; k < s->count * sweep->thread_counts; k++) {
        const subject_t *subject = &s->subjects[k / sweep->thread_counts];
        snprintf(text, sizeof text, "%ld %s %ld", subject->n, subject->precision.name,
                 sweep->threads[k % sweep->thread_counts]);
        hash = mix_in(mix_in(mix_in(hash, subject->name), subject->problem), text);
    }
    snprintf(sweep->identity, sizeof sweep->identity, "s%016llx", (unsigned long long)hash);
    sweep->setting.sweep = sweep->identity;
}

/* An old file is replaced only when there is a first result to put in it. */
static bool store_heat(sweep_t *sweep, const race_t *race, bool vectors, message_t *why)
{
    LOCAL_RECORDS(records);
    if (!records_start(&records, why))
        return false;
    add_heat(&records, race, vectors, &sweep->setting);
    const char *header = records_header(&records), *old = sweep->earlier.text;
    if (!sweep->started && old && strncmp(old, header, strlen(header)) != 0)
        return FAIL(why, "%s: cannot resume: its columns have been changed", sweep->csv);
    if (!sweep->started && old && !write_whole_file(sweep->csv, write_text, old, why))
        return false;
    bool stored = sweep->started || old ? append_whole(sweep->csv, records_rows(&records), why)
                                        : write_records(sweep->csv, &records, why);
    sweep->started = true;
    return stored;
}

/* Both jobs of one matrix at one thread count. Their cases are numbered from `first`. */
static bool run_subject(sweep_t *sweep, const subject_t *subject, long first, message_t *why)
{
    LOCAL_RACE(race);
    setting_t *setting = &sweep->setting;
    setting->index = first;
    for (int vectors = 0; vectors < 2; setting->index += sweep->selection->jobs[vectors++]) {
        if (!sweep->selection->jobs[vectors] || sweep->earlier.finished[setting->index])
            continue;
        char label[160];
        snprintf(label, sizeof label, "[%ld/%ld] %s n=%ld %s %s", setting->index + 1,
                 setting->count, short_name(subject), subject->n, subject->precision.name,
                 job_name(vectors));
        show_progress("%s", label);
        bool done =
            (race.subject || race_start(&race, sweep->selection, subject, sweep->rules, why)) &&
            race_run(&race, vectors, label, why);
        clear_progress();
        if (!done || (sweep->csv && !store_heat(sweep, &race, vectors, why)) ||
            !add_to_summary(&sweep->summary, &race, vectors, setting->threads, why))
            return false;
        if (sweep->table)
            print_heat(sweep->table, &race, vectors, setting->threads);
    }
    sweep->failed |= race.failed;
    return true;
}

static bool run_sweep(sweep_t *sweep, message_t *why)
{
    const selection_t *s = sweep->selection;
    double gflops[MAX_CHOICES] = {0};
    if (sweep->table)
        print_heading(sweep->table);
    for (long k = 0; k < s->count * sweep->thread_counts; k++) {
        long choice = k % sweep->thread_counts;
        if (k % sweep->shards != sweep->shard - 1)
            continue;
        sweep->setting.threads = sweep->threads[choice];
        pin_threads(sweep->setting.machine, (int)sweep->threads[choice]);
        gflops[choice] = gflops[choice] > 0 ? gflops[choice] : measure_zgemm_gflops();
        sweep->setting.zgemm_gflops = gflops[choice];
        if (!run_subject(sweep, &s->subjects[k / sweep->thread_counts],
                         k * (s->jobs[0] + s->jobs[1]), why))
            return false;
    }
    print_summary(sweep->table ? sweep->table : stderr, &sweep->summary);
    return flush_standard_output(why);
}

int run_command(int argc, char **argv)
{
    static const defaults_t defaults = {"random", "100,250,500", "20,40", "double",
                                        "accurate,fast,textbook"};
    arguments_t a = {0};
    operands_t files = read_arguments(&a, argc, argv);
    LOCAL_SELECTION(selection);
    LOCAL_MACHINE(machine);
    message_t why;
    sweep_t sweep = {.selection = &selection,
                     .setting = {.machine = &machine, .label = a.label ? a.label : ""}};
    if (a.selection.kernels && strcmp(a.selection.kernels, "blas") == 0)
        a.selection.kernels = kernels_name(blas_kernels());
    if (!read_rules(&a, &sweep, &why) ||
        !select_with_guests(&a.selection, files, defaults, &selection, &a.guests, &why))
        return report_failure(EXIT_USAGE, &why);
    if (selection.kind || end_name(selection.wanted.select))
        return report_failure(
            EXIT_USAGE,
            &(message_t){
                "--kind and --which have no baseline here; `compare` and csym-validate take them"});
    int status = check_output(&selection, a.csv, files, &why);
    if (status || !machine_open(&machine, &why))
        return report_failure(status ? status : EXIT_NO_RESULT, &why);
    if (!parse_threads(&machine, a.threads, sweep.threads, &sweep.thread_counts, &why))
        return report_failure(EXIT_USAGE, &why);

    check_blas(selection.kernels);
    sweep.csv = a.csv || isatty(STDOUT_FILENO) ? a.csv : "-";
    sweep.table = sweep.csv && is_standard_output(sweep.csv) ? NULL : stdout;
    sweep.setting.count =
        selection.count * sweep.thread_counts * (selection.jobs[0] + selection.jobs[1]);
    name_sweep(&sweep);
    sweep.earlier = (earlier_t){calloc((size_t)sweep.setting.count, sizeof(bool)),
                                sweep.setting.count, false, NULL};
    if (!sweep.earlier.finished)
        status = report_failure(EXIT_NO_RESULT, &(message_t){"not enough memory"});
    else if (a.resume && !read_earlier_run(a.csv, sweep.identity, &sweep.earlier, &why))
        status = report_failure(EXIT_USAGE, &why);
    else if (!run_sweep(&sweep, &why))
        status = report_failure(EXIT_NO_RESULT, &why);
    else if (sweep.failed || sweep.earlier.any_failed)
        status = report_failure(EXIT_CHECK_FAILED,
                                &(message_t){"some results failed their accuracy checks"});
    free(sweep.earlier.finished);
    free(sweep.earlier.text);
    free(sweep.summary.tallies);
    return status;
}
