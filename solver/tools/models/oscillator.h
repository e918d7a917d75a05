/* H = -(1/2) e^(-2 i theta) d^2/dx^2 + sum of C_k e^(i k theta) x^k, in the eigenstates of the
 * harmonic oscillator. */
#pragma once

#include "numbers/limits.h"

enum { MAX_DEGREE = 64 };

/* Numbers stay text until the precision is known. */
typedef struct {
    char potential[MAX_DEGREE * 64]; /* C0,C1,...; used when `coefficients` is NULL */
    const char *coefficients;
    const char *theta; /* a real number, or pi/N */
} oscillator_t;

/* The paper's h3, H3 or H4. `coupling` and `theta` may be NULL for the paper's own. */
bool preset_oscillator(const char *name, const char *coupling, const char *theta,
                       oscillator_t *model, message_t *why);

bool oscillator_for_job(const oscillator_t *model, long basis, precision_t precision, job_t job,
                        matrix_t *a, message_t *why);

/* With dense storage. */
static inline bool oscillator_matrix(const oscillator_t *model, long basis, precision_t precision,
                                     matrix_t *a, message_t *why)
{
    return oscillator_for_job(model, basis, precision, (job_t){.copies = 2}, a, why);
}

/* psi(x) for the state whose coefficients are column j. */
void wave_function(const matrix_t *vectors, long j, mpfr_srcptr x, mpc_ptr psi);

/* X^T X = I leaves each state's sign open. This gives column j the paper's: as for a real
 * oscillator, the real part ends on a positive lobe, taken to be where |x Re psi| peaks for x > 0.
 */
void fix_phase(matrix_t *vectors, long j);
