/* Newton's step for many pairs at once: with C = X^T R and K_ij = C_ij / (w_j - w_i), X += X K. */
#include "linalg/dense.h"
#include "refine/refinement.h"

/* The step may be coarse while the largest residual times the largest condition number is below
 * this, times sqrt(n). Single precision's errors then stay below double's eps. */
#define COARSE_IS_ENOUGH 2e-9

/* The entries of a matrix that is graded more steeply would underflow. */
#define COARSE_SPAN 1e12

/* A panel of the own residuals, on its way to becoming the changes to X. */
typedef struct {
    refinement_t *s;
    index_t left, count;
    bool coarse;
    view_t changes;
} panel_step_t;

/* Turns rows of column j of X^T R into the multiples of those vectors that its step adds. */
static void divide_by_gaps(const refinement_t *s, index_t first, index_t rows, index_t j,
                           cx *restrict column)
{
    const cx *w = s->pairs->w;
    for (index_t i = 0; i < rows; i++) {
        cx gap = w[j] - w[first + i];
        column[i] = times(column[i], ~gap) * (1 / (abs2(gap) + DBL_MIN));
    }
    for (index_t i = first; i < first + rows; i++)
        if (s->state[i].group == s->state[j].group || s->state[i].schur_row >= 0 || is_frozen(s, i))
            column[i - first] = 0;
}

/* A close neighbour's multiple can be so large that its rounding in single precision would undo the
 * step. A few of those are kept out of the product, and added one by one. With more, the product is
 * not coarse. */
enum { MOST_KEPT_OUT = 6 };

typedef struct {
    index_t count, rows[MOST_KEPT_OUT];
    cx multiples[MOST_KEPT_OUT];
} kept_out_t;

static void keep_out(index_t rows, double limit, cx *column, kept_out_t *kept)
{
    for (kept->count = 0; kept->count < min_index(rows, MOST_KEPT_OUT); kept->count++) {
        index_t i = (index_t)cblas_izamax((int)rows, column, 1);
        if (!(size_of(column[i]) > limit))
            return;
        kept->rows[kept->count] = i;
        kept->multiples[kept->count] = column[i];
        column[i] = 0;
    }
}

static int add_changes(void *data, index_t first, index_t columns, cx *entries, index_t ld)
{
    const panel_step_t *p = data;
    refinement_t *s = p->s;
    CSY_SCOPE(s->ctx);
    index_t left = first_here(block_of(s)) + p->left;
    view_t x = {entries, ld}, r = view_at(own_part(s)->r, 0, p->left),
           k = new_view(s->ctx, columns, p->count);
    kept_out_t *kept = CSY_NEW(s->ctx, kept_out_t, p->count);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    __auto_type product = p->coarse ? csy_coarse_product : csy_product;
    CSY_TRY(product(s->ctx, CblasTrans, columns, p->count, s->n, 1, x, r, 0, k));
    FOR_EACH(s->ctx, j, p->count, 1, divide_by_gaps(s, first, columns, left + j, column_of(k, j)));
    for (index_t j = 0; j < p->count && p->coarse; j++) {
        keep_out(columns, COARSE_IS_ENOUGH * sqrt((double)s->n), column_of(k, j), &kept[j]);
        product = kept[j].count < MOST_KEPT_OUT ? product : csy_product;
    }
    CSY_TRY(product(s->ctx, CblasNoTrans, s->n, p->count, columns, 1, x, k, first > 0, p->changes));
    for (index_t j = 0; j < p->count && p->coarse; j++)
        for (index_t l = 0; l < kept[j].count; l++)
            add_multiple(s->n, kept[j].multiples[l], column_of(x, kept[j].rows[l]),
                         column_of(p->changes, j));
    return CSYM_SUCCESS;
}

/* Replaces a panel of R by the change to X. Where X comes in pieces, R must last until the end. */
static int find_changes(refinement_t *s, index_t left, index_t count, bool coarse)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    refinement_t *own = own_part(s);
    const subspace_t *apart = &s->origin.apart;
    view_t r = view_at(own->r, 0, left), y = new_view(ctx, apart->count, 2 * count);
    panel_step_t step = {s, left, count, coarse, s->team ? own->spare : r};
    CSY_TRY(agree_on(ctx, block_of(s), CSYM_SUCCESS));
    if (apart->count) {
        for (index_t j = left; j < left + count; j++)
            if (s->state[j].schur_row >= 0)
                csy_deflate(s, j);
        CSY_TRY(csy_product(ctx, CblasTrans, apart->count, count, s->n, 1, apart->u, r, 0,
                            view_at(y, 0, count)));
        CSY_TRY(csy_solve_in_subspace(s, left, count, view_at(y, 0, count), y));
    }
    CSY_TRY(csy_visit_vectors(own, add_changes, &step));
    copy_view(s->n, s->team ? count : 0, r, step.changes);
    return apart->count
               ? csy_product(ctx, CblasNoTrans, s->n, count, apart->count, 1, apart->u, y, 1, r)
               : CSYM_SUCCESS;
}

static bool may_be_coarse(const refinement_t *s)
{
    double residual = DBL_EPSILON, condition = 1;
    for (index_t j = 0; j < s->count; j++) {
        residual = mag_max(residual, s->state[j].marks & CHOSEN ? s->pairs->residual[j] : 0);
        condition = mag_max(condition, s->state[j].schur_row < 0 ? s->pairs->condition[j] : 0);
    }
    bool graded =
        !s->pencil.has_b && s->pencil.weights.most > COARSE_SPAN * s->pencil.weights.least;
    return s->count == s->n && !graded &&
           residual * condition < COARSE_IS_ENOUGH * sqrt((double)s->n);
}

int csy_correct_by_transpose(refinement_t *s, index_t count)
{
    bool coarse = s->steps == 0 && may_be_coarse(s);
    index_t width = s->team ? s->n : s->origin.apart.count ? panel_width(s->n) : step_width(s->n);
    for (index_t left = 0; left < max_index(count, 1); left += width)
        CSY_TRY(find_changes(s, left, min_index(width, count - left), coarse));
    csy_take_steps(own_part(s), count);
    return CSYM_SUCCESS;
}
