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

#if defined(CSY_MPC)

/* False if a number is too large for the present range. One that is too small is rounded. */
static bool fit_range(index_t count, mpfr_ptr x, mpfr_rnd_t rounding)
{
    bool finite = true;
    for (index_t k = 0; x && k < count; k++) {
        mpfr_check_range(&x[k], 0, rounding);
        finite &= !mpfr_inf_p(&x[k]);
    }
    return finite;
}

/* MPFR requires every number to be in range, even one that means nothing after a failure. */
static int fit_results(const problem_t *problem, outputs_t outputs, int status)
{
    index_t n = problem->a.n;
    if (status == CSYM_NOT_FINITE)
        return status;
    bool finite = fit_range(2 * n, (mpfr_ptr)outputs.w, MPFR_RNDN);
    for (index_t j = 0; j < n && problem->vectors; j++)
        finite &= fit_range(2 * n, (mpfr_ptr)&problem->a.entries[j * problem->a.ld], MPFR_RNDN);
    fit_range(n, outputs.condition, MPFR_RNDZ);
    fit_range(n, outputs.error, MPFR_RNDU);
    return status <= CSYM_WARNING && !finite ? CSYM_OVERFLOW : status;
}

#endif
#if defined(CSY_MPC) || defined(CSY_QUAD)

/* MPFR's exponent range and flags belong to the calling thread, and a narrow range would cut off
 * the guard digits. */
static int solve_in_widest_range(csy_context *ctx, problem_t *problem, outputs_t outputs)
{
    mpfr_exp_t least = mpfr_get_emin(), most = mpfr_get_emax();
    mpfr_flags_t flags = mpfr_flags_save();
    mpfr_set_emin(mpfr_get_emin_min());
    mpfr_set_emax(mpfr_get_emax_max());
    int status = solve(ctx, problem, outputs);
    mpfr_set_emin(least);
    mpfr_set_emax(most);
#if defined(CSY_MPC)
    status = fit_results(problem, outputs, status);
#endif
    mpfr_flags_restore(flags, MPFR_FLAGS_ALL);
    return status;
}

#endif

int GENERIC(drive)(problem_t problem, outputs_t outputs, long bits, const csym_options *options,
                   csym_report *report)
{
    csy_context ctx;
    CSY_TRY(csy_context_begin(&ctx, problem.a.n, bits, options, report));
#if defined(CSY_MPC) || defined(CSY_QUAD)
    int status = solve_in_widest_range(&ctx, &problem, outputs);
#else
    int status = solve(&ctx, &problem, outputs);
#endif
    csy_context_end(&ctx, report);
    return status;
}
