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
    mpfr_hypot(re, re, im, MPFR_RNDN);
    if (mpfr_zero_p(re))
        return 0;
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

static double weighted(long double apart, long double condition)
{
    return isinf(apart) || isnan(condition) ? INFINITY : (double)(apart / condition);
}

static void rounding_unit(const matrix_t *a, long bits, mpfr_ptr unit)
{
    frobenius_norm(a, unit);
    mpfr_mul_2si(unit, unit, 1 - bits, MPFR_RNDN);
}

bool spectrum_like(const matrix_t *values, const spectrum_t *known, spectrum_t *spectrum,
                   message_t *why)
{
    LOCAL_REAL(unit, 53);
    LOCAL_MATCHING(table);
    long n = values->rows;
    spectrum->conditions = calloc((size_t)n + 1, sizeof(long double));
    if (!spectrum->conditions)
        return FAIL(why, "not enough memory");
    for (long i = 0; i < n; i++)
        spectrum->conditions[i] = INFINITY;
    if (!widened(&spectrum->values, values, why))
        return false;
    if (!known->conditions)
        return true;
    if (!matching_create(&table, n, why))
        return false;
    rounding_unit(values, known->values.precision.bits, unit);
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++)
            table.costs[i * n + j] = weighted(distance(matrix_entry(&spectrum->values, i, 0),
                                                       matrix_entry(&known->values, j, 0), unit),
                                              known->conditions[j]);
    matching_solve(&table);
    for (long j = 0; j < n; j++)
        spectrum->conditions[table.rows[j]] = known->conditions[j];
    return true;
}

/* A value is judged by its own condition number. One that claims to be ill-conditioned is left
 * out, unless it stands in for an eigenvalue that the reference finds clearly well-conditioned.
 * A computed reference is no standard where it is ill-conditioned itself. */
static long double judged_condition(long double own, const spectrum_t *reference, long j,
                                    long double limit)
{
    if (!reference->exact && reference->conditions[j] > limit)
        return INFINITY;
    if (!(own > limit))
        return own;
    return reference->conditions[j] <= sqrtl(limit) ? limit : INFINITY;
}

bool measure_eigenvalues(const matrix_t *a, const spectrum_t *found, const spectrum_t *reference,
                         double *error, message_t *why)
{
    LOCAL_REAL(unit, 53);
    LOCAL_MATCHING(table);
    long n = a->rows;
    long double limit = condition_limit(a->precision);
    if (!matching_create(&table, n, why))
        return false;
    rounding_unit(a, a->precision.bits, unit);
    for (long i = 0; i < n; i++)
        for (long j = 0; j < n; j++)
            table.costs[i * n + j] =
                weighted(distance(matrix_entry(&found->values, i, 0),
                                  matrix_entry(&reference->values, j, 0), unit),
                         judged_condition(found->conditions[i], reference, j, limit));
    *error = matching_solve(&table);
    return true;
}

bool measure_estimates(const solution_t *solution, const matrix_t *exact, double *share,
                       message_t *why)
{
    LOCAL_MATRIX(values);
    LOCAL_REAL(estimate, 53);
    LOCAL_MATCHING(table);
    long n = exact->rows;
    if (!widened(&values, &solution->values, why) || !matching_create(&table, n, why))
        return false;
    for (long i = 0; i < n; i++) {
        solution_error(solution, i, estimate);
        for (long j = 0; j < n; j++)
            table.costs[i * n + j] =
                (double)distance(matrix_entry(&values, i, 0), matrix_entry(exact, j, 0), estimate);
    }
    *share = matching_solve(&table);
    return true;
}
