/* Putting pairs in order, in any precision. */
#pragma once

#include "base/problem.h"

/* By real part, then imaginary part. */
int GENERIC(sort_pairs)(csy_context *ctx, pairs_t *pairs);

/* From the most wanted to the least. Of two that tie, the one that sorts first is preferred. */
int GENERIC(put_wanted_first)(csy_context *ctx, pairs_t *pairs, const selection_t *wanted);
