#include "drivers/drive.h"

int csym_zsyevx(char jobz, char uplo, int n, double _Complex *a, int lda, double _Complex *w,
                double *condition, double *error, const csym_options *options, csym_report *report)
{
    CSY_TRY(csy_check_arguments(jobz, uplo, n, a, lda, w));
    return csy_double_drive(problem_of(jobz, uplo, n, a, lda), (outputs_t){w, condition, error},
                            CX_BITS, options, report);
}

int csym_zsyev(char jobz, char uplo, int n, double _Complex *a, int lda, double _Complex *w)
{
    return csym_zsyevx(jobz, uplo, n, a, lda, w, NULL, NULL, NULL, NULL);
}
