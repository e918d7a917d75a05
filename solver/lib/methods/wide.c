#include "methods/wide.h"
#include "linalg/input.h"
#include "methods/attempts.h"
#include "methods/methods.h"
#include "methods/rough.h"
#include "multiprecision/rounding.h"
#include "multiprecision/routes.h"
#include "structure/rows.h"

/* Bits by which residuals must be below eps. Those of an exact matrix need many, so that
 * eigenvalues which the inverse iteration takes as separate still get orthogonal vectors. */
enum { SPARE_BITS = 24, SPARE_BITS_IF_PERTURBED = 4 };

/* As LARGEST_UNASKED_DENSE, for all vectors in MPC: of a matrix, and of a pencil. */
enum { LARGEST_UNASKED_WIDE = 4000, LARGEST_UNASKED_PENCIL = 800 };

/* An eigenvalue of the start with this condition number has hardly a digit. The direct solve then
 * often loses more than its usual guard digits, and a second attempt costs more than a wider first.
 */
#define CONDITION_WITHOUT_DIGITS 1e13

static int by_lifting(task_t *t, UNUSED int variant)
{
    csy_context *ctx = t->ctx;
    band_t a = band_of(&t->problem->a);
    csy_double_pairs start;
    csy_arena_release(ctx->arena, t->start);
    csy_double_problem rounded = {.a = csy_round_matrix(ctx, &t->problem->a), .vectors = true};
    int path = ctx->report.path, method = ctx->options.method;
    ctx->options.method = CSYM_ACCURATE; /* `fast` too needs a start with all its digits */
    int status = csy_solve_rounded(ctx, &rounded, a.n, &start);
    ctx->options.method = method;
    ctx->report.path = path;
    for (index_t j = 0; j < a.n && status == CSYM_SUCCESS; j++)
        t->lacks_start |= start.condition[j] > CONDITION_WITHOUT_DIGITS;
    return status ? status
                  : csy_lift(ctx, &a, csy_mpc_band_norm(&a), &start, t->problem->vectors, t->pairs);
}

static long missing_bits(const csy_context *ctx, const pairs_t *pairs, bool perturbed)
{
    long spare = perturbed ? SPARE_BITS_IF_PERTURBED : SPARE_BITS;
    mag_t worst = 0, target = mag_epsilon(ctx->bits + spare);
    for (index_t j = 0; j < pairs->count; j++)
        worst = pairs->residual[j] <= 1 ? mag_max(worst, pairs->residual[j]) : 1;
    return worst <= target ? 0 : ilogbl(worst / target) + 1;
}

static int directly(task_t *t, UNUSED int variant)
{
    csy_context *ctx = t->ctx;
    const band_t band = band_of(&t->problem->a), *a = &band;
    mag_t norm = csy_mpc_band_norm(a);
    int status = CSY_GAVE_UP;
    ctx->report.path |= is_narrow(a) ? CSYM_PATH_BANDED : 0;
    long bits = ctx->bits + (t->lacks_start ? DBL_MANT_DIG : 0);
    for (attempt_t attempt = csy_first_attempt(bits, a->n); attempt.number < MAX_ATTEMPTS;) {
        csy_arena_release(ctx->arena, t->start);
        CSY_WITH(ctx, work_bits, attempt.bits);
        ctx->report.working_bits = (int)attempt.bits;
        bool perturb = attempt.matrix == PERTURBED_MATRIX;
        ctx->report.path |= perturb ? CSYM_PATH_FELL_BACK : 0;
        status = csy_solve_directly(ctx, a, norm, perturb, t->problem->vectors, t->pairs);
        if (status == CSYM_SUCCESS) {
            long missing = missing_bits(ctx, t->pairs, perturb);
            if (missing == 0 || ctx->options.method == CSYM_FAST)
                return CSYM_SUCCESS;
            status = CSY_GAVE_UP;
            ctx->report.path |= CSYM_PATH_REFINED;
            attempt = csy_attempt_with_more_bits(attempt, missing);
        } else if (csy_ends_solve(ctx, status)) {
            return status;
        } else {
            attempt = csy_attempt_after_breakdown(attempt, ctx->bits);
        }
    }
    return status;
}

