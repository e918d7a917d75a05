/* The stages on their own: Z^T A Z = T and Z^T Z = I. */
#include "helpers.h"

#include "methods/fast.h"

enum { MOST = 230 };
static cx a[MOST * MOST], work[MOST * MOST], z[MOST * MOST], d[MOST], e[MOST];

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
        for (size_t k = 0; k < 2 * COUNT_OF(orders) && csy_select_kernels(variant); k++) {
            csy_context ctx;
            reduction_t r;
            index_t n = orders[k / 2];
            omp_set_num_threads(1 + (int)k % 2 * 2);
            begin(&ctx, n, n, variant);
            assert_int_equal(csy_new_reduction(&ctx, &r, n, (view_t){work, n}, (double)n, 0), 0);
            if (k % 2)
                assert_int_equal(csy_restart_reduction(&ctx, &r), 0);
            assert_int_equal(csy_reduce(&ctx, &r, 1e6), 0);
            assert_int_equal(csy_back_transform(&ctx, &r, (view_t){z, n}), 0);
            assert_similar(r.t, 1e-14 * (double)(n * n * n));
            csy_context_end(&ctx, NULL);
        }
    }
}

TEST(a_reduction_that_stops_can_be_undone)
{
    enum { N = 60 };
    csy_context ctx;
    reduction_t r;
    begin(&ctx, N, N, CSYM_KERNELS_AUTO);
    assert_int_equal(csy_new_reduction(&ctx, &r, N, (view_t){work, N}, N, PROBE_COUNT), 0);
    csy_start_probes(&ctx, &r);
    assert_int_equal(csy_reduce(&ctx, &r, 0.4), CSYM_BREAKDOWN);
    assert_in_range(r.next, 2, N - 3);
    assert_int_equal(csy_undo_reduction(&ctx, &r), 0);
    for (index_t j = 0; j < N; j++)
        for (index_t i = 0; i <= j; i++)
            assert_at_most(cabs(work[i + j * N] - a[i + j * N]), 1e-11);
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
        assert_int_equal(csy_double_load_band(&ctx, &band, &(input_t){N, a, N, true, width, 0}), 0);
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

/* The remedy after the last resort, which few matrices ever reach. */
TEST(a_double_matrix_can_be_solved_with_guard_digits)
{
    enum { N = 24 };
    for (index_t width = 2; width < N; width += N - 3) {
        csy_context ctx;
        double condition[N], residual[N];
        pairs_t pairs = {N, d, z, N, condition, residual, 0};
        begin(&ctx, N, width, CSYM_KERNELS_AUTO);
        assert_int_equal(
            csy_double_solve_widened(&ctx, &(input_t){N, a, N, true, width, 0}, &pairs), 0);
        assert_true(ctx.report.working_bits > DBL_MANT_DIG);
        assert_at_most(residual_of(N, a, d, z, N), 1);
        assert_at_most(distance_from_orthogonal(N, z, N), 1e-14);
        csy_context_end(&ctx, NULL);
    }
}

RUN_TESTS(cmocka_unit_test(a_double_matrix_can_be_solved_with_guard_digits),
          cmocka_unit_test(the_papers_reduction_and_iteration),
          cmocka_unit_test(ql_splits_at_a_premature_zero),
          cmocka_unit_test(the_tuned_reduction_with_every_kernel_variant),
          cmocka_unit_test(a_reduction_that_stops_can_be_undone),
          cmocka_unit_test(the_band_reduction_keeps_the_invariants))
