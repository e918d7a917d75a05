/* A linearization's residuals may be some times larger for the polynomial itself. */
#include "check/check.h"
#include "drivers/polynomial.h"
#include "linalg/forms.h"
#include "linalg/input.h"
#if defined(CSY_DOUBLE)
#include "pencil/factors.h"
#endif

enum { PANEL = 64 };

/* Measures the residual, and scales x to x^T P'(w) x = 1 or else to unit
 * length. Its product with coefficient k starts at images[k step], and the first is overwritten by
 * the residual of x as it came in, over 2^(degree excess). */
static void finish_pair(csy_context *ctx, const polynomial_t *p, cx *images, index_t step,
                        pairs_t *pair)
{
    index_t n = p->n, d = p->degree;
    cx *w = CX_TEMP(ctx), *power = CX_TEMP(ctx), *factor = CX_TEMP(ctx), *slope = CX_TEMP(ctx),
       *term = CX_TEMP(ctx), *x = pair->x;
    if (p->norms[0] == 0 &&
        cx_abs(pair->w) <= *pair->error) /* only 0 itself has a small residual */
        cx_set_mag(pair->w, 0, 0);
    long excess = excess_of(pair->w);
    mag_t scale = mag_ldexp(p->norms[0], (int)max_index(INT_MIN, -d * excess));
    cx_scale(w, pair->w, -excess);
    cx_set_mag(power, 1, 0);
    for (index_t i = 0; i < n; i++)
        cx_scale(&images[i], &images[i], -d * excess);
    for (index_t k = 1; k <= d; k++) {
        GENERIC(dot)(term, n, x, &images[k * step]);
        cx_set_mag(factor, (mag_t)k, 0);
        cx_mul(factor, factor, power);
        cx_scale(factor, factor, (k - d) * excess);
        cx_addmul(slope, factor, term);
        cx_mul(power, power, w);
        cx_scale(factor, power, (k - d) * excess);
        scale += cx_abs(factor) * p->norms[k];
        for (index_t i = 0; i < n; i++)
            cx_addmul(&images[i], factor, &images[k * step + i]);
    }
    mag_t misfit = mag_sqrt(GENERIC(norm_squared)(n, images) / GENERIC(norm_squared)(n, x));
    *pair->residual = misfit == 0 ? 0 : misfit / scale;
    if (*pair->condition > mag_condition_limit(ctx->bits) || cx_is_zero(slope)) {
        *pair->condition = mag_max(*pair->condition, 2 * mag_condition_limit(ctx->bits));
        GENERIC(normalize)(ctx, n, x, 0);
        return;
    }
    long own = cx_largest_exponent(1, slope), all = own + (d - 1) * excess;
    cx_scale(slope, slope, (all & 1) - own);
    cx_sqrt(slope, slope);
    cx_inverse(slope, slope);
    cx_scale(slope, slope, -(all - (all & 1)) / 2);
    for (index_t i = 0; i < n; i++)
        cx_mul(&x[i], &x[i], slope);
}

