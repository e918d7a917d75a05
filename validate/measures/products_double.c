/* ZGEMM's own rounding adds less than about one to a residual in double precision. */
#include "measures/products.h"

#include <cblas.h>
#include <complex.h>
#include <math.h>

static void multiply(int n, enum CBLAS_TRANSPOSE op, const matrix_t *a, const matrix_t *b,
                     matrix_t *c)
{
    const double complex one = 1, zero = 0;
    cblas_zgemm(CblasColMajor, op, CblasNoTrans, n, n, n, &one, a->data, n, b->data, n, &zero,
                c->data, n);
}

static bool scaled_copy(matrix_t *to, const matrix_t *from, long exponent, message_t *why)
{
    if (!matrix_convert(to, native_precision(DOUBLE), from, why))
        return false;
    double *parts = to->data;
    for (long k = 0; k < 2 * from->rows * from->columns; k++)
        parts[k] = ldexp(parts[k], (int)exponent);
    return true;
}

static void relative_sizes(long n, const double complex *product, const double *lengths,
                           double unit, double *sizes)
{
    for (long j = 0; j < n; j++)
        for (long i = 0; i < n; i++)
            sizes[i + j * n] = cabs(product[i + j * n]) / (lengths[i] * lengths[j] * unit);
}

bool products_in_double(const matrix_t *a, mpfr_srcptr norm, const solution_t *pairs,
                        products_t *products, message_t *why)
{
    LOCAL_MATRIX(scaled);
    LOCAL_MATRIX(values);
    LOCAL_MATRIX(vectors);
    LOCAL_MATRIX(images);
    LOCAL_MATRIX(scratch);
    long n = a->rows, exponent = 0;
    double size = mpfr_get_d_2exp(&exponent, norm, MPFR_RNDN),
           eps = ldexp(1, 1 - (int)a->precision.bits);
    if (!scaled_copy(&scaled, a, -exponent, why) ||
        !scaled_copy(&values, &pairs->values, -exponent, why) ||
        !scaled_copy(&vectors, &pairs->vectors, 0, why) ||
        !matrix_create(&images, scaled.precision, n, n, why) ||
        !matrix_create(&scratch, scaled.precision, n, 1, why))
        return false;
    const double complex *w = values.data, *x = vectors.data, *ax = images.data,
                         *product = scaled.data;
    double *lengths = scratch.data;
    multiply((int)n, CblasNoTrans, &scaled, &vectors, &images);
    for (long j = 0; j < n; j++) {
        long double misfit = 0;
        for (long i = j * n; i < (j + 1) * n; i++) {
            long double complex entry = ax[i] - (long double complex)w[j] * x[i];
            misfit += creall(entry) * creall(entry) + cimagl(entry) * cimagl(entry);
        }
        lengths[j] = cblas_dznrm2((int)n, &x[j * n], 1);
        products->residuals[j] = (double)sqrtl(misfit) / (size * lengths[j] * eps);
    }
    multiply((int)n, CblasTrans, &vectors, &images, &scaled);
    relative_sizes(n, product, lengths, size * eps, products->a_overlaps);
    multiply((int)n, CblasTrans, &vectors, &vectors, &scaled);
    relative_sizes(n, product, lengths, eps, products->overlaps);
    for (long j = 0; j < n; j++)
        products->conditions[j] = 1 / (products->overlaps[j + j * n] * eps);
    return true;
}
