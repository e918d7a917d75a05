/* The kernels on limbs, and the algebra on them, against MPC with room for every bit. */
#define CSY_MPC
#include "drivers/call.h"
#include "fixed/lanes.h"
#include "helpers.h"

enum { EXACT_BITS = 4200 };

typedef enum { RANDOM_ENTRIES, LARGEST_LIMBS, SCATTERED_SIZES, SHORT_ENTRIES, KINDS } kind_t;

static csy_context context;
static uint64_t seed;

static int begin(__attribute__((unused)) void **state)
{
    seed = rig_seed(5);
    return csy_context_begin(&context, 1000, EXACT_BITS, NULL, NULL);
}

static int end(__attribute__((unused)) void **state)
{
    csy_context_end(&context, NULL);
    return 0;
}

static double draw_limb(kind_t kind, index_t p)
{
    double limb = rint(ldexp(random_signed(&seed), LIMB_BITS - 1));
    if (kind == LARGEST_LIMBS) /* of one sign, so that every sum is as large as it can be */
        return ldexp(1, LIMB_BITS - 1) - (limb > 0);
    if (kind == SHORT_ENTRIES)
        return p == 1 ? limb : 0;
    return kind == SCATTERED_SIZES && random_signed(&seed) < 0 ? 0 : limb;
}

static fixed_t draw_fixed(index_t rows, index_t columns, index_t limbs, kind_t kind, long exponent)
{
    fixed_t m = csy_new_fixed(&context, rows, columns, limbs);
    for (index_t j = 0; j < columns; j++) {
        m.exponents[j] =
            exponent + (kind == SCATTERED_SIZES ? lrint(70 * random_signed(&seed)) : 0);
        for (index_t i = 0; i < rows; i++)
            for (index_t k = 0; k < 2 * limbs; k++)
                fixed_entry(&m, i, j)[k * TILE_ROWS] = draw_limb(kind, k / 2);
    }
    return m;
}

/* By the format's definition, without the conversions that are being tested. */
static void value_of(const double *lane, index_t limbs, long exponent, cx *to)
{
    cx_set_mag(to, 0, 0);
    for (index_t p = limbs - 1; p >= 0; p--) {
        assert_at_most(fmax(fabs(lane[p * TILE_LIMB]), fabs(lane[p * TILE_LIMB + TILE_ROWS])),
                       0x1p45);
        mpfr_add_d(to->re, to->re, lane[p * TILE_LIMB], MPFR_RNDN);
        mpfr_add_d(to->im, to->im, lane[p * TILE_LIMB + TILE_ROWS], MPFR_RNDN);
        cx_scale(to, to, -LIMB_BITS);
    }
    cx_scale(to, to, cx_is_zero(to) ? 0 : exponent);
}

static cx *values_of(fixed_t m)
{
    cx *x = cx_array(&context, m.rows * m.columns);
    for (index_t j = 0; j < m.columns; j++)
        for (index_t i = 0; i < m.rows; i++)
            value_of(fixed_entry(&m, i, j), m.limbs, m.exponents[j], &x[i + j * m.rows]);
    return x;
}

static void assert_within(index_t count, const cx *found, const cx *exact, long exponent)
{
    cx *difference = CX_TEMP(&context);
    for (index_t k = 0; k < count; k++) {
        cx_sub(difference, &found[k], &exact[k]);
        if (cx_largest_exponent(1, difference) > exponent)
            fail_msg("entry %td is off by 2^%ld, and 2^%ld is allowed", k,
                     cx_largest_exponent(1, difference), exponent);
    }
}

static void check_product(index_t rows, index_t depth, index_t limbs, factor_form_t form,
                          kind_t kind)
{
    CSY_SCOPE(&context);
    enum { COLUMNS = 3, SCALE = 100000 };
    bool across = form == TRANSPOSED_FACTOR, scaling = form == BY_COLUMNS;
    fixed_t a = draw_fixed(across ? depth : rows,
                           across    ? rows
                           : scaling ? COLUMNS
                                     : depth,
                           limbs, kind == SHORT_ENTRIES ? RANDOM_ENTRIES : kind, SCALE);
    fixed_t b = draw_fixed(scaling ? 1 : depth, COLUMNS, limbs, kind, -SCALE);
    fixed_t c = csy_new_fixed(&context, rows, COLUMNS, 2 * limbs + 8);
    cx *left = values_of(a), *right = values_of(b), *exact = cx_array(&context, rows * COLUMNS);
    for (index_t j = 0; j < COLUMNS; j++)
        for (index_t i = 0; i < rows; i++)
            for (index_t k = 0; k < b.rows; k++)
                cx_addmul(&exact[i + j * rows],
                          &left[across ? k + i * depth : i + (scaling ? j : k) * rows],
                          &right[k + j * b.rows]);
    /* Errors of one sign add up, where others cancel. */
    long floor = LIMB_LOSS - LIMB_BITS * limbs,
         terms = ilogb((double)(b.rows * limbs)) / (kind == LARGEST_LIMBS ? 1 : 2);
    assert_int_equal(csy_fixed_product(&context, c, ASSIGNED, a, form, b, floor), 0);
    assert_within(rows * COLUMNS, values_of(c), exact, floor + terms);

    /* Subtracting it from itself cancels every bit that was asked for. */
    assert_int_equal(csy_fixed_product(&context, c, SUBTRACTED, a, form, b, floor - 300), 0);
    assert_at_most(csy_fixed_size(&context, c), floor + terms + 2);
    assert_int_equal(csy_fixed_product(&context, c, ASSIGNED, a, form, b, floor - 3000), 0);
    assert_within(rows * COLUMNS, values_of(c), exact, LONG_MIN);
}

