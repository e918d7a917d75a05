/* The default cases of `compare` reach every row of the route tables. */
#include "compare/cases.h"
#include "runners/runner.h"
#include "tests/helpers.h"

#define selection_t librarys_selection_t /* the harness has its own */
#include "methods/walk.h"
#undef selection_t

typedef __typeof__(csy_double_routes[0]) row_t;
extern row_t csy_mpc_routes[]; /* its rows differ only in what their pointers point to */

static bool is_wide(const gate_case_t *c)
{
    precision_t precision = native_precision(DOUBLE);
    message_t why;
    assert_true(!c->text.precisions || parse_precision(c->text.precisions, &precision, &why));
    return precision.kind > DOUBLE;
}

TEST(every_route_has_a_case)
{
    for (int wide = 0; wide < 2; wide++) {
        for (row_t *row = wide ? csy_mpc_routes : csy_double_routes; row->name; row++) {
            const gate_case_t *c = gate_cases;
            while (c->route && (strcmp(c->route, row->name) != 0 || is_wide(c) != wide))
                c++;
            if (!c->route)
                fail_msg("bench/compare/cases.c has no case for the route '%s'", row->name);
        }
    }
}

TEST(every_case_takes_its_route)
{
    int astray = 0;
    message_t why;
    for (const gate_case_t *c = gate_cases; c->route; c++) {
        LOCAL_SELECTION(selection);
        LOCAL_SAMPLE(sample);
        LOCAL_RUNNER(runner);
        selection_text_t text = text_of_case(c, &(selection_text_t){0});
        if ((is_wide(c) && !has_arb(&why)) || (text.sparse && !csym_build_info("sparse")))
            continue;
        assert_true(select_cases(&text, (operands_t){0}, (defaults_t){0}, &selection, &why) &&
                    load_sample(&selection, selection.subjects, &sample, &why));
        csym_options options = options_of(&selection, selection.methods[0]);
        assert_true(csym_runner(&runner, request_of(&sample), selection.jobs[1], LINKED_LIBRARY,
                                &options, &why));
        runner_solve(&runner);
        const char *taken = route_name(&runner.solution);
        /* The paper's loops in quad precision stand outside the tables. */
        if (strcmp(taken, c->route) != 0 &&
            (*taken || options.method <= CSYM_FAST || !has_results(runner.solution.status))) {
            print_error("%s at order %s takes '%s', and not '%s'\n", text.matrices, text.sizes,
                        taken, c->route);
            astray++;
        }
        assert_true(runner.solution.values.rows > 0);
    }
    assert_int_equal(astray, 0);
}

RUN_TESTS(cmocka_unit_test(every_route_has_a_case), cmocka_unit_test(every_case_takes_its_route))
