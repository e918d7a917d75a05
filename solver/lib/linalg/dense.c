#include "linalg/dense.h"
#include "kernels/kernels.h"
#include "linalg/forms.h"

/* Exchanges a strip of the upper triangle with its mirror image, or copies it there. */
static void reflect_strip(index_t n, view_t a, index_t left, bool exchange)
{
    index_t right = min_index(n, left + STRIP_COLUMNS);
    for (index_t i = 0; i < right; i++) {
        for (index_t j = max_index(left, i + 1); j < right; j++) {
            cx upper = a.data[i + j * a.ld];
            if (exchange)
                a.data[i + j * a.ld] = a.data[j + i * a.ld];
            a.data[j + i * a.ld] = upper;
        }
    }
}

void csy_transpose(const csy_context *ctx, index_t n, view_t a)
{
    FOR_EACH(ctx, left, n, STRIP_COLUMNS, reflect_strip(n, a, left, true));
}

static void load_strip(symmetric_t input, view_t to, index_t left, bool mirror)
{
    index_t right = min_index(input.n, left + STRIP_COLUMNS);
    for (index_t j = left; j < right && input.upper; j++)
        for (index_t i = 0; i <= j; i++)
            cx_scale(&to.data[i + j * to.ld], &input.entries[i + j * input.ld], -input.exponent);
    for (index_t i = 0; i < right && !input.upper; i++)
        for (index_t j = max_index(left, i); j < right; j++)
            cx_scale(&to.data[i + j * to.ld], &input.entries[j + i * input.ld], -input.exponent);
    if (mirror)
        reflect_strip(input.n, to, left, false);
}

double csy_load_upper(const csy_context *ctx, const symmetric_t *input, view_t to, bool mirror)
{
    FOR_EACH(ctx, left, input->n, STRIP_COLUMNS, load_strip(*input, to, left, mirror));
    double sum = 0;
    for (index_t j = 0; j < input->n; j++)
        sum += 2 * length_squared(j, column_of(to, j)) + abs2(column_of(to, j)[j]);
    return sqrt(sum);
}

void csy_normalize_vector(const csy_context *ctx, pairs_t *pairs, index_t j, double limit)
{
    index_t n = pairs->rows;
    cx *x = column_of(vectors_of(pairs), j), square = dot_product(n, x, x);
    pairs->condition[j] =
        csy_double_normalize_from_sums(ctx, n, x, length_squared(n, x), &square, limit);
}

static int own_product(csy_context *ctx, enum CBLAS_TRANSPOSE op, index_t m, index_t n, index_t k,
                       double alpha, view_t a, view_t b, double beta, view_t c, const double *sizes)
{
    CSY_SCOPE(ctx);
    index_t density = sizes ? 2 : 1,
            most = density * product_height(max_index(m, max_index(n, k)), PRODUCT_ROW_BYTES);
    index_t shares = round_up((m + most - 1) / most, ctx->threads);
    index_t height = round_up((m + shares - 1) / shares, density * PRODUCT_TILE),
            size = product_work_size(height / density);
    double *work = CSY_NEW(ctx, double, size * ctx->threads);
    if (!work)
        return CSYM_NO_MEMORY;
    gemm_t product = {op != CblasNoTrans,
                      op == CblasConjTrans,
                      beta != 0,
                      alpha,
                      n,
                      k,
                      a.data,
                      b.data,
                      c.data,
                      a.ld,
                      b.ld,
                      c.ld,
                      sizes};
    FOR_EACH(ctx, top, m, height,
             ctx->kernels->product_rows(&product, top, min_index(height, m - top),
                                        &work[size * thread_slot(ctx)]));
    return CSYM_SUCCESS;
}

static bool blas_has_more_threads(const csy_context *ctx)
{
    return !ctx->serial && ctx->threads < ctx->callers_threads;
}