TEST(products_of_every_shape_and_length)
{
    static const index_t shapes[][3] = {{1, 1, 1},  {3, 7, 2},   {8, 32, 3}, {37, 33, 4},
                                        {9, 70, 5}, {2, 300, 9}, {5, 5, 33}, {1, 9000, 2}};
    for (size_t s = 0; s < COUNT_OF(shapes); s++)
        for (factor_form_t form = PLAIN_FACTOR; form <= BY_COLUMNS; form++)
            for (kind_t kind = 0; kind < KINDS; kind++)
                check_product(shapes[s][0], shapes[s][1], shapes[s][2], form, kind);
}

/* The narrow ones have a storage of their own. */
TEST(products_with_bands)
{
    static const index_t shapes[][2] = {{1, 0}, {9, 8}, {70, 1}, {150, 0}, {203, 5}, {260, 37}};
    for (size_t s = 0; s < COUNT_OF(shapes); s++) {
        CSY_SCOPE(&context);
        index_t n = shapes[s][0], width = shapes[s][1];
        band_t band = {n, width, values_of(draw_fixed(n * (width + 1), 1, 2, RANDOM_ENTRIES, 0))};
        fixed_t a, x = draw_fixed(n, 1, 3, RANDOM_ENTRIES, 0), y = csy_new_fixed(&context, n, 1, 7);
        cx *exact = cx_array(&context, n);
        csy_mpc_multiply_band(&band, values_of(x), exact);
        assert_int_equal(csy_fix_band(&context, &band, 1000, &a), 0);
        assert_int_equal(csy_relative_product(&context, y, ASSIGNED, a, PLAIN_FACTOR, x, 1000), 0);
        assert_within(n, values_of(y), exact, LONG_MIN);
    }
}

TEST(sums_with_shifted_rows)
{
    enum { ROWS = 19 };
    for (int round = 0; round < 60; round++) {
        CSY_SCOPE(&context);
        index_t limbs = 1 + round % 5;
        long shifts[ROWS];
        fixed_t x = draw_fixed(ROWS, 1, limbs, round % KINDS, 0),
                y = draw_fixed(ROWS, 1, 1 + round % 7, round / KINDS % KINDS, 7L * (round - 30));
        cx *exact = values_of(x), *term = values_of(y);
        long size = cx_largest_exponent(ROWS, exact);
        for (index_t i = 0; i < ROWS; i++) {
            shifts[i] = round % 2 ? lrint(200 * random_signed(&seed)) : 0;
            cx_scale(&term[i], &term[i], shifts[i]);
            cx_sub(&exact[i], &exact[i], &term[i]);
        }
        size = max_index(NO_SIZE, max_index(size, cx_largest_exponent(ROWS, term)));
        csy_update_fixed(&context, x, SUBTRACTED, y, round % 2 ? shifts : NULL);
        assert_within(ROWS, values_of(x), exact, size + 4 - LIMB_BITS * limbs);
    }
}

TEST(conversions_keep_what_fits)
{
    enum { ROWS = 11 };
    for (int round = 0; round < 60; round++) {
        CSY_SCOPE(&context);
        index_t limbs = 2 + round % 9;
        long scale = 0, exponent = round % 3 ? 0 : (round - 31) * 10000000L;
        double complex rounded[ROWS];
        fixed_t x = draw_fixed(ROWS, 1, limbs, round % KINDS, exponent),
                y = csy_new_fixed(&context, ROWS, 1, limbs + 1 - round % 2 * 2L);
        cx *exact = values_of(x), *found = cx_array(&context, ROWS);
        long size = cx_largest_exponent(ROWS, exact);
        csy_get_fixed(&context, x, found, ROWS);
        assert_within(ROWS, found, exact, LONG_MIN);
        csy_set_fixed(&context, y, exact, ROWS);
        assert_within(ROWS, values_of(y), exact,
                      round % 2 ? size + 1 - LIMB_BITS * y.limbs : LONG_MIN);
        assert_in_range(csy_fixed_size(&context, x) - size, 0, 2);
        csy_round_fixed(&context, x, rounded, ROWS, &scale);
        csy_set_fixed_doubles(&context, x, rounded, ROWS, &scale);
        assert_within(ROWS, values_of(x), exact, size - 50);
        if (exponent == 0)
            assert_at_most(
                fabsl(csy_fixed_length2(&context, x, 0) / csy_mpc_norm_squared(ROWS, exact) - 1),
                1e-14);
    }
}

