/* Newton's step needs only its first few digits. So its two products can run in single precision,
 * and as three real products each in place of four (the 3M method). */
#pragma once

#include "refine/refinement.h"

/* Real parts, imaginary parts and their sums. */
typedef struct {
    float *part[3];
} planes_t;

typedef struct {
    planes_t x, in, out;
    double *sizes; /* of a panel's columns */
} coarse_t;

/* Takes a copy of X, in the caller's scope. */
int csy_start_coarse(const refinement_t *s, index_t width, coarse_t *c);

/* Replaces a panel of R by X K. */
void csy_coarse_changes(const refinement_t *s, const coarse_t *c, index_t left, index_t count);
