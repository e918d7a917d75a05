#include "measures/matching.h"
#include "measures/measures.h"

#include <math.h>
#include <stdlib.h>

/* |a - b| / unit, and infinity for a NaN. Zero over zero is zero. */
static long double distance(mpc_srcptr a, mpc_srcptr b, mpfr_srcptr unit)
{
    MPFR_DECL_INIT(re, 53);
    MPFR_DECL_INIT(im, 53);
    mpfr_sub(re, a->re, b->re, MPFR_RNDN);
    mpfr_sub(im, a->im, b->im, MPFR_RNDN);
    mpfr_fmma(re, re, re, im, im, MPFR_RNDN);
    if (mpfr_zero_p(re))
        return 0;
    mpfr_sqrt(re, re, MPFR_RNDN);
    mpfr_div(re, re, unit, MPFR_RNDN);
    if (!mpfr_number_p(re))
        return INFINITY;
    long exponent = 0;
    double fraction = mpfr_get_d_2exp(&exponent, re, MPFR_RNDN);
    return ldexpl(fraction, (int)exponent);
}

static bool widened(matrix_t *to, const matrix_t *values, message_t *why)
{
    return matrix_convert(to, multi_precision(values->precision.bits), values, why);
}

bool spectrum_like(const matrix_t *values, const spectrum_t *known, spectrum_t *spectrum,
                   message_t *why)
{
    LOCAL_REAL(unit, 53);
    spectrum->conditions = calloc((size_t)values->rows + 1, sizeof(long double));
    if (!spectrum->conditions)
        return FAIL(why, "not enough memory");
    if (!widened(&spectrum->values, values, why))
        return false;
    frobenius_norm(values, unit);
    for (long i = 0; i < values->rows; i++) {
        long double least = INFINITY;
        spectrum->conditions[i] = INFINITY;
        for (long j = 0; known->conditions && j < values->rows; j++) {
            long double apart =
                distance(matrix_entry(&spectrum->values, i, 0), matrix_entry(&known->values, j, 0), unit);
            if (apart < least)
                spectrum->conditions[i] = known->conditions[j];
            least = fminl(least, apart);
        }
    }
    return true;
}

static bool match(long n, double *costs, double *largest, message_t *why)
{
    bool done = costs && bottleneck_matching(n, costs, largest);
    free(costs);
    return done || FAIL(why, "not enough memory for matching eigenvalues");
}

/* A value is judged by its own condition number. One that claims to be ill-conditioned is left
 * out, unless it stands in for an eigenvalue that the reference finds clearly well-conditioned. */
static long double judged_condition(long double own, long double reference, long double limit)
{
    if (own <= limit)
        return own;
    return reference <= sqrtl(limit) ? limit : INFINITY;
}

bool measure_eigenvalues(const matrix_t *a, const spectrum_t *found, const spectrum_t *reference,
                         double *error, message_t *why)
{
    LOCAL_REAL(unit, 53);
    long n = a->rows;
    long double limit = condition_limit(a->precision);
    double *costs = malloc(((size_t)(n * n) + 1) * sizeof *costs);
    frobenius_norm(a, unit);
    mpfr_mul_2si(unit, unit, 1 - a->precision.bits, MPFR_RNDN);
    for (long i = 0; costs && i < n; i++) {
        for (long j = 0; j < n; j++) {
            long double apart =
                distance(matrix_entry(&found->values, i, 0), matrix_entry(&reference->values, j, 0), unit);
            long double condition = judged_condition(found->conditions[i], reference->conditions[j], limit);
            costs[i * n + j] = isinf(apart) ? INFINITY : (double)(apart / condition);
        }
    }
    return match(n, costs, error, why);
}

bool measure_estimates(const solution_t *solution, const matrix_t *exact, double *share,
                       message_t *why)
{
    LOCAL_MATRIX(values);
    LOCAL_REAL(estimate, 53);
    long n = exact->rows;
    if (!widened(&values, &solution->values, why))
        return false;
    double *costs = malloc(((size_t)(n * n) + 1) * sizeof *costs);
    for (long i = 0; costs && i < n; i++) {
        solution_error(solution, i, estimate);
        for (long j = 0; j < n; j++)
            costs[i * n + j] = (double)distance(matrix_entry(&values, i, 0), matrix_entry(exact, j, 0), estimate);
    }
    return match(n, costs, share, why);
}
