#include "base/problem.h"

static int solve(csy_context *ctx, input_t input, bool vectors, cx *w, real_t *condition,
                 real_t *error)
{
    if (input.n == 0)
        return CSYM_SUCCESS;
    CSY_TRY(GENERIC(scan_input)(&input));

    pairs_t pairs;
    CSY_TRY(GENERIC(new_pairs)(ctx, &pairs, input.n, false));
    pairs.w = w;
    pairs.x = vectors ? input.a : NULL;
    pairs.ldx = input.lda;
    {
        CSY_SCOPE(ctx);
        bool tuned = ctx->options.method == CSYM_ACCURATE || ctx->options.method == CSYM_FAST;
        CSY_TRY((tuned ? GENERIC(tuned) : GENERIC(textbook))(ctx, &input, &pairs));
    }
    ctx->work_bits = ctx->bits;
    return GENERIC(deliver)(ctx, &pairs, input.exponent, condition, error);
}

int GENERIC(drive)(const input_t *input, bool vectors, cx *w, real_t *condition, real_t *error,
                   long bits, const csym_options *options, csym_report *report)
{
    csy_context ctx;
    CSY_TRY(csy_context_begin(&ctx, input->n, bits, options, report));
    int status = solve(&ctx, *input, vectors, w, condition, error);
    csy_context_end(&ctx, report);
    return status;
}
