/* Races csym_pzsyev against ScaLAPACK's own route on one grid, or against the serial library. */
#include "cli/command_line.h"
#include "files/output.h"
#include "machine/machine.h"
#include "machine/origin.h"
#include "mpi/shared_measures.h"
#include "numbers/random.h"
#include "statistics/statistics.h"

#include <complex.h>
#include <csym/csym_mpi.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { SCALAPACK, SERIAL, NO_PEER, ACCURATE, MOST_ROUNDS = 100 };

static const char *const solvers[] = {"scalapack", "serial", "none", "accurate"};

typedef struct {
    int peer, context;
    long block, rounds;
    uint64_t seed;
    records_t *records;
    const machine_t *machine;
    long first_case, cases; /* of the present order, and of the sweep */
    char sweep[96];
    bool failed;
} race_t;

typedef struct {
    int solver, status;
    matrix_t values[2]; /* of each job */
    double samples[2][MOST_ROUNDS], resident[2];
    csym_report reports[2];
    measures_t measures[2];
} entrant_t;

/* Complex Gaussian, and the same on every grid. */
static void fill_random(const dealt_matrix_t *a, uint64_t seed)
{
    for (long right = 0; right < a->width; right++) {
        for (long down = 0; down < a->height; down++) {
            long i = dealt_index(a->rows, down), j = dealt_index(a->columns, right);
            uint64_t key = (uint64_t)(i < j ? i : j) << 32 | (uint64_t)(i < j ? j : i), own = seed;
            uint64_t random = random_bits(&key) ^ random_bits(&own);
            double radius = sqrt(-log(fabs(random_signed(&random))));
            *dealt_entry(a, down, right) = radius * cexp(I * M_PI * random_signed(&random));
        }
    }
}

/* PZTREVC indexes its reals by global columns, so it gets n of them. */
static int by_scalapack(const dealt_matrix_t *t, void *w, const dealt_matrix_t *x,
                        double complex *work)
{
    int info = schur_by_scalapack(t->n, t->entries, x ? x->entries : NULL, t->desc, w, work),
        found = 0;
    double *reals = memset(work + 2L * t->desc[DESC_LLD], 0, (size_t)t->n * sizeof(double));
    if (x && !info)
        pztrevc_("R", "B", INT(0), INT(t->n), t->entries, t->desc, x->entries, x->desc, x->entries,
                 x->desc, INT(t->n), &found, work, reals, &info, 1, 1);
    return info ? CSYM_NO_CONVERGENCE : CSYM_SUCCESS;
}

