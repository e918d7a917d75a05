#include "measures/measures.h"
#include "measures/products.h"

#include <math.h>
#include <stdlib.h>

void frobenius_norm(const matrix_t *a, mpfr_ptr norm)
{
    LOCAL_COMPLEX(z, 53);
    mpfr_set_zero(norm, 1);
    for (long j = 0; j < a->columns; j++) {
        for (long i = 0; i < a->rows; i++) {
            matrix_get(a, i, j, z);
            /* Not mpfr_fmma, which fails in MPFR 4.2.0 on a zero beside an underflow. */
            mpfr_sqr(z->re, z->re, MPFR_RNDN);
            mpfr_fma(z->re, z->im, z->im, z->re, MPFR_RNDN);
            mpfr_add(norm, norm, z->re, MPFR_RNDN);
        }
    }
    mpfr_sqrt(norm, norm, MPFR_RNDN);
}

long double condition_limit(precision_t precision)
{
    return exp2l((long double)(precision.bits - 1) / 3);
}

void spectrum_free(spectrum_t *spectrum)
{
    matrix_free(&spectrum->values);
    free(spectrum->conditions);
    spectrum->conditions = NULL;
}

/* Unlike fmax, this does not pass over a NaN. */
static double worse(double so_far, double value)
{
    return isnan(value) ? INFINITY : fmax(so_far, value);
}

static void summarize(long n, long double limit, const products_t *p, measures_t *m)
{
    m->residual = m->orthogonality = m->a_orthogonality = 0;
    m->left_out = 0;
    for (long j = 0; j < n; j++) {
        m->residual = worse(m->residual, p->residuals[j]);
        m->left_out += p->conditions[j] > limit;
        for (long i = 0; i < n && !(p->conditions[j] > limit); i++) {
            if (i == j || p->conditions[i] > limit)
                continue;
            m->orthogonality = worse(m->orthogonality, p->overlaps[i + j * n] / (double)n);
            m->a_orthogonality = worse(m->a_orthogonality, p->a_overlaps[i + j * n] / (double)n);
        }
    }
}

static bool take_products(const matrix_t *a, const solution_t *pairs, products_t *products,
                          message_t *why)
{
    LOCAL_REAL(norm, 53);
    frobenius_norm(a, norm);
    if (mpfr_zero_p(norm)) /* only exact zeros can pass for the zero matrix's eigenvalues */
        mpfr_set_ui_2exp(norm, 1, -900, MPFR_RNDN);
    if (a->precision.kind <= DOUBLE)
        return a->rows == 0 || products_in_double(a, norm, pairs, products, why);
    products_in_arb(a, norm, pairs, products);
    return true;
}

bool measure_pairs(const matrix_t *a, const solution_t *pairs, measures_t *measures,
                   spectrum_t *spectrum, message_t *why)
{
    size_t n = (size_t)a->rows;
    if (!spectrum_like(&pairs->values, &(spectrum_t){0}, spectrum, why))
        return false;
    double *sizes = malloc((2 * n * n + n + 1) * sizeof *sizes);
    if (!sizes)
        return FAIL(why, "not enough memory for the measures");
    products_t products = {spectrum->conditions, sizes, sizes + n, sizes + n + n * n};
    bool taken = take_products(a, pairs, &products, why);
    if (taken)
        summarize(a->rows, condition_limit(a->precision), &products, measures);
    free(sizes);
    return taken;
}

bool meets_thresholds(const measures_t *m, double baseline_residual)
{
    double allowance =
        isfinite(baseline_residual) ? CSYM_BASELINE_ALLOWANCE * baseline_residual : 0;
    return m->residual <= fmax(CSYM_RESIDUAL_THRESHOLD, allowance) &&
           m->orthogonality <= CSYM_ORTHOGONALITY_THRESHOLD &&
           m->a_orthogonality <= CSYM_ORTHOGONALITY_THRESHOLD &&
           !(m->eigenvalue_error > CSYM_EIGENVALUE_THRESHOLD);
}
