#include "base/problem.h"

/* MPFR is as quick as binary128 in software, and has room for guard digits. */
int csy_quad_tuned(csy_context *ctx, const input_t *input, pairs_t *pairs)
{
    return csy_quad_solve_widened(ctx, input, pairs);
}

int csym_qsyevx(char jobz, char uplo, int n, csym_complex_quad *a, int lda, csym_complex_quad *w,
                csym_quad *condition, csym_quad *error, const csym_options *options,
                csym_report *report)
{
    CSY_TRY(csy_check_arguments(jobz, uplo, n, a, lda, w));
    input_t input = input_of(uplo, n, a, lda);
    return csy_quad_drive(&input, wants_vectors(jobz), w, condition, error, CX_BITS, options,
                          report);
}

int csym_qsyev(char jobz, char uplo, int n, csym_complex_quad *a, int lda, csym_complex_quad *w)
{
    return csym_qsyevx(jobz, uplo, n, a, lda, w, NULL, NULL, NULL, NULL);
}
