/* Takagi's factorization, as a unitary V for which V^T A V is diagonal. A is scaled, has both
 * triangles, and is left as it is. The pairs get that diagonal, with any phases, and V. */
#pragma once

#include "linalg/forms.h"

/* Keeps the relative accuracy of a graded matrix's small values. */
int GENERIC(takagi_by_jacobi)(csy_context *ctx, const cx *a, pairs_t *pairs);

/* In double precision, with a spare column in V: from the eigenvectors of conj(A) A, or those of a
 * real matrix of twice the order. */
int csy_takagi_by_squares(csy_context *ctx, const double _Complex *a, csy_double_pairs *pairs);
int csy_takagi_by_doubling(csy_context *ctx, const double _Complex *a, csy_double_pairs *pairs);
