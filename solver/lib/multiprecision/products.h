/* A and B in MPC, ready for products, and the measures of pairs against them. */
#pragma once

#include "base/tuning.h"
#include "multiprecision/columns.h"

static inline bool takes_rotations(const band_t *a)
{
    return wide_rotations_pay(a->n, a->width);
}

typedef struct {
    storage_t storage; /* AS_DENSE stands for bands too */
    index_t n;
    fixed_t fixed;
    const symmetric_t *columns;
} wide_operand_t;

typedef struct {
    wide_operand_t a, b;
    weights_t weights; /* for the errors, if there is a B */
} wide_pencil_t;

/* For products at the present working precision, in the caller's scope. It keeps the weights, and
 * gives the pairs their norms. */
int csy_prepare_products(csy_context *ctx, const problem_t *problem, wide_pencil_t *pencil,
                         pairs_t *pairs);

/* Y = M X, for `count` columns without gaps. */
int csy_apply_wide(csy_context *ctx, const wide_operand_t *m, index_t count, const cx *x, cx *y);

/* Normalizes the vectors, and sets the condition numbers and residuals. The pairs have their norms.
 */
int csy_measure_wide(csy_context *ctx, const wide_pencil_t *pencil, pairs_t *pairs);
