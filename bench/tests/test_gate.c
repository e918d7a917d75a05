/* The statistics and the gate's logic, on synthetic and recorded samples. Nothing is timed. */
#include "compare/rounds.h"
#include "machine/idle.h"
#include "tests/helpers.h"

#include <unistd.h>

static const gate_t gate = {0.05, 12};

/* A few percent of noise, and one round in ten disturbed by up to 40%. */
static double noisy(double ratio, uint64_t *seed)
{
    double noise = 0.03 * random_signed(seed);
    noise += 0.03 * random_signed(seed);
    if (random_bits(seed) % 10 == 0)
        noise += 0.4 * random_signed(seed);
    return ratio * exp(noise);
}

/* As `compare` does it: look again with more rounds until there is a verdict. */
static change_t decide(const double *ratios, int available)
{
    change_t change = INCONCLUSIVE;
    interval_t interval;
    for (int look = 0;
         look < GATE_LOOKS && change == INCONCLUSIVE && rounds_at_look(gate, look) <= available;
         look++)
        change = judge_times(gate, ratios, rounds_at_look(gate, look), &interval);
    return change;
}

static int count_verdicts(double ratio, change_t wanted)
{
    uint64_t seed = 1;
    int count = 0;
    for (int trial = 0; trial < 1000; trial++) {
        double ratios[100];
        for (int k = 0; k < 100; k++)
            ratios[k] = noisy(ratio, &seed);
        count += decide(ratios, 100) == wanted;
    }
    return count;
}

TEST(intervals_match_the_binomial_table)
{
    double values[20];
    for (int k = 0; k < 20; k++)
        values[k] = 20 - k;
    interval_t twenty = median_interval(values, 20, 0.05), six = median_interval(values, 6, 0.05);
    assert_true(twenty.estimate == 10.5 && twenty.low == 6 && twenty.high == 15);
    assert_true(six.low == 15 && six.high == 20);
    assert_true(isinf(median_interval(values, 5, 0.05).high));
    assert_int_equal(fewest_samples(0.05), 6);
}

TEST(the_speedup_interval_covers_the_truth)
{
    uint64_t seed = 2;
    int covered = 0;
    for (int trial = 0; trial < 2000; trial++) {
        double baseline[9], times[9];
        for (int k = 0; k < 9; k++) {
            double drift = 1 + 0.02 * k; /* which pairing cancels */
            baseline[k] = noisy(3 * drift, &seed);
            times[k] = noisy(drift, &seed);
        }
        interval_t speedup = paired_speedup(baseline, times, 9);
        covered += speedup.low <= 3 && 3 <= speedup.high;
    }
    assert_in_range(covered, 1900, 1990);
}

/* The ratio of these medians is 3, far outside the ratios within rounds but one. */
TEST(the_speedup_is_the_median_of_the_paired_ratios)
{
    const double baseline[] = {2, 2.1, 2.2, 2.3, 3, 9.6, 10, 10.4, 10.8};
    const double times[] = {1, 1, 1, 1, 1, 4, 4, 4, 4};
    interval_t speedup = paired_speedup(baseline, times, 9);
    assert_true(speedup.estimate == 2.4 && speedup.low == 2.1 && speedup.high == 2.7);
}

TEST(each_run_takes_the_idlest_core_that_is_free)
{
    const int cpus[] = {0, 2, 4, 6};
    const long busy[] = {0, 6, 0, 1};
    const int expected[] = {2, 0, 3, 1, 0};
    char name[32];
    snprintf(name, sizeof name, "csym-test-%d", (int)getpid());
    for (size_t k = 0; k < COUNT_OF(expected); k++)
        assert_int_equal(choose_idle(name, 4, cpus, busy), expected[k]);
}

TEST(synthetic_changes_get_the_right_verdicts)
{
    assert_int_equal(count_verdicts(1, SLOWER), 0);
    assert_in_range(count_verdicts(1, SAME), 990, 1000);
    assert_in_range(count_verdicts(1.1, SLOWER), 990, 1000);
    assert_in_range(count_verdicts(0.9, FASTER), 990, 1000);
    assert_in_range(count_verdicts(1.02, SLOWER), 0, 2);
}

