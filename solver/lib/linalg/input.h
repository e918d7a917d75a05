/* Reading the caller's matrix, and putting pairs in order for the caller, in any precision. */
#pragma once

#include "base/problem.h"

/* Finds the bandwidth and exponent, or returns CSYM_NOT_FINITE. */
int GENERIC(scan_input)(symmetric_t *input);

/* Writes both triangles of the scaled matrix, and returns its norm. */
mag_t GENERIC(load_input)(const symmetric_t *input, cx *full, index_t ld);

/* By real part, then imaginary part. */
int GENERIC(sort_pairs)(csy_context *ctx, pairs_t *pairs);

/* From the most wanted to the least. Of two that tie, the one that sorts first is preferred. */
int GENERIC(put_wanted_first)(csy_context *ctx, pairs_t *pairs, const selection_t *wanted);

/* How unwanted a pair is: its distance from the point, or its modulus or one of its parts, with the
 * sign that makes the wanted ones the least. */
mag_t GENERIC(rank_of)(const csy_context *ctx, const selection_t *wanted, const pairs_t *pairs,
                       index_t j);

/* After put_wanted_first: CSY_NEEDS_ROOM if a disk is wanted, and more than `room` of the pairs lie
 * in it. */
int GENERIC(check_room)(csy_context *ctx, const pairs_t *pairs, const selection_t *wanted,
                        index_t room);

mag_t GENERIC(distance)(const csy_context *ctx, const cx *w, const cx *z);
