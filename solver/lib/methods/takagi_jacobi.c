/* Jacobi's method with unitary rotations on both sides. It takes the largest entries first: a light
 * row that met a heavy one with a zero diagonal would be mixed with it, and lose its digits. */
#include "methods/takagi.h"

/* A pass clears the entries above this share of the largest. */
#define PASS_SHARE 0.125

enum { ROTATIONS_PER_ENTRY = 100 };

typedef struct {
    index_t n;
    cx *s, *v;
    mag_t *roots; /* of the diagonal's sizes */
    mag_t eps;
} jacobi_t;

/* The rotation [c, s; -conj(s), c] that clears b in [a, b; b, d]. `tangent` is s / c. */
static void find_rotation(const csy_context *ctx, const cx *a, const cx *b, const cx *d, cx *c,
                          cx *tangent)
{
    cx *unit = CX_TEMP(ctx), *left = CX_TEMP(ctx), *right = CX_TEMP(ctx), *size = CX_TEMP(ctx),
       *gap = CX_TEMP(ctx);
    long exponent = max_index(cx_largest_exponent(1, b),
                              max_index(cx_largest_exponent(1, a), cx_largest_exponent(1, d)));
    set_direction(ctx, unit, b);
    cx_conjugate(unit, unit);
    const cx *given[] = {a, b, d};
    cx *turned[] = {left, size, right}; /* so that b is positive, and no square leaves the range */
    for (int k = 0; k < 3; k++) {
        cx_scale(turned[k], given[k], -exponent);
        cx_mul(turned[k], turned[k], unit);
    }
    cx_drop_imag(size);
    cx_conjugate(left, left);
    cx_add(gap, left, right);
    set_direction(ctx, unit, gap);
    cx_conjugate(unit, unit);
    cx_sub(gap, right, left);
    cx_mul(gap, gap, unit);
    cx_drop_imag(gap);
    cx_scale(size, size, 1);
    cx_mul(left, gap, gap);
    cx_addmul(left, size, size);
    cx_sqrt(left, left);
    (cx_real(gap) < 0 ? cx_sub : cx_add)(left, gap, left);
    cx_inverse(left, left);
    cx_mul(tangent, size, left);
    cx_set_mag(c, 1, 0);
    cx_addmul(c, tangent, tangent);
    cx_sqrt(c, c);
    cx_inverse(c, c);
    cx_conjugate(unit, unit);
    cx_mul(tangent, tangent, unit);
}

static void rotate_columns(const csy_context *ctx, index_t n, cx *restrict x, cx *restrict y,
                           const cx *c, const cx *s)
{
    cx *conjugate = CX_TEMP(ctx), *temp = CX_TEMP(ctx);
    cx_conjugate(conjugate, s);
    for (index_t i = 0; i < n; i++) {
        cx_mul(temp, c, &x[i]);
        cx_submul(temp, conjugate, &y[i]);
        cx_mul(&y[i], c, &y[i]);
        cx_addmul(&y[i], s, &x[i]);
        cx_set(&x[i], temp);
    }
}

static void rotate(const csy_context *ctx, const jacobi_t *t, index_t p, index_t q)
{
    index_t n = t->n;
    cx *x = &t->s[p * n], *y = &t->s[q * n];
    cx *c = CX_TEMP(ctx), *s = CX_TEMP(ctx), *first = CX_TEMP(ctx), *second = CX_TEMP(ctx);
    find_rotation(ctx, &x[p], &x[q], &y[q], c, s);
    cx_conjugate(first, s);
    cx_mul(first, first, &x[q]);
    cx_sub(first, &x[p], first);
    cx_set(second, &y[q]);
    cx_addmul(second, s, &x[q]);
    cx_mul(s, s, c);
    rotate_columns(ctx, n, x, y, c, s);
    rotate_columns(ctx, n, &t->v[p * n], &t->v[q * n], c, s);
    cx_set(&x[p], first);
    cx_set(&y[q], second);
    cx_set_mag(&x[q], 0, 0);
    cx_set_mag(&y[p], 0, 0);
    for (index_t i = 0; i < n; i++) {
        cx_set(&t->s[p + i * n], &x[i]);
        cx_set(&t->s[q + i * n], &y[i]);
    }
    t->roots[p] = mag_sqrt(cx_size(first));
    t->roots[q] = mag_sqrt(cx_size(second));
}

/* Its size, or 0 if it is negligible beside its two diagonal entries. */
static mag_t weight_at(const jacobi_t *t, index_t p, index_t q)
{
    mag_t size = cx_size(&t->s[p + q * t->n]);
    return size > t->eps * t->roots[p] * t->roots[q] && size > MAG_MIN / t->eps ? size : 0;
}

static mag_t largest_weight(const jacobi_t *t)
{
    mag_t largest = 0;
    for (index_t q = 1; q < t->n; q++)
        for (index_t p = 0; p < q; p++)
            largest = mag_max(largest, weight_at(t, p, q));
    return largest;
}

int GENERIC(takagi_by_jacobi)(csy_context *ctx, const cx *a, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows, budget = ROTATIONS_PER_ENTRY * n * n;
    jacobi_t t = {n, cx_array(ctx, n * n), pairs->x, CSY_NEW(ctx, mag_t, n),
                  mag_epsilon(cx_working_bits(ctx)) / 2};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++) {
        for (index_t i = 0; i < n; i++) {
            cx_set(&t.s[i + j * n], &a[i + j * n]);
            cx_set_mag(&t.v[i + j * n], i == j, 0);
        }
        t.roots[j] = mag_sqrt(cx_size(&a[j + j * n]));
    }
    mag_t largest = largest_weight(&t);
    while (largest > 0) {
        long digits = max_index(0, min_index(-ilogbl(largest), ctx->bits));
        if (csy_cancelled(ctx, "rotating", digits, ctx->bits))
            return CSYM_CANCELLED;
        ctx->report.sweeps++;
        for (index_t q = 1; q < n; q++) {
            for (index_t p = 0; p < q; p++) {
                if (weight_at(&t, p, q) <= PASS_SHARE * largest)
                    continue;
                if (budget-- == 0)
                    return CSYM_NO_CONVERGENCE;
                rotate(ctx, &t, p, q);
            }
        }
        largest = largest_weight(&t);
    }
    for (index_t j = 0; j < n; j++)
        cx_set(&pairs->w[j], &t.s[j + j * n]);
    return CSYM_SUCCESS;
}
