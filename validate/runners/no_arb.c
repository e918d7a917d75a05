/* In place of what needs Arb, for a build without it. */
#include "measures/products.h"
#include "runners/runner.h"

bool has_arb(message_t *why)
{
    return FAIL(why, "this build cannot judge results above double precision: it needs Arb "
                     "(libflint-arb-dev, or FLINT from 3.0 on)");
}

bool arb_runner(runner_t *runner, request_t request, bool vectors, message_t *why)
{
    (void)runner, (void)request, (void)vectors;
    return has_arb(why);
}

bool products_in_arb(request_t request, const solution_t *pairs, products_t *products,
                     message_t *why)
{
    (void)request, (void)pairs, (void)products;
    return has_arb(why);
}
