#include "compare/counting.h"
#include "cli/progress.h"
#include "compare/profile.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Times a native solve's patience, which is 200 solves. Valgrind emulates each fused multiply-add.
 */
enum { SLOWNESS = 50, LOADING_SECONDS = 600 };

bool has_valgrind(void)
{
    worker_t worker;
    message_t why;
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    bool starts =
        worker_spawn(&worker, (const char *[]){"valgrind", "--version", NULL}, 1, nowhere, &why);
    worker_stop(&worker, NULL);
    close(nowhere);
    return starts;
}

static bool start_counter(worker_t *worker, const build_t *build, const char *folder, int index,
                          message_t *why)
{
    program_t program;
    char output[2 * PATH_MAX];
    snprintf(output, sizeof output, "--callgrind-out-file=%s/%02d", folder, index);
    setenv(COUNTS_VARIABLE, strchr(output, '=') + 1, 1);
    /* The toggle switches counting on unless it is said afterwards to be on at the start. */
    const char *words[] = {"valgrind",
                           "--tool=callgrind",
                           "--quiet",
                           "--vgdb=no",
                           "--read-inline-info=no",
                           "--compress-strings=no",
                           "--compress-pos=no",
                           "--toggle-collect=clock_gettime",
                           "--collect-atstart=yes",
                           "--dump-before=csym_dump_counts",
                           output,
                           program.text,
                           build->library,
                           build->guest.function,
                           NULL};
    return find_helper("csym-counter", &program, why) &&
           worker_spawn(worker, words, 1, STDERR_FILENO, why);
}

static bool lose_counter(worker_t *worker, const build_t *build, message_t *why)
{
    worker_stop(worker, why);
    return FAIL(why,
                "%s: cannot count this build: under Valgrind it %s. Valgrind has no AVX-512, which "
                "-march=native may use.",
                build->name, why->text);
}

/* The builds run side by side, since that cannot change a count. */
static bool count_trial(const build_t *builds, worker_t *workers, int count, trial_t *trial,
                        gate_t gate, message_t *why)
{
    entry_t *entries = trial->entries;
    for (int b = 0; b < count; b++)
        if (!entries[b].settled &&
            !(worker_assign(&workers[b], request_of(trial->judge->sample), &trial->options) &&
              send_bytes(workers[b].channel, (order_t[]){{1, trial->vectors}, {NEXT_TASK, false}},
                         2 * sizeof(order_t))))
            return lose_counter(&workers[b], &builds[b], why);
    for (int b = 0; b < count; b++) {
        reply_t reply;
        if (entries[b].settled)
            continue;
        worker_set_patience(&workers[b], SLOWNESS * trial->patience);
        if (!receive_bytes(workers[b].channel, &reply, sizeof reply))
            return lose_counter(&workers[b], &builds[b], why);
        if (!has_results(reply.status))
            return FAIL(why, "%s: no result under Valgrind: %s", builds[b].name,
                        reply.status < 0 ? "it lacks these kernels"
                                         : csym_status_message(reply.status));
        keep_sample(&entries[b], 0, &reply);
        double ratio = entries[b].ratios[entries[b].rounds++] = reply.seconds / entries[0].times[0];
        entries[b].interval = (interval_t){ratio, ratio, ratio};
        entries[b].change = judge_counts(gate, ratio);
    }
    return true;
}

/* Callgrind's files are named by the index of their build, and a number. */
static bool read_profile(DIR *folder, int build, profile_t *growth, message_t *why)
{
    bool done = true;
    rewinddir(folder);
    for (struct dirent *file; done && (file = readdir(folder));) {
        char *end = NULL;
        long index = strtol(file->d_name, &end, 10);
        if (end == file->d_name || *end != '.' || (index != 0 && index != build))
            continue;
        FILE *in = fdopen(openat(dirfd(folder), file->d_name, O_RDONLY | O_CLOEXEC), "r");
        done = in ? add_to_profile(growth, in, index ? 1 : -1, why)
                  : FAIL(why, "cannot read Callgrind's file: %s", strerror(errno));
        if (in)
            fclose(in);
    }
    return done;
}

static bool name_functions(DIR *folder, int count, trial_t *trial, message_t *why)
{
    for (int b = 1; b < count; b++) {
        __attribute__((cleanup(profile_free))) profile_t growth = {0};
        if (trial->entries[b].change == SLOWER && !read_profile(folder, b, &growth, why))
            return false;
        name_growth(&growth, 1e9 * trial->entries[0].times[0], &trial->entries[b].functions);
    }
    return true;
}

static void empty_folder(DIR *folder)
{
    rewinddir(folder);
    for (struct dirent *file; (file = readdir(folder));)
        unlinkat(dirfd(folder), file->d_name, 0);
}

bool count_trials(build_t *builds, int build_count, trial_t *trials, long trial_count, gate_t gate,
                  message_t *why)
{
    worker_t workers[MAX_BUILDS] = {0};
    char folder[PATH_MAX];
    const char *temporary = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/csym-XXXXXX", temporary && *temporary ? temporary : "/tmp");
    DIR *files = mkdtemp(folder) ? opendir(folder) : NULL;
    if (!files)
        return FAIL(why, "cannot make %s: %s", folder, strerror(errno));
    unsetenv("OPENBLAS_CORETYPE"); /* it could name kernels that Valgrind cannot run */
    bool done = true;
    for (int b = 0; b < build_count && done; b++)
        done = start_counter(&workers[b], &builds[b], folder, b, why);
    for (int b = 0; b < build_count && done; b++) {
        worker_set_patience(&workers[b], LOADING_SECONDS);
        done = receive_bytes(workers[b].channel, &builds[b].facts, sizeof builds[b].facts) ||
               lose_counter(&workers[b], &builds[b], why);
    }
    for (long t = 0; t < trial_count && done; t++) {
        show_progress("counting case %ld of %ld: %s", t + 1, trial_count, trials[t].name.text);
        trials[t].turns = 1;
        done = count_trial(builds, workers, build_count, &trials[t], gate, why) &&
               name_functions(files, build_count, &trials[t], why);
        empty_folder(files);
    }
    clear_progress();
    for (int b = 0; b < build_count; b++)
        worker_stop(&workers[b], NULL);
    empty_folder(files);
    closedir(files);
    rmdir(folder);
    return done;
}
