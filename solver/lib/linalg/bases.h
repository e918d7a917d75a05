/* Bases of subspaces, in double precision. LAPACK gets only views with a spare column, because
 * OpenBLAS 0.3.21's zgemv can read past a matrix. */
#pragma once

#include "linalg/views.h"

/* Memory that its owner can spare for a while. */
typedef struct {
    cx *data;
    index_t size;
} spare_t;

/* Makes the k columns of U orthonormal. U needs a spare column. */
int csy_orthonormalize(csy_context *ctx, index_t n, index_t k, view_t u);

/* Replaces the symmetric G by a unitary V for which V^T G V is diagonal (Takagi). `spare` may be
 * empty, or hold G. */
int csy_takagi_vectors(csy_context *ctx, index_t k, view_t gram, spare_t spare);

/* Replaces k columns by a basis of their span that is orthogonal in x^T y, and as well conditioned
 * as that allows. `spare` has n k elements, and n more that may be read. With fewer than
 * takagi_work(k) the basis is found in parts, and is somewhat worse. */
int csy_takagi_basis(csy_context *ctx, index_t n, index_t k, view_t u, spare_t spare);

static inline index_t takagi_work(index_t k)
{
    return 4 * k * k + 6 * k + 1;
}

/* Overwrites A, which needs a spare column, by the unitary Q of its QR factorization with pivoting.
 * What Q's columns from `rank` on hold of any column of A is at most `cut`. `rows` gets Q^H A
 * without those. */
int csy_revealing_basis(csy_context *ctx, index_t n, view_t a, double cut, view_t rows,
                        index_t *rank);

/* Real orthogonal eigenvectors for a real symmetric matrix in its upper triangle, in ascending
 * order. Allocates what `spare` lacks of n^2 + 3 n + 1. */
int csy_real_eigenvectors(csy_context *ctx, index_t n, double *a, index_t ld, spare_t spare);
