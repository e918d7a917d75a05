/* The parts of the QR iteration on a Hessenberg matrix: many shifts in chains of small bulges, with
 * aggressive early deflation (Braman, Byers and Mathias). */
#pragma once

#include "kernels/kernels.h"
#include "linalg/views.h"

/* The matrix is scaled to entries near 1, so this is far below anything that matters. */
#define NEGLIGIBLE_ENTRY 1e-130

static inline view_t hessenberg_at(const schur_t *s, index_t i, index_t j)
{
    return (view_t){&s->h[i + j * s->ldh], s->ldh};
}

/* Makes the matrix triangular, or returns CSYM_NO_CONVERGENCE with it still Hessenberg. */
int csy_qr_iterate(csy_context *ctx, const schur_t *s);

/* One sweep over rows `low` to `high` with every shift. */
void csy_qr_sweeps(const csy_context *ctx, const schur_t *s, index_t low, index_t high,
                   const cx *shifts, index_t count);

/* Solves the `size` rows that end at `high`, and splits off the eigenvalues that are converged
 * already. Gives their number, and the others as shifts, the most nearly converged first. */
int csy_deflate_early(csy_context *ctx, const schur_t *s, index_t low, index_t high, index_t size,
                      cx *shifts, index_t *deflated);
