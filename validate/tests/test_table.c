/* Forces each route in turn, by letting those before it run and then fail. Spoiled copies of
 * each result go to the final check. */
#include "cases.h"
#include "drivers/call.h"
#include "methods/walk.h"
#include "spoils.h"
#include "structure/structure.h"

enum { MOST_ROUTES = 64 };

typedef __typeof__(csy_double_try_spoils) try_spoils_t;
try_spoils_t csy_mpc_try_spoils; /* it differs only in what its pointers point to */

static struct {
    try_spoils_t *try_spoils; /* NULL for none */
    csy_context *ctx;
    const check_t *check;
    pairs_t *pairs;
    unsigned missed;
    const route_t *table; /* of the outermost walk */
    int failures_left, depth;
    const char *last; /* the route that ran last, unless it was made to fail */
} forcing;

static struct record {
    const char *name;
    bool has_delivered;
    unsigned spoils; /* that were tried */
} known[MOST_ROUTES];

static struct record *record_of(const char *name)
{
    int k = 0;
    while (name && known[k].name && strcmp(known[k].name, name) != 0)
        k++;
    known[k].name = name;
    return &known[k];
}

static int run_and_fail(task_t *task, int row)
{
    const route_t *route = &forcing.table[row];
    int status = route->run(task, route->variant);
    bool fails = forcing.failures_left-- > 0;
    forcing.last = fails ? NULL : route->name;
    if (!fails && status == CSYM_SUCCESS && forcing.check && forcing.try_spoils)
        forcing.missed |= forcing.try_spoils(forcing.ctx, forcing.check, forcing.pairs,
                                             &record_of(route->name)->spoils);
    return fails ? CSY_GAVE_UP : status;
}

typedef __typeof__(csy_double_walk) walk_t;