TEST(slower_needs_both_significance_and_size)
{
    double small[12], scattered[12], clear[12];
    interval_t interval;
    for (int k = 0; k < 12; k++) {
        small[k] = 1.03 + 0.001 * k;
        scattered[k] = k ? 1.3 : 0.9;
        clear[k] = 1.3;
    }
    assert_int_equal(judge_times(gate, small, 12, &interval), SAME);
    assert_int_equal(judge_times((gate_t){0.02, 12}, small, 12, &interval), SLOWER);
    assert_int_equal(judge_times(gate, scattered, 12, &interval), INCONCLUSIVE);
    assert_int_equal(judge_times((gate_t){0.05, 1}, scattered, 12, &interval), SLOWER);
    assert_int_equal(judge_times((gate_t){0.05, 1000}, clear, 12, &interval), INCONCLUSIVE);
}

TEST(recorded_rounds_get_the_right_verdicts)
{
    FILE *in = fopen(RECORDINGS "/recorded_rounds.txt", "r");
    assert_non_null(in);
    int cases = 0;
    for (char line[4096]; fgets(line, sizeof line, in);) {
        double ratios[MAX_SAMPLES];
        int count = 0;
        if (*line == '#')
            continue;
        for (char *at = strchr(line, ' '); *at == ' '; count++)
            ratios[count] = strtod(at, &at);
        assert_int_equal(decide(ratios, count), strncmp(line, "slowed", 6) == 0 ? SLOWER : SAME);
        cases++;
    }
    fclose(in);
    assert_int_equal(cases, 30);
}

TEST(a_dear_case_gets_no_more_time_than_a_cheap_one)
{
    static entry_t entries[2];
    const double costs[] = {1, 0.125};
    trial_t trials[] = {{.entries = &entries[0]}, {.entries = &entries[1]}}, *next;
    int owed = rounds_at_look(gate, EARLY_LOOKS);
    while ((next = next_trial(trials, 2, gate, false))) {
        assert_in_range(entries[0].rounds - entries[1].rounds, 0, 1);
        next->entries->rounds++;
    }
    assert_true(entries[0].rounds == owed && entries[1].rounds == owed);
    for (int k = 0; k < 27; k++) {
        next = next_trial(trials, 2, gate, true);
        next->extra_seconds += costs[next - trials];
    }
    assert_true(trials[0].extra_seconds == 3 && trials[1].extra_seconds == 3);
}

TEST(either_count_of_memory_can_regress)
{
    const memory_t base = {1e6, 2e6};
    assert_true(memory_growth(base, (memory_t){1.04e6, 1e6}) == 1);
    assert_true(memory_growth(base, (memory_t){1.25e6, NAN}) == 1.25);
    assert_true(memory_growth(base, (memory_t){1e6, 3e6}) == 1.5);
    assert_true(memory_growth((memory_t){1000, NAN}, (memory_t){3000, 3e6}) == 1);
}

TEST(accuracy_regresses_only_past_the_thresholds)
{
    measures_t good = {1, 1, 1, 1, NAN, .left_out = 0},
               rough = {1e5, 1e3, 1e2, 1e4, NAN, .left_out = 0};
    assert_false(
        is_less_accurate(CSYM_ACCURATE, &good, &(measures_t){19, 49, 49, 49, NAN, .left_out = 0}));
    assert_true(
        is_less_accurate(CSYM_ACCURATE, &good, &(measures_t){21, 1, 1, 1, NAN, .left_out = 0}));
    assert_true(
        is_less_accurate(CSYM_ACCURATE, &good, &(measures_t){1, 1, 1, 51, NAN, .left_out = 0}));
    assert_true(is_less_accurate(CSYM_FAST, &good, &NOT_MEASURED));
    assert_false(is_less_accurate(CSYM_TEXTBOOK, &rough,
                                  &(measures_t){8e5, 5e3, 1e2, 1e4, NAN, .left_out = 0}));
    assert_true(is_less_accurate(CSYM_TEXTBOOK, &rough,
                                 &(measures_t){1e7, 1e3, 1e2, 1e4, NAN, .left_out = 0}));
}

RUN_TESTS(cmocka_unit_test(the_speedup_is_the_median_of_the_paired_ratios),
          cmocka_unit_test(each_run_takes_the_idlest_core_that_is_free),
          cmocka_unit_test(intervals_match_the_binomial_table),
          cmocka_unit_test(the_speedup_interval_covers_the_truth),
          cmocka_unit_test(synthetic_changes_get_the_right_verdicts),
          cmocka_unit_test(slower_needs_both_significance_and_size),
          cmocka_unit_test(recorded_rounds_get_the_right_verdicts),
          cmocka_unit_test(a_dear_case_gets_no_more_time_than_a_cheap_one),
          cmocka_unit_test(either_count_of_memory_can_regress),
          cmocka_unit_test(accuracy_regresses_only_past_the_thresholds))
