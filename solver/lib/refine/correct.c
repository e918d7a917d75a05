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
    for (index_t i = 0; i < s->n; i++)
        if (s->state[i].group == s->state[j].group || s->state[i].schur_row >= 0)
            column[i] = 0;
    return length_squared(s->n, column);
}

typedef struct {
    view_t k;
    single_t *x_single, *work; /* NULL if all products are in double precision */
    double residual;           /* the largest, times |A| */
} step_work_t;

/* Replaces a panel of R by the change to X. */
static int find_changes(refinement_t *s, index_t left, index_t count, const step_work_t *w)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    const subspace_t *apart = &s->origin.apart;
    index_t n = s->n;
    view_t x = vectors_of(s->pairs), r = view_at(s->r, 0, left);
    view_t y = new_view(ctx, apart->count, count);
    if (!y.data)
        return CSYM_NO_MEMORY;
    if (apart->count) {
        for (index_t j = left; j < left + count; j++)
            if (s->state[j].schur_row >= 0)
                csy_deflate(s, j);
        multiply(CblasTrans, apart->count, count, n, 1, apart->u, r, 0, w->k);
        CSY_TRY(csy_solve_in_subspace(s, left, count, w->k, y));
    }
    if (w->x_single)
        multiply_single(ctx, CblasTrans, n, count, w->x_single, r, w->residual, w->k, w->work);
    else
        multiply(CblasTrans, n, count, n, 1, x, r, 0, w->k);
    double *lengths = s->gaps, size = SMALLEST_STEP;
    FOR_EACH(ctx, j, count, 1, lengths[j] = divide_by_gaps(s, left + j, column_of(w->k, j)));
    for (index_t j = 0; j < count; j++)
        size = mag_max(size, sqrt(lengths[j]));
    if (w->x_single && size < 10 * SINGLE_IS_ENOUGH)
        multiply_single(ctx, CblasNoTrans, n, count, w->x_single, w->k, size, r, w->work);
    else
        multiply(CblasNoTrans, n, count, n, 1, x, w->k, 0, r);
    if (apart->count)
        multiply(CblasNoTrans, n, count, apart->count, 1, apart->u, y, 1, r);
    return CSYM_SUCCESS;
}

int csy_correct_by_transpose(refinement_t *s, index_t count)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    pairs_t *pairs = s->pairs;
    index_t n = s->n, width = min_index(count, panel_width(n));
    double residual = DBL_EPSILON, condition = 1;
    for (index_t j = 0; j < n; j++) {
        residual = mag_max(residual, j < count ? pairs->residual[j] : 0);
        condition = mag_max(condition, s->state[j].schur_row < 0 ? pairs->condition[j] : 0);
    }
    /* A large subspace has taken the memory of X's copy. */
    bool single = count >= SMALLEST_SINGLE && 8 * s->origin.apart.count <= n &&
                  residual * condition < SINGLE_IS_ENOUGH * sqrt((double)n);
    step_work_t work = {.k = new_view(ctx, n, width), .residual = residual * pairs->norm};
    work.x_single = single ? CSY_NEW(ctx, single_t, n * (n + 2 * width)) : NULL;
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (single) {
        work.work = work.x_single + n * n;
        FOR_EACH(ctx, j, n, 1,
                 to_single(n, &work.x_single[j * n], column_of(vectors_of(pairs), j), 1));
    }
    for (index_t left = 0; left < count; left += width)
        CSY_TRY(find_changes(s, left, min_index(width, count - left), &work));
    csy_take_steps(s, count);
    return CSYM_SUCCESS;
}
