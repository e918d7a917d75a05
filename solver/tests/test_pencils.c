/* A x = w B x, band storage and the general driver's description of a problem. */
#include "problems.h"

#include <csym/csym_mpc.h>

/* B has singular values from 1 down to 1 / condition, and with `phases` complex ones. */
static void fill_b(case_t *c, double condition, bool phases)
{
    for (long j = 0; j < c->n; j++)
        c->b[j + j * c->n] =
            pow(condition, -(double)j / (double)c->n) * (phases ? cexp(I * (double)j) : 1);
    mix_basis(c->n, c->b, 0, 5);
}

static int solve(case_t *c, int method)
{
    csym_problem problem = problem_of(c);
    csym_options options = options_for(method);
    return csym_solve(&problem, &options, &c->report);
}

TEST(an_ill_conditioned_b_does_not_cost_the_residual)
{
    const long orders[] = {1, 2, 7, 60, 130};
    for (size_t k = 0; k < 2 * COUNT_OF(orders); k++) {
        for (int decades = 0; decades <= 14; decades += 2) {
            LOCAL_CASE(c, orders[k / 2], true);
            fill_symmetric(c.n, c.n, c.a, k);
            fill_b(&c, pow(10, decades), k % 2);
            int status = solve(&c, CSYM_ACCURATE);
            assert_in_range(status, 0, decades <= 6 ? 0 : 1);
            assert_int_equal(c.report.not_orthogonal, 0);
            assert_false(decades <= 4 && (c.report.path & CSYM_PATH_FELL_BACK));
            assert_pairs_pass(&c, c.n);
        }
    }
}

TEST(degenerate_and_close_eigenvalues_get_orthogonal_vectors)
{
    const double splits[] = {0, 1e-14, 1e-12, 1e-9};
    for (size_t k = 0; k < 2 * COUNT_OF(splits); k++) {
        LOCAL_CASE(c, 48, true);
        for (long j = 0; j < c.n; j++) {
            c.b[j + j * c.n] = pow(1e-5, (double)j / 48) * (k % 2 ? cexp(I * (double)j) : 1);
            c.a[j + j * c.n] =
                c.b[j + j * c.n] * (cexp(I * (double)(j % 6)) + splits[k / 2] * (double)j);
        }
        mix_basis(c.n, c.a, 0.1 * (double)(k % 2), 3);
        mix_basis(c.n, c.b, 0.1 * (double)(k % 2), 3);
        assert_int_equal(solve(&c, CSYM_ACCURATE), 0);
        assert_pairs_pass(&c, c.n);
    }
}

/* A row sum of B can be well above |B|, so an overlap that is small beside it may still fail. Only
 * a few splits leave overlaps between the two limits, so many are tried. */
TEST(overlaps_pass_beside_the_norm_of_b_where_its_row_sums_are_larger)
{
    for (int k = 0; k < 200; k++) {
        LOCAL_CASE(c, 48, true);
        double split = pow(10, -13 + k / 40.0);
        for (long j = 0; j < c.n; j++) {
            c.b[j + j * c.n] = pow(1e-5, (double)j / 48) * cexp(I * (double)j);
            c.a[j + j * c.n] = c.b[j + j * c.n] * (cexp(I * (double)(j % 6)) + split * (double)j);
        }
        mix_basis(c.n, c.a, 0.1, (uint64_t)k);
        mix_basis(c.n, c.b, 0.1, (uint64_t)k);
        assert_int_equal(solve(&c, CSYM_ACCURATE), 0);
        assert_pairs_pass(&c, c.n);
    }
}

