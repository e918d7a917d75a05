/* Carries a double-precision solution to any precision. Only the residual R = A X - X W has to be
 * wide. Newton's step is taken in double, with the first X^T as the inverse, and gains some 30
 * bits. A, X, W and R are all held as levels of small integers, level k in units of 2^(-bits k), so
 * R follows each step exactly, on ZGEMM and without one MPFR operation. */
#include "linalg/gemm.h"
#include "multiprecision/routes.h"

#include <string.h>

/* Each step gains about -log2(eps condition |A| / gap) bits; below this share it gains too few. */
#define SMALLEST_GAP 1e-10

enum {
    SPARE_BITS = 12, /* of R below the target, for what all steps drop */
    KEPT_BITS = 22, /* of a step below the residual, at least; the rest is not worth its products */
    LEAST_GAIN = 256, /* of one step; it bounds their number */
    READ_LEVELS = 5   /* of R, which hold a double's digits for all but much smaller columns */
};

typedef double _Complex narrow_t;

typedef struct {
    index_t n, levels;
    sliced_t a;
    const csy_double_pairs *start;
    int shrink;          /* X is held times 2^-shrink, so that it has no level 0 */
    narrow_t *x, *w, *r; /* by levels */
    narrow_t *dx, *dw;   /* the step, in units of 2^scale */
    long scale;
    index_t reached;  /* the last level of X that is not all zeros */
    narrow_t *digits; /* one level of dx, then one of dw; also scratch */
} lift_t;

static narrow_t *level_of(const lift_t *l, narrow_t *planes, index_t k)
{
    return &planes[k * l->n * l->n];
}

/* The nearest integer, for a size below 2^62. A conversion survives a user's -ffast-math. */
static double nearest(double x)
{
    return (double)(int64_t)(x + copysign(0.5, x));
}

/* Moves the multiples of `unit` out of the numbers, and returns whether there are any. */
static bool take_digits(index_t count, narrow_t *from, double unit, narrow_t *digits)
{
    double *rest = (double *)from, *to = (double *)digits, scale = 1 / unit;
    bool any = false;
    for (index_t i = 0; i < 2 * count; i++) {
        to[i] = nearest(rest[i] * scale);
        rest[i] -= to[i] * unit;
        any |= to[i] != 0;
    }
    return any;
}

/* R -= X diag(w) */
static void subtract_scaled(index_t n, narrow_t *r, const narrow_t *x, const narrow_t *w)
{
    for (index_t j = 0; j < n; j++)
        if (w[j] != 0)
            cblas_zaxpy((int)n, &(narrow_t){-w[j]}, &x[j * n], 1, &r[j * n], 1);
}

/* Adds level p of the step: R += A dX - dX W_old - X_new dW. */
static void add_level(lift_t *l, index_t p)
{
    index_t n = l->n, size = n * n;
    narrow_t *dx = l->digits, *dw = dx + size;
    double unit = ldexp(1, (int)(-l->a.bits * p - l->scale));
    if (take_digits(size, l->dx, unit, dx)) {
        for (index_t q = 0; q < l->a.used && p + q + 1 < l->levels; q++)
            csy_gemm(COMPLEX_DOUBLE, n, n, n, ldexp(1, (int)l->a.exponents[0]),
                     (factor_t){&l->a.entries[q * size], n, CblasNoTrans},
                     (factor_t){dx, n, CblasNoTrans}, 1, level_of(l, l->r, p + q + 1), n);
        for (index_t q = 0; p + q < l->levels; q++)
            subtract_scaled(n, level_of(l, l->r, p + q), dx, &l->w[q * n]);
        for (index_t i = 0; i < size; i++)
            level_of(l, l->x, p)[i] += dx[i];
    }
    take_digits(n, l->dw, unit, dw);
    for (index_t q = 0; p + q < l->levels && q <= l->reached; q++)
        subtract_scaled(n, level_of(l, l->r, p + q), level_of(l, l->x, q), dw);
    for (index_t j = 0; j < n; j++)
        l->w[j + p * n] += dw[j];
}

/* Carries from each level of R to the one above, and returns the first that is not all zeros. */
static index_t carry(lift_t *l)
{
    index_t size = l->n * l->n, first = l->levels - 1;
    double base = ldexp(1, l->a.bits), scale = 1 / base;
    for (index_t k = l->levels - 1; k >= 0; k--) {
        double *own = (double *)level_of(l, l->r, k), *above = k > 0 ? own - 2 * size : NULL;
        bool any = false;
        for (index_t i = 0; i < 2 * size; i++) {
            double carried = above ? nearest(own[i] * scale) : 0;
            own[i] -= carried * base;
            if (above)
                above[i] += carried;
            any |= own[i] != 0;
        }
        first = any ? k : first;
    }
    return first;
}

/* Rounds R to double in dx, and returns the largest relative residual. */
static mag_t read_residuals(lift_t *l, pairs_t *pairs)
{
    index_t n = l->n, first = carry(l);
    mag_t worst = 0;
    l->scale = -l->a.bits * first;
    memset(l->dx, 0, (size_t)(n * n) * sizeof *l->dx);
    for (index_t k = min_index(l->levels, first + READ_LEVELS) - 1; k >= first; k--)
        cblas_daxpy((int)(2 * n * n), ldexp(1, (int)(-l->a.bits * (k - first))),
                    (double *)level_of(l, l->r, k), 1, (double *)l->dx, 1);
    for (index_t j = 0; j < n; j++) {
        mag_t length = ldexpl(cblas_dznrm2((int)n, &l->dx[j * n], 1), (int)l->scale + l->shrink);
        pairs->residual[j] = length / mag_sqrt(pairs->condition[j]) / pairs->norm;
        worst = mag_max(worst, pairs->residual[j]);
    }
    return worst;
}

