#include "drivers/drive.h"

int csym_qsyevx(char jobz, char uplo, int n, csym_complex_quad *a, int lda, csym_complex_quad *w,
                csym_quad *condition, csym_quad *error, const csym_options *options,
                csym_report *report)
{
    CSY_TRY(csy_check_arguments(jobz, uplo, n, a, lda, w));
    return csy_quad_drive(problem_of(jobz, uplo, n, a, lda), (outputs_t){w, condition, error},
                          CX_BITS, options, report);
}

int csym_qsyev(char jobz, char uplo, int n, csym_complex_quad *a, int lda, csym_complex_quad *w)
{
    return csym_qsyevx(jobz, uplo, n, a, lda, w, NULL, NULL, NULL, NULL);
}
