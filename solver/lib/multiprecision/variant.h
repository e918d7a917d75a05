/* The ways in which a direct solve can avoid a breakdown. */
#pragma once

#include <stdbool.h>

typedef struct {
    enum { GIVEN_START, RANDOM_START } start; /* of the reduction */
    /* A change below the rounding error splits defective eigenvalues. */
    enum { EXACT_MATRIX, PERTURBED_MATRIX } matrix;
} variant_t;
