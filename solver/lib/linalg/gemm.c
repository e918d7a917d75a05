#include "linalg/gemm.h"

void csy_gemm(element_t element, index_t m, index_t n, index_t k, double alpha, factor_t a,
              factor_t b, double beta, void *c, index_t ldc)
{
    if (element == REAL_DOUBLE)
        cblas_dgemm(CblasColMajor, a.op, b.op, (int)m, (int)n, (int)k, alpha, a.data, (int)a.ld,
                    b.data, (int)b.ld, beta, c, (int)ldc);
    else
        cblas_zgemm(CblasColMajor, a.op, b.op, (int)m, (int)n, (int)k, (double[]){alpha, 0}, a.data,
                    (int)a.ld, b.data, (int)b.ld, (double[]){beta, 0}, c, (int)ldc);
}
