/* The measures of accuracy. They share no code with the solver's own checks. */
#pragma once

#include "numbers/request.h"

#include <csym/thresholds.h>
#include <math.h>

/* Infinite where a result is not finite, and NaN where a measure was not taken. */
typedef struct {
    double residual;
    double orthogonality;
    double a_orthogonality;
    double eigenvalue_error;
    double estimate_share; /* the largest true error over its estimate */
    long left_out;         /* ill-conditioned eigenvalues */
    double relative_error; /* of a pencil */
} measures_t;

#define NOT_MEASURED ((measures_t){NAN, NAN, NAN, NAN, NAN, 0, NAN})

/* Unlike fmax, this does not pass over a NaN. */
static inline double worse(double so_far, double value)
{
    return value <= so_far ? so_far : isnan(value) ? INFINITY : value;
}

/* Eigenvalues, with what the measures found of their vectors. */
typedef struct {
    matrix_t values;
    long double *conditions;
    long double *scales; /* how much further B lets each move: (1 + |lambda| |B| / |A|) |x|^2 / sum
                            |x_i (B x)_i| */
    bool exact;
} spectrum_t;

#define LOCAL_SPECTRUM(name) __attribute__((cleanup(spectrum_free))) spectrum_t name = {0}

void spectrum_free(spectrum_t *spectrum);

/* Takes the first three measures, and gives the values with their condition numbers. */
bool measure_pairs(request_t request, const solution_t *pairs, measures_t *measures,
                   spectrum_t *spectrum, message_t *why);

/* Copies the values, and gives each the condition number of its match in `known`; infinity if
 * `known` is empty. */
bool spectrum_like(const matrix_t *values, const spectrum_t *known, spectrum_t *spectrum,
                   message_t *why);

/* The reference may hold more values. One that is more wanted than a value which was found, and is
 * missing, counts as an error of that size. So does one on the wrong side of a disk's edge. */
bool measure_eigenvalues(request_t request, const spectrum_t *found, const spectrum_t *reference,
                         double *error, message_t *why);

bool measure_estimates(const solution_t *solution, const matrix_t *exact, double *share,
                       message_t *why);

/* Replaces the scales of measured pairs by their sensitivities in the judged precision. An
 * eigenvalue that is ill-conditioned in that precision gets infinity. */
bool find_sensitivities(request_t request, const solution_t *pairs, precision_t judged,
                        spectrum_t *spectrum, message_t *why);

/* Against such a spectrum. `solution`, if it is not NULL, has the estimates of the found values. */
bool measure_relative(request_t request, const spectrum_t *found, const solution_t *solution,
                      const spectrum_t *reference, measures_t *measures, message_t *why);

/* The residual of the finite pairs; and for Takagi's factorization, that and U's orthogonality. The
 * values may come from another solve than the vectors. */
bool measure_polynomial(request_t request, const solution_t *pairs, const solution_t *values,
                        measures_t *measures, message_t *why);
bool measure_takagi(request_t request, const solution_t *pairs, const solution_t *values,
                    measures_t *measures, message_t *why);

/* The pairs before the infinite ones, without their bounds. It shares the solution's memory. */
solution_t finite_part(const solution_t *solution);

/* `baseline_residual` may be NaN. */
bool meets_thresholds(const measures_t *measures, double baseline_residual);

void frobenius_norm(const matrix_t *a, mpfr_ptr norm);
long double condition_limit(precision_t precision);
