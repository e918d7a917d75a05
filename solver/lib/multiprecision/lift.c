/* Carries a double-precision solution to any precision. Only the residual R = A X - X W has to be
 * wide. Newton's step is taken in double, with the first X^T as the inverse, and gains some 35
 * bits; because the step is short, R can follow it exactly at little cost. */
#include "drivers/double.h"
#include "multiprecision/routes.h"
#include "multiprecision/slices.h"

#include <cblas.h>

/* Each step gains about -log2(eps condition |A| / gap) bits; below this share it gains too few. */
#define SMALLEST_GAP 1e-10

enum { SPARE_BITS = 24 };

typedef double _Complex narrow_t;

typedef struct {
    csy_context *ctx;
    index_t n;
    sliced_t a;
    long depth; /* R is exact to about 2^-depth */
    pairs_t *pairs;
    cx *r;
    narrow_t *x0, *w0; /* the double-precision solution */
    narrow_t *dx, *dw; /* the step, in units of 2^scale */
    long scale;
    narrow_t *high, *low; /* dx in slices; also scratch */
    long *exponents;
} lift_t;

static narrow_t narrowed(const cx *z, long exponent)
{
    return __builtin_complex((double)ldexpl(cx_real(z), (int)exponent),
                             (double)ldexpl(cx_imag(z), (int)exponent));
}

static void widen(cx *to, narrow_t z, long exponent)
{
    cx_set_mag(to, __real__ z, __imag__ z);
    cx_scale(to, to, exponent);
}

/* X += dX, W += dW, and R += A dX - dX W_old - X_new dW. */
static int take_step(lift_t *l)
{
    index_t n = l->n;
    cx *dx = CX_TEMP_BITS(DBL_MANT_DIG), *dw = CX_TEMP_BITS(DBL_MANT_DIG);
    for (index_t j = 0; j < n; j++) {
        l->exponents[j] =
            l->scale + csy_slice_column(&l->a, &l->dx[j * n], &l->high[j * n], &l->low[j * n]);
        widen(dw, l->dw[j], l->scale);
        for (index_t i = j * n; i < (j + 1) * n; i++) {
            widen(dx, l->dx[i], l->scale);
            cx_add(&l->pairs->x[i], &l->pairs->x[i], dx);
            cx_submul(&l->r[i], dx, &l->pairs->w[j]);
            cx_submul(&l->r[i], &l->pairs->x[i], dw);
        }
        cx_add(&l->pairs->w[j], &l->pairs->w[j], dw);
    }
    return csy_add_product(l->ctx, &l->a, l->high, l->low, l->exponents, l->depth, l->r);
}

/* Rounds R to double in `high`, and returns the largest relative residual. */
static mag_t read_residuals(lift_t *l)
{
    index_t n = l->n;
    mag_t worst = 0;
    l->scale = max_index(cx_largest_exponent(n * n, l->r), -l->depth);
    for (index_t j = 0; j < n; j++) {
        for (index_t i = j * n; i < (j + 1) * n; i++)
            l->high[i] = narrowed(&l->r[i], -l->scale);
        mag_t length = ldexpl(cblas_dznrm2((int)n, &l->high[j * n], 1), (int)l->scale);
        l->pairs->residual[j] = length / mag_sqrt(l->pairs->condition[j]) / l->pairs->norm;
        worst = mag_max(worst, l->pairs->residual[j]);
    }
    return worst;
}

static void find_step(lift_t *l)
{
    int n = (int)l->n;
    narrow_t one = 1, zero = 0, *k = l->low;
    cblas_zgemm(CblasColMajor, CblasTrans, CblasNoTrans, n, n, n, &one, l->x0, n, l->high, n, &zero,
                k, n);
    for (index_t j = 0; j < n; j++) {
        l->dw[j] = k[j + j * n];
        for (index_t i = 0; i < n; i++)
            k[i + j * n] = i == j ? 0 : k[i + j * n] / (l->w0[j] - l->w0[i]);
    }
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, &one, l->x0, n, k, n, &zero,
                l->dx, n);
}