int GENERIC(measure_roots)(csy_context *ctx, const polynomial_t *p, pairs_t *finite)
{
    CSY_SCOPE(ctx);
    index_t n = p->n, width = min_index(finite->count, PANEL);
    cx *images = cx_array(ctx, (p->degree + 1) * n * width);
    for (index_t left = 0; images && left < finite->count; left += width) {
        if (csy_cancelled(ctx, "checking", left, finite->count))
            return CSYM_CANCELLED;
        index_t count = min_index(width, finite->count - left);
        for (index_t k = 0; k <= p->degree; k++)
            GENERIC(check_apply)
        (ctx, &p->c[k], n, count, &finite->x[left * n], n, &images[k * n * width]);
        for (index_t j = 0; j < count; j++) {
            pairs_t pair = pairs_from(finite, left + j, 1);
            finish_pair(ctx, p, &images[j * n], n * width, &pair);
        }
    }
    return images ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

/* Measures one pair that is normalized already, and leaves its residual at the start of `images`.
 */
static void find_residual(csy_context *ctx, const polynomial_t *p, cx *images, pairs_t *pair)
{
    for (index_t k = 0; k <= p->degree; k++)
        GENERIC(check_apply)(ctx, &p->c[k], p->n, 1, pair->x, p->n, &images[k * p->n]);
    finish_pair(ctx, p, images, p->n, pair);
    for (index_t i = 0; i < p->n; i++)
        cx_scale(&images[i], &images[i], p->degree * excess_of(pair->w));
}

/* With all pairs, the inverse of P(z) is the sum of x x^T / (z - w), but for what belongs to
 * infinite eigenvalues. Gives the distance to the nearest term. */
static int solve_by_modes(csy_context *ctx, const pairs_t *all, index_t j, cx *r, mag_t *nearest)
{
    enum { APART = 100 }; /* errors; closer values are one level */
    CSY_SCOPE(ctx);
    cx *parts = cx_array(ctx, all->count), *gap = CX_TEMP(ctx);
    if (!parts)
        return CSYM_NO_MEMORY;
    GENERIC(check_multiply)
    (ctx, true, all->count, 1, all->rows, all->x, all->ldx, r, all->rows, parts);
    *nearest = 1 + cx_size(&all->w[j]);
    for (index_t i = 0; i < all->count; i++) {
        cx_sub(gap, &all->w[j], &all->w[i]);
        if (!is_unit_vector(ctx, all, i) &&
            cx_size(gap) > APART * (all->error[i] + all->error[j])) {
            *nearest = mag_min(*nearest, cx_size(gap));
            cx_inverse(gap, gap);
        } else {
            cx_set_mag(gap, 0, 0);
        }
        cx_mul(&parts[i], &parts[i], gap);
    }
    GENERIC(check_multiply)
    (ctx, false, all->rows, 1, all->count, all->x, all->ldx, parts, all->count, r);
    return CSYM_SUCCESS;
}

#if defined(CSY_DOUBLE)
static int solve_by_factors(csy_context *ctx, const polynomial_t *p, cx z, cx *r)
{
    CSY_SCOPE(ctx);
    factors_t f;
    cx power = 1;
    CSY_TRY(csy_new_factors(ctx, p->n, false, &f));
    for (index_t j = 0; j < p->n; j++)
        for (index_t i = j; i < p->n; i++)
            column_of(f.l, j)[i] = 0;
    for (index_t k = 0; k <= p->degree; k++, power = times(power, z)) {
        for (index_t j = 0; j < p->n; j++) {
            column_t column = stored_column(&p->c[k], j);
            for (index_t i = 0; i < column.length; i++)
                column_of(f.l, j)[row_in(column, i)] += times(power, column.entries[i]);
        }
    }
    CSY_TRY(csy_factor_symmetric(ctx, &f, DBL_EPSILON * DBL_EPSILON, 0, NULL));
    return csy_solve_factored(ctx, &f, 1, (view_t){r, p->n});
}
#endif

/* Newton's step, which is kept only where it helps. Factors are taken a little off the value. */
static int correct_pair(csy_context *ctx, const polynomial_t *p, pairs_t *all, index_t j,
                        UNUSED bool by_factors)
{
    CSY_SCOPE(ctx);
    index_t n = p->n;
    pairs_t own = pairs_from(all, j, 1), trial;
    cx *r = cx_array(ctx, (p->degree + 2) * n), *change = CX_TEMP(ctx), *step = &r[n];
    mag_t nearest = 0;
    CSY_TRY(GENERIC(new_pairs)(ctx, &trial, n, 1, true));
    GENERIC(copy_pairs)(&trial, &own);
    find_residual(ctx, p, r, &trial);
    GENERIC(dot)(change, n, trial.x, r);
    cx_sub(trial.w, trial.w, change);
    find_residual(ctx, p, r, &trial);
    for (index_t i = 0; i < n; i++)
        cx_set(&step[i], &r[i]);
    CSY_TRY(solve_by_modes(ctx, all, j, step, &nearest));
#if defined(CSY_DOUBLE)
    CSY_TRY(by_factors ? solve_by_factors(ctx, p, *trial.w + nearest / 256, step = r)
                       : CSYM_SUCCESS);
#endif
    for (index_t i = 0; i < n; i++)
        cx_sub(&trial.x[i], &trial.x[i], &step[i]);
    find_residual(ctx, p, r, &trial);
    if (*trial.residual < *own.residual)
        GENERIC(copy_pairs)(&own, &trial);
    return CSYM_SUCCESS;
}

int GENERIC(correct_roots)(csy_context *ctx, const polynomial_t *p, pairs_t *all)
{
    mag_t limit = POLYNOMIAL_LIMIT * mag_epsilon(ctx->bits);
    for (index_t j = 0; j < all->count; j++) {
        for (int k = 0; k < 2 && all->residual[j] > limit && !is_unit_vector(ctx, all, j); k++) {
            if (csy_cancelled(ctx, "correcting", j, all->count))
                return CSYM_CANCELLED;
            CSY_TRY(correct_pair(ctx, p, all, j, k));
        }
    }
    return GENERIC(sort_pairs)(ctx, all);
}
