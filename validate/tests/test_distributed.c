/* csym_pzsyev on the gallery and on bad input, judged as csym-validate judges. Every process makes
 * the same assertions on the same figures, so that none is left waiting. */
#include "cases.h"
#include "check/check.h"
#include "distributed/shares.h"
#include "mpi/processes.h"

#include <csym/csym_mpi.h>

static long allocations_left = -1;
typedef enum {
    MOVED_VALUE,
    MOVED_VECTOR,
    DOUBLED_PAIR,
    LOST_PAIR,
    NAN_ENTRY,
    UNDERRATED,
    SPOILS
} spoil_t;

static struct {
    spoil_t kind;
    int times_left, missed;
} spoiling;

/* The last pair suffers. It is doubled with the first, which another process has. */
static void spoil(pairs_t *pairs)
{
    index_t n = pairs->rows, j = pairs->count - 1;
    cx *first = calloc((size_t)n + 1, sizeof *first);
    for (index_t i = 0; i <= n && is_here(pairs->block, 0); i++)
        first[i] = i == n ? pairs->w[0] : pairs->x ? pairs->x[i] : 0;
    sum_over(pairs->block, 2 * n + 2, first);
    if (is_here(pairs->block, n - 1)) {
        spoil_t kind = spoiling.kind;
        cx *x = pairs->x ? column_of(vectors_of(pairs), j) : first;
        pairs->w[j] = kind == DOUBLED_PAIR ? first[n] : pairs->w[j] + 1e-7 * (kind == MOVED_VALUE);
        for (index_t i = 0; i < n && (kind == DOUBLED_PAIR || kind == LOST_PAIR); i++)
            x[i] = kind == DOUBLED_PAIR ? first[i] : 0;
        x[0] += kind == MOVED_VECTOR ? 1e-9 : kind == NAN_ENTRY ? NAN : 0;
        pairs->condition[j] /= kind == UNDERRATED ? 1000 : 1;
    }
    free(first);
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
void *__real_csy_arena_alloc(csym_workspace *arena, size_t count, size_t size);
__typeof__(__real_csy_arena_alloc) __wrap_csy_arena_alloc;

void *__wrap_csy_arena_alloc(csym_workspace *arena, size_t count, size_t size)
{
    return __real_csy_arena_alloc(arena, allocations_left-- == 0 ? SIZE_MAX : count, size);
}

__typeof__(csy_double_check_pairs) __real_csy_double_check_pairs, __wrap_csy_double_check_pairs;

int __wrap_csy_double_check_pairs(csy_context *ctx, const check_t *check, pairs_t *pairs)
{
    if (spoiling.times_left-- <= 0)
        return __real_csy_double_check_pairs(ctx, check, pairs);
    spoil(pairs);
    int status = __real_csy_double_check_pairs(ctx, check, pairs);
    bool underrated =
        is_here(pairs->block, pairs->rows - 1) && pairs->condition[pairs->count - 1] < 0.99;
    spoiling.missed +=
        spoiling.kind == UNDERRATED ? total_of(pairs->block, underrated) > 0 : !status;
    return status;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

typedef struct {
    dealt_matrix_t a, z;
    solution_t solution;
    char uplo;
} call_t;

static void free_call(call_t *c)
{
    Cblacs_gridexit(c->a.desc[DESC_CONTEXT]);
    dealt_free(&c->a);
    dealt_free(&c->z);
    solution_free(&c->solution);
}

#define LOCAL_CALL(name, a, variety) \
    __attribute__((cleanup(free_call))) call_t name = new_call(a, variety)

/* The variety picks the grid, the blocks, where they start, and the triangle. The other one is NaN.
 */
static call_t new_call(const matrix_t *a, int variety)
{
    static const long blocks[] = {7, 1, 32, 500, 16};
    int rows = variety % process_count() + 1;
    while (process_count() % rows)
        rows--;
    int context = new_grid(MPI_COMM_WORLD, rows, process_count() / rows);
    message_t why;
    call_t c = {.uplo = variety % 2 ? 'l' : 'U'};
    assert_true(solution_create(&c.solution, a, &why) &&
                dealt_create(&c.z, context, a->rows, blocks[(variety + 2) % 5], &why));
    dealt_matrix_t *m = &c.a;
    *m = (dealt_matrix_t){a->rows, .desc = {BLOCK_CYCLIC, context, (int)a->rows, (int)a->rows,
                                            (int)blocks[variety % 5], (int)blocks[variety % 5],
                                            variety % rows, variety / 2 % (process_count() / rows),
                                            (int)a->rows + 2}};
    deal_of(m->desc, &m->rows, &m->columns);
    m->height = dealt_length(m->rows, m->n);
    m->width = dealt_length(m->columns, m->n);
    m->entries = calloc((size_t)((m->n + 2) * (m->n + 1)), sizeof *m->entries);
    for (long right = 0; right < m->width; right++) {
        for (long down = 0; down < m->height; down++) {
            long i = dealt_index(m->rows, down), j = dealt_index(m->columns, right);
            *dealt_entry(m, down, right) =
                (c.uplo == 'U' ? i > j : i < j) ? NAN : ((double complex *)a->data)[i + j * m->n];
        }
    }
    return c;
}

static int same_everywhere(int status)
{
    int range[] = {status, -status};
    MPI_Allreduce(MPI_IN_PLACE, range, 2, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    assert_int_equal(range[0], -range[1]);
    return status;
}

/* Gathers the vectors on all processes. */
static int solve(call_t *c, char job)
{
    solution_t *s = &c->solution;
    long n = c->a.n;
    double *bounds = s->bounds.data;
    s->status = csym_pzsyevx(job, c->uplo, (int)n, c->a.entries, c->a.desc, s->values.data,
                             c->z.entries, c->z.desc, bounds, bounds + n, NULL, &s->report);
    double complex *x = memset(s->vectors.data, 0, (size_t)(n * n) * sizeof *x);
    for (long right = 0; right < c->z.width; right++)
        for (long down = 0; down < c->z.height; down++)
            x[dealt_index(c->z.rows, down) + n * dealt_index(c->z.columns, right)] =
                *dealt_entry(&c->z, down, right);
    MPI_Allreduce(MPI_IN_PLACE, x, (int)(2 * n * n), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return same_everywhere(s->status);
}

static bool is_sorted(const solution_t *s)
{
    const double complex *w = s->values.data;
    for (long j = 1; j < s->values.rows; j++)
        if (creal(w[j]) < creal(w[j - 1]) ||
            (creal(w[j]) == creal(w[j - 1]) && cimag(w[j]) < cimag(w[j - 1])))
            return false;
    return true;
}

/* Returns the path, or -1 after a wrong result. */
static int judge_case(const char *name, long n, int variety)
{
    LOCAL_SAMPLE(sample);
    message_t why;
    assert_true(gallery_sample(name, n, native_precision(DOUBLE), rig_seed(1), &sample, &why));
    LOCAL_CALL(pairs, &sample.a, variety);
    LOCAL_CALL(values, &sample.a, variety + 1);
    solve(&pairs, 'v');
    solve(&values, 'N');
    int right = true;
    if (own_rank() == 0) {
        LOCAL_JUDGE(judge);
        LOCAL_RUNNER(baseline);
        measures_t m = NOT_MEASURED;
        right = judge_with_baseline(&judge, &sample, &baseline, &why) &&
                is_sorted(&pairs.solution) && is_sorted(&values.solution);
        for (int job = 0; job < 2 && right; job++) {
            const solution_t *judged = job ? &values.solution : &pairs.solution;
            right = assess(&judge, &pairs.solution, judged, &m, &why) &&
                    judge_method(&judge, CSYM_ACCURATE, &pairs.solution, judged, &m) == PASSED;
        }
        if (!right)
            print_error("%s, n = %ld: %s, statuses %d and %d, residual %g, overlap %g, values %g\n",
                        name, n, path_name(pairs.solution.report.path).text, pairs.solution.status,
                        values.solution.status, m.residual, m.orthogonality, m.eigenvalue_error);
    }
    MPI_Bcast(&right, 1, MPI_INT, 0, MPI_COMM_WORLD);
    return right ? pairs.solution.report.path : -1;
}

TEST(any_order_on_any_grid_takes_the_usual_route)
{
    const long orders[] = {1, 2, 3, 5, 32, 33, 34, 65, 130, 231};
    for (int k = 0; k < (int)COUNT_OF(orders); k++) {
        int path = judge_case("random", orders[k], k);
        assert_true(path >= 0 && !(path & CSYM_PATH_FELL_BACK));
    }
}

TEST(degenerate_and_ill_conditioned_matrices_meet_the_thresholds)
{
    const char *const names[] = {"zero",           "identity", "real",           "repeated:1000",
                                 "clustered:1000", "low-rank", "block-diagonal", "geometric",
                                 "exceptional",    "H3",       "double_well"};
    int wrong = 0;
    for (int k = 0; k < (int)COUNT_OF(names); k++)
        wrong += judge_case(names[k], 150, k) < 0;
    for (int k = 0; set_member("field", (size_t)k); k++)
        wrong += judge_case(set_member("field", (size_t)k), 100, k) < 0;
    assert_int_equal(wrong, 0);
    for (int k = 0; k < 6; k++) {
        const long orders[] = {3, 8, 20, 33, 70, 100};
        wrong += judge_case("jordan", orders[k], k) < 0;
        wrong += judge_case("exceptional", orders[k], k) < 0;
    }
    assert_int_equal(wrong, 0);
    const char *const hopeless[] = {"jordan", "strong_absorber"};
    for (int k = 0; k < 2; k++) {
        int path = judge_case(hopeless[k], 140, k);
        assert_true(path > 0 && path & CSYM_PATH_FELL_BACK);
    }
}

/* The symmetric normal form of a Jordan block has exact zeros wherever its Schur form could. */
TEST(exact_jordan_blocks_meet_the_residual_threshold)
{
    for (long n = 2; n <= 24; n++) {
        LOCAL_SAMPLE(sample);
        message_t why;
        assert_true(gallery_sample("zero", n, native_precision(DOUBLE), 1, &sample, &why));
        view_t a = {sample.a.data, n};
        for (long j = 0; j < n; j++)
            for (long i = 0; i < n; i++)
                column_of(a, j)[i] = (labs(i - j) == 1) + I * ((i + j == n) - (i + j == n - 2));
        LOCAL_CALL(c, &sample.a, (int)n);
        assert_int_equal(solve(&c, 'V'), CSYM_WARNING);
        for (long j = 0; j < n; j++) {
            cx r[24], *x = (cx *)c.solution.vectors.data + j * n;
            multiply(CblasNoTrans, n, 1, n, 1, a, (view_t){x, n}, 0, (view_t){r, n});
            add_multiple(n, -((cx *)c.solution.values.data)[j], x, r);
            assert_at_most(
                sqrt(length_squared(n, r) / length_squared(n, x) / length_squared(n * n, a.data)),
                CSYM_RESIDUAL_THRESHOLD * DBL_EPSILON);
        }
    }
}

/* Any vector is an eigenvector of the identity, so there only its overlap with the first shows. */
TEST(the_final_check_sends_a_spoiled_result_to_the_next_route)
{
    for (int k = 0; k < 3; k++) {
        spoiling = (__typeof__(spoiling)){k ? MOVED_VECTOR : MOVED_VALUE, .times_left = 1};
        int path = judge_case(k < 2 ? "random" : "identity", 70, k);
        assert_true(path > 0 && path & CSYM_PATH_FELL_BACK);
    }
}

/* A matrix of low rank suits all four routes. Without vectors, only sums of the values are seen. */
TEST(no_spoiled_result_of_any_route_passes)
{
    LOCAL_SAMPLE(sample);
    message_t why;
    assert_true(
        gallery_sample("low-rank", 45, native_precision(DOUBLE), rig_seed(1), &sample, &why));
    for (int k = 0; k <= SPOILS; k++) {
        LOCAL_CALL(c, &sample.a, k);
        spoiling = (__typeof__(spoiling)){k % SPOILS, .times_left = 4};
        int status = solve(&c, k < SPOILS ? 'V' : 'N');
        assert_int_equal(same_everywhere(spoiling.missed), 0);
        assert_int_equal(spoiling.times_left, k == UNDERRATED ? 3 : 0);
        assert_true((status == CSYM_SUCCESS) == (k == UNDERRATED));
    }
    spoiling.times_left = 0;
}

TEST(a_fault_on_one_process_gives_all_the_same_status)
{
    LOCAL_SAMPLE(sample);
    message_t why;
    assert_true(gallery_sample("random", 60, native_precision(DOUBLE), 1, &sample, &why));
    for (int fault = 1; fault <= 9; fault++) {
        LOCAL_CALL(c, &sample.a, 0);
        int own = own_rank() == process_count() - 1 ? fault : 0;
        c.a.desc[DESC_LLD] *= own != 5;
        c.z.desc[DESC_MB] *= own != 8;
        if (own == 9)
            *dealt_entry(&c.a, 0, c.a.width - 1) = INFINITY;
        int status = csym_pzsyev(own == 1 ? 'X' : 'V', own == 2 ? 'X' : 'U', own == 3 ? -1 : 60,
                                 own == 4 ? NULL : c.a.entries, c.a.desc,
                                 own == 6 ? NULL : c.solution.values.data,
                                 own == 7 && c.z.width ? NULL : c.z.entries, c.z.desc);
        if (fault != 7 || process_count() == 1)
            assert_int_equal(same_everywhere(status), fault < 9 ? -fault : CSYM_NOT_FINITE);
    }
    LOCAL_CALL(c, &sample.a, 0);
    int status = csym_pzsyev('N', 'U', 60 - own_rank(), c.a.entries, c.a.desc,
                             c.solution.values.data, NULL, NULL);
    assert_int_equal(same_everywhere(status), process_count() > 1 ? -3 : 0);
}

/* The entries are never read, so those of a small matrix stand for them. */
TEST(an_order_beyond_scalapacks_offsets_is_refused)
{
    int n = (int)(46341 * sqrt(process_count())) + 1;
    int context = new_grid(MPI_COMM_WORLD, 1, process_count());
    const int desc[DESC_LENGTH] = {BLOCK_CYCLIC, context, n, n, 32, 32, 0, 0, n};
    double complex entry = 0;
    int status = csym_pzsyev('N', 'L', n, &entry, desc, &entry, NULL, NULL);
    Cblacs_gridexit(context);
    assert_int_equal(same_everywhere(status), CSYM_TOO_FEW_PROCESSES);
}

TEST(pzlahqr_gets_the_work_space_that_it_asks_for_and_no_multiple_of_it)
{
    enum { N = 64, BLOCK = 8 };
    int side = (int)sqrt(process_count()), info = 0, unused = 0;
    int context = new_grid(MPI_COMM_WORLD, side, process_count() / side);
    const int desc[DESC_LENGTH] = {BLOCK_CYCLIC, context, N, N, BLOCK, BLOCK, 0, 0, N};
    double complex asked = 0;
    long given = N;
    if (context != NO_CONTEXT) {
        pzlahqr_(INT(1), INT(1), INT(N), INT(1), INT(N), NULL, desc, NULL, INT(1), INT(N), NULL,
                 desc, &asked, INT(-1), &unused, INT(1), &info);
        given = schur_work(N, desc);
        Cblacs_gridexit(context);
    }
    long spare = given - N - (long)creal(asked),
         for_the_reduction = 2L * BLOCK * (3 * N + 4 * BLOCK) + 8L * N;
    assert_true(same_everywhere(spare >= 0 && spare <= for_the_reduction));
}

TEST(each_allocation_may_fail_on_one_process)
{
    const char *const names[] = {"repeated", "low-rank", "jordan"};
    for (int k = 0; k < (int)COUNT_OF(names); k++) {
        LOCAL_SAMPLE(sample);
        message_t why;
        assert_true(
            gallery_sample(names[k], k == 1 ? 90 : 12, native_precision(DOUBLE), 1, &sample, &why));
        LOCAL_CALL(c, &sample.a, 0);
        for (long spared = 0, failed = true; failed; spared += process_count() > 2 ? 7 : 1) {
            allocations_left = own_rank() == 0 ? spared : -1;
            int status = solve(&c, 'V');
            failed = allocations_left < 0;
            MPI_Bcast(&failed, 1, MPI_LONG, 0, MPI_COMM_WORLD);
            assert_true(failed ? status == CSYM_NO_MEMORY : has_results(status));
        }
        allocations_left = -1;
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_order_on_any_grid_takes_the_usual_route),
        cmocka_unit_test(degenerate_and_ill_conditioned_matrices_meet_the_thresholds),
        cmocka_unit_test(exact_jordan_blocks_meet_the_residual_threshold),
        cmocka_unit_test(the_final_check_sends_a_spoiled_result_to_the_next_route),
        cmocka_unit_test(no_spoiled_result_of_any_route_passes),
        cmocka_unit_test(a_fault_on_one_process_gives_all_the_same_status),
        cmocka_unit_test(an_order_beyond_scalapacks_offsets_is_refused),
        cmocka_unit_test(pzlahqr_gets_the_work_space_that_it_asks_for_and_no_multiple_of_it),
        cmocka_unit_test(each_allocation_may_fail_on_one_process)};
    start_processes("test_distributed", &argc, &argv);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
