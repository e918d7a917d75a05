/* The operator whose largest eigenvalues are the wanted ones: (A - shift B)^-1 B for those near a
 * point, and B^-1 A for the largest. It keeps its factors for as long as the shift stays. */
#pragma once

#include "pencil/shifted.h"

/* It points into itself, so it is never copied. */
typedef struct spectral {
    const pencil_t *pencil;
    pencil_t b;
    shifted_t solver; /* without a pencil if nothing is to be solved */
    bool inverted, factored;
    cx shift;
} spectral_t;

/* A shift beside a point lies this share of a distance off, in no symmetric direction. */
#define MOVE_SHARE __builtin_complex(0.012, 0.016)

/* As a share of their distance from the point: two eigenvalues that are equally wanted. */
#define TIED 1e-10

/* As a share of the norms: the backward error of a solve that corrections may still make up for. */
#define ROUGH_SOLVE 1e-6

/* For a selection of this kind. It allocates in the caller's scope. */
int csy_new_spectral(csy_context *ctx, const pencil_t *pencil, int kind, spectral_t *op);

int csy_factor_spectral(csy_context *ctx, spectral_t *op, cx shift);
int csy_apply_spectral(csy_context *ctx, const spectral_t *op, index_t count, view_t x, view_t y);

/* The eigenvalue of the pencil that belongs to one of the operator. */
static inline cx value_from(const spectral_t *op, cx theta)
{
    return op->inverted ? op->shift + inverse(theta) : theta;
}
