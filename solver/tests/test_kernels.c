/* Every kernel variant, against plain loops. The back-transformation's kernel is tested with its
 * stage. */
#include "helpers.h"
#include "kernels/kernels.h"

enum { LD = 232, COUNT = 12, N = 37 };

#define FOR_EACH_VARIANT(kernels)                                                        \
    for (int variant = CSYM_KERNELS_BASELINE; variant <= CSYM_KERNELS_AVX512; variant++) \
        for (const csy_kernels *(kernels) = kernels_of(variant); (kernels); (kernels) = NULL)

static const csy_kernels *kernels_of(int variant)
{
    const csy_kernels *kernels = csy_select_kernels(variant);
    assert_non_null(kernels);
    assert_int_equal(kernels->lanes, 1 << variant);
    return kernels;
}

static const index_t orders[] = {1, 2, 3, 4, 5, 7, 8, 13, 16, 37, 64, 193, 227};
static pair_t b[LD * LD], before[LD * LD], vectors[LD * COUNT];
static uint64_t seed;

static pair_t random_pair(void)
{
    double complex z = random_complex(&seed);
    return (pair_t){creal(z), cimag(z)};
}

/* NaN outside the triangle shows any use of it. The first two vectors are real, stored twice. */
static void fill(index_t m)
{
    for (index_t k = 0; k < (index_t)LD * LD; k++)
        before[k] = b[k] = k % LD <= k / LD && k / LD < m ? random_pair() : (pair_t){NAN, NAN};
    for (index_t k = 0; k < (index_t)LD * COUNT; k++) {
        vectors[k] = k % LD < m ? random_pair() : (pair_t){0, 0};
        vectors[k][1] = vectors[k][k / LD >= 2];
    }
}

static void assert_close(pair_t found, pair_t expected)
{
    assert_at_most(fabs(found[0] - expected[0]) + fabs(found[1] - expected[1]), 1e-12);
}

TEST(symmetric_product)
{
    FOR_EACH_VARIANT(kernels)
    for (size_t k = 0; k < 2 * COUNT_OF(orders); k++) {
        index_t m = orders[k / 2], split = m / 2 / KERNEL_PAD * KERNEL_PAD;
        pair_t u[2][LD] = {0}, *const sums[] = {u[0], u[1]};
        const pair_t *const v[] = {vectors, vectors + LD};
        fill(m);
        kernels->symmetric_product(0, split, k % 2, b, LD, v, sums);
        kernels->symmetric_product(split, m, k % 2, b, LD, v, sums);
        for (index_t i = 0; i < 2 * m; i++) {
            pair_t expected = {0, 0};
            for (index_t j = 0; j < m; j++)
                expected += b[min_index(i / 2, j) + max_index(i / 2, j) * LD] * v[i % 2][j];
            assert_close(u[i % 2][i / 2], expected);
        }
    }
}

TEST(symmetric_update)
{
    FOR_EACH_VARIANT(kernels)
    for (size_t k = 0; k < COUNT_OF(orders); k++) {
        index_t m = orders[k], split = m / 2 / KERNEL_PAD * KERNEL_PAD;
        fill(m);
        kernels->symmetric_update(0, split, b, LD, (panel_t){vectors, LD, COUNT});
        kernels->symmetric_update(split, m, b, LD, (panel_t){vectors, LD, COUNT});
        for (index_t e = 0; e < m * LD; e++) {
            for (index_t p = 0; p < COUNT; p++)
                before[e] -= vectors[e % LD + p * LD] * vectors[e / LD + (p ^ 1) * LD];
            if (e % LD <= e / LD)
                assert_close(b[e], before[e]);
        }
    }
}

TEST(panel_products)
{
    FOR_EACH_VARIANT(kernels)
    for (size_t k = 0; k < COUNT_OF(orders); k++) {
        index_t m = orders[k];
        panel_t panel = {vectors, LD, COUNT - (index_t)k % 4};
        pair_t dots[2][COUNT], u[LD] = {0};
        fill(m + 1);
        kernels->panel_dots(m + 1, panel, (const pair_t *const[]){vectors, vectors + LD},
                            (pair_t *const[]){dots[0], dots[1]});
        kernels->panel_combine(m, panel, dots[1], u);
        for (index_t p = 0; p < 2 * panel.count; p++) {
            pair_t expected = {0, 0};
            for (index_t i = 0; i <= m; i++)
                expected += vectors[i + p / 2 * LD] * vectors[i + p % 2 * LD];
            assert_close(dots[p % 2][p / 2], expected);
        }
        for (index_t i = 0; i <= m; i++) {
            pair_t expected = {0, 0};
            for (index_t p = 0; p < panel.count && i < m; p++)
                expected -= vectors[i + p * LD] * dots[1][p];
            assert_close(u[i], expected);
        }
    }
}

