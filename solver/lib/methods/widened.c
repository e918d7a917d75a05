#include "methods/methods.h"
#include "methods/wide.h"

int GENERIC(solve_widened)(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    const symmetric_t *a = &problem->a;
    csy_mpc_problem wide = {.vectors = problem->vectors};
    csy_mpc_pairs found;
    CSY_TRY(csy_new_wide_matrix(ctx, a->n, a->bandwidth, &wide.a));
    for (index_t j = 0; j < a->n; j++) {
        for (index_t i = j; i < min_index(a->n, j + a->bandwidth + 1); i++) {
            mpc_ptr to = &wide.a.entries[i + j * wide.a.ld];
            cx_to_mpc(to, symmetric_entry(a, i, j));
            mpfr_mul_2si(to->re, to->re, -a->exponent, MPFR_RNDN);
            mpfr_mul_2si(to->im, to->im, -a->exponent, MPFR_RNDN);
        }
    }
    CSY_TRY(csy_solve_wide(ctx, &wide, &found));
    pairs->norm = (mag_t)found.norm;
    for (index_t j = 0; j < pairs->count; j++) {
        cx_from_mpc(&pairs->w[j], &found.w[j]);
        pairs->condition[j] = (mag_t)found.condition[j];
        pairs->residual[j] = (mag_t)found.residual[j];
        for (index_t i = 0; problem->vectors && i < pairs->rows; i++)
            cx_from_mpc(&pairs->x[i + j * pairs->ldx], &found.x[i + j * found.ldx]);
    }
    return CSYM_SUCCESS;
}
