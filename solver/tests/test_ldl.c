/* The sparse factors without pivoting, and their kernel, by the residuals of their solves. */
#include "helpers.h"

#include "drivers/call.h"
#include "sparse/ldl.h"

enum { MOST = 420, COLUMNS = 3, MOST_ENTRIES = MOST * MOST };

static int rows[MOST_ENTRIES], columns[MOST_ENTRIES], position[MOST];
static double complex values[MOST_ENTRIES];
static uint64_t seed;

static void add_entry(pattern_t *p, index_t i, index_t j, double complex value)
{
    rows[p->count] = (int)i + 1;
    columns[p->count] = (int)j + 1;
    values[p->count++] = value;
}

/* So many entries for each row, in both triangles and some of them twice, within this distance of
 * the diagonal. The diagonal dominates, so any order of the pivots will do. */
static pattern_t draw_matrix(index_t n, index_t each, index_t reach)
{
    pattern_t p = {n, 0, rows, columns};
    for (index_t j = 0; j < n; j++) {
        add_entry(&p, j, j, (double)(4 * each + 1) * (1 + I * random_signed(&seed)));
        for (index_t k = 0; k < each; k++)
            add_entry(&p, (j + (index_t)(random_bits(&seed) % (uint64_t)reach)) % n, j,
                      random_complex(&seed));
    }
    return p;
}

static void draw_order(index_t n, bool shuffled)
{
    for (index_t j = 0; j < n; j++) {
        index_t other = shuffled ? (index_t)(random_bits(&seed) % (uint64_t)(j + 1)) : j;
        position[j] = position[other];
        position[other] = (int)j + 1;
    }
}

static void assert_solves(csy_context *ctx, pattern_t p, const ldl_t *f)
{
    static double complex x[COLUMNS][MOST], r[COLUMNS][MOST];
    for (index_t k = 0; k < COLUMNS * p.n; k++)
        r[k / p.n][k % p.n] = x[k / p.n][k % p.n] = random_complex(&seed);
    assert_int_equal(csy_solve_ldl(ctx, f, COLUMNS, (view_t){x[0], MOST}), 0);
    for (index_t c = 0; c < COLUMNS; c++) {
        for (index_t k = 0; k < p.count; k++) {
            int i = rows[k] - 1, j = columns[k] - 1;
            r[c][i] -= values[k] * x[c][j];
            r[c][j] -= i == j ? 0 : values[k] * x[c][i];
        }
        assert_at_most(length_of(p.n, r[c]), 1e-12);
    }
}

TEST(any_pattern_is_solved_in_any_order)
{
    static const index_t shapes[][3] = {{1, 0, 1},       {2, 1, 2},      {30, 0, 1},
                                        {50, 1, 2},      {200, 1, 200},  {MOST, 3, 12},
                                        {MOST, 4, MOST}, {250, 200, 250}};
    csy_context ctx;
    ldl_t f = {0};
    seed = rig_seed(1);
    assert_int_equal(csy_context_begin(&ctx, 1, DBL_MANT_DIG, NULL, NULL), 0);
    for (size_t s = 0; s < 2 * COUNT_OF(shapes); s++) {
        pattern_t p = draw_matrix(shapes[s / 2][0], shapes[s / 2][1], shapes[s / 2][2]);
        draw_order(p.n, s % 2);
        assert_int_equal(csy_plan_ldl(&ctx, p, position, &f), 0);
        for (int again = 0; again < 2; again++) {
            values[0] *= 2;
            assert_int_equal(csy_factor_ldl(&ctx, &f, p.count, values), 0);
            assert_solves(&ctx, p, &f);
        }
    }
    csy_free_ldl(&f);
    csy_context_end(&ctx, NULL);
}

TEST(a_vanishing_pivot_ends_it)
{
    csy_context ctx;
    ldl_t f = {0};
    pattern_t p = {2, 0, rows, columns};
    add_entry(&p, 0, 0, 1);
    add_entry(&p, 1, 0, I);
    add_entry(&p, 1, 1, -1);
    draw_order(2, false);
    assert_int_equal(csy_context_begin(&ctx, 1, DBL_MANT_DIG, NULL, NULL), 0);
    assert_int_equal(csy_plan_ldl(&ctx, p, position, &f), 0);
    assert_int_equal(csy_factor_ldl(&ctx, &f, p.count, values), CSY_GAVE_UP);
    csy_free_ldl(&f);
    csy_context_end(&ctx, NULL);
}

RUN_TESTS(cmocka_unit_test(any_pattern_is_solved_in_any_order),
          cmocka_unit_test(a_vanishing_pivot_ends_it))
