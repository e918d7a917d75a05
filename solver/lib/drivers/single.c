#include "base/problem.h"
#include "drivers/double.h"

/* Growth would use up most of single precision's digits, so the work is done in double. */
int csy_single_tuned(csy_context *ctx, const input_t *input, pairs_t *pairs)
{
    index_t n = input->n;
    double_problem_t problem = {.n = n,
                                .a = CSY_NEW(ctx, double _Complex, n *n),
                                .vectors = pairs->x != NULL,
                                .w = CSY_NEW(ctx, double _Complex, n),
                                .condition = pairs->condition,
                                .residual = pairs->residual};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    double scale = ldexp(1, (int)-input->exponent);
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i <= j; i++)
            problem.a[i + j * n] = (double _Complex) * input_entry(input, i, j) * scale;
    CSY_TRY(csy_solve_in_double(ctx, &problem));
    pairs->norm = problem.norm;
    for (index_t j = 0; j < n; j++) {
        pairs->w[j] = (cx)problem.w[j];
        for (index_t i = 0; pairs->x && i < n; i++)
            pairs->x[i + j * pairs->ldx] = (cx)problem.a[i + j * n];
    }
    return CSYM_SUCCESS;
}

int csym_csyevx(char jobz, char uplo, int n, float _Complex *a, int lda, float _Complex *w,
                float *condition, float *error, const csym_options *options, csym_report *report)
{
    CSY_TRY(csy_check_arguments(jobz, uplo, n, a, lda, w));
    input_t input = input_of(uplo, n, a, lda);
    return csy_single_drive(&input, wants_vectors(jobz), w, condition, error, CX_BITS, options,
                            report);
}

int csym_csyev(char jobz, char uplo, int n, float _Complex *a, int lda, float _Complex *w)
{
    return csym_csyevx(jobz, uplo, n, a, lda, w, NULL, NULL, NULL, NULL);
}