static void find_step(lift_t *l)
{
    index_t n = l->n;
    const narrow_t *w = l->start->w;
    narrow_t *k = l->digits;
    csy_gemm(COMPLEX_DOUBLE, n, n, n, 1, (factor_t){l->start->x, n, CblasTrans},
             (factor_t){l->dx, n, CblasNoTrans}, 0, k, n);
    for (index_t j = 0; j < n; j++) {
        l->dw[j] = k[j + j * n] * ldexp(1, l->shrink);
        for (index_t i = 0; i < n; i++) {
            narrow_t gap = w[j] - w[i];
            double square = __real__ gap * __real__ gap + __imag__ gap * __imag__ gap;
            k[i + j * n] = i == j ? 0 : k[i + j * n] * (~gap * (1 / square));
        }
    }
    csy_gemm(COMPLEX_DOUBLE, n, n, n, 1, (factor_t){l->start->x, n, CblasNoTrans},
             (factor_t){k, n, CblasNoTrans}, 0, l->dx, n);
}

/* The step's levels, from its largest entry down to a little below the residual. */
static void take_step(lift_t *l, mag_t residual)
{
    index_t size = l->n * l->n + l->n, bits = l->a.bits;
    double largest = fabs(((double *)l->dx)[cblas_idamax((int)(2 * size), (double *)l->dx, 1)]);
    long above = ilogb(largest + DBL_MIN) + 2 + l->scale; /* the step is below half of 2^above */
    index_t first = above > 0 ? 0 : -above / bits + 1;
    index_t last =
        min_index(l->levels - 1, (KEPT_BITS + l->shrink - ilogbl(residual) + bits - 1) / bits);
    l->reached = max_index(l->reached, last);
    for (index_t p = first; p <= last; p++)
        add_level(l, p);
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

static int iterate(csy_context *ctx, lift_t *l, mag_t target, pairs_t *pairs)
{
    /* The first step goes from nothing to the double-precision solution, and keeps 40 bits of it.
     */
    for (index_t i = 0; i < l->n * l->n; i++)
        l->dx[i] = l->start->x[i] * ldexp(1, -l->shrink);
    memcpy(l->dw, l->start->w, (size_t)l->n * sizeof *l->dw);
    for (mag_t previous = ldexpl(1, KEPT_BITS - 2 * l->a.bits);;) {
        take_step(l, previous);
        mag_t worst = read_residuals(l, pairs);
        if (worst <= target)
            return CSYM_SUCCESS;
        if (!(worst < previous / LEAST_GAIN))
            return CSY_GAVE_UP;
        if (csy_cancelled(ctx, "adding digits", -ilogbl(worst), -ilogbl(target)))
            return CSYM_CANCELLED;
        previous = worst;
        ctx->report.corrections++;
        find_step(l);
    }
}

static void gather(const lift_t *l, cx *to, const narrow_t *levels, index_t stride, int exponent)
{
    long last = exponent - l->a.bits * l->reached;
    csy_gather(to->re, (const double *)levels, 2 * stride, l->reached + 1, l->a.bits, last);
    csy_gather(to->im, (const double *)levels + 1, 2 * stride, l->reached + 1, l->a.bits, last);
}

int csy_lift(csy_context *ctx, const band_t *a, mag_t norm, const csy_double_pairs *start,
             bool vectors, pairs_t *pairs)
{
    index_t n = a->n;
    lift_t l = {.n = n, .start = start};
    double separation = separation_of(start), condition = 1;
    if (!(separation > SMALLEST_GAP))
        return CSY_GAVE_UP;

    /* Overlaps are residuals over gaps, so vectors need residuals that much below eps. */
    long target_bits = ctx->bits + 2 + (vectors ? -ilogb(separation) : 0);
    CSY_WITH(ctx, work_bits, round_up(target_bits + SPARE_BITS, GMP_NUMB_BITS) - 1);
    ctx->report.working_bits = (int)ctx->work_bits;
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    CSY_TRY(csy_mpc_new_pairs(ctx, pairs, n, n, vectors));
    pairs->norm = norm;
    for (index_t j = 0; j < n; j++) {
        pairs->condition[j] = start->condition[j];
        condition = fmax(condition, start->condition[j]);
    }
    l.shrink = ilogb(sqrt(condition)) + 2;

    CSY_SCOPE(ctx);
    long depth = target_bits + SPARE_BITS + l.shrink;
    CSY_TRY(csy_slice_matrix(ctx, a, depth, &l.a));
    l.levels = (depth + l.a.bits - 1) / l.a.bits + 2; /* level 0, and one for the carries */
    index_t size = n * n, total = l.levels * (2 * size + n) + 2 * (size + n);
    l.x = CSY_NEW(ctx, narrow_t, total);
    if (!l.x)
        return CSYM_NO_MEMORY;
    memset(l.x, 0, (size_t)total * sizeof *l.x);
    l.r = l.x + l.levels * size;
    l.w = l.r + l.levels * size;
    l.dx = l.w + l.levels * n;
    l.dw = l.dx + size;
    l.digits = l.dw + n;
    CSY_TRY(iterate(ctx, &l, mag_epsilon(target_bits), pairs));

    for (index_t j = 0; j < n; j++) {
        gather(&l, &pairs->w[j], &l.w[j], n, 0);
        for (index_t i = j * n; i < (j + 1) * n && vectors; i++)
            gather(&l, &pairs->x[i], &l.x[i], size, l.shrink);
        if (vectors)
            csy_mpc_normalize(ctx, n, &pairs->x[j * n], mag_condition_limit(ctx->bits));
    }
    ctx->report.path |= CSYM_PATH_REFINED;
    return CSYM_SUCCESS;
}
