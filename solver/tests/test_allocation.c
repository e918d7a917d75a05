/* Fails each allocation of each path in turn: the first one from each chain of calls.
 * The linker routes the library's calls here. */
#include "helpers.h"
#include "models/oscillator.h"
#include "numbers/request.h"

#include <execinfo.h>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
void *__real_malloc(size_t size);
void __real_free(void *memory);
void *__wrap_malloc(size_t size);
void __wrap_free(void *memory);

static bool counting;
static long calls, failing_call, outstanding;

enum { DEPTH = 12, MOST_SITES = 4096 };

static struct {
    void *chain[DEPTH];
    long call;
} sites[MOST_SITES];
static int site_count;

static void note_site(void)
{
    assert_in_range(site_count, 0, MOST_SITES - 1);
    memset(&sites[site_count], 0, sizeof *sites);
    backtrace(sites[site_count].chain, DEPTH);
    sites[site_count].call = calls;
    int k = 0;
    while (memcmp(sites[k].chain, sites[site_count].chain, sizeof sites->chain) != 0)
        k++;
    site_count += k == site_count;
}

/* The arena's own block is refused as well, so that every request comes to the heap. */
void *__wrap_malloc(size_t size)
{
    enum { ARENA_BLOCK = 96 * 1024 + 64 };
    if (counting && failing_call >= 0 && (size == ARENA_BLOCK || ++calls == failing_call))
        return NULL;
    if (counting && failing_call == 0)
        note_site();
    calls += counting && failing_call < 0;
    outstanding += counting;
    return __real_malloc(size);
}

