#include "kernels/lanes.h"

void KERNEL(find_gaps)(index_t n, const double _Complex *w, double *gaps)
{
    for (index_t first = 0; first < n; first += LANES) {
        cvec own = c_splat(0);
        vec position = splat(0), least[2] = {splat(DBL_MAX), splat(DBL_MAX)};
        for (index_t lane = 0; lane < LANES; lane++) {
            index_t j = min_index(first + lane, n - 1);
            own.re[lane] = __real__ w[j];
            own.im[lane] = __imag__ w[j];
            position[lane] = (double)j;
        }
        /* Two running minima, so that one comparison need not wait for the last. */
        for (index_t i = 0; i < n; i += 2) {
            for (index_t k = 0; k < 2; k++) {
                index_t other = min_index(i + k, n - 1);
                vec distance = c_abs2(c_sub(own, c_splat(w[other])));
                least[k] = choose((mask)(distance < least[k]) & (mask)(position != (double)other),
                                  distance, least[k]);
            }
        }
        vec roots = lane_roots(choose((mask)(least[0] < least[1]), least[0], least[1]));
        for (index_t lane = 0; lane < min_index(LANES, n - first); lane++)
            gaps[first + lane] = roots[lane];
    }
}