/* Copies are not timed. The time and memory are those of the process that needs the most. */
static bool run(entrant_t *e, bool vectors, int round, const dealt_matrix_t *a,
                const dealt_matrix_t *x, message_t *why)
{
    LOCAL_DEALT(copy);
    LOCAL_MATRIX(work);
    if (e->solver == SCALAPACK &&
        (!dealt_create(&copy, a->desc[DESC_CONTEXT], a->n, a->rows.block, why) ||
         !all_succeed(
             matrix_create(&work, native_precision(DOUBLE), schur_work(a->n, a->desc), 1, why),
             why)))
        return false;
    memcpy(copy.entries ? copy.entries : x->entries, a->entries,
           (size_t)(a->desc[DESC_LLD] * a->width) * sizeof *a->entries);
    char job = vectors ? 'V' : 'N';
    void *w = e->values[vectors].data;
    csym_report *report = &e->reports[vectors];
    *report = (csym_report)CSYM_REPORT_INIT;
    double resident = start_memory_watch();
    MPI_Barrier(MPI_COMM_WORLD);
    double start = MPI_Wtime();
    int n = (int)a->n,
        status = e->solver == SCALAPACK ? by_scalapack(&copy, w, vectors ? x : NULL, work.data)
                 : e->solver == SERIAL
                     ? csym_zsyevx(job, 'U', n, x->entries, n, w, NULL, NULL, NULL, report)
                     : csym_pzsyevx(job, 'U', n, a->entries, a->desc, w, x->entries, x->desc, NULL,
                                    NULL, NULL, report);
    double most[] = {MPI_Wtime() - start, memory_rise(resident), (double)report->peak_bytes};
    MPI_Allreduce(MPI_IN_PLACE, most, COUNT_OF(most), MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    e->samples[vectors][round] = most[0];
    e->resident[vectors] = fmax(e->resident[vectors], most[1]);
    report->peak_bytes = (size_t)most[2];
    e->status = status > e->status ? status : e->status;
    return true;
}

/* The values alone are held to those that came with the measured vectors. */
static bool measure(entrant_t *e, const dealt_matrix_t *a, const dealt_matrix_t *x, message_t *why)
{
    LOCAL_MATRIX(conditions);
    double norm = 0;
    if (!all_succeed(matrix_create(&conditions, native_precision(DOUBLE), a->n, 1, why), why) ||
        !measure_shared_pairs(a, e->values[1].data, x, &e->measures[1], conditions.data, &norm,
                              why))
        return false;
    e->measures[0] = e->measures[1];
    e->measures[0].eigenvalue_error =
        distance_of_values(a->n, e->values[0].data, e->values[1].data, conditions.data, norm);
    return true;
}

static void add_row(race_t *race, long n, const entrant_t *e, const entrant_t *peer, bool vectors)
{
    records_t *records = race->records;
    const measures_t *m = &e->measures[vectors];
    const csym_report *report = &e->reports[vectors];
    int rounds = (int)race->rounds;
    bool passed = has_results(e->status) && meets_thresholds(m, NAN);
    const char *verdict = e->solver != ACCURATE ? "baseline" : passed ? "pass" : "FAIL";
    interval_t speedup = peer ? paired_speedup(peer->samples[vectors], e->samples[vectors], rounds)
                              : (interval_t){NAN, NAN, NAN};
    race->failed |= e->solver == ACCURATE && !passed;
    add_case(records, &(subject_t){.name = "random", .n = n, .precision = native_precision(DOUBLE)},
             vectors, solvers[e->solver]);
    add_whole(records, "threads", omp_get_max_threads());
    add_number(records, "seconds", median(e->samples[vectors], rounds));
    add_number(records, "speedup", speedup.estimate);
    add_number(records, "speedup_low", speedup.low);
    add_number(records, "speedup_high", speedup.high);
    add_measures(records, m);
    add_text(records, "path", has_results(e->status) ? path_name(report->path).text : "no result");
    add_whole(records, "status", e->status);
    add_text(records, "verdict", verdict);
    add_text(records, "baseline", peer ? solvers[peer->solver] : "");
    add_whole(records, "processes", process_count());
    add_whole(records, "block", race->block);
    add_number(records, "seconds_reduce", e->solver == SCALAPACK ? NAN : report->seconds_reduce);
    add_number(records, "seconds_iterate", e->solver == SCALAPACK ? NAN : report->seconds_iterate);
    add_number(records, "seconds_vectors", e->solver == SCALAPACK ? NAN : report->seconds_vectors);
    add_number(records, "seconds_refine", e->solver == SCALAPACK ? NAN : report->seconds_refine);
    add_count(records, "peak_bytes", report->peak_bytes ? (double)report->peak_bytes : NAN);
    add_count(records, "resident_bytes", e->resident[vectors]);
    add_series(records, "samples", e->samples[vectors], rounds);
    add_text(records, "commit", csym_build_info("commit"));
    add_machine(records, race->machine, blas_name(), blas_core());
    add_whole(records, "seed", (long long)race->seed);
    add_text(records, "sweep", race->sweep);
    add_whole(records, "case_index", race->first_case + vectors);
    add_whole(records, "case_count", race->cases);
    add_whole(records, "case_rows", peer ? 2 : 1);
    add_text(records, "compiler", csym_build_info("compiler"));
    add_text(records, "flags", csym_build_info("flags"));
    add_origin(records);
    add_text(records, "route", has_results(e->status) && report->route ? report->route : "");
    end_row(records, "run");
    printf("%6ld %5d %-7s %-9s", n, process_count(), job_name(vectors), solvers[e->solver]);
    const double figures[] = {median(e->samples[vectors], rounds),
                              speedup.estimate,
                              e->resident[vectors] / 0x1p20,
                              m->residual,
                              m->orthogonality,
                              m->eigenvalue_error};
    for (size_t k = 0; k < COUNT_OF(figures); k++)
        print_figure(stdout, figures[k]);
    printf("  %s\n", verdict);
    fflush(stdout);
}

static void free_entrants(entrant_t (*entrants)[2])
{
    for (int k = 0; k < 4; k++)
        matrix_free(&(*entrants)[k / 2].values[k % 2]);
}

static bool race_order(race_t *race, long n, message_t *why)
{
    LOCAL_DEALT(a);
    LOCAL_DEALT(x);
    __attribute__((cleanup(free_entrants)))
    entrant_t entrants[2] = {{.solver = ACCURATE}, {.solver = race->peer}};
    int count = 1 + (race->peer != NO_PEER);
    bool done = dealt_create(&a, race->context, n, race->block, why) &&
                dealt_create(&x, race->context, n, race->block, why);
    for (int k = 0; done && k < 4; k++)
        done = all_succeed(
            matrix_create(&entrants[k / 2].values[k % 2], native_precision(DOUBLE), n, 1, why),
            why);
    if (done)
        fill_random(&a, race->seed);
    for (int round = 0; round < race->rounds; round++) {
        for (int turn = 0; done && turn < count; turn++) {
            entrant_t *e = &entrants[(turn + round) % count];
            done = run(e, false, round, &a, &x, why) && run(e, true, round, &a, &x, why) &&
                   (round > 0 || measure(e, &a, &x, why));
        }
    }
    for (int k = 0; done && k < 2 * count; k++)
        add_row(race, n, &entrants[count - 1 - k % count], count > 1 ? &entrants[1] : NULL,
                k / count);
    return done;
}

static int race_all(race_t *race, const long *orders, int count, const char *csv, message_t *why)
{
    LOCAL_RECORDS(records);
    LOCAL_MACHINE(machine);
    bool writes = csv && own_rank() == 0;
    if (!all_succeed(records_start(&records, why) && machine_open(&machine, why) &&
                         (!writes || check_writable(csv, why)),
                     why))
        return EXIT_NO_RESULT;
    int rows = (int)sqrt(process_count());
    while (process_count() % rows)
        rows--;
    race->records = &records;
    race->machine = &machine;
    race->context = new_grid(MPI_COMM_WORLD, rows, process_count() / rows);
    printf("%6s %5s %-7s %-9s%10s%10s%10s%10s%10s%10s  verdict\n", "n", "proc.", "job", "solver",
           "seconds", "speed-up", "MiB", "residual", "orthog.", "values");
    bool done = true;
    race->cases = 2L * count;
    snprintf(race->sweep, sizeof race->sweep, "mpi-%d-%s-%ld-%ld-%lld", process_count(),
             solvers[race->peer], race->block, orders[0], (long long)time(NULL));
    for (int k = 0; done && k < count; k++, race->first_case += 2)
        done = race_order(race, orders[k], why) &&
               all_succeed(!writes || write_records(csv, &records, why), why);
    Cblacs_gridexit(race->context);
    race->records = NULL;
    race->machine = NULL;
    return !done ? EXIT_NO_RESULT : race->failed ? EXIT_CHECK_FAILED : EXIT_SUCCESS;
}

int main(int argc, char **argv)
{
    const char *sizes = "1000", *baseline = solvers[SCALAPACK], *block = "64", *rounds = "1",
               *seed = "1", *csv = NULL;
    const option_t options[] = {
        {"sizes", "LIST", "orders of the random matrices (default 1000)", &sizes},
        {"baseline", "B", "scalapack (default), none, or on one process serial", &baseline},
        {"block", "NB", "of the block-cyclic layout (default 64)", &block},
        {"rounds", "R", "pairs of solves; six give an interval (default 1)", &rounds},
        {"seed", "S", "of the matrices (default 1)", &seed},
        {"csv", "OUT", "write the rows", &csv},
        {0}};
    const command_t command = {
        "Usage: mpirun -n P csym-bench-mpi [options]\n"
        "Races csym against PZGEHRD, PZLAHQR and PZTREVC on the squarest grid, for values and\n"
        "for vectors.\n",
        "  mpirun -n 4 csym-bench-mpi --sizes 1000,2000 --csv mpi.csv\n",
        (const option_t *const[]){options, NULL}};
    race_t race = {0};
    message_t why;
    long orders[MAX_CHOICES];
    int count = 0;
    start_processes("csym-bench-mpi", &argc, &argv);
    bool parsed = (parse_command_line(&command, argc, argv).count == 0 ||
                   FAIL(&why, "it takes no files (see --help)")) &&
                  parse_numbers("sizes", sizes, 1, 10000000, orders, &count, &why) &&
                  parse_name("baseline", solvers, ACCURATE, baseline, &race.peer, &why) &&
                  parse_whole("block", block, 6, 4096, &race.block, &why) &&
                  parse_whole("rounds", rounds, 1, MOST_ROUNDS, &race.rounds, &why) &&
                  parse_seed(seed, &race.seed, &why) &&
                  (race.peer != SERIAL || process_count() == 1 ||
                   FAIL(&why, "--baseline serial needs one process"));
    int status = parsed ? race_all(&race, orders, count, csv, &why) : EXIT_USAGE;
    return status > EXIT_CHECK_FAILED ? report_failure(status, &why) : status;
}
