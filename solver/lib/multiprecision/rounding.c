#include "multiprecision/rounding.h"

static double _Complex *rounded(csy_context *ctx, index_t count, const cx *x)
{
    double _Complex *copy = CSY_NEW(ctx, double _Complex, count);
    for (index_t i = 0; copy && i < count; i++)
        copy[i] = narrowed(&x[i]);
    return copy;
}

csy_double_symmetric csy_round_matrix(csy_context *ctx, const symmetric_t *a)
{
    if (a->storage == AS_COLUMNS)
        return (csy_double_symmetric){AS_COLUMNS,
                                      a->n,
                                      rounded(ctx, a->starts[a->n], a->entries),
                                      .bandwidth = a->bandwidth,
                                      .starts = a->starts,
                                      .rows = a->rows};
    if (a->storage == AS_IDENTITY)
        return (csy_double_symmetric){.storage = AS_IDENTITY};
    return (csy_double_symmetric){AS_BAND, a->n, rounded(ctx, a->n * (a->ld + 1), a->entries),
                                  a->ld, .bandwidth = a->bandwidth};
}

int csy_round_problem(csy_context *ctx, const problem_t *problem, csy_double_problem *to)
{
    const selection_t *wanted = &problem->wanted;
    index_t n = problem->a.n;
    /* Each guess keeps only its direction. */
    double _Complex *start = CSY_NEW(ctx, double _Complex, n * wanted->starts);
    cx *scaled = CX_TEMP(ctx);
    for (index_t j = 0; start && j < wanted->starts; j++) {
        long exponent = max_index(cx_largest_exponent(n, &wanted->start[j * n]), LONG_MIN / 2);
        for (index_t i = j * n; i < (j + 1) * n; i++) {
            cx_scale(scaled, &wanted->start[i], -exponent);
            start[i] = narrowed(scaled);
        }
    }
    *to = (csy_double_problem){csy_round_matrix(ctx, &problem->a),
                               csy_round_matrix(ctx, &problem->b),
                               {wanted->kind, rounded(ctx, 1, wanted->point), start, n,
                                wanted->starts, (double)wanted->reach},
                               .singular_b = problem->singular_b,
                               .read_only = true};
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}

int csy_round_pairs(csy_context *ctx, const pairs_t *pairs, csy_double_pairs *to)
{
    index_t count = pairs->count;
    *to = (csy_double_pairs){.rows = pairs->rows,
                             .count = count,
                             .w = rounded(ctx, count, pairs->w),
                             .x = rounded(ctx, count * pairs->ldx, pairs->x),
                             .ldx = pairs->ldx,
                             .condition = CSY_NEW(ctx, double, count),
                             .residual = CSY_NEW(ctx, double, count),
                             .error = CSY_NEW(ctx, double, count)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < pairs->count; j++) {
        to->condition[j] = (double)pairs->condition[j];
        to->residual[j] = DBL_EPSILON;
        to->error[j] = (double)(pairs->error[j] / mag_epsilon(ctx->bits) * DBL_EPSILON);
    }
    return CSYM_SUCCESS;
}
