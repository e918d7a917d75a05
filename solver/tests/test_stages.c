/* The stages, each on its own. */
#include "helpers.h"

#include "band/polish.h"
#include "drivers/drive.h"
#include "fast/stages.h"
#include "linalg/dense.h"
#include "reduce/householder.h"
#include "reduce/reduction.h"
#include "refine/refinement.h"
#include "schur/iteration.h"
#include "schur/schur.h"
#include "tridiagonal/ql.h"
#include "tridiagonal/tridiagonal.h"

enum { MOST = 230 };
static cx a[MOST * MOST], work[MOST * MOST], z[MOST * MOST], spare[MOST * MOST], d[MOST], e[MOST];

static void begin(csy_context *ctx, index_t n, index_t width, int kernels)
{
    csym_options options = CSYM_OPTIONS_INIT;
    options.kernels = kernels;
    assert_int_equal(csy_context_begin(ctx, n, CX_BITS, &options, NULL), 0);
    fill_symmetric(n, width, a, (uint64_t)n);
    for (index_t k = 0; k < n * n; k++) {
        work[k] = a[k];
        z[k] = k / n == k % n;
    }
}

static pairs_t pairs_in_z(index_t n)
{
    static cx w[MOST];
    static double condition[MOST], residual[MOST], error[MOST];
    return (pairs_t){n, n, w, z, n, condition, residual, error, .norm = length_of(n * n, a)};
}

static void assert_similar(tridiagonal_t t, double tolerance)
{
    index_t n = t.n;
    multiply(CblasNoTrans, n, n, n, 1, (view_t){a, n}, (view_t){z, n}, 0, (view_t){work, n});
    for (index_t j = 0; j < n; j++) {
        for (index_t i = 0; i <= j; i++) {
            cx expected = i == j ? t.d[j] : i == j - 1 ? t.e[i] : 0;
            assert_at_most(cabs(dot_product(n, &z[i * n], &work[j * n]) - expected), tolerance);
        }
    }
    assert_at_most(distance_from_orthogonal(n, z, n), tolerance);
}

TEST(the_papers_reduction_and_iteration)
{
    for (index_t n = 1; n <= 30; n++) {
        csy_context ctx;
        tridiagonal_t t = {n, d, e};
        carried_t carried = {z, n, n};
        begin(&ctx, n, n, CSYM_KERNELS_AUTO);
        assert_int_equal(csy_double_tridiagonalize(&ctx, work, n, (double)n, t, carried), 0);
        assert_similar(t, 1e-9);
        assert_int_equal(csy_double_ql(&ctx, t, (double)n, carried), 0);
        memset(e, 0, sizeof e);
        assert_similar(t, 1e-8);
        csy_context_end(&ctx, NULL);
    }
}

TEST(ql_splits_at_a_premature_zero)
{
    csy_context ctx;
    begin(&ctx, 9, 1, CSYM_KERNELS_AUTO);
    a[4 + 5 * 9] = a[5 + 4 * 9] = 0;
    for (index_t j = 0; j < 9; j++) {
        d[j] = a[j * 10];
        e[j] = j < 8 ? a[j * 10 + 1] : 0;
    }
    assert_int_equal(csy_double_ql(&ctx, (tridiagonal_t){9, d, e}, 3, (carried_t){z, 9, 9}), 0);
    memset(e, 0, sizeof e);
    assert_similar((tridiagonal_t){9, d, e}, 1e-12);
    for (index_t k = 0; k < 81; k++)
        assert_true((k / 9 < 5) == (k % 9 < 5) || z[k] == 0);
    csy_context_end(&ctx, NULL);
}

