#include "drivers/drive.h"

int csym_csyevx(char jobz, char uplo, int n, float _Complex *a, int lda, float _Complex *w,
                float *condition, float *error, const csym_options *options, csym_report *report)
{
    CSY_TRY(csy_check_arguments(jobz, uplo, n, a, lda, w));
    return csy_single_drive(problem_of(jobz, uplo, n, a, lda), (outputs_t){w, condition, error},
                            CX_BITS, options, report);
}

int csym_csyev(char jobz, char uplo, int n, float _Complex *a, int lda, float _Complex *w)
{
    return csym_csyevx(jobz, uplo, n, a, lda, w, NULL, NULL, NULL, NULL);
}
