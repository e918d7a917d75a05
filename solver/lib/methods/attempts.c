#include "methods/attempts.h"
#include "base/context.h"

#include <gmp.h>

enum {
    GUARD_BITS = 64,
    ORDER_PER_BIT = 10, /* graded matrices, such as the oscillators, lose bits with their order */
    EXACT_ATTEMPTS = 3  /* if more bits have not helped by then, an eigenvalue is defective */
};

/* Less one bit, for which MPFR has its quickest code. */
static long whole_limbs(long bits)
{
    return min_index(round_up(bits + 1, GMP_NUMB_BITS), MAX_WORK_BITS) - 1;
}

attempt_t csy_first_attempt(long result_bits, long order)
{
    return (attempt_t){.bits = whole_limbs(result_bits + GUARD_BITS + order / ORDER_PER_BIT)};
}

attempt_t csy_attempt_with_more_bits(attempt_t last, long missing)
{
    attempt_t next = {last.number + 1,
                      whole_limbs(last.bits + missing + (GUARD_BITS << last.number) / 2),
                      last.matrix};
    if (next.number >= EXACT_ATTEMPTS)
        next.matrix = PERTURBED_MATRIX;
    return next;
}

/* Perturbed, a breakdown becomes growth of 1/eps, whose square the guard digits must absorb. */
attempt_t csy_attempt_after_breakdown(attempt_t last, long result_bits)
{
    long bits = whole_limbs(max_index(last.bits * 3 / 2, 3 * result_bits + GUARD_BITS));
    return (attempt_t){last.number + 1, bits, PERTURBED_MATRIX};
}
