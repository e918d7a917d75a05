/* Newton's step for many pairs at once: with C = X^T R and K_ij = C_ij / (w_j - w_i), X += X K. */
#include "linalg/dense.h"
#include "refine/refinement.h"

/* The step may be coarse while the largest residual times the largest condition number is below
 * this, times sqrt(n). Single precision's errors then stay below double's eps. */
#define COARSE_IS_ENOUGH 2e-9

/* The entries of a matrix that is graded more steeply would underflow. */
#define COARSE_SPAN 1e12

/* Turns column j of X^T R into the multiples of the other vectors that its step adds. */
static void divide_by_gaps(const refinement_t *s, index_t j, cx *restrict column)
{
    const cx *w = s->pairs->w;
    for (index_t i = 0; i < s->count; i++) {
        cx gap = w[j] - w[i];
        column[i] = times(column[i], ~gap) * (1 / (abs2(gap) + DBL_MIN));
    }
    for (index_t i = 0; i < s->count; i++)
        if (s->state[i].group == s->state[j].group || s->state[i].schur_row >= 0 || is_frozen(s, i))
            column[i] = 0;
}

/* Replaces a panel of R by the change to X. */
static int find_changes(refinement_t *s, index_t left, index_t count, bool coarse)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    const subspace_t *apart = &s->origin.apart;
    index_t n = s->n;
    view_t x = vectors_of(s->pairs), r = view_at(s->r, 0, left);
    view_t y = new_view(ctx, apart->count, count), k = new_view(ctx, s->count, count);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (apart->count) {
        for (index_t j = left; j < left + count; j++)
            if (s->state[j].schur_row >= 0)
                csy_deflate(s, j);
        CSY_TRY(csy_product(ctx, CblasTrans, apart->count, count, n, 1, apart->u, r, 0, k));
        CSY_TRY(csy_solve_in_subspace(s, left, count, k, y));
    }
    __typeof__(csy_product) *product = coarse ? csy_coarse_product : csy_product;
    CSY_TRY(product(ctx, CblasTrans, s->count, count, n, 1, x, r, 0, k));
    FOR_EACH(ctx, j, count, 1, divide_by_gaps(s, left + j, column_of(k, j)));
    CSY_TRY(product(ctx, CblasNoTrans, n, count, s->count, 1, x, k, 0, r));
    if (apart->count)
        CSY_TRY(csy_product(ctx, CblasNoTrans, n, count, apart->count, 1, apart->u, y, 1, r));
    return CSYM_SUCCESS;
}

static bool may_be_coarse(const refinement_t *s, index_t count)
{
    double residual = DBL_EPSILON, condition = 1;
    for (index_t j = 0; j < s->count; j++) {
        residual = mag_max(residual, j < count ? s->pairs->residual[j] : 0);
        condition = mag_max(condition, s->state[j].schur_row < 0 ? s->pairs->condition[j] : 0);
    }
    bool graded =
        !s->pencil.has_b && s->pencil.weights.most > COARSE_SPAN * s->pencil.weights.least;
    return s->count == s->n && !graded &&
           residual * condition < COARSE_IS_ENOUGH * sqrt((double)s->n);
}

int csy_correct_by_transpose(refinement_t *s, index_t count)
{
    bool coarse = s->steps == 0 && may_be_coarse(s, count);
    index_t width = s->origin.apart.count ? panel_width(s->n) : step_width(s->n);
    for (index_t left = 0; left < count; left += width)
        CSY_TRY(find_changes(s, left, min_index(width, count - left), coarse));
    csy_take_steps(s, count);
    return CSYM_SUCCESS;
}