TEST(the_estimates_of_every_method_cover_its_errors)
{
    for (int method = CSYM_ACCURATE; method <= CSYM_PLAIN_QR; method++) {
        LOCAL_CASE(c, 20, true);
        for (long j = 0; j < c.n; j++) {
            c.b[j + j * c.n] = pow(1e-6, (double)(j * 7 % 20) / 20);
            c.a[j + j * c.n] = c.b[j + j * c.n] * (1 + I) * (double)j;
        }
        mix_basis(c.n, c.a, 0.2, 3);
        mix_basis(c.n, c.b, 0.2, 3);
        assert_int_equal(solve(&c, method), 0);
        for (long j = 0; j < c.n; j++) {
            assert_at_most(cabs(c.w[j] - (1 + I) * (double)j), c.error[j]);
            assert_at_most(c.error[j], 1e-4);
        }
    }
}

TEST(a_b_without_a_diagonal_is_no_obstacle_and_a_defective_pencil_warns)
{
    double complex a[] = {1, 0, 0, 4}, b[] = {0, 1, 1, 0}, w[2];
    assert_int_equal(csym_zsygv('V', 'L', 2, a, 2, b, 2, w), 0);
    assert_at_most(cabs(w[0] + 2) + cabs(w[1] - 2) + cabs(2 * a[0] * a[1] - 1), 1e-14);
    double complex jordan[] = {1, 3, 3, 0};
    assert_int_equal(csym_zsygv('V', 'L', 2, jordan, 2, b, 2, w), CSYM_WARNING);
    assert_at_most(cabs(w[0] - 3) + cabs(w[1] - 3), 1e-6);
}

TEST(a_singular_b_is_refused_but_a_badly_scaled_one_is_not)
{
    LOCAL_CASE(c, 30, true);
    fill_symmetric(c.n, c.n, c.a, 1);
    assert_int_equal(solve(&c, CSYM_ACCURATE), CSYM_SINGULAR_B);
    fill_b(&c, 1e25, false);
    assert_int_equal(solve(&c, CSYM_ACCURATE), CSYM_SINGULAR_B);
    assert_non_null(strstr(csym_status_message(CSYM_SINGULAR_B), "more digits"));
    c.b[1] = NAN;
    assert_int_equal(solve(&c, CSYM_ACCURATE), CSYM_NOT_FINITE);

    double complex a[] = {3e200, 0, 0, 2e160}, b[] = {1e-99, 0, 0, 1e-139}, w[2];
    assert_in_range(csym_zsygv('V', 'U', 2, a, 2, b, 2, w), 0, 1);
    assert_at_most(cabs(w[0] / 2e299 - 1) + cabs(w[1] / 3e299 - 1), 1e-15);
    assert_at_most(cabs(a[1] * 1e-139 * a[1] - 1), 1e-15);
}

/* Entry (i, j) of LAPACK's band storage, with one row to spare. Unused places hold NaN. */
static double complex *as_band(const case_t *c, const double complex *m, long kd, bool upper)
{
    double complex *band = malloc((size_t)((kd + 2) * c->n) * sizeof *band);
    for (long k = 0; k < (kd + 2) * c->n; k++) {
        long j = k / (kd + 2), row = k % (kd + 2), i = j + row - (upper ? kd : 0);
        band[k] = row <= kd && i >= 0 && i < c->n ? m[i + j * c->n] : NAN;
    }
    return band;
}

