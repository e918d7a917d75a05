#include "methods/attempts.h"
#include "fixed/fixed.h"

enum {
    GUARD_BITS = 48,    /* what a well-conditioned matrix may lose */
    SHAKY_BITS = 32,    /* more if double precision has found hardly a digit of some eigenvalue */
    ORDER_PER_BIT = 10, /* oscillators lose bits with their order, which rotations show too late */
    EXACT_ATTEMPTS = 3  /* if more bits have not helped by then, an eigenvalue is defective */
};

static long whole_limbs(long bits)
{
    return min_index(filled_limbs(bits), MAX_WORK_BITS);
}

attempt_t csy_first_attempt(long residual_bits, bool shaky, long rotated_order)
{
    return (attempt_t){.bits = whole_limbs(residual_bits + GUARD_BITS + (shaky ? SHAKY_BITS : 0) +
                                           rotated_order / ORDER_PER_BIT)};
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
