/* QL iteration without tridiagonalization, from the conclusions of the paper. */
#include "methods/methods.h"
#include "reduce/householder.h"
#include "tridiagonal/ql.h"

/* Factors A - shift = Q L, a column at a time from the right, and applies Q^T A Q. `a` is the
 * trailing block of order m, `factor` has m columns of scratch, and `work` one. */
static int sweep(csy_context *ctx, index_t m, cx *a, index_t ld, cx *factor, cx *work,
                 mag_t negligible, carried_t carried)
{
    cx *shift = CX_TEMP(ctx), *image = CX_TEMP(ctx), *coupling = CX_TEMP(ctx);
    /* The first row plays the part of E_1; its largest entry names the partner for the shift. */
    index_t partner = 1;
    for (index_t j = 2; j < m; j++)
        if (cx_size(&a[j * ld]) > cx_size(&a[partner * ld]))
            partner = j;
    cx_set(coupling, &a[partner * ld]);
    ON_WIDTH(wilkinson_shift)(ctx, shift, &a[0], coupling, &a[partner + partner * ld]);
    for (index_t j = 0; j < m; j++) {
        for (index_t i = 0; i < m; i++)
            cx_set(&factor[i + j * m], i < j ? &a[i + j * ld] : &a[j + i * ld]);
        cx_sub(&factor[j + j * m], &factor[j + j * m], shift);
    }
    for (index_t order = m; order > 1; order--) {
        cx *v = &factor[(order - 1) * m];
        CSY_TRY(ON_WIDTH(make_reflector)(ctx, order, v, image, negligible));
        for (index_t j = 0; j < order - 1; j++)
            ON_WIDTH(reflect_vector)(ctx, order, v, &factor[j * m]);
        for (index_t j = order; j < m; j++)
            ON_WIDTH(reflect_vector)(ctx, order, v, &a[j * ld]);
        ON_WIDTH(reflect_symmetric)(ctx, order, v, a, ld, work);
        ON_WIDTH(reflect_rows)(order, v, carried, work);
    }
    return CSYM_SUCCESS;
}

int ON_WIDTH(plain_ql)(csy_context *ctx, index_t n, cx *a, mag_t norm, cx *w, carried_t carried)
{
    CSY_SCOPE(ctx);
    cx *factor = cx_array(ctx, n * n), *work = cx_array(ctx, max_index(n, carried.rows));
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    mag_t eps = mag_epsilon(cx_working_bits(ctx));
    index_t budget = sweep_budget(ctx, n);
    for (index_t first = 0; first < n;) {
        cx *block = &a[first + first * n];
        mag_t coupling = 0;
        for (index_t j = 1; j < n - first; j++)
            coupling = mag_max(coupling, cx_size(&block[j * n]));
        /* Every sweep rounds the whole block, so the row cannot fall far below eps |A|. */
        if (coupling <= ctx->options.tolerance * eps * norm) {
            cx_set(&w[first], block);
            if (csy_cancelled(ctx, "iterating", ++first, n))
                return CSYM_CANCELLED;
            continue;
        }
        if (budget-- == 0)
            return CSYM_NO_CONVERGENCE;
        ctx->report.sweeps++;
        carried_t trailing = {&carried.y[first * carried.ld], carried.rows, carried.ld};
        CSY_TRY(sweep(ctx, n - first, block, n, factor, work, eps * norm / (mag_t)n, trailing));
    }
    return CSYM_SUCCESS;
}
