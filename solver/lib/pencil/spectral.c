#include "pencil/spectral.h"

int csy_new_spectral(csy_context *ctx, const pencil_t *pencil, int kind, spectral_t *op)
{
    *op = (spectral_t){pencil, b_alone(pencil), .inverted = kind == CSYM_NEAREST};
    return op->inverted || pencil->has_b
               ? csy_new_shifted(ctx, op->inverted ? pencil : &op->b, &op->solver)
               : CSYM_SUCCESS;
}

/* A workspace has one set of sparse factors, which others may have replaced. It knows if so. */
int csy_factor_spectral(csy_context *ctx, spectral_t *op, cx shift)
{
    bool kept = op->factored && op->shift == shift && op->pencil->storage != AS_COLUMNS;
    op->shift = shift;
    op->factored = false;
    if (op->solver.pencil && !kept)
        CSY_TRY(csy_factor_shifted(ctx, &op->solver, shift, DBL_EPSILON * DBL_EPSILON));
    op->factored = true;
    return CSYM_SUCCESS;
}

int csy_apply_spectral(csy_context *ctx, const spectral_t *op, index_t count, view_t x, view_t y)
{
    const pencil_t *p = op->pencil;
    CSY_TRY(csy_apply(ctx, op->inverted ? &p->b : &p->a, p->n, count, x, y));
    return op->solver.pencil ? csy_solve_with_shifted(ctx, &op->solver, false, count, y)
                             : CSYM_SUCCESS;
}
