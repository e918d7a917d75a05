/* Eigenvectors of a band matrix by inverse iteration, some at a time and in order. */
#pragma once

#include "multiprecision/columns.h"
#include "multiprecision/green.h"

typedef struct {
    const cx *w;
    mag_t rounding;
    green_t green; /* for a tridiagonal matrix; else it is empty, and there is the LU */
    band_lu_t lu;
    bool *crowded;
    fixed_t earlier; /* the crowded vectors so far that are not ill-conditioned */
    bool orthogonal;
} vector_source_t;

/* In the caller's scope. The values are in the order in which csy_wide_values has left them. Only
 * vectors that will be kept need to be `orthogonal`. */
int csy_start_vectors(csy_context *ctx, const band_t *band, mag_t norm, const cx *w,
                      bool orthogonal, vector_source_t *source);

/* Those of the values from `first` on, with any lengths. */
int csy_next_vectors(csy_context *ctx, vector_source_t *source, index_t first, fixed_t y);
