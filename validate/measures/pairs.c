#include "measures/measures.h"
#include "measures/products.h"

#include <math.h>
#include <stdlib.h>

void frobenius_norm(const matrix_t *a, mpfr_ptr norm)
{
    LOCAL_COMPLEX(z, 53);
    mpfr_set_zero(norm, 1);
    for (long j = 0; j < a->columns; j++) {
        for (long i = first_row(a, j); i < end_row_of(a, j); i = row_after(a, i, j)) {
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

void note_pair(products_t *p, long j, sizes_t s, long double eps)
{
    long double scale = p->a.size + (p->b.size > 0 ? s.value * p->b.size : 0);
    p->residuals[j] = (double)(s.misfit / (scale * s.length * eps));
    p->conditions[j] = s.square == 0 ? INFINITY : s.spread / s.square;
    p->scales[j] = ldexpl(s.length * s.length / s.spread * scale / p->a.size, (int)-p->b.exponent);
}

static void summarize(long order, long n, long double limit, const products_t *p, measures_t *m)
{
    m->residual = m->orthogonality = m->a_orthogonality = 0;
    m->left_out = 0;
    for (long j = 0; j < n; j++) {
        m->residual = worse(m->residual, p->residuals[j]);
        m->left_out += p->conditions[j] > limit;
        for (long i = 0; i < n && !(p->conditions[j] > limit); i++) {
            if (i == j || p->conditions[i] > limit)
                continue;
            m->orthogonality = worse(m->orthogonality, p->overlaps[i + j * n] / (double)order);
            m->a_orthogonality =
                worse(m->a_orthogonality, p->a_overlaps[i + j * n] / (double)order);
        }
    }
}

static norm_t norm_of(const matrix_t *m)
{
    LOCAL_REAL(size, 53);
    norm_t norm = {0};
    frobenius_norm(m, size);
    if (mpfr_zero_p(size)) /* only exact zeros can pass for the zero matrix's eigenvalues */
        mpfr_set_ui_2exp(size, 1, -900, MPFR_RNDN);
    norm.size = mpfr_get_d_2exp(&norm.exponent, size, MPFR_RNDN);
    return norm;
}

solution_t finite_part(const solution_t *solution)
{
    LOCAL_COMPLEX(z, 53);
    solution_t part = *solution;
    for (long *count = &part.values.rows; *count > 0; --*count) {
        matrix_get(&solution->values, *count - 1, 0, z);
        if (!mpfr_inf_p(z->re) || !mpfr_zero_p(z->im))
            break;
    }
    part.vectors.columns = part.values.rows;
    return part;
}

bool measure_pairs(request_t request, const solution_t *pairs, measures_t *measures,
                   spectrum_t *spectrum, message_t *why)
{
    const matrix_t *a = request.a;
    size_t n = (size_t)pairs->values.rows;
    if (!spectrum_like(&pairs->values, &(spectrum_t){0}, spectrum, why))
        return false;
    double *sizes = malloc((2 * n * n + n + 1) * sizeof *sizes);
    if (!sizes)
        return FAIL(why, "not enough memory for the measures");
    products_t products = {norm_of(a),
                           request.b ? norm_of(request.b) : (norm_t){0},
                           spectrum->conditions,
                           spectrum->scales,
                           sizes,
                           sizes + n,
                           sizes + n + n * n};
    bool taken = n == 0 || (a->precision.kind <= DOUBLE ? products_in_double : products_in_arb)(
                               request, pairs, &products, why);
    if (taken)
        summarize(a->rows, (long)n, condition_limit(a->precision), &products, measures);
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
           !(m->eigenvalue_error > CSYM_EIGENVALUE_THRESHOLD) &&
           !(m->relative_error > CSYM_RELATIVE_THRESHOLD);
}
