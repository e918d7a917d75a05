/* Solves with A - z B, in any storage, and the vectors of given eigenvalues. */
#pragma once

#include "pencil/factors.h"
#include "pencil/pencil.h"

typedef struct {
    const pencil_t *pencil;
    factors_t dense;
    band_lu_t narrow;
    view_t wide; /* LAPACK's band LU, for a band that is wide enough */
    int *pivots;
    double *scales; /* of rows and columns, if their weights differ much; NULL otherwise */
    band_t scaled;  /* a narrow A - z B with those */
    bool singular;  /* exactly, as far as sparse factors show it */
} shifted_t;

int csy_new_shifted(csy_context *ctx, const pencil_t *pencil, shifted_t *s);

/* A singular matrix is no obstacle: its pivots are raised to `tiny`. The caller's own inverse stays
 * at the caller's point. */
int csy_factor_shifted(csy_context *ctx, shifted_t *s, cx z, double tiny);

/* X = (A - z B)^-1 X. If the scale does not matter, `any_scale` keeps a band's results in range. */
int csy_solve_with_shifted(csy_context *ctx, const shifted_t *s, bool any_scale, index_t count,
                           view_t x);

/* Factors beside w, far enough off that random starts choose among the vectors of a multiple
 * eigenvalue, and not rounding errors. */
int csy_factor_beside(csy_context *ctx, shifted_t *s, cx w);

/* After that: random unit vectors of least residual, by inverse iteration. */
int csy_least_residual_vectors(csy_context *ctx, const shifted_t *s, index_t count, view_t x);

/* After any factorization: whether A and B share a null vector. Then A - z B is singular at every
 * z. */
int csy_find_common_null(csy_context *ctx, const shifted_t *s, bool *found);

/* CSYM_SINGULAR_B if B all but annihilates some vector, in the results' precision. */
int csy_check_b(csy_context *ctx, const pencil_t *pencil);
