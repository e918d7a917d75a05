/* Eigenvectors of a tridiagonal matrix by twisted factorization (Fernando; Parlett and Dhillon):
 * eliminate from both ends, and meet where the vector is largest. */
#include "kernels/lanes.h"

/* Raising a zero pivot to this changes the scaled matrix by far less than rounding does. */
#define TINY_PIVOT 1e-40

/* Keeps the quotient finite for the one pivot that the raise makes zero. */
#define TINY_SQUARE 1e-300

/* Subtracts e^2 / pivot from `next`, and gives the ratio of neighbouring entries of the vector. */
INLINE cvec eliminate(cvec pivot, double _Complex coupling, cvec next, cvec *ratio)
{
    pivot.re += TINY_PIVOT;
    cvec e = c_splat(-coupling);
    *ratio = c_scale(c_mul(e, (cvec){pivot.re, -pivot.im}), 1 / (c_abs2(pivot) + TINY_SQUARE));
    return c_submul(next, e, *ratio);
}

/* Builds the vector x with (T - shift) x = gamma e_k and x_k = 1, for the smallest gamma. */
static cvec twist(index_t n, const double _Complex *d, const double _Complex *e, cvec shift,
                  cvec *work, norms_t *norms)
{
    cvec *x = work, *from_below = work + n, *up = work + 2 * n, *down = work + 3 * n;
    cvec *from_above = x; /* the pivots are used up before the vector is written */
    cvec top = from_above[0] = c_sub(c_splat(d[0]), shift);
    cvec bottom = from_below[n - 1] = c_sub(c_splat(d[n - 1]), shift);
    for (index_t i = 0, k = n - 1; k > 0; i++, k--) {
        top = from_above[i + 1] = eliminate(top, e[i], c_sub(c_splat(d[i + 1]), shift), &up[i]);
        bottom = from_below[k - 1] =
            eliminate(bottom, e[k - 1], c_sub(c_splat(d[k - 1]), shift), &down[k]);
    }
    up[n - 1] = down[0] = c_splat(0);

    cvec gamma = c_splat(0);
    vec smallest = splat(DBL_MAX), meeting = splat(0);
    for (index_t i = 0; i < n; i++) {
        cvec candidate = c_sub(c_add(from_above[i], from_below[i]), c_sub(c_splat(d[i]), shift));
        mask better = (mask)(c_abs2(candidate) < smallest);
        smallest = choose(better, c_abs2(candidate), smallest);
        meeting = choose(better, splat((double)i), meeting);
        gamma = c_choose(better, candidate, gamma);
    }

    cvec rising = c_splat(0), falling = c_splat(0), *lower_part = from_below;
    for (index_t i = 0, k = n - 1; i < n; i++, k--) {
        rising = c_mul(rising, up[k]);
        rising.re += choose((mask)(meeting == (double)k), splat(1), splat(0));
        falling = lower_part[i] = c_mul(falling, down[i]);
        falling.re += choose((mask)(meeting == (double)i), splat(1), splat(0));
        x[k] = rising;
        if (i % 4 == 0) {
            rising = c_flush(rising);
            falling = c_flush(falling);
        }
    }
    *norms = (norms_t){0};
    for (index_t i = 0; i < n; i++) {
        x[i] = c_flush(c_add(x[i], lower_part[i]));
        add_to_norms(norms, x[i]);
    }
    return gamma;
}

void KERNEL(twisted_vectors)(index_t n, const double _Complex *d, const double _Complex *e,
                             shifts_t *shifts, double *work)
{
    vec reach;
    norms_t norms;
    cvec shift = load_shifts(shifts, &reach);
    cvec gamma = twist(n, d, e, shift, (cvec *)work, &norms);
    /* Rayleigh's quotient removes the error that QL's rotations left in the eigenvalue. */
    cvec step = c_mul(gamma, c_inverse(norms.square));
    shift = c_choose((mask)(c_abs2(step) < reach * reach), c_add(shift, step), shift);
    twist(n, d, e, shift, (cvec *)work, &norms);
    store_results(n, (cvec *)work, norms, shift, shifts);
}