TEST(band_storage_gives_what_dense_storage_does)
{
    const long cases[][2] = {{1, 0}, {3, 5}, {9, 0}, {40, 2}, {200, 1}, {200, 5}};
    for (size_t k = 0; k < 4 * COUNT_OF(cases); k++) {
        long kd = cases[k / 4][1];
        LOCAL_CASE(c, cases[k / 4][0], k & 2);
        int n = (int)c.n, upper = (int)k & 1;
        fill_symmetric(n, kd, c.a, k);
        if (c.b)
            fill_symmetric(n, kd / 2, c.b, k + 99);
        double complex *ab = as_band(&c, c.a, kd, upper),
                       *values = calloc((size_t)n, sizeof *values);
        double complex *bb = c.b ? as_band(&c, c.b, kd / 2, upper) : NULL;
        csym_problem p = problem_of(&c);
        p.upper = upper;
        p.a = ab;
        p.lda = (p.a_diagonals = (int)kd + 1) + 1;
        p.b = bb;
        p.ldb = (p.b_diagonals = (int)kd / 2 + 1) + 1;
        assert_int_equal(csym_solve(&p, NULL, NULL), 0);
        assert_pairs_pass(&c, n);
        p.x = NULL;
        p.w = values;
        assert_int_equal(
            c.b ? csym_solve(&p, NULL, NULL)
                : csym_zsbev('N', upper ? 'u' : 'l', n, (int)kd, ab, p.lda, values, NULL, 1),
            0);
        for (long j = 0; j < n; j++)
            assert_at_most(cabs(values[j] - c.w[j]), 50 * c.error[j]);
        free(ab);
        free(bb);
        free(values);
    }
}

TEST(the_input_stays_as_it_is)
{
    LOCAL_CASE(c, 50, false);
    LOCAL_CASE(same, 50, false);
    fill_symmetric(c.n, c.n, c.a, 1);
    fill_symmetric(c.n, c.n, same.a, 1);
    csym_problem problem = problem_of(&c);
    for (int k = 0; k < 6; k++) {
        csym_options options = options_for(k / 2);
        problem.x = k % 2 ? c.x : NULL;
        assert_int_equal(csym_solve(&problem, &options, NULL), 0);
        assert_memory_equal(c.a, same.a, (size_t)(c.n * c.n) * sizeof *c.a);
    }
}

TEST(each_precision_solves_a_pencil)
{
    /* (1 i; i 2) x = w (2 1; 1 1) x has w^2 - (5 - 2i) w + 3 = 0. */
    float complex af[] = {1, I, I, 2}, bf[] = {2, 1, 1, 1}, wf[2];
    csym_complex_quad aq[] = {1, I, I, 2}, bq[] = {2, 1, 1, 1}, wq[2];
    csym_problem p = {sizeof p, CSYM_SINGLE, 2, .a = af, .lda = 2, .b = bf, .ldb = 2, .w = wf};
    assert_int_equal(csym_solve(&p, NULL, NULL), 0);
    assert_at_most(cabs(wf[0] + wf[1] - (5 - 2 * I)) + cabs(wf[0] * wf[1] - 3), 1e-6);
    p = (csym_problem){sizeof p, CSYM_QUAD, 2, .a = aq, .lda = 2, .b = bq, .ldb = 2, .w = wq};
    assert_int_equal(csym_solve(&p, NULL, NULL), 0);
    assert_at_most(cabs((double complex)(wq[0] * wq[1] - 3)), 1e-32);

    mpc_t m[10];
    for (int k = 0; k < 10; k++) {
        double complex entry = k < 4 ? af[k] : bf[k % 4];
        mpc_init2(m[k], 300);
        mpc_set_d_d(m[k], creal(entry), cimag(entry), MPC_RNDNN);
    }
    p = (csym_problem){sizeof p, CSYM_MPC, 2, .a = m, .lda = 2, .b = m + 4, .ldb = 2, .w = m + 8};
    assert_int_equal(csym_solve(&p, NULL, NULL), 0);
    mpc_mul(m[0], m[8], m[9], MPC_RNDNN);
    mpc_sub_ui(m[0], m[0], 3, MPC_RNDNN);
    assert_at_most(hypot(mpfr_get_d(m[0]->re, MPFR_RNDN), mpfr_get_d(m[0]->im, MPFR_RNDN)), 1e-88);
    for (int k = 4; k < 8; k++)
        mpc_set_ui(m[k], 1, MPC_RNDNN);
    assert_int_equal(csym_solve(&p, NULL, NULL), CSYM_SINGULAR_B);
    mpc_set_prec(m[9], 200);
    assert_non_null(strstr(csym_problem_fault(&p), "precision"));
    for (int k = 0; k < 10; k++)
        mpc_clear(m[k]);
}