TEST(the_tuned_reduction_with_every_kernel_variant)
{
    const index_t orders[] = {1, 2, 3, 4, 5, 9, 18, 19, 35, 50, 101, MOST};
    for (int variant = CSYM_KERNELS_BASELINE; variant <= CSYM_KERNELS_AVX512; variant++) {
        for (size_t k = 0; k < 2 * COUNT_OF(orders); k++) {
            csy_context ctx;
            reduction_t r;
            index_t n = orders[k / 2];
            omp_set_num_threads(1 + (int)k % 2 * 2);
            begin(&ctx, n, n, variant);
            assert_int_equal(csy_new_reduction(&ctx, &r, n, (view_t){work, n}, (double)n, 0), 0);
            if (k % 2)
                assert_int_equal(csy_restart_reduction(&ctx, &r), 0);
            assert_int_equal(csy_reduce(&ctx, &r, (growth_limits_t){1e6, 1e6}), 0);
            assert_int_equal(csy_prepare_transform(&ctx, &r), 0);
            assert_int_equal(csy_transform(&ctx, &r, FROM_TRIDIAGONAL, n, (view_t){z, n}), 0);
            memcpy(spare, z, (size_t)(n * n) * sizeof *z);
            assert_int_equal(csy_transform(&ctx, &r, TO_TRIDIAGONAL, n, (view_t){spare, n}), 0);
            for (index_t i = 0; i < n * n; i++)
                assert_at_most(cabs(spare[i] - (i / n == i % n)), 1e-14 * (double)(n * n));
            assert_similar(r.t, 1e-14 * (double)(n * n * n));
            csy_context_end(&ctx, NULL);
        }
    }
}

/* A dense vector in the same strip makes the transformation take all of its steps. */
TEST(steps_are_skipped_only_where_they_do_nothing)
{
    enum { N = 101 };
    csy_context ctx;
    reduction_t r;
    begin(&ctx, N, N, CSYM_KERNELS_AUTO);
    assert_int_equal(csy_new_reduction(&ctx, &r, N, (view_t){work, N}, N, PROBE_COUNT), 0);
    csy_start_probes(&ctx, &r);
    assert_int_equal(csy_reduce(&ctx, &r, (growth_limits_t){1e6, 1e6}), 0);
    assert_int_equal(csy_prepare_transform(&ctx, &r), 0);
    for (index_t top = 0; top < N; top++) {
        for (index_t i = 0; i < N; i++) {
            z[i] = spare[i] = i >= top ? 1 : top % 2 ? 0 : pow(0.01, (double)(top - i));
            spare[N + i] = 1;
        }
        assert_int_equal(csy_transform(&ctx, &r, FROM_TRIDIAGONAL, 1, (view_t){z, N}), 0);
        assert_int_equal(csy_transform(&ctx, &r, FROM_TRIDIAGONAL, 2, (view_t){spare, N}), 0);
        add_multiple(N, -1, spare, z);
        assert_at_most(length_of(N, z), 1e-13 * length_of(N, spare));
    }
    csy_context_end(&ctx, NULL);
}

TEST(a_reduction_that_stops_can_be_undone)
{
    enum { N = 60 };
    csy_context ctx;
    reduction_t r;
    begin(&ctx, N, N, CSYM_KERNELS_AUTO);
    assert_int_equal(csy_new_reduction(&ctx, &r, N, (view_t){work, N}, N, PROBE_COUNT), 0);
    /* Where it stops depends on the random probes, and on the limit. */
    index_t furthest = N;
    for (int trial = 0; trial < 20; trial++) {
        copy_view(N, N, (view_t){work, N}, (view_t){a, N});
        double limit = 0.1 * pow(1.2, trial);
        csy_start_probes(&ctx, &r);
        if (csy_reduce(&ctx, &r, (growth_limits_t){limit, limit}) != CSYM_BREAKDOWN)
            continue;
        furthest = min_index(furthest, r.next);
        assert_int_equal(csy_undo_reduction(&ctx, &r), 0);
        for (index_t j = 0; j < N; j++)
            for (index_t i = 0; i <= j; i++)
                assert_at_most(cabs(work[i + j * N] - a[i + j * N]), 1e-11);
    }
    assert_in_range(furthest, 2, N - 3);
    csy_context_end(&ctx, NULL);
}