static int walk(walk_t *real, csy_context *ctx, const route_t *routes, unsigned facts, task_t *task,
                const check_t *check, pairs_t *pairs)
{
    route_t copy[MOST_ROUTES] = {{0}};
    for (int row = 0; forcing.depth == 0 && routes[row].name; row++) {
        forcing.table = routes;
        forcing.ctx = ctx;
        forcing.check = check;
        forcing.pairs = pairs;
        copy[row] = routes[row];
        copy[row].run = run_and_fail;
        copy[row].variant = row;
        record_of(routes[row].name);
    }
    int status = real(ctx, forcing.depth++ ? routes : copy, facts, task, check, pairs);
    forcing.depth--;
    return status;
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names
/* The walk in MPC differs only in what its pointers point to. */
walk_t __real_csy_double_walk, __wrap_csy_double_walk, __real_csy_mpc_walk, __wrap_csy_mpc_walk;

int __wrap_csy_double_walk(csy_context *ctx, const route_t *routes, unsigned facts, task_t *task,
                           const check_t *check, pairs_t *pairs)
{
    return walk(__real_csy_double_walk, ctx, routes, facts, task, check, pairs);
}

int __wrap_csy_mpc_walk(csy_context *ctx, const route_t *routes, unsigned facts, task_t *task,
                        const check_t *check, pairs_t *pairs)
{
    return walk(__real_csy_mpc_walk, ctx, routes, facts, task, check, pairs);
}

static int poor_attempts;

int __real_csy_solve_directly(csy_context *ctx, const void *a, bool perturb, csy_mpc_pairs *pairs,
                              long *missing);
__typeof__(__real_csy_solve_directly) __wrap_csy_solve_directly;

int __wrap_csy_solve_directly(csy_context *ctx, const void *a, bool perturb, csy_mpc_pairs *pairs,
                              long *missing)
{
    int status = __real_csy_solve_directly(ctx, a, perturb, pairs, missing);
    if (status == CSYM_SUCCESS && poor_attempts-- > 0)
        *missing = 70;
    return status;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

/* The gallery's dense matrix, handed to the library in another form. */
static int multiply_dense(void *problem, int count, const void *x, void *y)
{
    const csym_problem *p = problem;
    multiply(CblasNoTrans, p->n, count, p->n, 1, (view_t){(cx *)p->a, p->lda},
             (view_t){(cx *)x, p->n}, 0, (view_t){y, p->n});
    return 0;
}

static int solve_as_product(const csym_problem *dense, const csym_options *options,
                            csym_report *report)
{
    csym_problem p = *dense;
    p.a = NULL;
    p.a_product = multiply_dense;
    p.data = (void *)dense;
    return csym_solve(&p, options, report);
}

static int solve_as_columns(const csym_problem *dense, const csym_options *options,
                            csym_report *report)
{
    csym_problem p = *dense;
    int *starts = calloc((size_t)(p.n + 1) * (size_t)(p.n + 1), sizeof *starts),
        *rows = starts + p.n + 1;
    for (int k = 0; k < p.n * p.n; k++) {
        rows[k] = k % p.n;
        starts[k / p.n + 1] = k + 1;
    }
    p.a_starts = starts;
    p.a_rows = rows;
    int status = csym_solve(&p, options, report);
    free(starts);
    return status;
}

static int solve_in_form(const sample_t *sample, general_driver_t *form, bool vectors,
                         runner_t *runner)
{
    message_t why;
    csym_options options = CSYM_OPTIONS_INIT;
    library_t library = LINKED_LIBRARY;
    library.drivers.solve = form;
    assert_true(csym_runner(runner, request_of(sample), vectors, library, &options, &why));
    runner_solve(runner);
    return runner->solution.status;
}

static void force_each_route(case_t c, general_driver_t *form)
{
    LOCAL_SAMPLE(sample);
    LOCAL_JUDGE(judge);
    LOCAL_RUNNER(usual);
    forcing.failures_left = 0;
    start_case(c, &sample, &judge);
    sample.wanted.select = form == solve_as_product ? CSYM_LARGEST : sample.wanted.select;
    assert_true(has_results(solve_case(&sample, true, &usual)));
    for (int vectors = 0; vectors < 2; vectors++) {
        forcing.last = "";
        for (int failures = 0; forcing.last; failures++) {
            LOCAL_RUNNER(forced);
            forcing.failures_left = failures;
            forcing.try_spoils =
                sample.a.precision.kind > DOUBLE ? csy_mpc_try_spoils : csy_double_try_spoils;
            int status = solve_in_form(&sample, form, vectors, &forced);
            forcing.try_spoils = NULL;
            if (forcing.missed)
                fail_msg("%s, n = %ld, vectors %d: the spoils %#x of '%s' have passed", c.name, c.n,
                         vectors, forcing.missed, forcing.last);
            bool right = has_results(status) && passes(&judge, vectors ? &forced : &usual, &forced);
            if (!forcing.last ? has_results(status)
                              : !right && (failures == 0 || !admits_failure(&forced)))
                fail_msg("%s, n = %ld, vectors %d: status %d after %d failures", c.name, c.n,
                         vectors, status, failures);
            if (right)
                record_of(forcing.last)->has_delivered = true;
        }
    }
}

/* No pencil of the gallery has them. Its eigenvalues are 0.4, 2, and two that are tiny. */
static void force_on_tiny_rows(void)
{
    const cx a[16] = {1e-50, [5] = 1, [10] = 1, [15] = 1e-50},
             b[16] = {2, -1, [5] = 2, -1, [10] = 2, -1, [15] = 2};
    forcing.last = "";
    for (int failures = 0; forcing.last; failures++) {
        cx w[4];
        csym_problem p = {.size = sizeof p, .n = 4, .a = a, .lda = 4, .b = b, .ldb = 4, .w = w};
        forcing.failures_left = failures;
        forcing.try_spoils = csy_double_try_spoils;
        if (csym_solve(&p, NULL, NULL) == CSYM_SUCCESS) {
            assert_at_most(cabs(w[0]) + cabs(w[1]) + cabs(w[2] - 0.4) + cabs(w[3] - 2), 1e-13);
            record_of(forcing.last)->has_delivered = true;
        }
        forcing.try_spoils = NULL;
        assert_int_equal(forcing.missed, 0);
    }
}

TEST(every_route_gives_a_right_result_or_hands_the_problem_on)
{
    const case_t cases[] = {{"random", 3, "double", 0, false},
                            {"random", 44, "double", 0, false},
                            {"random", 44, "single", 0, false},
                            {"real", 44, "double", 0, false},
                            {"block-diagonal", 48, "double", 0, false},
                            {"antenna_row", 45, "double", 0, false},
                            {"fourier", 44, "double", 0, false},
                            {"mixed_scales:20", 50, "double", 0, false},
                            {"hankel_clean:3", 64, "double", 0, false},
                            {"noisy_identity:6", 44, "double", 0, false},
                            {"geometric:3", 44, "double", 0, false},
                            {"exceptional_pair", 44, "double", 0, false},
                            {"mixed_scales:8", 44, "double", 0, false},
                            {"mixed_scales:20", 30, "double", 0, false},
                            {"banded:2", 50, "double", 0, false},
                            {"tridiagonal", 130, "double", 0, true},
                            {"diagonal", 130, "double", 0, true},
                            {"tridiagonal", 130, "double", 3, true},
                            {"finite_elements:1", 130, "double", 3, true},
                            {"random", 100, "double", 2, false},
                            {"definite_pencil", 44, "double", 0, false},
                            {"complex_pencil", 10, "single", 0, false},
                            {"massless_end", 20, "double", 0, false},
                            {"massless_end", 6, "quad", 0, false},
                            {"random", 8, "quad", 0, false},
                            {"hankel_clean:1", 60, "quad", 0, false},
                            {"repeated", 24, "40", 4, false}, /* a cluster to polish */
                            {"complex_pencil", 24, "quad", 2, false}};
    for (size_t k = 0; k < COUNT_OF(cases); k++)
        force_each_route(cases[k], csym_solve);
    force_on_tiny_rows();
    force_each_route((case_t){"sparse:8", 200, "double", 2, false}, solve_as_columns);
    force_each_route((case_t){"geometric:3", 120, "double", 2, false}, solve_as_product);
    /* Not for `accurate`, or not in this build. */
    const char *const absent[] = {"another method", "sparse Krylov-Schur"};
    for (int k = 0; k < 1 + !csym_build_info("sparse"); k++)
        *record_of(absent[k]) = (struct record){absent[k], true, (1U << SPOILS) - 1};
    for (int k = 0; known[k].name; k++)
        if (!known[k].has_delivered)
            fail_msg("no case was solved by the route '%s'", known[k].name);
    /* Only the routes that never have vectors leave out a kind of spoil. */
    for (int k = 0; known[k].name; k++)
        if ((known[k].spoils | 1U << UNDERRATED) != (1U << SPOILS) - 1)
            fail_msg("the route '%s' has met only the spoils %#x", known[k].name, known[k].spoils);
}

TEST(residuals_that_fall_short_get_more_guard_bits)
{
    LOCAL_SAMPLE(sample);
    LOCAL_JUDGE(judge);
    forcing.failures_left = 0;
    start_case((case_t){"repeated", 8, "quad", 0, false}, &sample, &judge);
    for (int attempts = 0, bits = 0; attempts < 5; attempts++) {
        LOCAL_RUNNER(runner);
        forcing.failures_left = 1; /* of lifting */
        poor_attempts = attempts;
        assert_int_equal(solve_case(&sample, true, &runner), 0);
        assert_true(passes(&judge, &runner, &runner) && runner.solution.report.working_bits > bits);
        bits = runner.solution.report.working_bits;
    }
    LOCAL_RUNNER(hopeless);
    forcing.failures_left = 1;
    poor_attempts = 100;
    assert_int_equal(solve_case(&sample, true, &hopeless), CSYM_INACCURATE);
}

TEST(a_start_without_digits_gets_enough_guard_bits_at_once)
{
    LOCAL_SAMPLE(sample);
    LOCAL_RUNNER(runner);
    message_t why;
    forcing.failures_left = poor_attempts = 0;
    assert_true(gallery_sample("strong_absorber", 110, native_precision(QUAD), 1, &sample, &why));
    assert_true(has_results(solve_case(&sample, true, &runner)));
    assert_string_equal(runner.solution.report.route, "guard digits");
    assert_false(runner.solution.report.path & CSYM_PATH_REFINED);
}

/* Partial pivoting shows no small pivot in the first, though half of its singular values are noise.
 */
TEST(a_nearly_singular_matrix_is_known_before_unitary_qr)
{
    const char *const names[] = {"wide_mirrors", "antenna_row"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        LOCAL_SAMPLE(sample);
        message_t why;
        bool singular = k;
        assert_true(gallery_sample(names[k], 300, native_precision(DOUBLE), 1, &sample, &why));
        csy_context ctx;
        assert_int_equal(csy_context_begin(&ctx, 300, DBL_MANT_DIG, NULL, NULL), 0);
        symmetric_t a = {AS_DENSE, 300, sample.a.data, 300, .upper = true, .bandwidth = 299};
        assert_int_equal(csy_is_nearly_singular(&ctx, &a, NULL, (spare_t){0}, &singular), 0);
        assert_int_equal(singular, k == 0);
        csy_context_end(&ctx, NULL);
    }
}

RUN_TESTS(cmocka_unit_test(a_nearly_singular_matrix_is_known_before_unitary_qr),
          cmocka_unit_test(every_route_gives_a_right_result_or_hands_the_problem_on),
          cmocka_unit_test(a_start_without_digits_gets_enough_guard_bits_at_once),
          cmocka_unit_test(residuals_that_fall_short_get_more_guard_bits))
