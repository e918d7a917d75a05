/* A and B in MPC, ready for products, and the measures of pairs against them. */
#pragma once

#include "base/tuning.h"
#include "multiprecision/slices.h"

static inline bool is_narrow(const band_t *a)
{
    return rotations_pay(a->n, a->width);
}

typedef struct {
    storage_t storage; /* AS_DENSE is sliced */
    band_t band;
    sliced_t sliced;
    const symmetric_t *columns;
} wide_operand_t;

typedef struct {
    wide_operand_t a, b;
    weights_t weights; /* for the errors, if there is a B */
} wide_pencil_t;

/* For products at the present working precision, in the caller's scope. */
int csy_prepare_band(csy_context *ctx, const band_t *band, wide_operand_t *m);

/* The same for A and B. It keeps the weights, and gives the pairs their norms. */
int csy_prepare_products(csy_context *ctx, const problem_t *problem, wide_pencil_t *pencil,
                         pairs_t *pairs);

/* Y = M X, for `count` columns without gaps. */
int csy_apply_wide(csy_context *ctx, const wide_operand_t *m, index_t count, const cx *x, cx *y);

/* Normalizes the vectors, and sets the condition numbers and residuals. The pairs have their norms.
 */
int csy_measure_wide(csy_context *ctx, const wide_pencil_t *pencil, pairs_t *pairs);