/* Rotations keep no Z, so the traces of the first three powers stand in for it. */
TEST(the_band_reduction_keeps_the_invariants)
{
    enum { N = 25 };
    for (index_t width = 0; width < 7; width++) {
        csy_context ctx;
        band_t band;
        begin(&ctx, N, width, CSYM_KERNELS_AUTO);
        assert_int_equal(
            csy_double_load_band(
                &ctx, &band, &(symmetric_t){AS_DENSE, N, a, N, true, .bandwidth = width}, width),
            0);
        assert_int_equal(csy_double_reduce_band(&ctx, &band, (tridiagonal_t){N, d, e}), 0);
        multiply(CblasNoTrans, N, N, N, 1, (view_t){a, N}, (view_t){a, N}, 0, (view_t){work, N});
        cx first = 0, second = 0, third = -dot_product((index_t)N * N, a, work);
        for (index_t j = 0; j < N; j++) {
            first += d[j] - a[j + j * N];
            second += d[j] * d[j] + 2 * e[j] * e[j] - work[j + j * N];
            third += d[j] * d[j] * d[j] + 3 * e[j] * e[j] * (d[j] + d[j + 1]);
        }
        assert_at_most(cabs(first) + cabs(second) + cabs(third), 1e-9);
        csy_context_end(&ctx, NULL);
    }
}

TEST(tridiagonal_values_and_vectors)
{
    for (index_t n = 1; n < 100; n += 7) {
        csy_context ctx;
        double gaps[MOST];
        begin(&ctx, n, 1, CSYM_KERNELS_AUTO);
        pairs_t pairs = pairs_in_z(n);
        for (index_t j = 0; j < n; j++) {
            d[j] = a[j + j * n];
            e[j] = j + 1 < n ? a[j + 1 + j * n] : 0;
        }
        tridiagonal_t t = {n, d, e};
        assert_int_equal(csy_tridiagonal_values(&ctx, t, pairs.norm, pairs.w), 0);
        ctx.kernels->find_gaps(n, pairs.w, gaps);
        assert_int_equal(csy_tridiagonal_vectors(&ctx, t, gaps, &pairs), 0);
        assert_at_most(residual_of(n, a, pairs.w, z, n), 20);
        assert_at_most(distance_from_orthogonal(n, z, n), 1e-12);
        csy_context_end(&ctx, NULL);
    }
}

TEST(polishing_on_the_band_finds_all_pairs_from_the_diagonal)
{
    enum { N = 20 };
    csy_context ctx;
    band_t band;
    begin(&ctx, N, 3, CSYM_KERNELS_AUTO);
    pairs_t pairs = pairs_in_z(N);
    for (index_t j = 0; j < N; j++)
        pairs.w[j] = a[j + j * N];
    assert_int_equal(csy_double_load_band(
                         &ctx, &band, &(symmetric_t){AS_DENSE, N, a, N, true, .bandwidth = 3}, 3),
                     0);
    assert_int_equal(csy_polish_on_band(&ctx, &(band_pencil_t){.a = band}, &pairs), 0);
    assert_at_most(residual_of(N, a, pairs.w, z, N), 20);
    assert_at_most(distance_from_orthogonal(N, z, N), 1e-12);
    csy_context_end(&ctx, NULL);
}

TEST(the_schur_form_and_its_vectors)
{
    enum { N = 70 };
    static cx q[N * (N + 1)];
    csy_context ctx;
    begin(&ctx, N, N, CSYM_KERNELS_AUTO);
    pairs_t pairs = pairs_in_z(N);
    assert_int_equal(csy_schur_form(&ctx, N, (view_t){work, N}, (view_t){q, N}, pairs.w), 0);
    assert_int_equal(csy_schur_vectors(&ctx, (view_t){work, N}, (view_t){q, N}, NORMWISE, &pairs),
                     0);
    assert_at_most(residual_of(N, a, pairs.w, z, N), 20);
    for (index_t j = 0; j < N; j++)
        assert_at_most(fabs(csy_double_normalize(&ctx, N, &z[j * N], 1e5) / pairs.condition[j] - 1),
                       1e-9);
    csy_context_end(&ctx, NULL);
}