mpc_ptr csy_new_wide_numbers(csy_context *ctx, index_t count)
{
    CSY_WITH(ctx, work_bits, entry_bits(ctx));
    return cx_array(ctx, count);
}

static int by_textbook(task_t *t, UNUSED int variant)
{
    index_t n = t->problem->a.n;
    CSY_TRY(csy_mpc_new_pairs(t->ctx, t->pairs, n, n, t->problem->vectors));
    return csy_mpc_textbook(t->ctx, t->problem, t->pairs);
}

static bool has_singular_b(task_t *t)
{
    return t->b_is_singular && t->problem->singular_b;
}

enum { FEW = 1, LIFTABLE = 2, TUNED = 4, WITH_B = 8, TOO_LARGE = 16 };

const route_t csy_mpc_routes[] = {
    {"polishing", FEW | TUNED, 0, NULL, csy_polish_wide, 0},
    {"wide congruence", WITH_B, TOO_LARGE, NULL, csy_solve_wide_pencil, 0},
    {"wide reversed pencil", WITH_B, TOO_LARGE, has_singular_b, csy_solve_wide_reversed, 0},
    {"another method", 0, WITH_B | TUNED, NULL, by_textbook, 0},
    {"lifting", LIFTABLE | TUNED, WITH_B | TOO_LARGE, NULL, by_lifting, 0},
    {"guard digits", TUNED, WITH_B | TOO_LARGE, NULL, directly, 0},
    {0}};

/* For a diagonal matrix the direct route is exact, and quicker. */
static unsigned facts_of(const csy_context *ctx, const problem_t *p, index_t count)
{
    index_t n = p->a.n;
    if (is_confined(p))
        return FEW | TUNED | TOO_LARGE;
    bool band = is_tuned(ctx) && keeps_to_band(p) && (!p->vectors || count < n);
    bool few = (bandwidth_of(p) > 0 || has_b(p)) && (band || polishing_pays(n, count));
    index_t largest = has_b(p)     ? LARGEST_UNASKED_PENCIL
                      : p->vectors ? LARGEST_UNASKED_WIDE
                                   : LARGEST_UNASKED_DENSE;
    return FEW * few | TUNED * is_tuned(ctx) | WITH_B * has_b(p) |
           TOO_LARGE *
               (few &&
                (band || (has_b(p) && count < n && band_storage_pays(n, bandwidth_of(p), 1))) &&
                n > largest) |
           LIFTABLE * (ctx->bits > DBL_MANT_DIG && p->a.bandwidth > 0 && (p->vectors || !band));
}

int csy_solve_wide(csy_context *ctx, const problem_t *problem, index_t count, bool checked,
                   pairs_t *pairs)
{
    CSY_WITH(ctx, work_bits, entry_bits(ctx));
    unsigned facts = facts_of(ctx, problem, count);
    weights_t weights = {0};
    check_t check;
    checked &= is_accurate(ctx);
    CSY_TRY(has_b(problem) ? csy_mpc_weigh_rows(ctx, problem, NULL, &weights) : CSYM_SUCCESS);
    CSY_TRY(checked ? csy_mpc_start_check(ctx, problem, weights, &check) : CSYM_SUCCESS);
    task_t task = {ctx,
                   problem,
                   count,
                   pairs,
                   has_b(problem) ? ilogbl(weights.most / weights.least) : 0,
                   weights,
                   false,
                   false,
                   facts & TOO_LARGE,
                   csy_arena_mark(ctx->arena)};
    int status = csy_mpc_walk(ctx, csy_mpc_routes, facts, &task, checked ? &check : NULL, pairs);
    CSY_TRY(has_result(status) ? CSYM_SUCCESS : status);
    return count < pairs->count ? csy_mpc_keep_wanted(ctx, &problem->wanted, count, pairs)
                                : CSYM_SUCCESS;
}