TEST(basis_products)
{
    FOR_EACH_VARIANT(kernels)
    for (size_t k = 0; k < COUNT_OF(orders); k++) {
        index_t m = orders[k];
        panel_t basis = {vectors, LD, COUNT - (index_t)k % 4};
        pair_t dots[2][COUNT] = {0}, *const w[] = {b, b + LD}, *const found[] = {dots[0], dots[1]};
        fill(LD);
        for (index_t i = 0; i < (index_t)2 * LD; i++)
            before[i] = b[i] = random_pair();
        kernels->basis_dots(m, basis, w, found);
        kernels->basis_subtract(m, basis, found, w);
        const double complex *v = (double complex *)vectors, *old = (double complex *)before;
        for (index_t i = 0; i < (index_t)2 * LD; i++) {
            double complex left = old[i], dot = 0;
            for (index_t p = 0; p < basis.count && i % LD < m; p++)
                left -= v[i % LD + p * LD] * (dots[i / LD][p][0] + I * dots[i / LD][p][1]);
            assert_close(b[i], (pair_t){creal(left), cimag(left)});
            for (index_t t = 0; t < m && i % LD < basis.count; t++)
                dot += conj(v[t + i % LD * LD]) * old[t + i / LD * LD];
            if (i % LD < basis.count)
                assert_close(dots[i / LD][i % LD], (pair_t){creal(dot), cimag(dot)});
        }
    }
}

TEST(products_from_both_sides)
{
    FOR_EACH_VARIANT(kernels)
    for (size_t k = 0; k < 2 * COUNT_OF(orders); k++) {
        index_t m = orders[k / 2];
        panel_t columns = {vectors, LD, COUNT - (index_t)k % 7};
        pair_t *v = b, *weights = b + LD, *y = weights + LD, z[COUNT];
        fill(LD);
        for (index_t i = 0; i < (index_t)3 * LD; i++)
            before[i] = b[i] = random_pair();
        kernels->both_products(m, columns, k % 2, v, weights, y, z);
        const double complex *entries = (double complex *)vectors, *old = (double complex *)before;
        for (index_t i = 0; i < LD; i++) {
            double complex sum = old[(index_t)2 * LD + i];
            for (index_t p = 0; p < columns.count && i < m; p++)
                sum += entries[i + p * LD] * old[LD + p];
            assert_close(y[i], (pair_t){creal(sum), cimag(sum)});
        }
        for (index_t p = 0; p < columns.count; p++) {
            double complex dot = 0;
            for (index_t i = 0; i < m; i++)
                dot += conj(old[i]) * entries[i + p * LD];
            assert_close(z[p], (pair_t){creal(dot), cimag(dot)});
        }
    }
}

/* The usual root-free sweep, with its two divisions. */
static void plain_sweep(double complex *d, double complex *e2, double complex shift)
{
    double complex gamma = d[N - 1] - shift, p = gamma * gamma, s = 0;
    for (int i = N - 2; i >= 0; i--) {
        double complex r = p + e2[i], c = p / r, old_gamma = gamma;
        e2[i + 1] = s * r;
        s = e2[i] / r;
        gamma = c * (d[i] - shift) - s * old_gamma;
        d[i + 1] = old_gamma + d[i] - gamma;
        p = gamma * gamma / c;
    }
    e2[0] = s * p;
    d[0] = shift + gamma;
}

TEST(ql_sweeps_and_gaps)
{
    FOR_EACH_VARIANT(kernels)
    {
        double complex d[3][N], e2[3][N], shifts[KERNEL_MAX_LANES];
        double gaps[N];
        for (int i = 0; i < N; i++) {
            d[0][i] = d[1][i] = d[2][i] = random_complex(&seed);
            e2[0][i] = e2[1][i] = e2[2][i] = random_complex(&seed);
        }
        for (index_t k = 0; k < kernels->lanes; k++) {
            shifts[k] = random_complex(&seed);
            plain_sweep(d[0], e2[0], shifts[k]);
            assert_at_most(kernels->ql_sweep(N, d[1], e2[1], shifts[k]), 1e4);
        }
        assert_at_most(kernels->ql_sweeps(N, d[2], e2[2], shifts), 1e4);
        kernels->find_gaps(N, d[0], gaps);
        for (int i = 0; i < N; i++) {
            double least = INFINITY;
            for (int j = 0; j < N; j++)
                least = j == i ? least : fmin(least, cabs(d[0][i] - d[0][j]));
            assert_at_most(fabs(gaps[i] - least), 1e-14);
            for (int k = 1; k < 3; k++)
                assert_at_most(cabs(d[k][i] - d[0][i]) + cabs(e2[k][i] - e2[0][i]), 1e-7);
        }
    }
}

enum { WIDEST = 19 };

