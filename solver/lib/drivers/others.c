/* Which try at a polynomial comes next. */
#include "drivers/others.h"

enum {
    GUARD_BITS = 24,        /* for what a linearization of a balanced polynomial loses */
    MORE_BITS = 48,         /* for one whose middle coefficients outweigh the others */
    LARGEST_WIDENED = 1500, /* order of a linearization whose pairs are all found with more bits */
};

static int run(csy_context *ctx, csym_problem *given, polynomial_try_t try)
{
    if (try.bits == DBL_MANT_DIG)
        return csy_double_try_polynomial(ctx, given, try);
    csy_range_t range = csy_widen_range();
    int status = csy_mpc_try_polynomial(ctx, given, try);
    csy_restore_range(range);
    return status;
}

int csy_solve_polynomial(csy_context *ctx, csym_problem *given)
{
    bool native = given->precision <= CSYM_SINGLE;
    long bits = native ? DBL_MANT_DIG : max_index(ctx->bits, DBL_MANT_DIG) + GUARD_BITS;
    const polynomial_try_t tries[] = {
        {bits, 0, false}, {bits, 1, false}, {bits + MORE_BITS, 0, false}};
    bool large = given->select == CSYM_ALL && csy_order_of(given) > LARGEST_WIDENED;
    int status = CSY_GAVE_UP, count = ctx->options.method != CSYM_ACCURATE ? 1 : large ? 2 : 3;
    polynomial_try_t best = {.last = true};
    for (int k = 0; k < count; k++) {
        polynomial_try_t try = tries[k];
        /* More bits would make a singular polynomial regular, with eigenvalues that are noise. */
        try.last = k == count - 1 && !ctx->report.indeterminate;
        if (k == 2 && ctx->report.indeterminate)
            break;
        status = run(ctx, given, try);
        if (status == CSY_FAILED_CHECK)
            best = (polynomial_try_t){try.bits, try.form, true};
        else if (status != CSY_GAVE_UP && status != CSYM_BREAKDOWN &&
                 status != CSYM_NO_CONVERGENCE && status != CSYM_SINGULAR_B)
            return status;
    }
    return best.bits ? run(ctx, given, best) : status;
}
