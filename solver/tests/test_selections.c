/* Selections of awkward problems, held against all pairs in quad precision. */
#include "problems.h"

#include <stdbool.h>

enum { ORDER = 90, MOST = 3, DRAWS = 30 };

typedef enum { LOW_RANK_B, FADING_B, TINY_IN_B, TINY_IN_A, MULTIPLE, DEFECTIVE, KINDS } kind_t;

static double share(uint64_t *seed)
{
    return fabs(random_signed(seed));
}

static void fill_string(long n, double complex *m, double complex factor)
{
    for (long j = 0; j < n; j++) {
        m[j + j * n] = 2 * factor;
        if (j > 0)
            m[j - 1 + j * n] = m[j + (j - 1) * n] = -factor;
    }
}

/* Its diagonal, which stands opposite a string. */
static double entry_of(kind_t kind, uint64_t *seed)
{
    if (kind == LOW_RANK_B)
        return 0;
    if (kind == FADING_B)
        return pow(10, -15 * share(seed));
    return share(seed) < 0.3 ? pow(10, -20 - 15 * share(seed)) : 0.5 + share(seed);
}

static void fill_kind(kind_t kind, const case_t *c, uint64_t *seed)
{
    long n = c->n;
    if (c->b) {
        double complex *diagonal = kind == TINY_IN_A ? c->a : c->b;
        fill_string(n, kind == TINY_IN_A ? c->b : c->a, 1 + 0.1 * I);
        for (long j = 0; j < n; j++)
            diagonal[j + j * n] = entry_of(kind, seed);
        for (long k = 0; kind == LOW_RANK_B && k < 5; k++)
            diagonal[(k * n / 5 + (long)(share(seed) * (double)n / 5)) * (n + 1)] = 1;
        return;
    }
    for (long j = 0; j < n; j++)
        c->a[j + j * n] =
            j % (kind == MULTIPLE ? 5 : 2) ? c->a[(j - 1) * (n + 1)] : random_complex(seed);
    for (long j = 0; kind == DEFECTIVE && j < n; j += 10) {
        c->a[j * (n + 1)] += I / 8;
        c->a[(j + 1) * (n + 1)] -= I / 8;
        c->a[j * (n + 1) + 1] = c->a[j * (n + 1) + n] = 0.125;
    }
    mix_basis(n, c->a, 0, *seed);
}

/* Returns the number of finite values. */
static long solve_in_quad(const case_t *c, double complex *exact)
{
    long n = c->n, finite = 0;
    csym_complex_quad *a = calloc((size_t)(2 * n * n + n), sizeof *a), *b = a + n * n,
                      *w = b + n * n;
    for (long k = 0; k < n * n; k++) {
        a[k] = c->a[k];
        b[k] = c->b ? c->b[k] : 0;
    }
    csym_problem p = {.size = sizeof p,
                      .precision = CSYM_QUAD,
                      .n = (int)n,
                      .a = a,
                      .lda = (int)n,
                      .b = c->b ? b : NULL,
                      .ldb = (int)n,
                      .w = w,
                      .singular_b = 1};
    assert_in_range(csym_solve(&p, NULL, NULL), 0, CSYM_WARNING);
    for (; finite < n && isfinite((double)__real__ w[finite]); finite++)
        exact[finite] = (double complex)w[finite];
    free(a);
    return finite;
}

static double rank_of(const csym_problem *p, double complex w)
{
    return p->select == CSYM_LARGEST ? -cabs(w) : cabs(w - *(const double complex *)p->point);
}

/* Each value is within its estimate of an exact one of its own, and none that is left is wanted. */
static void assert_selected(const case_t *c, const csym_problem *p, long finite,
                            const double complex *exact)
{
    bool taken[ORDER] = {0};
    double edge = p->select == CSYM_WITHIN ? p->radius : -INFINITY;
    for (long j = 0; j < c->report.found; j++) {
        long best = -1;
        for (long k = 0; k < finite; k++)
            best = !taken[k] && (best < 0 || cabs(exact[k] - c->w[j]) < cabs(exact[best] - c->w[j]))
                       ? k
                       : best;
        assert_true(best >= 0);
        taken[best] = true;
        assert_at_most(cabs(exact[best] - c->w[j]), 2 * c->error[j]);
        if (p->select == CSYM_WITHIN)
            assert_at_most(rank_of(p, exact[best]), edge + 4 * c->error[j]);
        else
            edge = fmax(edge, rank_of(p, exact[best]) - 8 * c->error[j]);
    }
    for (long k = 0; k < finite && !c->report.on_edge; k++)
        if (!taken[k])
            assert_at_most(edge - 1e-9 * fabs(edge), rank_of(p, exact[k]));
}

