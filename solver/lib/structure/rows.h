/* The sizes of a matrix's rows and which of them are independent, whatever its storage and
 * precision. */
#pragma once

#include "base/problem.h"

typedef enum { SUM_OF_ROW, LARGEST_OF_ROW } row_size_t;

/* to[i] = the sum or the largest of |a_ij| factors[j], for the scaled matrix. */
void GENERIC(row_sizes)(const csy_context *ctx, const symmetric_t *a, row_size_t kind,
                        const mag_t *factors, mag_t *to);

/* Powers of two, 2^exponents[i], for the rows and columns of the scaled matrix that bring the
 * largest entry of each near 1 (Ruiz's iteration). */
int GENERIC(equilibrate)(csy_context *ctx, const symmetric_t *a, long *exponents);

/* The same for a pencil, in which the sums of the rows of |A| + 2^b_exponent |B| come near 1. The
 * largest entry of the scaled A is about 2^lead times that of B. */
int GENERIC(find_units)(csy_context *ctx, const problem_t *problem, long lead, long *exponents,
                        long *b_exponent);

/* Allocates the weights in the caller's scope. With the d of A = D M D, the sums are those of M,
 * times d^2; d may be NULL. */
int GENERIC(weigh_rows)(csy_context *ctx, const problem_t *problem, const mag_t *d,
                        weights_t *weights);

/* The square of each of the caller's units, from 1 up, in the caller's scope. NULL if the problem
 * is in those units. */
mag_t *GENERIC(square_units)(csy_context *ctx, const problem_t *problem);

/* The Frobenius norm of the scaled matrix in those units, which may be NULL. */
mag_t GENERIC(norm_in_units)(const csy_context *ctx, const symmetric_t *m, const mag_t *units2);

/* Eliminates in the lower triangle of a symmetric B for as long as a pivot is above the floor, and
 * gives their number. `order` follows the exchanges of rows. G comes in diagonal, with B already
 * scaled by it, and for full rank it ends with G^T B G = I. Both may be NULL. */
int GENERIC(eliminate)(csy_context *ctx, index_t n, cx *b, cx *g, mag_t floor, index_t *order,
                       index_t *rank);
