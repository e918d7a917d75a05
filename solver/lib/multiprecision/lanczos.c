/* Tridiagonal form by the Lanczos process with full reorthogonalization. It gives the T of the
 * paper's reflections, but multiplies only by A and by the basis so far. Those do not change, so
 * they are sliced once, and all O(n^3) work is ZGEMM. */
#include "multiprecision/routes.h"

/* A remainder within this many bits of the working precision is rounding error alone. */
enum { NOISE_BITS = 8 };

int csy_lanczos(csy_context *ctx, const band_t *a, mag_t norm, tridiagonal_t t, sliced_t *z)
{
    CSY_SCOPE(ctx);
    index_t n = t.n;
    cx *length = CX_TEMP(ctx), *scale = CX_TEMP(ctx), *three = cx_array(ctx, 3 * n);
    sliced_t sliced;
    if (!three)
        return CSYM_NO_MEMORY;
    CSY_TRY(csy_slice_matrix(ctx, a, ctx->work_bits, &sliced));
    mag_t eps = mag_epsilon(ctx->work_bits - NOISE_BITS), noise = 0;
    for (index_t j = 0; j < n; j++) {
        if (csy_cancelled(ctx, "reducing", j, n))
            return CSYM_CANCELLED;
        cx *before = &three[(j + 2) % 3 * n], *v = &three[j % 3 * n],
           *next = &three[(j + 1) % 3 * n];
        CSY_TRY(csy_project_out(ctx, z, v));
        /* An invariant subspace ends a block of T. Random starts leave no structure to break down
         * on, and put the copies of a degenerate eigenvalue in different blocks. */
        bool new_block = cx_largest_exponent(n, v) <= (noise > 0 ? ilogbl(noise) : LONG_MIN);
        for (index_t i = 0; i < n && new_block; i++)
            cx_set_mag(&v[i], csy_random_signed(&ctx->random), 0);
        if (new_block)
            CSY_TRY(csy_project_out(ctx, z, v));

        csy_mpc_dot(length, n, v, v);
        cx_sqrt(length, length);
        cx_inverse(scale, length);
        for (index_t i = 0; i < n; i++)
            cx_mul(&v[i], &v[i], scale);
        mag_t growth = csy_mpc_norm_squared(n, v);
        if (!(growth * eps < 1))
            return CSYM_BREAKDOWN;
        ctx->report.growth = fmax(ctx->report.growth, (double)mag_min(growth, DBL_MAX));
        noise = eps * norm * mag_sqrt(growth);
        if (new_block)
            cx_set_mag(length, 0, 0);
        cx_set(&t.e[(j + n - 1) % n], length); /* the first length is 0, and ends T */

        csy_append_column(z, v);
        CSY_TRY(csy_multiply_wide(ctx, &sliced, false, 1, v, next));
        csy_mpc_dot(&t.d[j], n, v, next);
        for (index_t i = 0; i < n; i++) {
            cx_submul(&next[i], &t.d[j], &v[i]);
            cx_submul(&next[i], length, &before[i]);
        }
    }
    return CSYM_SUCCESS;
}