/* Starts a little off the eigenvalues of `textbook`, and must come back to its pairs. */
static void check_shifted_kernels(const csy_kernels *kernels, index_t width)
{
    static double complex a[N * N], x[N * N], found[N * N], entries[N * (WIDEST + 1)];
    _Alignas(64) static double work[80000];
    double complex w[N], polished[N], d[N], e[N];
    double start[N], condition[N];
    csym_options options = options_for(CSYM_TEXTBOOK);
    fill_symmetric(N, width, a, 6);
    memcpy(x, a, sizeof a);
    assert_int_equal(csym_zsyevx('V', 'U', N, x, N, w, condition, NULL, &options, NULL), 0);
    for (index_t j = 0; j < N; j++) {
        for (index_t k = 0; k <= width; k++)
            entries[k + j * (width + 1)] = j + k < N ? a[j + k + j * N] : 0;
        d[j] = entries[j * (width + 1)];
        e[j] = entries[1 + j * (width + 1)];
        start[j] = random_signed(&seed);
    }
    band_view_t band = {N, width, entries, start, 1e-20, 1e5, .b = NULL};
    for (index_t first = 0; first < N; first += kernels->lanes) {
        shifts_t shifts = {.count = min_index(kernels->lanes, N - first)};
        for (index_t k = 0; k < shifts.count; k++)
            shifts.shift[k] = w[first + k] + 0.01;
        kernels->band_slopes(&band, &shifts, work);
        for (index_t k = 0; k < shifts.count; k++) {
            for (index_t j = 0; j < N; j++)
                shifts.slope[k] -= 1 / (shifts.shift[k] - w[j]);
            assert_at_most(cabs(shifts.slope[k]), 1e-5);
            shifts.shift[k] = w[first + k] + 1e-9;
            shifts.reach[k] = 1e-6;
            shifts.vector[k] = &found[(first + k) * N];
        }
        if (width == 1)
            kernels->twisted_vectors(N, d, e, &shifts, work);
        else
            kernels->band_vectors(&band, &shifts, work);
        for (index_t k = 0; k < shifts.count; k++) {
            assert_at_most(cabs(shifts.shift[k] - w[first + k]), 1e-10);
            assert_at_most(fabs(shifts.condition[k] / condition[first + k] - 1), 1e-7);
            polished[first + k] = shifts.shift[k];
        }
    }
    assert_at_most(residual_of(N, a, polished, found, N), 20);
    assert_at_most(distance_from_orthogonal(N, found, N), 1e-11);
}

TEST(eigenvector_kernels)
{
    const index_t widths[] = {1, 2, 3, 4, 5, WIDEST};
    FOR_EACH_VARIANT(kernels)
    for (size_t k = 0; k < COUNT_OF(widths); k++)
        check_shifted_kernels(kernels, widths[k]);
}

TEST(product_of_three)
{
    const index_t shapes[][3] = {{1, 1, 1}, {23, 9, 7}, {25, 3, 129}, {50, 17, 227}};
    static _Alignas(64) double work[3 * 72 * PRODUCT_DEPTH];
    static double complex a[LD * LD], x[LD * LD], c[LD * LD];
    for (index_t k = 0; k < (index_t)LD * LD; k++) {
        a[k] = random_complex(&seed);
        x[k] = random_complex(&seed);
    }
    double sizes[LD];
    for (index_t j = 0; j < LD; j++)
        sizes[j] = (double)(j + 1);
    FOR_EACH_VARIANT(kernels)
    for (size_t s = 0; s < 12 * COUNT_OF(shapes); s++) {
        const index_t *shape = shapes[s / 12], rows = shape[0], top = 2;
        gemm_t p = {s % 3 > 0,
                    s % 3 > 1,
                    s % 2,
                    -2,
                    shape[1],
                    shape[2],
                    a,
                    x,
                    c,
                    LD,
                    LD,
                    LD,
                    s % 12 < 6 ? NULL : sizes};
        for (index_t k = 0; k < LD * (p.n + 1); k++)
            c[k] = I;
        kernels->product_rows(&p, top, rows, work);
        for (index_t k = 0; k < LD * (p.n + 1); k++) {
            index_t i = k % LD, j = k / LD;
            bool inside = i >= top && i < top + rows && j < p.n;
            double complex sum = p.added || !inside ? I : 0;
            for (index_t t = 0; inside && t < p.k; t++) {
                double complex entry = p.transposed ? a[t + i * LD] : a[i + t * LD];
                sum += p.alpha * (p.conjugated ? conj(entry) : entry) * x[t + j * LD];
            }
            assert_at_most(cabs(c[k] - sum), p.sizes && inside ? 1e-4 : 1e-12);
        }
    }
}

RUN_TESTS(cmocka_unit_test(products_from_both_sides), cmocka_unit_test(product_of_three),
          cmocka_unit_test(symmetric_product), cmocka_unit_test(symmetric_update),
          cmocka_unit_test(panel_products), cmocka_unit_test(basis_products),
          cmocka_unit_test(ql_sweeps_and_gaps), cmocka_unit_test(eigenvector_kernels))
