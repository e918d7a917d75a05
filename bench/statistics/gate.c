#include "statistics/gate.h"

#include <math.h>

/* The chance of any significant result in a whole comparison of identical builds. */
#define FAMILY_RISK 0.05

/* Rounding alone changes the errors of the uncorrected methods by up to about ten times. */
#define ACCURACY_FACTOR 30

/* Memory is counted exactly, but a few vectors more are no news. The heap also holds whatever the
 * order of the allocations leaves unused of the library's first block. */
#define MEMORY_FACTOR 1.05
static const double least_more_bytes[] = {16 << 10, 128 << 10};

/* Bonferroni's correction, for the cases and for looking at each several times. */
static double risk_per_look(gate_t gate)
{
    return FAMILY_RISK / (double)(gate.comparisons * (GATE_LOOKS - EARLY_LOOKS));
}

int rounds_at_look(gate_t gate, int look)
{
    return (int)fmax(fewest_samples(risk_per_look(gate)) * pow(1.5, look - EARLY_LOOKS),
                     fewest_samples(FAMILY_RISK));
}

change_t judge_times(gate_t gate, const double *ratios, int count, interval_t *interval)
{
    double slow = 1 + gate.least_change, quick = 1 / slow;
    *interval = median_interval(ratios, count, risk_per_look(gate));
    if (interval->low > 1 && interval->estimate >= slow)
        return SLOWER;
    if (interval->high < 1 && interval->estimate <= quick)
        return FASTER;
    /* More cases make a false alarm likelier, but not the overlooking of one case's change. */
    interval_t alone = median_interval(ratios, count, FAMILY_RISK);
    if (!(alone.low > quick && alone.high < slow))
        return INCONCLUSIVE;
    *interval = alone;
    return SAME;
}

change_t judge_counts(gate_t gate, double ratio)
{
    double slow = 1 + gate.least_change;
    return ratio >= slow ? SLOWER : ratio <= 1 / slow ? FASTER : SAME;
}

const char *change_name(change_t change)
{
    static const char *const names[] = {"inconclusive", "faster", "same", "slower", "not compared"};
    return names[change];
}

double memory_growth(memory_t base, memory_t changed)
{
    const double before[] = {base.reported, base.heap}, after[] = {changed.reported, changed.heap};
    double growth = 1;
    for (size_t k = 0; k < COUNT_OF(before); k++)
        if (after[k] >= MEMORY_FACTOR * before[k] && after[k] >= before[k] + least_more_bytes[k])
            growth = fmax(growth, after[k] / before[k]);
    return growth;
}

static bool is_worse(double base, double changed, double threshold, double factor)
{
    return changed > threshold && changed > factor * base;
}

bool is_less_accurate(int method, const measures_t *base, const measures_t *changed)
{
    double factor = method == CSYM_ACCURATE && meets_thresholds(base, NAN) ? 1 : ACCURACY_FACTOR;
    return isnan(changed->residual) ||
           is_worse(base->residual, changed->residual, CSYM_RESIDUAL_THRESHOLD, factor) ||
           is_worse(base->orthogonality, changed->orthogonality, CSYM_ORTHOGONALITY_THRESHOLD,
                    factor) ||
           is_worse(base->a_orthogonality, changed->a_orthogonality, CSYM_ORTHOGONALITY_THRESHOLD,
                    factor) ||
           is_worse(base->eigenvalue_error, changed->eigenvalue_error, CSYM_EIGENVALUE_THRESHOLD,
                    factor) ||
           is_worse(base->relative_error, changed->relative_error, CSYM_RELATIVE_THRESHOLD, factor);
}
