/* The matrix products behind the measures, in a precision that suits the results'. */
#pragma once

#include "numbers/solution.h"

/* Sizes relative to |A|, the lengths of the vectors, and eps. The caller allocates. */
typedef struct {
    long double *conditions;
    double *residuals;
    double *overlaps;   /* |x_i^T x_j|, n by n */
    double *a_overlaps; /* |x_i^T A x_j| */
} products_t;

/* For finite results, and a norm that is not zero. */
bool products_in_double(const matrix_t *a, mpfr_srcptr norm, const solution_t *pairs,
                        products_t *products, message_t *why);
void products_in_arb(const matrix_t *a, mpfr_srcptr norm, const solution_t *pairs,
                     products_t *products);
