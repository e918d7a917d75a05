#include "measures/matching.h"
#include "measures/measures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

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

/* Rows beyond `count` stand for the columns that are left over, and cost nothing at first. */
static bool start_table(matching_t *table, long count, long columns, message_t *why)
{
    if (!matching_create(table, columns, why))
        return false;
    memset(&table->costs[count * columns], 0,
           (size_t)((columns - count) * columns) * sizeof(double));
    return true;
}

bool spectrum_like(const matrix_t *values, const spectrum_t *known, spectrum_t *spectrum,
                   message_t *why)
{
    LOCAL_REAL(unit, 53);
    LOCAL_MATCHING(table);
    long count = values->rows, others = known->values.rows, n = count > others ? count : others;
    spectrum->conditions = calloc(2 * (size_t)count + 1, sizeof(long double));
    if (!spectrum->conditions)
        return FAIL(why, "not enough memory");
    spectrum->scales = spectrum->conditions + count;
    for (long i = 0; i < count; i++) {
        spectrum->conditions[i] = INFINITY;
        spectrum->scales[i] = 1;
    }
    if (!widened(&spectrum->values, values, why))
        return false;
    if (!known->conditions)
        return true;
    if (!start_table(&table, 0, n, why))
        return false;
    rounding_unit(values, known->values.precision.bits, unit);
    for (long i = 0; i < count; i++)
        for (long j = 0; j < others; j++)
            table.costs[i * n + j] = weighted(distance(matrix_entry(&spectrum->values, i, 0),
                                                       matrix_entry(&known->values, j, 0), unit),
                                              known->conditions[j] * known->scales[j]);
    matching_solve(&table);
    for (long j = 0; j < others; j++) {
        if (table.rows[j] < count) {
            spectrum->conditions[table.rows[j]] = known->conditions[j];
            spectrum->scales[table.rows[j]] = known->scales[j];
        }
    }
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

/* How far a well-conditioned value lies inside a disk's edge, or with the sign -1 outside it. */
static double depth_in_disk(request_t request, const spectrum_t *spectrum, long j, int sign,
                            mpfr_srcptr unit)
{
    LOCAL_REAL(depth, spectrum->values.precision.bits);
    remoteness_of(request.wanted, matrix_entry(&spectrum->values, j, 0), depth);
    mpfr_d_sub(depth, request.wanted.radius, depth, MPFR_RNDN);
    if (sign * mpfr_sgn(depth) <= 0 ||
        spectrum->conditions[j] > condition_limit(request.a->precision))
        return 0;
    mpfr_div(depth, depth, unit, MPFR_RNDN);
    return weighted(fabsl(mpfr_get_ld(depth, MPFR_RNDN)),
                    spectrum->conditions[j] * spectrum->scales[j]);
}

/* Leaving a value out costs its lead over the least wanted one that was found. A value that is
 * ill-conditioned has no sure place in that order. */
static void charge_omissions(request_t request, const spectrum_t *found,
                             const spectrum_t *reference, mpfr_srcptr unit, matching_t *table)
{
    LOCAL_COMPLEX(last, reference->values.precision.bits);
    LOCAL_COMPLEX(own, reference->values.precision.bits);
    long n = table->n, count = found->values.rows;
    long double limit = condition_limit(request.a->precision);
    double *costs = &table->costs[count * n];
    mpc_set_ui(last, 0, MPC_RNDNN);
    mpc_set_ui(own, 0, MPC_RNDNN);
    for (long i = 0; i < count && count < n; i++) {
        remoteness_of(request.wanted, matrix_entry(&found->values, i, 0), last->re);
        for (long j = 0; j < n && !(found->conditions[i] > limit); j++) {
            remoteness_of(request.wanted, matrix_entry(&reference->values, j, 0), own->re);
            long double slack = found->conditions[i] * found->scales[i] +
                                reference->conditions[j] * reference->scales[j];
            if (mpfr_less_p(own->re, last->re) && reference->conditions[j] <= limit)
                costs[j] = fmax(costs[j], weighted(distance(own, last, unit), slack));
        }
    }
    for (long j = 0; j < n && count < n && request.wanted.select == CSYM_WITHIN; j++)
        costs[j] = fmax(costs[j], depth_in_disk(request, reference, j, 1, unit));
    for (long i = count + 1; i < n; i++)
        memcpy(&table->costs[i * n], costs, (size_t)n * sizeof *costs);
}

bool measure_eigenvalues(request_t request, const spectrum_t *found, const spectrum_t *reference,
                         double *error, message_t *why)
{
    LOCAL_REAL(unit, 53);
    LOCAL_MATCHING(table);
    const matrix_t *a = request.a;
    long n = reference->values.rows, count = found->values.rows;
    long double limit = condition_limit(a->precision);
    *error = INFINITY;
    if (count > n) /* some are infinite in the reference */
        return true;
    if (!start_table(&table, count, n, why))
        return false;
    rounding_unit(a, a->precision.bits, unit);
    for (long i = 0; i < count; i++)
        for (long j = 0; j < n; j++)
            table.costs[i * n + j] = weighted(
                distance(matrix_entry(&found->values, i, 0), matrix_entry(&reference->values, j, 0),
                         unit),
                judged_condition(found->conditions[i], reference, j, limit) * found->scales[i]);
    charge_omissions(request, found, reference, unit, &table);
    *error = matching_solve(&table);
    for (long i = 0; i < count && request.wanted.select == CSYM_WITHIN; i++)
        *error = fmax(*error, depth_in_disk(request, found, i, -1, unit));
    return true;
}

bool measure_relative(request_t request, const spectrum_t *found, const solution_t *solution,
                      const spectrum_t *reference, measures_t *m, message_t *why)
{
    LOCAL_REAL(unit, 53);
    LOCAL_MATCHING(table);
    long count = found->values.rows, known = reference->values.rows,
         n = count > known ? count : known;
    /* Which ill-conditioned values are selected depends on the precision. */
    long double limit = count < known ? condition_limit(request.a->precision) : INFINITY;
    if (!start_table(&table, 0, n, why))
        return false;
    for (long j = 0; j < known; j++) {
        mpfr_set_ld(unit, reference->scales[j], MPFR_RNDN);
        for (long i = 0; i < count; i++)
            table.costs[i * n + j] =
                found->conditions[i] > limit
                    ? 0
                    : (double)distance(matrix_entry(&found->values, i, 0),
                                       matrix_entry(&reference->values, j, 0), unit);
    }
    m->relative_error = matching_solve(&table);
    /* The best matching need not pair each value with its own, so its nearest counts here. */
    for (long i = 0; solution && i < count; i++) {
        double share = INFINITY;
        solution_error(solution, i, unit);
        for (long j = 0; j < known; j++)
            share = fmin(share, (double)distance(matrix_entry(&found->values, i, 0),
                                                 matrix_entry(&reference->values, j, 0), unit));
        m->estimate_share = fmax(m->estimate_share, found->conditions[i] > limit ? 0 : share);
    }
    return true;
}

bool measure_estimates(const solution_t *solution, const matrix_t *exact, double *share,
                       message_t *why)
{
    LOCAL_MATRIX(values);
    LOCAL_REAL(estimate, 53);
    LOCAL_MATCHING(table);
    long n = exact->rows, count = solution->values.rows;
    if (!widened(&values, &solution->values, why) || !start_table(&table, count, n, why))
        return false;
    for (long i = 0; i < count; i++) {
        solution_error(solution, i, estimate);
        for (long j = 0; j < n; j++)
            table.costs[i * n + j] =
                (double)distance(matrix_entry(&values, i, 0), matrix_entry(exact, j, 0), estimate);
    }
    *share = matching_solve(&table);
    return true;
}
