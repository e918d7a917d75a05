#include "suite/assess.h"

enum { REFERENCE_GUARD_BITS = 32 };

/* For the relative error: the largest orders at which all pairs are found with more bits, in double
 * precision and above it, and the pairs that go beyond a selection, in case of ties. */
enum { LARGEST_SHARP = 600, LARGEST_SHARP_WIDE = 150, SPARE_PAIRS = 4 };

/* No baseline keeps the digits that a pencil's entries hold, so this reference is csym's own. It is
 * taken only if it meets the thresholds of its own, higher precision. */
static bool solve_sharply(judge_t *judge, message_t *why)
{
    LOCAL_SAMPLE(copy);
    LOCAL_SOLUTION(solution);
    precision_t own = judge->sample->a.precision;
    precision_t wider = own.kind == SINGLE ? native_precision(DOUBLE)
                                           : multi_precision(own.bits + 2L * REFERENCE_GUARD_BITS);
    request_t request = request_of(judge->sample);
    bool few = request.wanted.select != CSYM_ALL;
    long n = request.a->rows, largest = own.kind > DOUBLE ? LARGEST_SHARP_WIDE : LARGEST_SHARP;
    if (!request.b || n == 0 || (n > largest && !(few && !is_dense(request.a))))
        return true;
    if (!sample_convert(&copy, wider, judge->sample, why))
        return false;
    copy.wanted.count += few ? SPARE_PAIRS : 0;
    request = request_of(&copy);
    if (!solution_create_for(&solution, request, true, why))
        return false;
    if (!has_results(solution_answer(&solution, csym_solve, request, true, NULL)))
        return true;
    solution_t finite = finite_part(&solution);
    measures_t m = NOT_MEASURED;
    if (!measure_pairs(request, &finite, &m, &judge->sharp, why))
        return false;
    if (meets_thresholds(&m, NAN) && !solution.report.indeterminate)
        return find_sensitivities(request, &finite, own, &judge->sharp, why);
    spectrum_free(&judge->sharp);
    return true;
}

/* B^-1 A can lose as many bits as B may have, so it gets twice as many. */
static bool solve_with_more_bits(judge_t *judge, const spectrum_t *baseline, message_t *why)
{
    const sample_t *sample = judge->sample;
    long bits = sample->a.precision.bits;
    precision_t wider =
        sample->a.precision.kind == SINGLE
            ? native_precision(DOUBLE)
            : multi_precision((sample->b.data ? 2 * bits : bits) + REFERENCE_GUARD_BITS);
    LOCAL_SAMPLE(copy);
    LOCAL_RUNNER(runner);
    if (!sample_convert(&copy, wider, sample, why) ||
        !baseline_runner(&runner, request_of(&copy), false, why))
        return false;
    if (!runner_solve(&runner))
        return true;
    solution_t finite = finite_part(&runner.solution);
    return spectrum_like(&finite.values, baseline, &judge->reference, why);
}

bool judge_start(judge_t *judge, const sample_t *sample, const runner_t *baseline, message_t *why)
{
    LOCAL_SPECTRUM(found);
    request_t request = request_of(sample);
    *judge = (judge_t){
        .sample = sample, .reference.exact = sample->spectrum.data, .baseline = NOT_MEASURED};
    if (request.kind)
        return true;
    bool solved = baseline && has_results(baseline->solution.status);
    solution_t finite = solved ? finite_part(&baseline->solution) : (solution_t){0};
    if (!solve_sharply(judge, why) ||
        (solved && !measure_pairs(request, &finite, &judge->baseline, &found, why)) ||
        (solved && judge->sharp.conditions &&
         !measure_relative(request, &found, NULL, &judge->sharp, &judge->baseline, why)))
        return false;
    if (!sample->spectrum.data && solved && sample->a.precision.kind == DOUBLE) {
        judge->reference = found;
        found = (spectrum_t){0};
        return true;
    }
    if (sample->spectrum.data ? !spectrum_like(&sample->spectrum, &found, &judge->reference, why)
                              : solved && !solve_with_more_bits(judge, &found, why))
        return false;
    return !solved || !judge->reference.conditions ||
           measure_eigenvalues(request, &found, &judge->reference,
                               &judge->baseline.eigenvalue_error, why);
}

bool judge_with_baseline(judge_t *judge, const sample_t *sample, runner_t *baseline, message_t *why)
{
    if (!has_dense_baseline(request_of(sample)))
        return judge_start(judge, sample, NULL, why);
    if (!baseline_runner(baseline, request_of(sample), true, why))
        return false;
    runner_solve(baseline);
    return judge_start(judge, sample, baseline, why);
}

void judge_free(judge_t *judge)
{
    spectrum_free(&judge->reference);
    spectrum_free(&judge->sharp);
}