static void float_values(const double *tile, index_t limbs, cx *to)
{
    for (index_t i = 0; i < TILE_ROWS; i++)
        value_of(&tile[TILE_ROWS + i], limbs, (long)tile[i], &to[i]);
}

/* Lane 0 of b cancels that of a, lane 1 all but its last limb, and lane 2 is zero. */
static void draw_floats(index_t limbs, kind_t kind, double spread, double *a, double *b)
{
    for (index_t k = 0; k < float_tile_size(limbs); k++) {
        bool is_exponent = k < TILE_ROWS;
        index_t p = (k - TILE_ROWS) / TILE_LIMB;
        a[k] = is_exponent ? rint(spread * random_signed(&seed)) : draw_limb(kind, p);
        b[k] = is_exponent ? rint(spread * random_signed(&seed)) : draw_limb(kind, p);
        if (k % TILE_ROWS == 0 || (k % TILE_ROWS == 1 && (is_exponent || p != limbs - 1)))
            b[k] = is_exponent ? a[k] : -a[k];
        if (k % TILE_ROWS == 2)
            b[k] = is_exponent ? NO_SIZE : 0;
    }
}

TEST(floating_point_in_lanes)
{
    static const index_t lengths[] = {1, 2, 3, 6, 11, MAX_FLOAT_LIMBS};
    static const double spreads[] = {0, 3, 100, 1e8};
    double tiles[3][(MAX_FLOAT_LIMBS + 1) * TILE_LIMB];
    cx *a = cx_array(&context, TILE_ROWS), *b = cx_array(&context, TILE_ROWS),
       *found = cx_array(&context, TILE_ROWS), *exact = CX_TEMP(&context);
    for (size_t round = 0; round < COUNT_OF(lengths) * COUNT_OF(spreads) * KINDS; round++) {
        index_t limbs = lengths[round / KINDS / COUNT_OF(spreads)];
        const double *exponents[] = {tiles[0], tiles[1]};
        draw_floats(limbs, round % KINDS, spreads[round / KINDS % COUNT_OF(spreads)], tiles[0],
                    tiles[1]);
        float_values(tiles[0], limbs, a);
        float_values(tiles[1], limbs, b);
        context.kernels->float_multiply(limbs, tiles[2], tiles[0], tiles[1]);
        float_values(tiles[2], limbs, found);
        for (index_t i = 0; i < TILE_ROWS; i++) {
            cx_mul(exact, &a[i], &b[i]);
            assert_within(1, &found[i], exact,
                          (long)(exponents[0][i] + exponents[1][i]) + 3 + ilogb((double)limbs) -
                              LIMB_BITS * limbs);
        }
        context.kernels->float_add(limbs, tiles[2], tiles[0], 1, tiles[1]);
        float_values(tiles[2], limbs, found);
        for (index_t i = 0; i < TILE_ROWS; i++) {
            cx_add(exact, &a[i], &b[i]);
            assert_within(1, &found[i], exact,
                          (long)fmax(exponents[0][i], exponents[1][i]) + 3 - LIMB_BITS * limbs);
            if (!cx_is_zero(&found[i]))
                assert_in_range((long)tiles[2][i] - cx_largest_exponent(1, &found[i]), 1, 3);
        }
        assert_true(cx_is_zero(&found[0]));
        if (limbs < 2 || round % KINDS != RANDOM_ENTRIES)
            continue;
        csy_invert_lanes((lanes_t){context.kernels, limbs}, tiles[2], tiles[0], tiles[1]);
        float_values(tiles[2], limbs, found);
        for (index_t i = 0; i < TILE_ROWS; i++) {
            cx_inverse(exact, &a[i]);
            assert_within(1, &found[i], exact,
                          2 * cx_largest_exponent(1, exact) + (long)tiles[0][i] + 8 -
                              LIMB_BITS * limbs);
        }
    }
}

#define IN_CONTEXT(test) cmocka_unit_test_setup_teardown(test, begin, end)

RUN_TESTS(IN_CONTEXT(products_of_every_shape_and_length), IN_CONTEXT(products_with_bands),
          IN_CONTEXT(sums_with_shifted_rows), IN_CONTEXT(conversions_keep_what_fits),
          IN_CONTEXT(floating_point_in_lanes))
