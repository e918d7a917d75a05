/* The programs' random stream, SplitMix64. Stored results name their matrices by seed, so unlike
 * the library's own stream it may never change. */
#pragma once

#include <stdint.h>

static inline uint64_t random_bits(uint64_t *state)
{
    uint64_t z = *state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

/* Uniform in (-1, 1), and never zero. */
static inline double random_signed(uint64_t *state)
{
    return ((double)(random_bits(state) >> 12) + 0.5) * 0x1p-51 - 1;
}
