#include "build_info.h"
#include "sparse/direct.h"

#include <cblas.h>
#include <csym/csym.h>
#include <string.h>

#define TEXT(x) #x
#define TEXT_OF(x) TEXT(x)
#if defined(INTEL_MKL_VERSION)
#define BLAS "MKL " TEXT_OF(INTEL_MKL_VERSION)
#elif defined(CSYM_REFERENCE_BLAS)
#define BLAS "reference LAPACK and BLAS from netlib"
#else
#define BLAS (&OPENBLAS_VERSION[1]) /* it starts with a space */
#endif

const char *csym_status_message(int status)
{
    static const char *const messages[] = {
        [CSYM_SUCCESS] = "success",
        [CSYM_WARNING] = "some eigenvalues are defective, ill-conditioned or inaccurate",
        [CSYM_NOT_FINITE] = "the matrix holds an infinity or a NaN",
        [CSYM_NO_MEMORY] = "not enough memory",
        [CSYM_NO_CONVERGENCE] = "no convergence within the iteration limit",
        [CSYM_BREAKDOWN] = "a complex orthogonal transformation broke down (y^T y = 0)",
        [CSYM_INACCURATE] = "the accuracy thresholds could not be met",
        [CSYM_OVERFLOW] = "an eigenvalue is beyond the range of this precision",
        [CSYM_CANCELLED] = "cancelled by a callback",
        [CSYM_SINGULAR_B] = "B is singular to working precision; more digits may help",
        [CSYM_NO_ROOM] = "the disk holds more eigenvalues than the results have room for",
        [CSYM_NO_SPARSE_SOLVER] =
            "this sparse matrix needs MUMPS: install libmumps-seq-dev, and build csym again",
        [CSYM_NOT_SYMMETRIC] = "the product is not that of a symmetric matrix, to double precision",
        [CSYM_WRONG_INVERSE] =
            "the inverse does not solve with A - z B at the point, or for the largest with B",
        [CSYM_TOO_FEW_PROCESSES] =
            "ScaLAPACK cannot address 2^31 entries in one process; use more processes"};
    if (status < 0)
        return "an argument is wrong; the status is minus its position";
    return status <= CSYM_TOO_FEW_PROCESSES ? messages[status] : "unknown status";
}

const char *csym_version(void)
{
    return CSYM_VERSION;
}

const char *csym_build_info(const char *key)
{
    static const char *const facts[][2] = {{"commit", CSYM_COMMIT},
                                           {"compiler", CSYM_COMPILER},
                                           {"flags", CSYM_FLAGS},
                                           {"blas", BLAS}};
    for (size_t i = 0; key && i < sizeof facts / sizeof *facts; i++)
        if (strcmp(key, facts[i][0]) == 0)
            return facts[i][1];
    return key && strcmp(key, "sparse") == 0 ? csy_sparse_solver() : NULL;
}