#define ASSERT_FAULT(change, word)                             \
    do {                                                       \
        csym_problem p = problem_of(&c);                       \
        change;                                                \
        assert_int_equal(csym_solve(&p, NULL, NULL), -1);      \
        assert_non_null(strstr(csym_problem_fault(&p), word)); \
    } while (0)

TEST(a_wrong_problem_is_named)
{
    LOCAL_CASE(c, 3, true);
    ASSERT_FAULT(p.size = 0, "size");
    ASSERT_FAULT(p.precision = 4, "precision");
    ASSERT_FAULT(p.n = -1, "n is");
    ASSERT_FAULT(p.a = NULL, "a is");
    ASSERT_FAULT(p.lda = 2, "lda");
    ASSERT_FAULT(p.b_diagonals = 4, "ldb");
    ASSERT_FAULT(p.select = CSYM_LARGEST_IMAG + 1, "select");
    ASSERT_FAULT(p.kind = CSYM_TAKAGI + 1, "kind");
    ASSERT_FAULT(p.kind = CSYM_TAKAGI, "Takagi");
    ASSERT_FAULT(p.kind = CSYM_POLYNOMIAL, "degree");
    ASSERT_FAULT(p.degree = 2, "degree");
    ASSERT_FAULT(p.degree = p.kind = CSYM_POLYNOMIAL, "only its coefficients");
    ASSERT_FAULT(p.count = 2, "selection");
    ASSERT_FAULT(p.count = 3 + (p.select = CSYM_NEAREST), "count");
    ASSERT_FAULT(p.w = NULL, "w is");
    ASSERT_FAULT(p.ldx = 0, "ldx");
    ASSERT_FAULT(p.x = c.b, "array of B");
    csym_problem p = problem_of(&c);
    assert_null(csym_problem_fault(&p));
    assert_int_equal(csym_solve(NULL, NULL, NULL), -1);
    assert_int_equal(csym_solve(&p, &(csym_options){0}, NULL), -2);
    assert_int_equal(csym_solve(&p, NULL, &(csym_report){0}), -3);
    assert_int_equal(csym_zsygv('V', 'L', 3, c.a, 3, NULL, 3, c.w), -6);
    assert_int_equal(csym_zsygv('V', 'L', 3, c.a, 3, c.b, 2, c.w), -7);
    assert_int_equal(csym_zsygv('V', 'L', 3, c.a, 3, c.b, 3, NULL), -8);
    assert_int_equal(csym_zsbev('V', 'L', 3, -1, c.a, 2, c.w, c.x, 3), -4);
    assert_int_equal(csym_zsbev('V', 'L', 3, 2, c.a, 2, c.w, c.x, 3), -6);
    assert_int_equal(csym_zsbev('V', 'L', 3, 1, c.a, 2, c.w, NULL, 3), -8);
    assert_int_equal(csym_zsbev('V', 'L', 3, 1, c.a, 2, c.w, c.x, 2), -9);
}

RUN_TESTS(cmocka_unit_test(an_ill_conditioned_b_does_not_cost_the_residual),
          cmocka_unit_test(degenerate_and_close_eigenvalues_get_orthogonal_vectors),
          cmocka_unit_test(overlaps_pass_beside_the_norm_of_b_where_its_row_sums_are_larger),
          cmocka_unit_test(the_estimates_of_every_method_cover_its_errors),
          cmocka_unit_test(a_b_without_a_diagonal_is_no_obstacle_and_a_defective_pencil_warns),
          cmocka_unit_test(a_singular_b_is_refused_but_a_badly_scaled_one_is_not),
          cmocka_unit_test(band_storage_gives_what_dense_storage_does),
          cmocka_unit_test(the_input_stays_as_it_is),
          cmocka_unit_test(each_precision_solves_a_pencil),
          cmocka_unit_test(a_wrong_problem_is_named))
