/* Carries eigenvalues from double precision to any other, one cluster at a time, by residual
 * inverse iteration (Neumaier). Only the residual has to be wide. Each step gains the
 * ratio of the next eigenvalue's distance to the shift's error. */
#include "multiprecision/routes.h"
#include "structure/rows.h"

enum { LEAST_GAIN = 16 }; /* of one step; it bounds their number */

typedef struct {
    index_t n, count;
    cx *x, *s;
    cx *r, *bx;
    cx *g;
    double _Complex *narrow;
} subspace_t;

int csy_combine_wide(csy_context *ctx, index_t n, index_t count, cx *x, const cx *y)
{
    CSY_SCOPE(ctx);
    cx *row = cx_array(ctx, count);
    for (index_t i = 0; row && i < n; i++) {
        for (index_t k = 0; k < count; k++)
            cx_set(&row[k], &x[i + k * n]);
        for (index_t j = 0; j < count; j++)
            csy_mpc_dot(&x[i + j * n], count, row, &y[j * count]);
    }
    return row ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

/* S = X^T Y, which is symmetric. */
static void form(const subspace_t *u, const cx *y)
{
    for (index_t j = 0; j < u->count; j++) {
        for (index_t i = j; i < u->count; i++) {
            csy_mpc_dot(&u->s[i + j * u->count], u->n, &u->x[i * u->n], &y[j * u->n]);
            cx_set(&u->s[j + i * u->count], &u->s[i + j * u->count]);
        }
    }
}

/* Makes X^T B X = I, and R = A X - B X S. */
static int find_residuals(csy_context *ctx, const wide_pencil_t *pencil, const subspace_t *u)
{
    index_t n = u->n, k = u->count;
    index_t rank = 0;
    CSY_TRY(csy_apply_wide(ctx, &pencil->b, k, u->x, u->bx));
    form(u, u->bx);
    for (index_t i = 0; i < k * k; i++)
        cx_set_mag(&u->g[i], i % (k + 1) == 0, 0);
    CSY_TRY(csy_mpc_eliminate(ctx, k, u->s, u->g, 0, NULL, &rank));
    CSY_TRY(rank == k ? csy_combine_wide(ctx, n, k, u->x, u->g) : CSY_GAVE_UP);
    if (pencil->b.storage != AS_IDENTITY)
        CSY_TRY(csy_combine_wide(ctx, n, k, u->bx, u->g));
    CSY_TRY(csy_apply_wide(ctx, &pencil->a, k, u->x, u->r));
    form(u, u->r);
    const cx *bx = pencil->b.storage != AS_IDENTITY ? u->bx : u->x;
    for (index_t j = 0; j < k; j++)
        for (index_t l = 0; l < k; l++)
            for (index_t i = 0; i < n; i++)
                cx_submul(&u->r[i + j * n], &bx[i + l * n], &u->s[l + j * k]);
    return CSYM_SUCCESS;
}

static int take_step(csy_context *ctx, corrector_t corrector, const subspace_t *u)
{
    index_t size = u->n * u->count;
    long exponent = cx_largest_exponent(size, u->r);
    for (index_t i = 0; i < size; i++) {
        cx_scale(&u->r[i], &u->r[i], -exponent);
        u->narrow[i] = narrowed(&u->r[i]);
    }
    CSY_TRY(corrector.solve(ctx, corrector.solver, u->count, u->narrow));
    for (index_t i = 0; i < size; i++) {
        cx_set_mag(&u->r[i], __real__ u->narrow[i], __imag__ u->narrow[i]);
        cx_scale(&u->r[i], &u->r[i], exponent);
        cx_sub(&u->x[i], &u->x[i], &u->r[i]);
    }
    return cx_largest_exponent(size, u->x) == LONG_MAX ? CSY_GAVE_UP : CSYM_SUCCESS;
}

int csy_polish_subspace(csy_context *ctx, const wide_pencil_t *pencil, corrector_t corrector,
                        mag_t scale, mag_t target, index_t count, cx *x, cx *s)
{
    CSY_SCOPE(ctx);
    index_t n = pencil->a.n, size = n * count;
    subspace_t u = {n,
                    count,
                    x,
                    s,
                    cx_array(ctx, size),
                    cx_array(ctx, size),
                    cx_array(ctx, count * count),
                    CSY_NEW(ctx, double _Complex, size + n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (mag_t previous = LEAST_GAIN;;) {
        CSY_TRY(find_residuals(ctx, pencil, &u));
        mag_t residual =
            mag_sqrt(csy_mpc_norm_squared(size, u.r) / csy_mpc_norm_squared(size, x)) / scale;
        if (residual <= target)
            return CSYM_SUCCESS;
        if (!(residual < previous / LEAST_GAIN))
            return CSY_GAVE_UP;
        /* The first residual may be far below that of its worst direction. */
        previous = previous == LEAST_GAIN ? mag_min(1, residual * 0x1p20) : residual;
        CSY_TRY(take_step(ctx, corrector, &u));
    }
}
