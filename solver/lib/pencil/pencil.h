/* The scaled A and B of A x = w B x in double precision, in any storage, and their products.
 * Everything in this layer also serves one matrix, with the identity for B. */
#pragma once

#include "band/band.h"
#include "linalg/views.h"

/* Of a matrix whose columns lie on several processes. All call these, each for its own vectors. */
typedef struct {
    void *owner;
    int (*apply)(void *owner, index_t count, view_t x, view_t y);
    int (*visit)(void *owner, column_visit_t *visit, void *data);
} shared_operand_t;

typedef struct {
    storage_t storage;
    band_t band;
    view_t dense;       /* both triangles */
    double *real;       /* the same, n by n, for a matrix without imaginary parts */
    symmetric_t sparse; /* compressed columns */
    const product_t *product;
    const shared_operand_t *shared;
    double norm; /* Frobenius; 0 for the identity */
    index_t bandwidth;
} operand_t;

typedef struct {
    index_t n;
    index_t width;     /* of both bands; n - 1 for dense storage, and SPARSE_WIDTH for any other */
    storage_t storage; /* of A - z B */
    bool has_b;
    operand_t a, b;
    const product_t *inverse; /* the caller's, for products */
    weights_t weights;        /* none where the norms will do */
    /* If the caller's units differ, in which the thresholds are promised: the square of each one,
     * and the norms of A and B in them. */
    double *units2, callers_a, callers_b;
} pencil_t;

/* LOAD_DENSE keeps a real or narrow matrix as such, where that makes its products cheaper. */
typedef enum { LOAD_BANDS, LOAD_DENSE, LOAD_COMPLEX_DENSE, LOAD_AS_GIVEN } loading_t;

/* Copies the matrices, in the caller's scope, and gives the pairs their norms. It keeps the
 * weights. */
int csy_load_pencil(csy_context *ctx, const problem_t *problem, loading_t loading, pencil_t *pencil,
                    pairs_t *pairs);

static inline loading_t loading_that_pays(const problem_t *problem, index_t vectors)
{
    if (is_confined(problem))
        return LOAD_AS_GIVEN;
    return band_storage_pays(problem->a.n, bandwidth_of(problem), vectors) ? LOAD_BANDS
                                                                           : LOAD_DENSE;
}

/* The columns that hold entries in a block of rows. */
typedef struct {
    index_t rows, first, count;
} slab_t;

static inline slab_t slab_at(const operand_t *m, index_t n, index_t top, index_t height)
{
    index_t rows = min_index(height, n - top), first = max_index(0, top - m->bandwidth);
    return (slab_t){rows, first, min_index(n, top + rows + m->bandwidth) - first};
}

/* Y = M X for `count` columns of length n. */
int csy_apply(csy_context *ctx, const operand_t *m, index_t n, index_t count, view_t x, view_t y);

/* Shows all columns of a dense or shared matrix, a few at a time. */
int csy_visit_operand(const operand_t *m, index_t n, column_visit_t *visit, void *data);

/* For a band or a dense matrix. */
static inline cx operand_entry(const operand_t *m, index_t n, index_t i, index_t j)
{
    switch (m->storage) {
    case AS_DENSE:
        return column_of(m->dense, j)[i];
    case AS_REAL:
        return m->real[i + j * n];
    case AS_BAND:
        return max_index(i - j, j - i) > m->band.width ? 0 : *band_entry(&m->band, i, j);
    default:
        return i == j;
    }
}

/* The size of a typical eigenvalue near w, of which rounding errors are a share. */
static inline double typical_size(const pencil_t *pencil, cx w)
{
    if (pencil->weights.a)
        return pencil->weights.least + modulus(w);
    return pencil->a.norm / (pencil->has_b ? pencil->b.norm : sqrt((double)pencil->n)) + modulus(w);
}

/* The standard problem of B. */
static inline pencil_t b_alone(const pencil_t *pencil)
{
    return (pencil_t){pencil->n, pencil->width, pencil->storage, .a = pencil->b,
                      .inverse = pencil->inverse};
}