/* Gives the smallest gap over its condition number and |A|. */
static int solve_in_double(lift_t *l, const band_t *a, double *condition, double *separation)
{
    CSY_SCOPE(l->ctx);
    index_t n = l->n;
    double_problem_t problem = {.n = n,
                                .a = l->x0,
                                .vectors = true,
                                .w = l->w0,
                                .condition = condition,
                                .residual = CSY_NEW(l->ctx, double, n)};
    if (!problem.residual)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i <= j; i++)
            l->x0[i + j * n] = j - i <= a->width ? narrowed(band_entry(a, i, j), 0) : 0;
    CSY_TRY(csy_solve_for_lifting(l->ctx, &problem));
    *separation = 1;
    for (index_t j = 0; j < n; j++) {
        for (index_t i = 0; i < j; i++) {
            narrow_t gap = l->w0[i] - l->w0[j];
            double size = fabs(__real__ gap) + fabs(__imag__ gap);
            *separation =
                fmin(*separation, size / (condition[i] + condition[j]) / (problem.norm + DBL_MIN));
        }
    }
    return *separation > SMALLEST_GAP ? CSYM_SUCCESS : CSYM_INACCURATE;
}

static int iterate(lift_t *l, mag_t target)
{
    csy_context *ctx = l->ctx;
    mag_t previous = 1;
    for (;;) { /* ends, since every pass must gain eight bits */
        CSY_TRY(take_step(l));
        mag_t worst = read_residuals(l);
        if (worst <= target)
            return CSYM_SUCCESS;
        if (!(worst < previous / 256))
            return CSYM_INACCURATE;
        if (csy_cancelled(ctx, "adding digits", -ilogbl(worst), -ilogbl(target)))
            return CSYM_CANCELLED;
        previous = worst;
        ctx->report.corrections++;
        find_step(l);
    }
}

int csy_lift(csy_context *ctx, const band_t *a, mag_t norm, bool vectors, pairs_t *pairs)
{
    index_t n = a->n;
    lift_t l = {.ctx = ctx, .n = n, .pairs = pairs};
    double *condition = CSY_NEW(ctx, double, n), separation = 0;
    l.x0 = CSY_NEW(ctx, narrow_t, n * n);
    l.w0 = CSY_NEW(ctx, narrow_t, n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (a->width == 0)
        return CSYM_INACCURATE; /* the direct route is exact, and quicker */
    CSY_TRY(solve_in_double(&l, a, condition, &separation));

    /* Overlaps are residuals over gaps, so vectors need residuals that much below eps. */
    long target_bits = ctx->bits + 2 + (vectors ? -ilogb(separation) : 0);
    l.depth = target_bits + SPARE_BITS;
    ctx->work_bits = round_up(l.depth, GMP_NUMB_BITS);
    ctx->report.working_bits = (int)ctx->work_bits;
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    l.r = cx_array(ctx, n * n);
    l.dx = CSY_NEW(ctx, narrow_t, 3 * n * n + n);
    l.exponents = CSY_NEW(ctx, long, n);
    CSY_TRY(csy_mpc_new_pairs(ctx, pairs, n, true));
    CSY_TRY(csy_slice_matrix(ctx, a, l.depth, &l.a));
    l.high = l.dx + n * n;
    l.low = l.high + n * n;
    l.dw = l.low + n * n;
    pairs->norm = norm;

    /* The first step goes from nothing to the double-precision solution. */
    __builtin_memcpy(l.dx, l.x0, (size_t)(n * n) * sizeof(narrow_t));
    for (index_t j = 0; j < n; j++) {
        l.dw[j] = l.w0[j];
        pairs->condition[j] = condition[j];
    }
    CSY_TRY(iterate(&l, mag_epsilon(target_bits)));
    for (index_t j = 0; j < n && vectors; j++)
        csy_mpc_normalize(ctx, n, &pairs->x[j * n], mag_condition_limit(ctx->bits));
    ctx->report.path |= CSYM_PATH_REFINED;
    return CSYM_SUCCESS;
}
