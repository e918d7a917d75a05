#include "methods/methods.h"
#include "methods/wide.h"

static int widen(csy_context *ctx, const symmetric_t *a, csy_mpc_symmetric *wide)
{
    CSY_TRY(csy_new_wide_matrix(ctx, a->n, a->bandwidth, wide));
    wide->banded = a->banded || !is_tuned(ctx); /* the tuned routes read it as the caller's wish */
    for (index_t j = 0; j < a->n; j++) {
        for (index_t i = j; i < min_index(a->n, j + a->bandwidth + 1); i++) {
            mpc_ptr to = &wide->entries[i + j * wide->ld];
            cx_to_mpc(to, symmetric_entry(a, i, j));
            mpfr_mul_2si(to->re, to->re, -a->exponent, MPFR_RNDN);
            mpfr_mul_2si(to->im, to->im, -a->exponent, MPFR_RNDN);
        }
    }
    return CSYM_SUCCESS;
}

/* The numbers of a diagonal matrix hold the point and the starting vectors. */
static int widen_selection(csy_context *ctx, index_t n, const selection_t *wanted,
                           csy_mpc_selection *wide)
{
    csy_mpc_symmetric room;
    CSY_TRY(csy_new_wide_matrix(ctx, 1 + n * wanted->starts, 0, &room));
    cx_to_mpc(room.entries, wanted->point);
    for (index_t k = 0; k < n * wanted->starts; k++)
        cx_to_mpc(&room.entries[1 + k], &wanted->start[k % n + k / n * wanted->ldstart]);
    *wide = (csy_mpc_selection){wanted->kind, room.entries, room.entries + 1, n, wanted->starts};
    return CSYM_SUCCESS;
}

int GENERIC(solve_widened)(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    csy_mpc_problem wide = {.vectors = problem->vectors};
    csy_mpc_pairs found;
    CSY_TRY(widen(ctx, &problem->a, &wide.a));
    CSY_TRY(has_b(problem) ? widen(ctx, &problem->b, &wide.b) : CSYM_SUCCESS);
    CSY_TRY(widen_selection(ctx, pairs->rows, &problem->wanted, &wide.wanted));
    CSY_TRY(csy_solve_wide(ctx, &wide, pairs->count, &found));
    pairs->norm = (mag_t)found.norm;
    pairs->norm_b = (mag_t)found.norm_b;
    for (index_t j = 0; j < pairs->count; j++) {
        cx_from_mpc(&pairs->w[j], &found.w[j]);
        pairs->condition[j] = (mag_t)found.condition[j];
        pairs->residual[j] = (mag_t)found.residual[j];
        if (pairs->stretch)
            pairs->stretch[j] = (mag_t)found.stretch[j];
        for (index_t i = 0; problem->vectors && i < pairs->rows; i++)
            cx_from_mpc(&pairs->x[i + j * pairs->ldx], &found.x[i + j * found.ldx]);
    }
    return CSYM_SUCCESS;
}
