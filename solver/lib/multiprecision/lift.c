/* Carries a double-precision solution to any precision. Only the residual R = A X - X W has to be
 * wide. Newton's step is taken in double, with the first X^T as the inverse, and gains some 35
 * bits; because the step is short, R can follow it exactly at little cost. */
#include "linalg/gemm.h"
#include "multiprecision/routes.h"

/* Each step gains about -log2(eps condition |A| / gap) bits; below this share it gains too few. */
#define SMALLEST_GAP 1e-10

enum {
    SPARE_BITS = 24, /* of R below the target, for the rounding errors of all steps */
    LEAST_GAIN = 256 /* of one step; it bounds their number */
};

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
    index_t n = l->n;
    narrow_t *k = l->low;
    csy_gemm(COMPLEX_DOUBLE, n, n, n, 1, (factor_t){l->x0, n, CblasTrans},
             (factor_t){l->high, n, CblasNoTrans}, 0, k, n);
    for (index_t j = 0; j < n; j++) {
        l->dw[j] = k[j + j * n];
        for (index_t i = 0; i < n; i++)
            k[i + j * n] = i == j ? 0 : k[i + j * n] / (l->w0[j] - l->w0[i]);
    }
    csy_gemm(COMPLEX_DOUBLE, n, n, n, 1, (factor_t){l->x0, n, CblasNoTrans},
             (factor_t){k, n, CblasNoTrans}, 0, l->dx, n);
}

void csy_round_band(const band_t *a, narrow_t *full)
{
    for (index_t j = 0; j < a->n; j++)
        for (index_t i = 0; i <= j; i++)
            full[i + j * a->n] = j - i <= a->width ? narrowed(band_entry(a, i, j), 0) : 0;
}

/* The smallest gap over its condition number and |A|. */
static double separation_of(const csy_double_pairs *start)
{
    double separation = 1;
    for (index_t j = 0; j < start->count; j++) {
        for (index_t i = 0; i < j; i++) {
            narrow_t gap = start->w[i] - start->w[j];
            double size = fabs(__real__ gap) + fabs(__imag__ gap);
            separation = fmin(separation, size / (start->condition[i] + start->condition[j]) /
                                              (start->norm + DBL_MIN));
        }
    }
    return separation;
}

static int iterate(lift_t *l, mag_t target)
{
    csy_context *ctx = l->ctx;
    mag_t previous = 1;
    for (;;) {
        CSY_TRY(take_step(l));
        mag_t worst = read_residuals(l);
        if (worst <= target)
            return CSYM_SUCCESS;
        if (!(worst < previous / LEAST_GAIN))
            return CSYM_INACCURATE;
        if (csy_cancelled(ctx, "adding digits", -ilogbl(worst), -ilogbl(target)))
            return CSYM_CANCELLED;
        previous = worst;
        ctx->report.corrections++;
        find_step(l);
    }
}

int csy_lift(csy_context *ctx, const band_t *a, mag_t norm, const csy_double_pairs *start,
             bool vectors, pairs_t *pairs)
{
    index_t n = a->n;
    lift_t l = {.ctx = ctx, .n = n, .pairs = pairs, .x0 = start->x, .w0 = start->w};
    double separation = separation_of(start);
    if (!(separation > SMALLEST_GAP))
        return CSYM_INACCURATE;

    /* Overlaps are residuals over gaps, so vectors need residuals that much below eps. */
    long target_bits = ctx->bits + 2 + (vectors ? -ilogb(separation) : 0);
    l.depth = target_bits + SPARE_BITS;
    ctx->work_bits = round_up(l.depth, GMP_NUMB_BITS);
    ctx->report.working_bits = (int)ctx->work_bits;
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    l.r = cx_array(ctx, n * n);
    l.dx = CSY_NEW(ctx, narrow_t, 3 * n * n + n);
    l.exponents = CSY_NEW(ctx, long, n);
    CSY_TRY(csy_mpc_new_pairs(ctx, pairs, n, n, true));
    CSY_TRY(csy_slice_matrix(ctx, a, l.depth, &l.a));
    l.high = l.dx + n * n;
    l.low = l.high + n * n;
    l.dw = l.low + n * n;
    pairs->norm = norm;

    /* The first step goes from nothing to the double-precision solution. */
    __builtin_memcpy(l.dx, l.x0, (size_t)(n * n) * sizeof(narrow_t));
    for (index_t j = 0; j < n; j++) {
        l.dw[j] = l.w0[j];
        pairs->condition[j] = start->condition[j];
    }
    CSY_TRY(iterate(&l, mag_epsilon(target_bits)));
    for (index_t j = 0; j < n && vectors; j++)
        csy_mpc_normalize(ctx, n, &pairs->x[j * n], mag_condition_limit(ctx->bits));
    ctx->report.path |= CSYM_PATH_REFINED;
    return CSYM_SUCCESS;
}
