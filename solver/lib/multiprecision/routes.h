/* The two ways to an MPC solution. Both take the matrix as a band, however wide, and fill pairs
 * that they allocate, vectors included, with more bits than the results need. */
#pragma once

#include "band/band.h"

/* Corrects a double-precision solution. CSYM_INACCURATE if the conditioning does not allow it. */
int csy_lift(csy_context *ctx, const band_t *a, mag_t norm, bool vectors, pairs_t *pairs);

/* Runs the paper's algorithm at ctx->work_bits, and measures the residuals. */
typedef struct {
    bool restart; /* begin with a random reflection */
    bool perturb; /* change the matrix, below its rounding error, to split defective eigenvalues */
} attempt_t;

int csy_solve_directly(csy_context *ctx, const band_t *a, mag_t norm, attempt_t attempt,
                       pairs_t *pairs);

/* Rotations cost O(n^2 width), but several times more per entry than reflections. */
static inline bool is_narrow(const band_t *a)
{
    return 8 * a->width <= a->n || a->width <= 1;
}
