#include "measures/products.h"
#include "runners/arb.h"

#include <math.h>

enum { GUARD_BITS = 32, SIZE_BITS = 64 };

/* |z| 2^exponent */
static long double size_of(acb_srcptr z, long exponent)
{
    LOCAL_COMPLEX(rounded, SIZE_BITS);
    arf_get_mpfr(rounded->re, arb_midref(acb_realref(z)), MPFR_RNDN);
    arf_get_mpfr(rounded->im, arb_midref(acb_imagref(z)), MPFR_RNDN);
    mpc_mul_2si(rounded, rounded, exponent, MPC_RNDNN);
    return hypotl(mpfr_get_ld(rounded->re, MPFR_RNDN), mpfr_get_ld(rounded->im, MPFR_RNDN));
}

static void relative_sizes(const acb_mat_t product, const long double *lengths, long exponent,
                           double unit, double *sizes)
{
    long n = acb_mat_nrows(product);
    for (long j = 0; j < n; j++)
        for (long i = 0; i < n; i++)
            sizes[i + j * n] = (double)(size_of(acb_mat_entry(product, i, j), exponent) /
                                        (lengths[i] * lengths[j] * unit));
}

void products_in_arb(const matrix_t *a, mpfr_srcptr norm, const solution_t *pairs,
                     products_t *products)
{
    long n = a->rows, bits = a->precision.bits + GUARD_BITS, exponent = 0,
         per_eps = a->precision.bits - 1;
    double size = mpfr_get_d_2exp(&exponent, norm, MPFR_RNDN);
    long double *lengths = products->conditions; /* until the end */
    acb_mat_t product, values, x, rows, images;
    acb_t entry;
    acb_init(entry);
    arb_matrix_from(product, a);
    arb_matrix_from(values, &pairs->values);
    arb_matrix_from(x, &pairs->vectors);
    acb_mat_init(rows, n, n);
    acb_mat_init(images, n, n);
    acb_mat_transpose(rows, x);
    acb_mat_approx_mul(images, product, x, bits);
    for (long j = 0; j < n; j++) {
        long double misfit = 0;
        lengths[j] = 0;
        for (long i = 0; i < n; i++) {
            acb_set(entry, acb_mat_entry(images, i, j));
            acb_submul(entry, acb_mat_entry(values, j, 0), acb_mat_entry(x, i, j), bits);
            misfit = hypotl(misfit, size_of(entry, per_eps - exponent));
            lengths[j] = hypotl(lengths[j], size_of(acb_mat_entry(x, i, j), 0));
        }
        products->residuals[j] = (double)(misfit / (size * lengths[j]));
    }
    acb_mat_approx_mul(product, rows, images, bits);
    relative_sizes(product, lengths, per_eps - exponent, size, products->a_overlaps);
    acb_mat_approx_mul(product, rows, x, bits);
    relative_sizes(product, lengths, per_eps, 1, products->overlaps);
    for (long j = 0; j < n; j++)
        products->conditions[j] =
            lengths[j] * lengths[j] / size_of(acb_mat_entry(product, j, j), 0);
    acb_clear(entry);
    acb_mat_clear(product);
    acb_mat_clear(values);
    acb_mat_clear(x);
    acb_mat_clear(rows);
    acb_mat_clear(images);
}
