#include "pencil/pencil.h"
#include "linalg/callers_product.h"
#include "linalg/dense.h"
#include "linalg/input.h"
#include "sparse/sparse.h"
#include "structure/rows.h"

static bool is_real(const symmetric_t *input)
{
    for (index_t j = 0; j < input->n; j++)
        for (index_t i = max_index(0, j - input->bandwidth); i <= j; i++)
            if (cx_imag(symmetric_entry(input, i, j)) != 0)
                return false;
    return true;
}

static int load_dense(csy_context *ctx, const symmetric_t *input, operand_t *m)
{
    m->storage = AS_DENSE;
    m->dense = new_view(ctx, input->n, input->n + 1);
    if (!m->dense.data)
        return CSYM_NO_MEMORY;
    m->norm = input->storage == AS_BAND ? csy_double_load_input(input, m->dense.data, m->dense.ld)
                                        : csy_load_upper(ctx, input, m->dense, true);
    return CSYM_SUCCESS;
}

static int load_real(csy_context *ctx, const symmetric_t *input, operand_t *m)
{
    index_t n = input->n;
    m->storage = AS_REAL;
    double *real = m->real = CSY_NEW(ctx, double, n *n);
    for (index_t j = 0; real && j < n; j++)
        for (index_t i = 0; i <= j; i++)
            real[i + j * n] = real[j + i * n] =
                j - i > m->bandwidth ? 0 : __real__ scaled_entry(input, i, j);
    for (index_t j = 0; real && j < n; j++)
        m->norm = hypot(m->norm, cblas_dnrm2((int)n, &real[j * n], 1));
    return real ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

static int load_as_given(csy_context *ctx, const symmetric_t *input, operand_t *m)
{
    m->storage = input->storage;
    m->product = input->product;
    m->sparse = *input;
    CSY_TRY(m->storage == AS_COLUMNS && input->exponent
                ? csy_double_scale_columns(ctx, &m->sparse, NULL, -input->exponent)
                : CSYM_SUCCESS);
    m->norm = m->storage == AS_PRODUCT ? m->product->norm : csy_double_columns_norm(&m->sparse);
    return CSYM_SUCCESS;
}

static int load_operand(csy_context *ctx, const pencil_t *pencil, loading_t loading,
                        const symmetric_t *input, operand_t *m)
{
    m->bandwidth = input->bandwidth;
    if (loading == LOAD_AS_GIVEN)
        return load_as_given(ctx, input, m);
    if (loading == LOAD_COMPLEX_DENSE ||
        (loading == LOAD_DENSE && !band_storage_pays(pencil->n, m->bandwidth, pencil->n)))
        return (loading == LOAD_DENSE && is_real(input) ? load_real : load_dense)(ctx, input, m);
    m->storage = AS_BAND;
    CSY_TRY(csy_double_load_band(ctx, &m->band, input,
                                 loading == LOAD_BANDS ? pencil->width : m->bandwidth));
    m->norm = csy_double_band_norm(&m->band);
    return CSYM_SUCCESS;
}

static int load_units(csy_context *ctx, const problem_t *problem, pencil_t *pencil)
{
    if (!(pencil->units2 = csy_double_square_units(ctx, problem)))
        return CSYM_NO_MEMORY;
    pencil->callers_a = csy_double_norm_in_units(ctx, &problem->a, pencil->units2);
    pencil->callers_b = csy_double_norm_in_units(ctx, &problem->b, pencil->units2);
    return CSYM_SUCCESS;
}

int csy_load_pencil(csy_context *ctx, const problem_t *problem, loading_t loading, pencil_t *pencil,
                    pairs_t *pairs)
{
    *pencil = (pencil_t){.n = problem->a.n,
                         .width = loading == LOAD_BANDS      ? bandwidth_of(problem)
                                  : loading == LOAD_AS_GIVEN ? SPARSE_WIDTH
                                                             : problem->a.n - 1,
                         .storage = loading == LOAD_BANDS      ? AS_BAND
                                    : loading == LOAD_AS_GIVEN ? problem->a.storage
                                                               : AS_DENSE,
                         .has_b = has_b(problem),
                         .inverse = problem->inverse,
                         .weights = pencil->weights};
    CSY_TRY(load_operand(ctx, pencil, loading, &problem->a, &pencil->a));
    CSY_TRY(pencil->has_b ? load_operand(ctx, pencil, loading, &problem->b, &pencil->b)
                          : CSYM_SUCCESS);
    pairs->norm = pencil->a.norm;
    pairs->norm_b = pencil->has_b ? fmax(pencil->b.norm, DBL_MIN) : 0;
    return problem->units ? load_units(ctx, problem, pencil) : CSYM_SUCCESS;
}

/* X^T is a real matrix of twice the rows, so this costs half of a complex product. */
static int apply_real(csy_context *ctx, const double *m, index_t n, index_t count, view_t x,
                      view_t y)
{
    CSY_SCOPE(ctx);
    index_t width = min_index(count, panel_width(n));
    view_t in = new_view(ctx, width, n), out = new_view(ctx, width, n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t left = 0; left < count; left += width) {
        index_t rows = min_index(width, count - left);
        for (index_t i = 0; i < n; i++)
            for (index_t k = 0; k < rows; k++)
                column_of(in, i)[k] = column_of(x, left + k)[i];
        csy_gemm(REAL_DOUBLE, 2 * rows, n, n, 1, (factor_t){in.data, 2 * in.ld, CblasNoTrans},
                 (factor_t){m, n, CblasNoTrans}, 0, out.data, 2 * out.ld);
        for (index_t i = 0; i < n; i++)
            for (index_t k = 0; k < rows; k++)
                column_of(y, left + k)[i] = column_of(out, i)[k];
    }
    return CSYM_SUCCESS;
}

static int apply_dense(csy_context *ctx, const operand_t *m, index_t n, index_t count, view_t x,
                       view_t y)
{
    for (index_t top = 0, height = band_product_rows(n, m->bandwidth); top < n; top += height) {
        slab_t slab = slab_at(m, n, top, height);
        CSY_TRY(csy_product(ctx, CblasNoTrans, slab.rows, count, slab.count, 1,
                            view_at(m->dense, top, slab.first), view_at(x, slab.first, 0), 0,
                            view_at(y, top, 0)));
    }
    return CSYM_SUCCESS;
}

int csy_apply(csy_context *ctx, const operand_t *m, index_t n, index_t count, view_t x, view_t y)
{
    switch (count || m->storage == AS_SHARED ? m->storage : AS_IDENTITY) {
    case AS_SHARED:
        return m->shared->apply(m->shared->owner, count, x, y);
    case AS_DENSE:
        return apply_dense(ctx, m, n, count, x, y);
    case AS_REAL:
        return apply_real(ctx, m->real, n, count, x, y);
    case AS_PRODUCT:
        return csy_call_product(m->product, n, count, x.data, x.ld, y.data, y.ld);
    case AS_COLUMNS:
        FOR_EACH(ctx, j, count, 1,
                 csy_double_multiply_columns(&m->sparse, column_of(x, j), column_of(y, j)));
        return CSYM_SUCCESS;
    case AS_BAND:
        FOR_EACH(ctx, j, count, 1,
                 csy_double_multiply_band(&m->band, column_of(x, j), column_of(y, j)));
        return CSYM_SUCCESS;
    default:
        copy_view(n, count, y, x);
        return CSYM_SUCCESS;
    }
}

int csy_visit_operand(const operand_t *m, index_t n, column_visit_t *visit, void *data)
{
    if (m->storage == AS_SHARED)
        return m->shared->visit(m->shared->owner, visit, data);
    for (index_t left = 0, width = split_width(n); left < n; left += width)
        CSY_TRY(
            visit(data, left, min_index(width, n - left), column_of(m->dense, left), m->dense.ld));
    return CSYM_SUCCESS;
}
