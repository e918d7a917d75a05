/* A PT-symmetric dimer, whose eigenvalues are -0.8 and 0.8.
 *   cc eigenvalues.c $(pkg-config --cflags --libs csym) */
#include <complex.h>
#include <csym/csym.h>
#include <stdio.h>

int main(void)
{
    double complex a[4] = {0.6 * I, 1, 1, -0.6 * I}, w[2];
    int status = csym_zsyev('V', 'L', 2, a, 2, w);
    if (status != CSYM_SUCCESS)
        fprintf(stderr, "%s\n", csym_status_message(status));
    if (status < 0 || status > CSYM_WARNING)
        return 1;
    printf("%.6f %.6f\n", creal(w[0]), creal(w[1]));
    return 0;
}
