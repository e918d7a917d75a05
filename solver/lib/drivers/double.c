#include "drivers/double.h"
#include "refine/refinement.h"

int csy_double_tuned(csy_context *ctx, const input_t *input, pairs_t *pairs)
{
    return ctx->options.method == CSYM_FAST ? csy_fast(ctx, input, pairs)
                                            : csy_accurate(ctx, input, ALL_REMEDIES, pairs);
}

static int solve_scaled(csy_context *ctx, double_problem_t *problem, bool for_lifting)
{
    index_t n = problem->n;
    input_t input = input_of('U', (int)n, problem->a, (int)n);
    pairs_t pairs = {n, problem->w,         problem->vectors ? problem->a : NULL,
                     n, problem->condition, problem->residual,
                     0};
    CSY_TRY(csy_double_scan_input(&input));
    input.exponent = 0;
    int status = for_lifting ? csy_accurate(ctx, &input, WELL_CONDITIONED_ONLY, &pairs)
                             : csy_double_tuned(ctx, &input, &pairs);
    problem->norm = pairs.norm;
    return status;
}

int csy_solve_in_double(csy_context *ctx, double_problem_t *problem)
{
    return solve_scaled(ctx, problem, false);
}

int csy_solve_for_lifting(csy_context *ctx, double_problem_t *problem)
{
    long bits = ctx->bits;
    ctx->bits = DBL_MANT_DIG;
    int status = solve_scaled(ctx, problem, true);
    ctx->bits = bits;
    return status;
}

int csym_zsyevx(char jobz, char uplo, int n, double _Complex *a, int lda, double _Complex *w,
                double *condition, double *error, const csym_options *options, csym_report *report)
{
    CSY_TRY(csy_check_arguments(jobz, uplo, n, a, lda, w));
    input_t input = input_of(uplo, n, a, lda);
    return csy_double_drive(&input, wants_vectors(jobz), w, condition, error, CX_BITS, options,
                            report);
}

int csym_zsyev(char jobz, char uplo, int n, double _Complex *a, int lda, double _Complex *w)
{
    return csym_zsyevx(jobz, uplo, n, a, lda, w, NULL, NULL, NULL, NULL);
}
