/* Which direct solve in MPC comes next. These functions see a few figures, and no matrix. */
#pragma once

#include "base/context.h"

#include <gmp.h>

/* So many bits, rounded up to GMP's words, less one, for which MPFR has its quickest code. */
static inline long quick_precision(long bits)
{
    return round_up(bits, GMP_NUMB_BITS) - 1;
}

typedef struct {
    int number; /* from 0 */
    long bits;
    enum { EXACT_MATRIX, PERTURBED_MATRIX } matrix;
} attempt_t;

enum { MAX_ATTEMPTS = 7 };

/* For residuals of so many bits. The order is 0 unless rotations reduce the matrix. */
attempt_t csy_first_attempt(long residual_bits, bool shaky, long rotated_order);

/* After a solve whose residuals lacked this many bits. */
attempt_t csy_attempt_with_more_bits(attempt_t last, long missing);

/* After a breakdown, or an iteration that did not converge. */
attempt_t csy_attempt_after_breakdown(attempt_t last, long result_bits);