/* The larger of |A Q - Q T| / |A| and |Q^H Q - I| / sqrt(n), over eps. T is `work`, and Q is z. */
static double schur_error(index_t n)
{
    view_t q = {z, n}, left = {spare, n};
    for (index_t j = 0; j < n; j++)
        for (index_t i = j + 1; i < n; i++)
            work[i + j * n] = 0;
    multiply(CblasNoTrans, n, n, n, 1, (view_t){a, n}, q, 0, left);
    multiply(CblasNoTrans, n, n, n, -1, q, (view_t){work, n}, 1, left);
    double backward = length_of(n * n, spare) / length_of(n * n, a);
    set_identity(n, n, left);
    multiply(CblasConjTrans, n, n, n, -1, q, q, 1, left);
    return fmax(backward, length_of(n * n, spare) / sqrt((double)n)) / DBL_EPSILON;
}

typedef enum { GAUSSIAN, CYCLIC, GRADED_ROWS, TWO_VALUES, KINDS } kind_t;

static void shape(index_t n, kind_t kind)
{
    for (index_t j = 0; j < n; j++) {
        for (index_t i = 0; i < n; i++) {
            cx *entry = &a[i + j * n];
            if (kind == CYCLIC) /* Wilkinson's shift stays at 0 for ever */
                *entry = i == (j + 1) % n;
            else if (kind == GRADED_ROWS)
                *entry *= pow(1e-12, (double)(i + j) / (double)n);
            else if (kind == TWO_VALUES)
                *entry = (i == j) - 2 * cexp(I * (double)(i - j)) / (double)n;
        }
    }
}

TEST(our_qr_iteration_is_as_stable_as_lapacks)
{
    const index_t orders[] = {2, 3, 11, 48, 49, 77, 161, MOST - 1};
    for (size_t k = 0; k < COUNT_OF(orders) * KINDS; k++) {
        index_t n = orders[k / KINDS];
        double lapacks = 0;
        for (int variant = 0; variant <= CSYM_KERNELS_AVX512; variant++) {
            csy_context ctx;
            view_t h = {work, n}, q = {z, n};
            omp_set_num_threads(1 + variant % 2);
            begin(&ctx, n, n, variant);
            shape(n, (kind_t)(k % KINDS));
            copy_view(n, n, h, (view_t){a, n});
            assert_int_equal(csy_hessenberg_form(&ctx, n, n, h, q, false), 0);
            if (variant == 0) {
                assert_int_equal(csy_lapack_iterate(&ctx, n, h, q), 0);
                lapacks = schur_error(n);
                assert_at_most(lapacks, 10 + 4 * sqrt((double)n)); /* with the Hessenberg form's */
                for (index_t j = 0; j < n; j++)
                    d[j] = work[j + j * n];
            } else {
                assert_int_equal(csy_qr_iterate(&ctx, &(schur_t){n, work, n, z, n}), 0);
                assert_at_most(schur_error(n), 1.5 * lapacks + 3);
            }
            for (index_t j = 0; j < n; j++) {
                double nearest = INFINITY;
                for (index_t i = 0; i < n; i++)
                    nearest = fmin(nearest, cabs(work[i + i * n] - d[j]));
                assert_at_most(nearest, 1e-10 * cabs(d[j]));
            }
            csy_context_end(&ctx, NULL);
        }
    }
}

static void start_refinement(csy_context *ctx, const problem_t *problem, pairs_t *pairs,
                             refinement_t *s)
{
    pencil_t pencil = {0};
    assert_int_equal(csy_load_pencil(ctx, problem, LOAD_COMPLEX_DENSE, &pencil, pairs), 0);
    assert_int_equal(csy_start_refinement(ctx, &pencil, pairs, NULL, s), 0);
    s->values_only = s->own_x = !problem->vectors;
}

