/* Takagi's factorization on LAPACK's symmetric solvers. The eigenvectors of conj(A) A leave
 * S = V^T A V nearly diagonal. Values that are too close or too small for the square to part them
 * form blocks of S, which are solved again, and one step of first order removes the rest. */
#include "linalg/bases.h"
#include "linalg/dense.h"
#include "methods/takagi.h"

#include <csym/thresholds.h>
#include <lapacke.h>

/* Of an angle, so that its square is below eps. */
#define FIRST_ORDER 4e-9

/* A residual that is not worth the step, in the units of its threshold. */
#define GOOD_ENOUGH (0.25 * CSYM_RESIDUAL_THRESHOLD)

static int find_vectors_of_square(csy_context *ctx, index_t n, const cx *a, view_t v)
{
    CSY_SCOPE(ctx);
    enum { BLOCK = 64 }; /* with less room, LAPACK applies its reflectors one by one */
    index_t size = n * (n + 2 + BLOCK) + (index_t)BLOCK * (BLOCK + 1),
            reals = 2 * n * n + 5 * n + 1;
    if (reals > INT_MAX) /* beyond LAPACK's integers */
        return CSY_GAVE_UP;
    cx *work = cx_array(ctx, size + n);
    double *values = CSY_NEW(ctx, double, n + reals);
    int *integers = CSY_NEW(ctx, int, 5 * n + 3);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    cblas_zherk(CblasColMajor, CblasLower, CblasConjTrans, (int)n, (int)n, 1, a, (int)n, 0, v.data,
                (int)v.ld);
    return LAPACKE_zheevd_work(LAPACK_COL_MAJOR, 'V', 'L', (int)n, v.data, (int)v.ld, values, work,
                               (int)size, values + n, (int)reals, integers, (int)(5 * n + 3))
               ? CSY_GAVE_UP
               : CSYM_SUCCESS;
}

/* Y, with a spare column, makes Y^T G Y diagonal. The vectors of values near 0 may depend on each
 * other, so all are made orthonormal, from the largest value down. */
static int solve_doubled(csy_context *ctx, index_t k, view_t g, view_t y)
{
    copy_view(k, k, y, g);
    CSY_TRY(csy_takagi_vectors(ctx, k, y, (spare_t){0}));
    for (index_t j = 0; j < k / 2; j++)
        cblas_zswap((int)k, column_of(y, j), 1, column_of(y, k - 1 - j), 1);
    return csy_orthonormalize(ctx, k, k, y);
}

static int solve_block(csy_context *ctx, index_t n, view_t s, view_t v, index_t first, index_t k)
{
    CSY_SCOPE(ctx);
    view_t y = new_view(ctx, k, k + 1), own = view_at(s, first, first);
    CSY_TRY(y.data ? solve_doubled(ctx, k, own, y) : CSYM_NO_MEMORY);
    CSY_TRY(csy_combine_columns(ctx, n, k, view_at(v, 0, first), CblasNoTrans, y));
    CSY_TRY(csy_combine_columns(ctx, n, k, view_at(s, 0, first), CblasNoTrans, y));
    for (index_t j = 0; j < k; j++) {
        cx value = dot_product(k, column_of(y, j), column_of(own, j));
        for (index_t i = 0; i < k; i++)
            column_of(own, j)[i] = i == j ? value : 0;
    }
    for (index_t i = 0; i < n; i++)
        for (index_t j = first; j < first + k; j++)
            column_of(s, i)[j] = column_of(s, j)[i];
    return CSYM_SUCCESS;
}

static int solve_blocks(csy_context *ctx, index_t n, view_t s, view_t v, double noise,
                        double *sizes)
{
    for (index_t j = 0; j < n; j++)
        sizes[j] = modulus(column_of(s, j)[j]);
    for (index_t first = 0, end = 1; first < n; first = end++) {
        for (index_t j = first; j < end; j++)
            for (index_t i = end; i < n; i++)
                if (size_of(column_of(s, j)[i]) > noise + FIRST_ORDER * fabs(sizes[i] - sizes[j]))
                    end = i + 1;
        CSY_TRY(end - first > 1 ? solve_block(ctx, n, s, v, first, end - first) : CSYM_SUCCESS);
    }
    return CSYM_SUCCESS;
}

/* S becomes the skew-Hermitian E for V (I + E). `turns` make its diagonal positive. */
static void find_step(index_t n, view_t s, const cx *turns, const double *sizes)
{
    for (index_t j = 0; j < n; j++) {
        column_of(s, j)[j] = 0;
        for (index_t i = j + 1; i < n; i++) {
            cx entry = times(column_of(s, j)[i], times(turns[i], turns[j]));
            double re = __real__ entry, im = __imag__ entry, gap = sizes[j] - sizes[i],
                   sum = sizes[i] + sizes[j];
            cx angle = __builtin_complex(fabs(re) < 4 * FIRST_ORDER * fabs(gap) ? re / gap : 0,
                                         fabs(im) < 4 * FIRST_ORDER * sum ? -im / sum : 0);
            column_of(s, j)[i] = times(angle, times(turns[i], ~turns[j]));
            column_of(s, i)[j] = -~column_of(s, j)[i];
        }
    }
}

int csy_takagi_by_squares(csy_context *ctx, const cx *a, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows;
    view_t v = vectors_of(pairs);
    CSY_TRY(find_vectors_of_square(ctx, n, a, v));
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    view_t work = new_view(ctx, n, n), s = new_view(ctx, n, n);
    double *sizes = CSY_NEW(ctx, double, n);
    cx *turns = cx_array(ctx, n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    CSY_TRY(csy_product(ctx, CblasNoTrans, n, n, n, 1, (view_t){(cx *)a, n}, v, 0, work));
    for (index_t left = 0; left < n; left += TAKAGI_COLUMNS) { /* one triangle, and its mirror */
        index_t width = min_index(TAKAGI_COLUMNS, n - left);
        multiply(CblasTrans, n - left, width, n, 1, view_at(v, 0, left), view_at(work, 0, left), 0,
                 view_at(s, left, left));
    }
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i < j; i++)
            column_of(s, j)[i] = column_of(s, i)[j];
    CSY_TRY(solve_blocks(ctx, n, s, v, DBL_EPSILON * pairs->norm / sqrt((double)n), sizes));
    double misfit2 = 0;
    for (index_t j = 0; j < n; j++) {
        misfit2 += 2 * length_squared(j, column_of(s, j));
        pairs->w[j] = column_of(s, j)[j];
        sizes[j] = modulus(pairs->w[j]);
        set_direction(ctx, &turns[j], &pairs->w[j]);
        turns[j] = ~root_of(turns[j]);
    }
    if (sqrt(misfit2 / (double)n) <= GOOD_ENOUGH * DBL_EPSILON * pairs->norm)
        return CSYM_SUCCESS;
    find_step(n, s, turns, sizes);
    copy_view(n, n, work, v);
    return csy_coarse_product(ctx, CblasNoTrans, n, n, n, 1, work, s, 1, v);
}

int csy_takagi_by_doubling(csy_context *ctx, const cx *a, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows;
    view_t v = vectors_of(pairs), matrix = {(cx *)a, n}, images = new_view(ctx, n, n);
    CSY_TRY(images.data ? solve_doubled(ctx, n, matrix, v) : CSYM_NO_MEMORY);
    multiply(CblasNoTrans, n, n, n, 1, matrix, v, 0, images);
    for (index_t j = 0; j < n; j++)
        pairs->w[j] = dot_product(n, column_of(v, j), column_of(images, j));
    return CSYM_SUCCESS;
}
