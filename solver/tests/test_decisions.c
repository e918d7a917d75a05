/* The choices that steer the iterations, asked directly. */
#include "helpers.h"

#include "methods/attempts.h"
#include "refine/decision.h"
#include "tridiagonal/tridiagonal.h"

TEST(ql_goes_from_many_shifts_to_one_to_a_random_one)
{
    ql_history_t history = {QL_FRESH, 0};
    for (int sweep = 1; sweep <= 48; sweep++)
        assert_int_equal(csy_next_shift(&history, 100), sweep < 8    ? MANY_SHIFTS
                                                        : sweep % 16 ? WILKINSON_SHIFT
                                                                     : RANDOM_SHIFT);
    assert_int_equal(csy_next_shift(&(ql_history_t){QL_FRESH, 0}, 10), WILKINSON_SHIFT);
}

TEST(a_sweep_that_was_taken_back_is_followed_by_a_random_shift)
{
    ql_history_t history = {QL_TAKEN_BACK, 1};
    assert_int_equal(csy_next_shift(&history, 100), RANDOM_SHIFT);
    assert_int_equal(csy_next_shift(&history, 100), WILKINSON_SHIFT);
}

TEST(steps_turn_precise_when_they_stall_and_then_give_up)
{
    course_t course = {PLAIN_STEPS, .previous = DBL_MAX};
    assert_int_equal(csy_decide(&course, 1e6, 9), TAKE_STEP);
    assert_int_equal(csy_decide(&course, 100, 9), TAKE_STEP);
    assert_int_equal(csy_decide(&course, 50, 9), TAKE_PRECISE_STEP);
    assert_int_equal(csy_decide(&course, 40, 9), TAKE_PRECISE_STEP);
    assert_int_equal(csy_decide(&course, 30, 9), GIVE_UP);
}

TEST(plain_steps_go_on_while_far_fewer_pairs_fail)
{
    course_t course = {PLAIN_STEPS, .previous = DBL_MAX};
    assert_int_equal(csy_decide(&course, 100, 400), TAKE_STEP);
    assert_int_equal(csy_decide(&course, 1000, 20), TAKE_STEP);
    assert_int_equal(csy_decide(&course, 1000, 15), TAKE_PRECISE_STEP);
}

TEST(sensitive_clusters_start_with_a_precise_step_that_may_gain_nothing)
{
    course_t course = {PLAIN_STEPS, .previous = DBL_MAX, .sensitive = true};
    assert_int_equal(csy_decide(&course, 20, 400), TAKE_PRECISE_STEP);
    assert_int_equal(csy_decide(&course, 50, 5), TAKE_PRECISE_STEP);
}

TEST(overlaps_beyond_mending_get_a_precise_step)
{
    assert_int_equal(csy_decide(&(course_t){PLAIN_STEPS, .previous = DBL_MAX}, 0.5, 0),
                     TAKE_PRECISE_STEP);
}

TEST(a_route_without_steps_gives_up)
{
    assert_int_equal(csy_decide(&(course_t){NO_STEPS, .previous = DBL_MAX}, 0.5, 0), GIVE_UP);
}

TEST(a_breakdown_in_mpc_perturbs_and_triples_the_bits)
{
    attempt_t first = csy_first_attempt(137, false, 50),
              second = csy_attempt_after_breakdown(first, 113);
    assert_true(first.matrix == EXACT_MATRIX && first.bits < 230);
    assert_true(second.matrix == PERTURBED_MATRIX && second.bits > 339 && second.number == 1);
}

TEST(missing_bits_are_added_up_to_a_limit)
{
    attempt_t attempt = csy_first_attempt(137, false, 50);
    for (int number = 1; number < 4; number++) {
        attempt_t next = csy_attempt_with_more_bits(attempt, 100);
        assert_true(next.number == number && next.bits > attempt.bits + 100);
        assert_int_equal(next.matrix, number < 3 ? EXACT_MATRIX : PERTURBED_MATRIX);
        attempt = next;
    }
    assert_in_range(csy_attempt_with_more_bits(attempt, 1000000).bits, 15900, 16000);
}

RUN_TESTS(cmocka_unit_test(ql_goes_from_many_shifts_to_one_to_a_random_one),
          cmocka_unit_test(a_sweep_that_was_taken_back_is_followed_by_a_random_shift),
          cmocka_unit_test(steps_turn_precise_when_they_stall_and_then_give_up),
          cmocka_unit_test(plain_steps_go_on_while_far_fewer_pairs_fail),
          cmocka_unit_test(sensitive_clusters_start_with_a_precise_step_that_may_gain_nothing),
          cmocka_unit_test(overlaps_beyond_mending_get_a_precise_step),
          cmocka_unit_test(a_route_without_steps_gives_up),
          cmocka_unit_test(a_breakdown_in_mpc_perturbs_and_triples_the_bits),
          cmocka_unit_test(missing_bits_are_added_up_to_a_limit))