int csy_product(csy_context *ctx, enum CBLAS_TRANSPOSE op, index_t m, index_t n, index_t k,
                double alpha, view_t a, view_t b, double beta, view_t c)
{
    if (!blas_has_more_threads(ctx) && ctx->kernels->variant != CSYM_KERNELS_BASELINE &&
        three_products_pay(m, n, k))
        return own_product(ctx, op, m, n, k, alpha, a, b, beta, c, NULL);
    multiply(op, m, n, k, alpha, a, b, beta, c);
    return CSYM_SUCCESS;
}

int csy_coarse_product(csy_context *ctx, enum CBLAS_TRANSPOSE op, index_t m, index_t n, index_t k,
                       double alpha, view_t a, view_t b, double beta, view_t c)
{
    if (blas_has_more_threads(ctx) || !single_precision_pays(m, n, k))
        return csy_product(ctx, op, m, n, k, alpha, a, b, beta, c);
    CSY_SCOPE(ctx);
    double *sizes = CSY_NEW(ctx, double, n);
    if (!sizes)
        return CSYM_NO_MEMORY;
    FOR_EACH(ctx, j, n, 1,
             sizes[j] = sqrt(length_squared(k, column_of(b, j))) + DBL_MIN / DBL_EPSILON);
    return own_product(ctx, op, m, n, k, alpha, a, b, beta, c, sizes);
}

int csy_combine_columns(csy_context *ctx, index_t rows, index_t k, view_t x,
                        enum CBLAS_TRANSPOSE op, view_t y)
{
    CSY_SCOPE(ctx);
    index_t height = min_index(rows, max_index(COMBINE_ROWS, COMBINE_ENTRIES / max_index(k, 1)));
    view_t copy = new_view(ctx, height, k);
    if (!copy.data)
        return CSYM_NO_MEMORY;
    for (index_t top = 0; top < rows; top += height) {
        index_t count = min_index(height, rows - top);
        copy_view(count, k, copy, view_at(x, top, 0));
        if (op == CblasNoTrans)
            CSY_TRY(csy_product(ctx, op, count, k, k, 1, copy, y, 0, view_at(x, top, 0)));
        else
            csy_gemm(COMPLEX_DOUBLE, count, k, k, 1, (factor_t){copy.data, copy.ld, CblasNoTrans},
                     (factor_t){y.data, y.ld, op}, 0, &x.data[top], x.ld);
    }
    return CSYM_SUCCESS;
}

void csy_conjugate(index_t rows, index_t columns, view_t a)
{
    for (index_t j = 0; j < columns; j++)
        for (index_t i = 0; i < rows; i++)
            column_of(a, j)[i] = ~column_of(a, j)[i];
}

void csy_multiply_by_reals(index_t n, index_t columns, view_t a, view_t x, view_t product)
{
    csy_gemm(REAL_DOUBLE, 2 * n, columns, n, 1, (factor_t){a.data, 2 * a.ld, CblasNoTrans},
             (factor_t){x.data, 2 * x.ld, CblasNoTrans}, 0, product.data, 2 * product.ld);
}

void csy_widen_reals(index_t rows, index_t columns, view_t a)
{
    for (index_t j = 0; j < columns; j++) {
        double *parts = (double *)column_of(a, j);
        for (index_t i = rows - 1; i >= 0; i--) {
            parts[2 * i] = parts[i];
            parts[2 * i + 1] = 0;
        }
    }
}

void csy_permute_symmetric(index_t n, view_t to, const index_t *order, view_t from)
{
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i < n; i++)
            column_of(to, j)[i] = column_of(from, order[j])[order[i]];
}

void csy_restore_symmetric(index_t n, view_t a, const index_t *order, view_t scratch)
{
    copy_view(n, n, scratch, a);
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i < n; i++)
            column_of(a, order[j])[order[i]] = column_of(scratch, j)[i];
}

void csy_restore_rows(const pairs_t *pairs, const index_t *order, cx *scratch)
{
    for (index_t j = 0; j < pairs->count; j++) {
        cx *x = column_of(vectors_of(pairs), j);
        __builtin_memcpy(scratch, x, (size_t)pairs->rows * sizeof *x);
        for (index_t i = 0; i < pairs->rows; i++)
            x[order[i]] = scratch[i];
    }
}
