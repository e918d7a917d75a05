/* Takes a large null space out by a real orthogonal transformation, which loses nothing. */
#pragma once

#include "linalg/views.h"

typedef struct {
    index_t kept; /* columns of Q that are needed; n if it did not pay to go on */
    double rest;  /* an estimate of the 2-norm of A times the other columns */
} compression_t;

/* Finds a real orthogonal Q such that A maps all but its first columns to less than `cut`. A is
 * overwritten by A Q. Q goes to `q`, whole or only those first columns. */
int csy_compress(csy_context *ctx, index_t n, view_t a, double cut, bool whole, view_t q,
                 compression_t *found);
