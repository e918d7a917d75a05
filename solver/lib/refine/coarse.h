/* Newton's step needs only its first few digits. So its two products can run in single precision,
 * and as three real products each in place of four (the 3M method). */
#pragma once

#include "linalg/views.h"

/* Real parts, imaginary parts and their sums. */
typedef struct {
    float *part[3];
} planes_t;

typedef struct {
    const csy_context *ctx;
    index_t n;
    planes_t x, in, out;
    double *sizes; /* of a panel's columns */
} coarse_t;

/* Takes a copy of X, which is n by n, in the caller's scope. */
int csy_start_coarse(csy_context *ctx, index_t n, view_t x, index_t width, coarse_t *c);

/* Replaces a panel by X or X^T times itself. */
void csy_coarse_product(const coarse_t *c, enum CBLAS_TRANSPOSE op, index_t count, view_t panel);
