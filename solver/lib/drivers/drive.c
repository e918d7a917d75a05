#include "drivers/drive.h"
#include "linalg/input.h"
#include "methods/methods.h"

static int solve(csy_context *ctx, problem_t *problem, outputs_t outputs)
{
    symmetric_t *a = &problem->a;
    if (a->n == 0)
        return CSYM_SUCCESS;
    CSY_TRY(GENERIC(scan_input)(a));

    pairs_t pairs;
    CSY_TRY(GENERIC(new_pairs)(ctx, &pairs, a->n, a->n, false));
    pairs.w = outputs.w;
    pairs.x = problem->vectors ? a->entries : NULL;
    pairs.ldx = a->ld;
    {
        CSY_SCOPE(ctx);
        bool tuned = ctx->options.method == CSYM_ACCURATE || ctx->options.method == CSYM_FAST;
        CSY_TRY((tuned ? GENERIC(tuned) : GENERIC(textbook))(ctx, problem, &pairs));
    }
    ctx->work_bits = ctx->bits;
    return GENERIC(deliver)(ctx, &pairs, a->exponent, outputs.condition, outputs.error);
}

int GENERIC(drive)(problem_t problem, outputs_t outputs, long bits, const csym_options *options,
                   csym_report *report)
{
    csy_context ctx;
    CSY_TRY(csy_context_begin(&ctx, problem.a.n, bits, options, report));
    int status = solve(&ctx, &problem, outputs);
    csy_context_end(&ctx, report);
    return status;
}
