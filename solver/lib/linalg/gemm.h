/* The one way to BLAS's matrix products. */
#pragma once

#include "base/context.h"

#include <cblas.h>

typedef enum { REAL_DOUBLE, COMPLEX_DOUBLE } element_t;

/* A column-major factor of a product. */
typedef struct {
    const void *data;
    index_t ld;
    enum CBLAS_TRANSPOSE op;
} factor_t;

/* C = alpha op(A) op(B) + beta C, where C is m by n and k is the inner dimension. */
void csy_gemm(element_t element, index_t m, index_t n, index_t k, double alpha, factor_t a,
              factor_t b, double beta, void *c, index_t ldc);
