/* The paper's QL iteration, in plain loops and any precision. */
#pragma once

#include "linalg/forms.h"

/* The eigenvalue of [near, coupling; coupling, far] that is closer to `near`. */
void ON_WIDTH(wilkinson_shift)(const csy_context *ctx, cx *shift, const cx *near,
                               const cx *coupling, const cx *far);

/* Implicit QL with Wilkinson's shift. Leaves the eigenvalues in t.d. */
int ON_WIDTH(ql)(csy_context *ctx, tridiagonal_t t, mag_t norm, carried_t carried);

/* The QL sweeps that a problem of order n may take in all. */
static inline index_t sweep_budget(const csy_context *ctx, index_t n)
{
    /* Near a Jordan block convergence is linear, so the default grows with the precision. */
    index_t each = ctx->options.max_iterations;
    return n * (each ? each : 30 + cx_working_bits(ctx) / 2);
}

/* Beside an eigenvalue at zero, the relative test would never pass. It stops at this share of |A|.
 */
#define DIAGONAL_FLOOR 0x1p-20

/* The paper's test, |E| <= tolerance |D|. */
static inline bool is_negligible(mag_t coupling, mag_t diagonal, mag_t tolerance, mag_t floor)
{
    return coupling <= tolerance * mag_max(diagonal, floor);
}
