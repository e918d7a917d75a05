#include "refine/coarse.h"

/* Smaller entries are dropped, since their products would be subnormal, and very slow. */
#define SMALLEST_ENTRY 1e-15F

static planes_t new_planes(csy_context *ctx, index_t size)
{
    return (planes_t){
        {CSY_NEW(ctx, float, size), CSY_NEW(ctx, float, size), CSY_NEW(ctx, float, size)}};
}

static float flushed(float value)
{
    return fabsf(value) < SMALLEST_ENTRY ? 0 : value;
}

static void split_column(index_t n, planes_t to, index_t j, const cx *from, double scale)
{
    float *restrict re = &to.part[0][j * n], *restrict im = &to.part[1][j * n];
    float *restrict sum = &to.part[2][j * n];
    for (index_t i = 0; i < n; i++) {
        re[i] = flushed((float)(__real__ from[i] * scale));
        im[i] = flushed((float)(__imag__ from[i] * scale));
        sum[i] = re[i] + im[i];
    }
}

static void join_column(index_t n, cx *to, planes_t from, index_t j, double scale)
{
    const float *restrict real = &from.part[0][j * n], *restrict imaginary = &from.part[1][j * n];
    const float *restrict sums = &from.part[2][j * n];
    double *restrict parts = (double *)to;
    for (index_t i = 0; i < n; i++) {
        parts[2 * i] = scale * (real[i] - imaginary[i]);
        parts[2 * i + 1] = scale * (sums[i] - real[i] - imaginary[i]);
    }
}

int csy_start_coarse(const refinement_t *s, index_t width, coarse_t *c)
{
    csy_context *ctx = s->ctx;
    index_t n = s->n;
    *c = (coarse_t){new_planes(ctx, n * n), new_planes(ctx, n * width), new_planes(ctx, n * width),
                    CSY_NEW(ctx, double, width)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    FOR_EACH(ctx, j, n, 1, split_column(n, c->x, j, column_of(vectors_of(s->pairs), j), 1));
    return CSYM_SUCCESS;
}

static void multiply_planes(const coarse_t *c, enum CBLAS_TRANSPOSE op, index_t n, index_t count)
{
    for (int k = 0; k < 3; k++)
        csy_gemm(REAL_SINGLE, n, count, n, 1, (factor_t){c->x.part[k], n, op},
                 (factor_t){c->in.part[k], n, CblasNoTrans}, 0, c->out.part[k], n);
}

/* Column j of the panel, which is column `pair` of r, with its size brought to 1. */
static void load_column(const refinement_t *s, const coarse_t *c, index_t j, index_t pair)
{
    const cx *column = column_of(s->r, pair);
    c->sizes[j] = sqrt(length_squared(s->n, column)) + DBL_MIN / DBL_EPSILON;
    split_column(s->n, c->in, j, column, 1 / c->sizes[j]);
}

static void divide_column(const refinement_t *s, const coarse_t *c, index_t j, index_t pair)
{
    join_column(s->n, column_of(s->r, pair), c->out, j, c->sizes[j]);
    csy_divide_by_gaps(s, pair, column_of(s->r, pair));
    load_column(s, c, j, pair);
}

void csy_coarse_changes(const refinement_t *s, const coarse_t *c, index_t left, index_t count)
{
    FOR_EACH(s->ctx, j, count, 1, load_column(s, c, j, left + j));
    multiply_planes(c, CblasTrans, s->n, count);
    FOR_EACH(s->ctx, j, count, 1, divide_column(s, c, j, left + j));
    multiply_planes(c, CblasNoTrans, s->n, count);
    FOR_EACH(s->ctx, j, count, 1,
             join_column(s->n, column_of(s->r, left + j), c->out, j, c->sizes[j]));
}