TEST(every_selection_is_that_of_all_pairs_in_quad)
{
    for (kind_t kind = 0; kind < KINDS; kind++) {
        LOCAL_CASE(c, ORDER, kind < MULTIPLE);
        uint64_t seed = rig_seed(kind);
        double complex exact[ORDER];
        fill_kind(kind, &c, &seed);
        long finite = solve_in_quad(&c, exact), searched = 0, plain = 0;
        for (int draw = 0; draw < DRAWS; draw++) {
            /* On an eigenvalue, beside it or well off. Huge ones are infinite in double precision.
             */
            double complex point = exact[random_bits(&seed) % (uint64_t)finite];
            point = cabs(point) < 1e6 ? point : 0;
            point *=
                1 + (draw % 3 ? pow(10, -15 * share(&seed) * (draw % 3 - 1)) * random_complex(&seed)
                              : 0);
            csym_problem p = problem_of(&c);
            p.point = &point;
            p.select = draw % 4 == 0                  ? CSYM_WITHIN
                       : draw % 5 || kind < TINY_IN_A ? CSYM_NEAREST
                                                      : CSYM_LARGEST;
            p.count = p.select == CSYM_WITHIN ? ORDER : 1 + (int)(random_bits(&seed) % MOST);
            p.radius =
                p.select == CSYM_WITHIN ? (cabs(point) + 1) * pow(10, -12 * share(&seed)) : 0;
            p.x = draw % 2 ? p.x : NULL;
            int status = csym_solve(&p, NULL, &c.report);
            assert_in_range(status, 0, CSYM_WARNING);
            assert_selected(&c, &p, finite, exact);
            if (p.x)
                assert_pairs_pass(&c, c.report.found);
            searched += !!(c.report.path & CSYM_PATH_KRYLOV);
            plain += !c.report.on_edge && !c.report.unconfirmed;
        }
        assert_true(searched >= DRAWS / 4 && plain >= DRAWS / 2);
    }
}

/* The operator of the search has so low a rank that the basis soon holds all of it. */
TEST(a_string_with_five_beads_has_its_five_modes)
{
    enum { N = 300, BEADS = 5 };
    for (uint64_t draw = 0; draw < 60; draw++) {
        LOCAL_CASE(c, N, true);
        uint64_t seed = rig_seed(draw);
        fill_kind(LOW_RANK_B, &c, &seed);
        csym_problem p = problem_of(&c);
        p.select = CSYM_WITHIN;
        p.radius = 100;
        p.count = N;
        assert_int_equal(csym_solve(&p, NULL, &c.report), 0);
        assert_int_equal(c.report.found, BEADS);
        /* The sum of the reciprocals is that of the string's Green's function at the beads. */
        double complex sum = 0, lowest = c.w[0];
        for (long j = 0; j < N; j++)
            sum += (j < BEADS ? (1 + 0.1 * I) / c.w[j] : 0) -
                   c.b[j + j * N] * (double)((j + 1) * (N - j)) / (N + 1);
        assert_at_most(cabs(sum), 1e-8);
        p.select = CSYM_NEAREST;
        p.radius = 0;
        p.count = 1 + (int)draw % BEADS;
        assert_int_equal(csym_solve(&p, NULL, &c.report), 0);
        assert_at_most(cabs(c.w[0] - lowest), 1e-12);
        assert_string_equal(c.report.route, "Krylov-Schur");
    }
}

TEST(tiny_rows_of_a_do_not_make_b_singular)
{
    LOCAL_CASE(small, 4, true);
    fill_string(4, small.b, 1);
    for (long j = 0; j < 4; j++)
        small.a[j * 5] = j % 3 ? 1 : 1e-50;
    csym_problem p = problem_of(&small);
    assert_int_equal(csym_solve(&p, NULL, NULL), 0);
    const double exact[] = {5e-51, 5e-51, 0.4, 2};
    for (int j = 0; j < 4; j++)
        assert_at_most(cabs(small.w[j] / exact[j] - 1), 1e-13);
    for (uint64_t draw = 0; draw < 200; draw++) {
        LOCAL_CASE(c, 12, true);
        uint64_t seed = rig_seed(draw);
        double complex trace = 0;
        fill_string(c.n, c.b, 1);
        for (long j = 0; j < c.n; j++)
            c.a[j + j * c.n] =
                share(&seed) < 0.33 ? pow(10, -30 - 200 * share(&seed)) : 0.5 + share(&seed);
        p = problem_of(&c);
        assert_in_range(csym_solve(&p, NULL, NULL), 0, CSYM_WARNING);
        assert_pairs_pass(&c, c.n);
        for (long j = 0; j < c.n; j++)
            trace += c.w[j] - c.a[j + j * c.n] * (double)((j + 1) * (c.n - j)) / (double)(c.n + 1);
        assert_at_most(cabs(trace), 1e-11);
    }
}

