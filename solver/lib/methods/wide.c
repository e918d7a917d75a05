#include "methods/wide.h"
#include "multiprecision/routes.h"

enum {
    GUARD_BITS = 64,
    MAX_ATTEMPTS = 7,
    MAX_WORK_BITS = 16000 /* tolerances are long doubles */
};

static int hand_over(wide_problem_t *problem, const pairs_t *pairs)
{
    for (index_t j = 0; j < pairs->n; j++) {
        problem->put_value(problem->self, j, &pairs->w[j], pairs->condition[j], pairs->residual[j]);
        for (index_t i = 0; problem->vectors && i < pairs->n; i++)
            problem->put_vector_entry(problem->self, i, j, &pairs->x[i + j * pairs->ldx]);
    }
    return CSYM_SUCCESS;
}

static int by_lifting(csy_context *ctx, wide_problem_t *problem, const band_t *a)
{
    CSY_SCOPE(ctx);
    pairs_t pairs;
    int status = csy_lift(ctx, a, problem->norm, problem->vectors, &pairs);
    if (status == CSYM_SUCCESS)
        return hand_over(problem, &pairs);
    /* Nothing of this attempt is used; a fall-back from double precision never makes one. */
    ctx->report.path = ctx->report.restarts = ctx->report.corrections = 0;
    return status;
}

/* How many bits the residuals lack. They must be well below eps, so that eigenvalues which the
 * inverse iteration takes as separate still get orthogonal vectors. */
static long missing_bits(const csy_context *ctx, const pairs_t *pairs, attempt_t attempt)
{
    mag_t worst = 0, target = mag_epsilon(ctx->bits + (attempt.perturb ? 4 : 24));
    for (index_t j = 0; j < pairs->n; j++)
        worst = pairs->residual[j] <= 1 ? mag_max(worst, pairs->residual[j]) : 1;
    return worst <= target ? 0 : ilogbl(worst / target) + 1;
}

static int directly(csy_context *ctx, wide_problem_t *problem, const band_t *a)
{
    attempt_t attempt = {false, false};
    /* Graded matrices, such as the oscillators, lose bits in proportion to their order. */
    long bits = ctx->bits + GUARD_BITS + a->n / 10;
    int status = CSYM_INACCURATE;
    ctx->report.path |= is_narrow(a) ? CSYM_PATH_BANDED : 0;
    for (int count = 0; count < MAX_ATTEMPTS; count++) {
        CSY_SCOPE(ctx);
        pairs_t pairs;
        ctx->work_bits = min_index(round_up(bits, GMP_NUMB_BITS), MAX_WORK_BITS);
        ctx->report.working_bits = (int)ctx->work_bits;
        status = csy_solve_directly(ctx, a, problem->norm, attempt, &pairs);
        if (status == CSYM_SUCCESS) {
            long missing = missing_bits(ctx, &pairs, attempt);
            if (missing == 0 || ctx->options.method == CSYM_FAST)
                return hand_over(problem, &pairs);
            status = CSYM_INACCURATE;
            bits = ctx->work_bits + missing + (GUARD_BITS << count) / 2;
            attempt.perturb |= count >= 2;
            ctx->report.path |= CSYM_PATH_REFINED;
        } else if (csy_is_final(status) ||
                   (status == CSYM_NO_CONVERGENCE && ctx->options.max_iterations)) {
            return status;
        } else if (!attempt.restart && !is_narrow(a)) {
            attempt.restart = true;
            ctx->report.restarts++;
            ctx->report.path |= CSYM_PATH_RESTARTED;
        } else {
            /* A breakdown becomes growth of 1/eps, whose square the guard digits must absorb. */
            attempt.perturb = true;
            bits = max_index(ctx->work_bits * 3 / 2, 3 * ctx->bits + GUARD_BITS);
        }
        ctx->report.path |= attempt.perturb ? CSYM_PATH_FELL_BACK : 0;
    }
    return status;
}

int csy_solve_wide(csy_context *ctx, wide_problem_t *problem)
{
    CSY_SCOPE(ctx);
    band_t a;
    mag_t sum = 0;
    ctx->work_bits = max_index(ctx->bits, DBL_MANT_DIG);
    CSY_TRY(csy_mpc_new_band(ctx, &a, problem->n, problem->bandwidth));
    for (index_t j = 0; j < a.n; j++) {
        for (index_t i = j; i < min_index(a.n, j + a.width + 1); i++) {
            problem->get_entry(problem->self, i, j, band_entry(&a, i, j));
            sum += (i == j ? 1 : 2) * cx_abs_squared(band_entry(&a, i, j));
        }
    }
    problem->norm = mag_sqrt(sum);
    /* A double-precision caller comes here because double precision has failed. */
    int status = ctx->bits > DBL_MANT_DIG ? by_lifting(ctx, problem, &a) : CSYM_INACCURATE;
    return csy_is_final(status) ? status : directly(ctx, problem, &a);
}
