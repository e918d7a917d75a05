/* Reading the caller's matrix, in any precision. */
#pragma once

#include "base/problem.h"

/* Finds the bandwidth and exponent, or returns CSYM_NOT_FINITE. */
int GENERIC(scan_input)(symmetric_t *input);

/* Powers of two, 2^exponents[i], for the rows and columns of the scaled matrix that bring the
 * largest entry of each near 1 (Ruiz's iteration). */
int GENERIC(equilibrate)(csy_context *ctx, const symmetric_t *input, long *exponents);

/* Writes both triangles of the scaled matrix, and returns its norm. */
mag_t GENERIC(load_input)(const symmetric_t *input, cx *full, index_t ld);
