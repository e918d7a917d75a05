/* Tridiagonal form by the Lanczos process with full reorthogonalization. It gives the T of the
 * paper's reflections, but multiplies only by A and by the basis so far, which do not change. */
#include "multiprecision/routes.h"

/* A remainder within this many bits of the working precision is rounding error alone. */
enum { NOISE_BITS = 10 };

static int draw_column(csy_context *ctx, fixed_t v)
{
    CSY_SCOPE(ctx);
    double _Complex *x = CSY_NEW(ctx, double _Complex, v.rows);
    CSY_TRY(x ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    for (index_t i = 0; i < v.rows; i++)
        x[i] = csy_random_signed(&ctx->random);
    csy_set_fixed_doubles(ctx, v, x, v.rows, NULL);
    return CSYM_SUCCESS;
}

int csy_lanczos(csy_context *ctx, fixed_t a, mag_t norm, tridiagonal_t t, fixed_t z, mag_t limit,
                mag_t *growth)
{
    CSY_SCOPE(ctx);
    index_t n = t.n;
    cx *length = cx_array(ctx, 2), *diagonal = length + 1, *scale = CX_TEMP(ctx);
    fixed_t v = new_columns(ctx, n, 1);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    mag_t eps = mag_epsilon(ctx->work_bits - NOISE_BITS), noise = 0;
    for (index_t j = 0; j < n; j++) {
        if (csy_cancelled(ctx, "reducing", j, n))
            return CSYM_CANCELLED;
        fixed_t earlier = fixed_columns(z, 0, j), own = fixed_column(z, j);
        CSY_TRY(csy_project_out(ctx, earlier, v));
        /* An invariant subspace ends a block of T. Random starts leave no structure to break down
         * on, and put the copies of a degenerate eigenvalue in different blocks. */
        bool new_block = csy_fixed_size(ctx, v) <= (noise > 0 ? ilogbl(noise) : NO_SIZE);
        if (new_block) {
            CSY_TRY(draw_column(ctx, v));
            CSY_TRY(csy_project_out(ctx, earlier, v));
        }

        CSY_TRY(csy_fixed_dot(ctx, length, v, v));
        if (cx_is_zero(length))
            return CSYM_BREAKDOWN;
        cx_sqrt(length, length);
        cx_inverse(scale, length);
        CSY_TRY(csy_multiply_by_numbers(ctx, own, ASSIGNED, v, BY_COLUMNS, scale));
        mag_t length2 = csy_fixed_length2(ctx, z, j);
        if (!(length2 * eps < 1))
            return CSYM_BREAKDOWN;
        *growth = mag_max(*growth, length2);
        ctx->report.growth = fmax(ctx->report.growth, (double)mag_min(length2, DBL_MAX));
        if (length2 > limit)
            return CSY_GAVE_UP;
        noise = eps * norm * mag_sqrt(length2);
        if (new_block)
            cx_set_mag(length, 0, 0);
        cx_set(&t.e[(j + n - 1) % n], length); /* the first length is 0, and ends T */

        CSY_TRY(multiply_fixed(ctx, v, ASSIGNED, a, PLAIN_FACTOR, own));
        CSY_TRY(csy_fixed_dot(ctx, diagonal, own, v));
        cx_set(&t.d[j], diagonal);
        CSY_TRY(csy_multiply_by_numbers(ctx, v, SUBTRACTED,
                                        new_block ? own : fixed_columns(z, j - 1, 2), PLAIN_FACTOR,
                                        new_block ? diagonal : length));
    }
    return CSYM_SUCCESS;
}
