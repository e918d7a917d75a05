/* One dense matrix on many processes, in double precision: libcsym_mpi.
 *
 * The drivers are shaped like ScaLAPACK's pzheevd. Every process of the descriptors' BLACS grid
 * calls them with the same letters and order, and gets the same status and the whole of w. The
 * statuses, the order of w and the normalization are those of csym.h.
 *
 * ScaLAPACK cannot address 2^31 entries on one process. So on P processes, an order near
 * 46,340 sqrt(P) gives CSYM_TOO_FEW_PROCESSES, as does a share of a or z that is so large. */
#ifndef CSYM_CSYM_MPI_H
#define CSYM_CSYM_MPI_H

#include <csym/csym.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The `uplo` triangle of the leading n by n block of a is read, and left as it is. With jobz 'V'
 * the vectors go to z, which is on the same grid and may be a. With 'N', z and descz may be NULL.
 */
CSYM_API int csym_pzsyev(char jobz, char uplo, int n, double _Complex *a, const int *desca,
                         double _Complex *w, double _Complex *z, const int *descz);

/* Each of the last four arguments may be NULL. The method must be CSYM_ACCURATE, and no progress is
 * reported. The report's memory and times are each process's own. */
CSYM_API int csym_pzsyevx(char jobz, char uplo, int n, double _Complex *a, const int *desca,
                          double _Complex *w, double _Complex *z, const int *descz,
                          double *condition, double *error, const csym_options *options,
                          csym_report *report);

#ifdef __cplusplus
}
#endif

#endif