/* A dense matrix with exact entries. Its values are 1 + k / 16, but for a Jordan block at the
 * point. */
static void fill_exceptional(const case_t *c, double complex point)
{
    for (long j = 0; j < c->n; j++) {
        for (long i = 0; i < c->n; i++) {
            double complex sum = (i & 1 ? -1 : 1) + (j & 1 ? -1 : 1);
            for (long k = 0; k < c->n; k++)
                sum += (__builtin_parityl((unsigned long)(k & (i ^ j))) ? -1 : 1) *
                       (k > 1 ? 1 + (double)k / 16
                        : k   ? point - I
                              : point + I);
            c->a[i + j * c->n] = sum / (double)c->n;
        }
    }
}

TEST(an_exceptional_point_has_useful_estimates_and_no_disk_loses_it_in_silence)
{
    const double complex point = 0.25 - 0.5 * I;
    for (long n = 2; n <= 512; n *= 4) {
        LOCAL_CASE(c, n, false);
        fill_exceptional(&c, point);
        csym_problem p = problem_of(&c);
        assert_int_equal(csym_solve(&p, NULL, NULL), CSYM_WARNING);
        for (int j = 0; j < 2; j++) {
            assert_at_most(cabs(c.w[j] - point), c.error[j]);
            assert_at_most(c.error[j], 20 * sqrt(DBL_EPSILON) * length_of(n * n, c.a));
        }
        p.select = CSYM_WITHIN;
        p.point = &point;
        p.radius = 1e-10;
        p.count = (int)n;
        assert_int_equal(csym_solve(&p, NULL, &c.report), CSYM_WARNING);
        assert_true(c.report.on_edge || c.report.found == 2);
    }
}

/* Rounding splits none of this oscillator's eigenvalues, but moves the one near 104.7 out of the
 * disk. */
TEST(a_disk_is_filled_with_the_digits_that_were_asked_for)
{
    enum { N = 130 };
    static csym_complex_quad band[2 * N], w[N];
    double complex z = cexp(0.6 * I);
    for (long j = 0; j < N; j++) {
        double k = 2 * (double)j;
        band[2 * j] = (k + 0.5) * (z + 1 / z) / 2;
        band[2 * j + 1] = sqrt((k + 1) * (k + 2)) * (z - 1 / z) / 4;
    }
    csym_problem p = {.size = sizeof p,
                      .precision = CSYM_QUAD,
                      .n = N,
                      .a = band,
                      .lda = 2,
                      .a_diagonals = 2,
                      .w = w};
    assert_in_range(csym_solve(&p, NULL, NULL), 0, CSYM_WARNING);
    csym_complex_quad point = w[0];
    for (long j = 0; j < N; j++)
        point =
            cabs((double complex)w[j] - 104.7) < cabs((double complex)point - 104.7) ? w[j] : point;
    csym_report report = CSYM_REPORT_INIT;
    p.select = CSYM_WITHIN;
    p.point = &point;
    p.radius = 0.5;
    p.count = N;
    assert_in_range(csym_solve(&p, NULL, &report), 0, CSYM_WARNING);
    assert_int_equal(report.found, 1);
    assert_at_most(cabs((double complex)(w[0] - point)), 1e-10);
}

TEST(the_estimates_cover_a_tiny_update_of_the_identity)
{
    for (long n = 50; n <= 300; n += 125) {
        for (int power = 50; power <= 53; power++) {
            LOCAL_CASE(c, n, false);
            double entry = ldexp(1, 1 - power);
            for (long k = 0; k < n * n; k++)
                c.a[k] = (k % (n + 1) == 0) + entry * I;
            csym_problem p = problem_of(&c);
            assert_int_equal(csym_solve(&p, NULL, NULL), 0);
            long top = 0;
            for (long j = 0; j < n; j++)
                top = cimag(c.w[j]) > cimag(c.w[top]) ? j : top;
            for (long j = 0; j < n; j++)
                assert_at_most(cabs(c.w[j] - 1 - (j == top) * (double)n * entry * I), c.error[j]);
        }
    }
}

RUN_TESTS(
    cmocka_unit_test(a_string_with_five_beads_has_its_five_modes),
    cmocka_unit_test(tiny_rows_of_a_do_not_make_b_singular),
    cmocka_unit_test(the_estimates_cover_a_tiny_update_of_the_identity),
    cmocka_unit_test(an_exceptional_point_has_useful_estimates_and_no_disk_loses_it_in_silence),
    cmocka_unit_test(a_disk_is_filled_with_the_digits_that_were_asked_for),
    cmocka_unit_test(every_selection_is_that_of_all_pairs_in_quad))
