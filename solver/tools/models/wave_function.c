#include "models/oscillator.h"

#include <math.h>

enum { GUARD_BITS = 32, PHASE_SAMPLES = 64, PHASE_BITS = 32 };

void wave_function(const matrix_t *vectors, long j, mpfr_srcptr x, mpc_ptr psi)
{
    long bits = mpc_get_prec(psi) + GUARD_BITS;
    LOCAL_REAL(state, bits);
    LOCAL_REAL(below, bits); /* sqrt(k / 2) times state k - 1 */
    LOCAL_REAL(next, bits);
    LOCAL_REAL(root, bits);
    LOCAL_COMPLEX(term, bits);
    LOCAL_COMPLEX(sum, bits);
    /* The ground state, pi^(-1/4) e^(-x^2 / 2). */
    mpfr_sqr(state, x, MPFR_RNDN);
    mpfr_div_si(state, state, -2, MPFR_RNDN);
    mpfr_exp(state, state, MPFR_RNDN);
    mpfr_const_pi(root, MPFR_RNDN);
    mpfr_rootn_ui(root, root, 4, MPFR_RNDN);
    mpfr_div(state, state, root, MPFR_RNDN);
    mpfr_set_zero(below, 1);
    mpc_set_ui(sum, 0, MPC_RNDNN);
    for (long k = 0; k < vectors->rows; k++) {
        matrix_get(vectors, k, j, term);
        mpc_mul_fr(term, term, state, MPC_RNDNN);
        mpc_add(sum, sum, term, MPC_RNDNN);
        mpfr_set_si_2exp(root, k + 1, -1, MPFR_RNDN);
        mpfr_sqrt(root, root, MPFR_RNDN);
        mpfr_fms(next, x, state, below, MPFR_RNDN);
        mpfr_mul(below, state, root, MPFR_RNDN);
        mpfr_div(state, next, root, MPFR_RNDN);
    }
    mpc_set(psi, sum, MPC_RNDNN);
}

void fix_phase(matrix_t *vectors, long j)
{
    LOCAL_REAL(x, PHASE_BITS);
    LOCAL_COMPLEX(psi, PHASE_BITS);
    LOCAL_COMPLEX(entry, vectors->precision.bits);
    /* The mean level bounds the state's extent, as it does a harmonic state's turning point. */
    double weight = 0, level = 0, peak = 0;
    for (long k = 0; k < vectors->rows; k++) {
        matrix_get(vectors, k, j, psi);
        mpc_norm(x, psi, MPFR_RNDN);
        weight += mpfr_get_d(x, MPFR_RNDN);
        level += mpfr_get_d(x, MPFR_RNDN) * (double)k;
    }
    double extent = sqrt(2 * level / weight + 1) + 1;
    for (int sample = 0; sample < PHASE_SAMPLES; sample++) {
        mpfr_set_d(x, extent * sample / PHASE_SAMPLES, MPFR_RNDN);
        wave_function(vectors, j, x, psi);
        double value = sample * mpfr_get_d(psi->re, MPFR_RNDN);
        peak = fabs(value) > fabs(peak) ? value : peak;
    }
    for (long k = 0; peak < 0 && k < vectors->rows; k++) {
        matrix_get(vectors, k, j, entry);
        mpc_neg(entry, entry, MPC_RNDNN);
        matrix_set(vectors, k, j, entry);
    }
}