/* The safety net, given a vector twice: it keeps both, and counts them. */
TEST(overlaps_beyond_mending_are_counted)
{
    enum { N = 6 };
    csy_context ctx;
    refinement_t s;
    begin(&ctx, N, 0, CSYM_KERNELS_AUTO);
    pairs_t pairs = pairs_in_z(N);
    for (index_t j = 0; j < N; j++)
        pairs.w[j] = a[j + j * N] = j < 4 ? 0.5 : 0.1 * (double)j - 1;
    z[N] = 1; /* the second vector is the first */
    z[N + 1] = 0;
    z[2 * N + 3] = 1e-9; /* and the third has a little of the fourth */
    problem_t problem = {.a = {AS_DENSE, N, a, .ld = N}, .vectors = true};
    start_refinement(&ctx, &problem, &pairs, &s);
    csy_receive_pairs(&s, (origin_t){.stable = true});
    assert_int_equal(csy_settle(&s), 0);
    assert_int_equal(ctx.report.not_orthogonal, 2);
    assert_at_most(residual_of(N, a, pairs.w, z, N), 1);
    assert_int_equal(csy_double_deliver(&ctx, &(units_t){0}, &pairs, NULL, NULL), CSYM_WARNING);
    csy_context_end(&ctx, NULL);
}

/* One eigenvalue is moved by three times the threshold, which barely shows in its residual. */
TEST(screening_finds_a_spoiled_eigenvalue)
{
    enum { N = 120 };
    for (index_t spoiled = 0; spoiled < N; spoiled += 11) {
        csy_context ctx;
        refinement_t s;
        spectrum_t found = {0};
        bool done = false;
        begin(&ctx, N, N, CSYM_KERNELS_AUTO);
        pairs_t pairs = pairs_in_z(N);
        problem_t problem = {.a = {AS_DENSE, N, a, N, .bandwidth = N - 1}};
        start_refinement(&ctx, &problem, &pairs, &s);
        assert_int_equal(csy_find_spectrum(&ctx, &problem.a, s.r, 0, PERSIST, &found, &pairs), 0);
        assert_int_equal(csy_tridiagonal_vectors(&ctx, found.reduction.t, found.gaps, &pairs), 0);
        assert_int_equal(csy_prepare_transform(&ctx, &found.reduction), 0);
        memcpy(spare, &z[spoiled * N], N * sizeof *z);
        assert_int_equal(
            csy_transform(&ctx, &found.reduction, FROM_TRIDIAGONAL, 1, (view_t){spare, N}), 0);
        double unit = length_squared(N, spare) * DBL_EPSILON * pairs.norm, nearest = INFINITY;
        cx right = pairs.w[spoiled];
        pairs.w[spoiled] += 150 * unit;
        csy_receive_pairs(&s, (origin_t){0});
        assert_int_equal(csy_screen_values(&s, &found.reduction, found.gaps, &done), 0);
        for (index_t j = 0; j < N; j++)
            nearest = fmin(nearest, cabs(pairs.w[j] - right));
        assert_true(done);
        assert_at_most(nearest, 20 * unit);
        csy_context_end(&ctx, NULL);
    }
}

RUN_TESTS(cmocka_unit_test(screening_finds_a_spoiled_eigenvalue),
          cmocka_unit_test(overlaps_beyond_mending_are_counted),
          cmocka_unit_test(our_qr_iteration_is_as_stable_as_lapacks),
          cmocka_unit_test(tridiagonal_values_and_vectors),
          cmocka_unit_test(polishing_on_the_band_finds_all_pairs_from_the_diagonal),
          cmocka_unit_test(the_schur_form_and_its_vectors),
          cmocka_unit_test(the_papers_reduction_and_iteration),
          cmocka_unit_test(ql_splits_at_a_premature_zero),
          cmocka_unit_test(the_tuned_reduction_with_every_kernel_variant),
          cmocka_unit_test(steps_are_skipped_only_where_they_do_nothing),
          cmocka_unit_test(a_reduction_that_stops_can_be_undone),
          cmocka_unit_test(the_band_reduction_keeps_the_invariants))
