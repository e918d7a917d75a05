/* The scaled A and B of A x = w B x in double precision, each dense or a band, and their products.
 * Everything in this layer also serves one matrix, with the identity for B. */
#pragma once

#include "band/band.h"
#include "linalg/views.h"

/* It has one kind of storage, or none for the identity. */
typedef struct {
    band_t band;
    view_t dense; /* both triangles */
    double *real; /* the same, n by n, for a matrix without imaginary parts */
    double norm;  /* Frobenius; 0 for the identity */
} operand_t;

typedef struct {
    index_t n;
    index_t width; /* of both bands; n - 1 for dense storage */
    bool banded;
    bool has_b;
    operand_t a, b;
} pencil_t;

/* Copies the matrices, in the caller's scope, and gives the pairs their norms. */
int csy_load_pencil(csy_context *ctx, const problem_t *problem, bool as_bands, pencil_t *pencil,
                    pairs_t *pairs);

/* Y = M X for `count` columns of length n. */
int csy_apply(csy_context *ctx, const operand_t *m, index_t n, index_t count, view_t x, view_t y);

/* For i and j within the width. */
static inline cx operand_entry(const operand_t *m, index_t n, index_t i, index_t j)
{
    return m->dense.data     ? column_of(m->dense, j)[i]
           : m->real         ? m->real[i + j * n]
           : m->band.entries ? *band_entry(&m->band, i, j)
                             : i == j;
}

/* The size of a typical eigenvalue near w, of which rounding errors are a share. */
static inline double typical_size(const pencil_t *pencil, cx w)
{
    return pencil->a.norm / (pencil->has_b ? pencil->b.norm : sqrt((double)pencil->n)) + modulus(w);
}

/* The standard problem of B. */
static inline pencil_t b_alone(const pencil_t *pencil)
{
    return (pencil_t){pencil->n, pencil->width, pencil->banded, .a = pencil->b};
}