bool assess(const judge_t *judge, const solution_t *pairs, const solution_t *values,
            measures_t *measures, message_t *why)
{
    LOCAL_SPECTRUM(with_vectors);
    LOCAL_SPECTRUM(alone);
    const sample_t *sample = judge->sample;
    *measures = NOT_MEASURED;
    if (!has_results(pairs->status) || !has_results(values->status))
        return true;
    if (sample->kind)
        return (sample->kind == CSYM_TAKAGI ? measure_takagi : measure_polynomial)(
            request_of(sample), pairs, values, measures, why);
    solution_t finite_pairs = finite_part(pairs), finite_values = finite_part(values);
    if (!sample->singular_b) { /* then an infinity is a fault */
        finite_pairs = *pairs;
        finite_values = *values;
    }
    if (!measure_pairs(request_of(sample), &finite_pairs, measures, &with_vectors, why) ||
        (values != pairs && !spectrum_like(&finite_values.values, &with_vectors, &alone, why)) ||
        (sample->spectrum.data && values->report.kernels &&
         !measure_estimates(values, &sample->spectrum, &measures->estimate_share, why)))
        return false;
    const spectrum_t *found = values == pairs ? &with_vectors : &alone;
    /* Only csym has a report and estimates. A selection from a singular pencil's regular part is
     * not among the reference's, which with more bits selects from eigenvalues that are rounding
     * errors. */
    bool other_pairs = values->report.indeterminate && sample->wanted.select != CSYM_ALL;
    const solution_t *estimated = values->report.kernels && !other_pairs ? values : NULL;
    if (judge->sharp.conditions &&
        !measure_relative(request_of(sample), found, estimated, &judge->sharp, measures, why))
        return false;
    /* For want of a reference, values alone are held to those that came with checked vectors. */
    const spectrum_t *reference = judge->reference.conditions ? &judge->reference : &with_vectors;
    return found == reference || measure_eigenvalues(request_of(sample), found, reference,
                                                     &measures->eigenvalue_error, why);
}

static bool is_breakdown(int status)
{
    return status == CSYM_BREAKDOWN || status == CSYM_NO_CONVERGENCE;
}

/* Two vectors overlap by at most their residuals over their eigenvalues' distance. Those closer
 * than sqrt(eps) |A| may be no worse than that distance allows. In the measure's unit, n eps. */
static double explained_overlap(const judge_t *judge, const solution_t *pairs)
{
    const matrix_t *a = &judge->sample->a;
    double residuals = 2 * (CSYM_RESIDUAL_THRESHOLD + pairs->report.residual);
    return ldexp(residuals / (double)a->rows, (int)(a->precision.bits / 2));
}

verdict_t judge_method(const judge_t *judge, int method, const solution_t *pairs,
                       const solution_t *values, const measures_t *m)
{
    int status = has_results(pairs->status) ? values->status : pairs->status;
    if (!has_results(status)) {
        if (status == CSYM_SINGULAR_B && judge->sample->may_break_down)
            return REFUSED;
        bool guarded = method == CSYM_ACCURATE || method == CSYM_FAST;
        bool prone = judge->sample->may_break_down || judge->baseline.left_out > 0;
        return !guarded && prone && is_breakdown(status) ? REFUSED : FAILED;
    }
    if (judge->sample->kind) { /* a measure that such a problem lacks is NaN */
        bool passes = m->residual <= CSYM_RESIDUAL_THRESHOLD &&
                      !(m->orthogonality > CSYM_ORTHOGONALITY_THRESHOLD);
        return passes                                              ? PASSED
               : method != CSYM_ACCURATE && status == CSYM_WARNING ? AS_EXPECTED
                                                                   : FAILED;
    }
    if (m->estimate_share > 1 ||
        (method == CSYM_ACCURATE && m->left_out > 0 && pairs->status == CSYM_SUCCESS))
        return FAILED;
    /* A baseline that inverts B has no residual to be measured by. */
    bool inverts_b = judge->sample->b.data && judge->sample->a.precision.kind > DOUBLE;
    if (meets_thresholds(m, inverts_b ? NAN : judge->baseline.residual))
        return PASSED;
    bool announced =
        m->residual <= CSYM_RESIDUAL_THRESHOLD + pairs->report.residual &&
        fmax(m->orthogonality, m->a_orthogonality) <= explained_overlap(judge, pairs) &&
        (!(m->eigenvalue_error > CSYM_EIGENVALUE_THRESHOLD + 2 * values->report.residual) ||
         values->status == CSYM_WARNING);
    return method != CSYM_ACCURATE && announced && isfinite(m->orthogonality) ? AS_EXPECTED
                                                                              : FAILED;
}

const char *verdict_name(verdict_t verdict)
{
    static const char *const names[] = {"pass", "expected", "refused", "FAIL"};
    return names[verdict];
}
