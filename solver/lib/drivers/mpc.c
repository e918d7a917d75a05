#include "drivers/drive.h"

#include <csym/csym_mpc.h>

static bool all_have_bits(index_t count, mpc_t *x, long bits)
{
    for (index_t i = 0; i < count; i++)
        if (mpc_get_prec(x[i]) != bits)
            return false;
    return true;
}

int csym_mpsyevx(char jobz, char uplo, int n, mpc_t *a, int lda, mpc_t *w, mpfr_t *condition,
                 mpfr_t *error, const csym_options *options, csym_report *report)
{
    CSY_TRY(csy_check_arguments(jobz, uplo, n, a, lda, w));
    long bits = n > 0 ? mpc_get_prec(w[0]) : CSYM_MPC_MIN_BITS;
    if (bits < CSYM_MPC_MIN_BITS || bits > CSYM_MPC_MAX_BITS || !all_have_bits(n, w, bits))
        return -6;
    problem_t problem = problem_of(jobz, uplo, n, (cx *)a, lda);
    for (index_t j = 0; j < n && problem.vectors; j++)
        if (!all_have_bits(n, &a[j * lda], bits))
            return -4;
    return csy_mpc_drive(problem, (outputs_t){(cx *)w, (real_t *)condition, (real_t *)error}, bits,
                         options, report);
}

int csym_mpsyev(char jobz, char uplo, int n, mpc_t *a, int lda, mpc_t *w)
{
    return csym_mpsyevx(jobz, uplo, n, a, lda, w, NULL, NULL, NULL, NULL);
}