void __wrap_free(void *memory)
{
    outstanding -= counting && memory;
    __real_free(memory);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static int solve_counted(request_t request, const csym_options *options, bool vectors, long failing)
{
    LOCAL_SOLUTION(solution);
    message_t why;
    assert_true(is_plain(request) ? solution_create(&solution, request.a, &why)
                                  : solution_create_for(&solution, request, vectors, &why));
    calls = outstanding = 0;
    failing_call = failing;
    counting = true;
    int status = is_plain(request)
                     ? solution_compute(&solution, LINKED_DRIVERS, vectors, options)
                     : solution_answer(&solution, csym_solve, request, vectors, options);
    counting = false;
    return status;
}

static void fail_each_allocation_of(request_t request, int method)
{
    csym_options options = options_for(method);
    for (int vectors = 0; vectors < 2; vectors++) {
        site_count = 0;
        assert_true(has_results(solve_counted(request, &options, vectors, 0)));
        assert_int_not_equal(site_count, 0);
        for (int k = 0; k < site_count; k++) {
            assert_int_equal(solve_counted(request, &options, vectors, sites[k].call),
                             CSYM_NO_MEMORY);
            assert_int_equal(outstanding, 0);
        }
    }
}

static void fail_each_allocation(const matrix_t *a, int method)
{
    fail_each_allocation_of((request_t){.a = a}, method);
}

typedef enum { DENSE, DEGENERATE, DEFECTIVE, KINDS } kind_t;

static void make_matrix(matrix_t *a, precision_t precision, long n, kind_t kind)
{
    LOCAL_COMPLEX(z, 53);
    message_t why;
    uint64_t seed = 7;
    assert_true(matrix_create(a, precision, n, n, &why));
    for (long k = 0; k < n * n; k++) {
        long i = k % n, j = k / n;
        double complex entry = kind == DENSE ? random_complex(&seed)
                               : kind == DEGENERATE
                                   ? cexp(2 * M_PI * I * (double)(i * j % n) / (double)n)
                                   : (i % 2 ? I : 1) * (j % 2 ? I : 1);
        mpc_set_d_d(z, creal(entry), cimag(entry), MPC_RNDNN);
        matrix_set_symmetric(a, i, j, z);
    }
}

TEST(dense_paths)
{
    LOCAL_MATRIX(large); /* for the shortcut of values alone */
    make_matrix(&large, native_precision(DOUBLE), 100, DENSE);
    fail_each_allocation(&large, CSYM_ACCURATE);
    for (number_kind_t number = SINGLE; number <= MULTI; number++) {
        for (kind_t kind = DENSE; kind < KINDS; kind++) {
            LOCAL_MATRIX(a);
            make_matrix(&a, number == MULTI ? multi_precision(150) : native_precision(number),
                        number > DOUBLE ? 6 : 50, kind);
            for (int method = CSYM_ACCURATE; method <= (kind == DENSE ? CSYM_PLAIN_QL : CSYM_FAST);
                 method++)
                fail_each_allocation(&a, method);
        }
    }
}

typedef enum { GRADED, ONE_JORDAN_BLOCK, TWO_BLOCKS, SINGULAR, REMEDIES } remedy_t;

TEST(remedies)
{
    enum { N = 42 };
    for (remedy_t kind = GRADED; kind < REMEDIES; kind++) {
        LOCAL_MATRIX(m);
        make_matrix(&m, native_precision(DOUBLE), N, DENSE);
        double complex *a = m.data;
        for (long k = 0; k < (long)N * N; k++) {
            long i = k % N, j = k / N, far = i > j ? i : j;
            if (kind == GRADED)
                a[k] = (a[k] + 9 * (i == j)) * (i < N / 2 ? 1 : 1e-9) * (j < N / 2 ? 1 : 1e-9);
            else if (kind == ONE_JORDAN_BLOCK && (i < 2 || j < 2))
                a[k] = far > 1 ? 1e-20 : i != j ? I : 1 - 2 * (double)i;
            else if (kind == TWO_BLOCKS)
                a[k] = (i + j) % 2 ? 0 : a[k] + 100 * (i == j);
            else if (kind == SINGULAR)
                a[k] = cexp(-3 * I * pow((double)(i - j) / 8, 2));
        }
        fail_each_allocation(&m, CSYM_ACCURATE);
    }
}

TEST(band_paths)
{
    const oscillator_t models[] = {{.coefficients = "0,0,0,1i"},
                                   {.coefficients = "0,0,0.5,0,0,1i"},
                                   {.coefficients = "0,0,0.5,1i"}};
    const long orders[] = {120, 250, 24};
    for (size_t k = 0; k < COUNT_OF(models); k++) {
        LOCAL_MATRIX(a);
        message_t why;
        assert_true(oscillator_matrix(&models[k], orders[k],
                                      k < 2 ? native_precision(DOUBLE) : multi_precision(40), &a,
                                      &why));
        fail_each_allocation(&a, CSYM_ACCURATE);
    }
}

TEST(pencils_and_few_pairs)
{
    const oscillator_t model = {.coefficients = "0,0,0.5,1i"},
                       overlap = {.coefficients = "2,0.1i,0.5"};
    for (int k = 0; k < 12; k++) {
        LOCAL_MATRIX(a);
        LOCAL_MATRIX(b);
        message_t why;
        bool with_b = k % 2, wide = k % 4 > 1;
        int select = k / 4;
        precision_t precision = native_precision(wide ? QUAD : DOUBLE);
        long n = !wide || select ? 130 : 6;
        job_t job = {.keep_band = select != CSYM_LARGEST || wide};
        assert_true(oscillator_for_job(&model, n, precision, job, &a, &why) &&
                    oscillator_for_job(&overlap, n, precision, job, &b, &why));
        if (!wide || select != CSYM_LARGEST)
            fail_each_allocation_of(
                (request_t){&a, with_b ? &b : NULL, .wanted = {select, 2, NULL, 0}}, CSYM_ACCURATE);
    }
}

/* A - B has rank one, so all but one eigenvalue are 1, and their basis must be chosen. */
TEST(clusters_of_a_pencil)
{
    for (long n = 24; n <= 72; n += 48) {
        LOCAL_MATRIX(a);
        LOCAL_MATRIX(b);
        make_matrix(&a, native_precision(DOUBLE), n, DEFECTIVE);
        make_matrix(&b, native_precision(DOUBLE), n, DENSE);
        for (long k = 0; k < n * n; k++)
            ((double complex *)a.data)[k] += ((double complex *)b.data)[k];
        fail_each_allocation_of((request_t){.a = &a, .b = &b}, CSYM_ACCURATE);
    }
}

TEST(pencils_in_mixed_units_with_a_singular_b)
{
    enum { N = 8 };
    for (int k = 0; k < 4; k++) {
        LOCAL_MATRIX(a);
        LOCAL_MATRIX(b);
        LOCAL_COMPLEX(z, 53);
        precision_t precision = native_precision(k % 2 ? QUAD : DOUBLE);
        make_matrix(&a, precision, N, DENSE);
        make_matrix(&b, precision, N, DEGENERATE);
        for (long i = 0; i < 2L * N; i++) {
            matrix_t *m = i < N ? &a : &b;
            matrix_get(m, i % N, 0, z);
            mpc_mul_2si(z, z, i % N ? 10 : 20, MPC_RNDNN);
            matrix_set_symmetric(m, i % N, 0, z);
            mpc_set_ui(z, 0, MPC_RNDNN);
            if (m == &b || k >= 2)
                matrix_set_symmetric(m, i % N, N - 1, z);
        }
        fail_each_allocation_of((request_t){&a, &b, .singular_b = true}, CSYM_ACCURATE);
    }
}

TEST(polynomials_and_takagi)
{
    for (int k = 0; k < 4; k++) {
        matrix_t terms[3] = {0};
        precision_t precision = native_precision(k % 2 ? QUAD : DOUBLE);
        for (int j = 0; j < 3; j++)
            make_matrix(&terms[j], precision, k % 2 ? 3 : 12, j == 1 ? DEGENERATE : DENSE);
        wanted_t wanted = {k < 2 ? CSYM_ALL : CSYM_WITHIN, 1, NULL, k < 2 ? 0 : 2};
        fail_each_allocation_of(
            (request_t){terms, NULL, wanted, .kind = CSYM_POLYNOMIAL, .degree = 2}, CSYM_ACCURATE);
        fail_each_allocation_of((request_t){&terms[k / 2], .kind = CSYM_TAKAGI}, CSYM_ACCURATE);
        for (int j = 0; j < 3; j++)
            matrix_free(&terms[j]);
    }
}

TEST(blocks_and_levels_in_quad)
{
    for (kind_t kind = DEGENERATE; kind < KINDS; kind++) {
        LOCAL_MATRIX(a);
        make_matrix(&a, native_precision(QUAD), 26, kind);
        fail_each_allocation(&a, CSYM_ACCURATE);
    }
}

#ifndef __SANITIZE_ADDRESS__
TEST(a_used_workspace_needs_no_allocation)
{
    LOCAL_MATRIX(a);
    csym_options options = CSYM_OPTIONS_INIT;
    options.workspace = csym_workspace_create();
    make_matrix(&a, native_precision(DOUBLE), 90, DENSE);
    assert_int_equal(solve_counted((request_t){.a = &a}, &options, true, -1), 0);
    assert_int_not_equal(calls, 0);
    assert_int_equal(solve_counted((request_t){.a = &a}, &options, true, -1), 0);
    assert_int_equal(calls, 0);
    csym_workspace_destroy(options.workspace);
}

RUN_TESTS(cmocka_unit_test(dense_paths), cmocka_unit_test(remedies), cmocka_unit_test(band_paths),
          cmocka_unit_test(polynomials_and_takagi), cmocka_unit_test(blocks_and_levels_in_quad),
          cmocka_unit_test(pencils_and_few_pairs), cmocka_unit_test(clusters_of_a_pencil),
          cmocka_unit_test(pencils_in_mixed_units_with_a_singular_b),
          cmocka_unit_test(a_used_workspace_needs_no_allocation))
#else
RUN_TESTS(cmocka_unit_test(dense_paths), cmocka_unit_test(remedies), cmocka_unit_test(band_paths),
          cmocka_unit_test(polynomials_and_takagi), cmocka_unit_test(blocks_and_levels_in_quad),
          cmocka_unit_test(pencils_and_few_pairs), cmocka_unit_test(clusters_of_a_pencil),
          cmocka_unit_test(pencils_in_mixed_units_with_a_singular_b))
#endif
