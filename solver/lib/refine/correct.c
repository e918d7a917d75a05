/* Newton's step for all pairs at once: with C = X^T R and K_ij = C_ij / (w_j - w_i), X += X K. */
#include "refine/refinement.h"

/* A product may run in single precision if its rounding errors stay below double's eps. */
#define SINGLE_IS_ENOUGH 2e-9

/* Smaller entries are dropped, since their products would be subnormal, and very slow. */
#define SMALLEST_SINGLE_ENTRY 1e-15F

/* A step's size is taken to be at least this, so that it can be divided by. */
#define SMALLEST_STEP 1e-30

typedef float _Complex single_t;

static void to_single(index_t n, single_t *to, const cx *from, double scale)
{
    for (index_t i = 0; i < 2 * n; i++) {
        float value = (float)(((const double *)from)[i] * scale);
        ((float *)to)[i] = fabsf(value) < SMALLEST_SINGLE_ENTRY ? 0 : value;
    }
}

static void to_double(index_t n, cx *to, const single_t *from, double scale)
{
    for (index_t i = 0; i < 2 * n; i++)
        ((double *)to)[i] = scale * ((const float *)from)[i];
}

/* to = op(X) from, in single precision, for `from` with entries of about this size. */
static void multiply_single(const csy_context *ctx, enum CBLAS_TRANSPOSE op, index_t n,
                            index_t count, const single_t *x, view_t from, double size, view_t to,
                            single_t *work)
{
    single_t *product = work + n * count;
    FOR_EACH(ctx, j, count, 1, to_single(n, &work[j * n], column_of(from, j), 1 / size));
    csy_gemm(COMPLEX_SINGLE, n, count, n, 1, (factor_t){x, n, op},
             (factor_t){work, n, CblasNoTrans}, 0, product, n);
    FOR_EACH(ctx, j, count, 1, to_double(n, column_of(to, j), &product[j * n], size));
}

/* Turns column j of C into that of K, and returns its squared length. */
static double divide_by_gaps(const refinement_t *s, index_t j, cx *restrict column)
{
    const cx *w = s->pairs->w;
    for (index_t i = 0; i < s->n; i++) {
        cx gap = w[j] - w[i];
        column[i] = times(column[i], ~gap) * (1 / (abs2(gap) + DBL_MIN));
    }
    for (index_t i = s->group[j], end = group_end(s, i); i < end; i++)
        column[i] = 0;
    return length_squared(s->n, column);
}

int csy_correct_by_transpose(refinement_t *s)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    pairs_t *pairs = s->pairs;
    index_t n = s->n, width = panel_width(n);
    double residual = DBL_EPSILON, condition = 1;
    for (index_t j = 0; j < n; j++) {
        residual = mag_max(residual, pairs->residual[j]);
        condition = mag_max(condition, pairs->condition[j]);
    }
    bool single = n >= SMALLEST_SINGLE && !s->precise &&
                  residual * condition < SINGLE_IS_ENOUGH * sqrt((double)n);
    view_t x = vectors_of(pairs), k = new_view(ctx, n, width);
    single_t *x_single = CSY_NEW(ctx, single_t, single ? n * (n + 2 * width) : 0);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    single_t *work = single ? x_single + n * n : NULL;
    if (single)
        FOR_EACH(ctx, j, n, 1, to_single(n, &x_single[j * n], column_of(x, j), 1));

    /* Each panel of R is replaced by the change to X, which has to wait until the end. */
    for (index_t left = 0; left < n; left += width) {
        index_t count = min_index(width, n - left);
        view_t r = view_at(s->r, 0, left);
        if (single)
            multiply_single(ctx, CblasTrans, n, count, x_single, r, residual * pairs->norm, k,
                            work);
        else
            multiply(CblasTrans, n, count, n, 1, x, r, 0, k);
        double *lengths = s->gaps, size = SMALLEST_STEP;
        FOR_EACH(ctx, j, count, 1, lengths[j] = divide_by_gaps(s, left + j, column_of(k, j)));
        for (index_t j = 0; j < count; j++)
            size = mag_max(size, sqrt(lengths[j]));
        if (single && size < 10 * SINGLE_IS_ENOUGH)
            multiply_single(ctx, CblasNoTrans, n, count, x_single, k, size, r, work);
        else
            multiply(CblasNoTrans, n, count, n, 1, x, k, 0, r);
    }
    FOR_EACH(ctx, j, n, 1, add_multiple(n, 1, column_of(s->r, j), column_of(x, j)));
    add_multiple(n, 1, s->rayleigh, pairs->w);
    return CSYM_SUCCESS;
}
