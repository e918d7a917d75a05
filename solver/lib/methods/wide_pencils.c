/* A x = w B x in MPC. With G^T B G = I it is the standard problem of G^T A G, which is
 * solved with as many guard digits as G magnifies errors. */
#include "methods/attempts.h"
#include "methods/methods.h"
#include "methods/wide.h"
#include "multiprecision/routes.h"
#include "structure/rows.h"

enum {
    FIRST_GUARD_BITS = 56,
    SPARE_BITS = 12, /* beyond what G is expected to lose */
    MAX_TRIES = 4
};

/* In units of eps, for an equilibrated B. */
#define SINGULAR_PIVOT 0.5

typedef struct {
    const problem_t *problem;
    long *exponents; /* that equilibrate B */
    long guard;      /* bits; raised by a try that needs more */
    weights_t weights;
    index_t count; /* of the pairs to find */
} wide_solve_t;

static int find_g(csy_context *ctx, wide_solve_t *s, fixed_t g)
{
    const band_t b = band_of(&s->problem->b);
    CSY_TRY(csy_find_congruence(ctx, &b, s->exponents, SINGULAR_PIVOT * mag_epsilon(ctx->bits), g));
    long needed = 2 * (csy_fixed_size(ctx, g) + ilogb((double)b.n)) + SPARE_BITS;
    bool enough = needed <= s->guard;
    s->guard = max_index(s->guard, needed);
    return enough ? CSYM_SUCCESS : CSY_GAVE_UP;
}

/* Gives the pairs their values, and the standard problem's vectors. B may be singular in double
 * precision, so it is that problem whose selection is checked. */
static int solve_standard(csy_context *ctx, const wide_solve_t *s, fixed_t a, fixed_t g,
                          pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows;
    band_t c;
    cx *point = CX_TEMP(ctx);
    CSY_TRY(csy_mpc_new_band(ctx, &c, n, n - 1));
    CSY_TRY(csy_standard_form(ctx, a, g, &c));
    long exponent = cx_largest_exponent(n * n, c.entries);
    exponent = exponent == LONG_MIN ? 0 : exponent;
    for (index_t k = 0; k < n * n; k++)
        cx_scale(&c.entries[k], &c.entries[k], -exponent);
    problem_t standard = {.a = {AS_DENSE, n, c.entries, n - 1, .bandwidth = n - 1},
                          .vectors = true};
    pairs->confirmed = pairs->count < n;
    if (pairs->confirmed) {
        cx_scale(point, s->problem->wanted.point, -exponent);
        standard.wanted = (selection_t){s->problem->wanted.kind, .point = point};
    }
    pairs_t found;
    CSY_WITH(ctx, bits, ctx->bits + s->guard);
    CSY_TRY(csy_solve_wide(ctx, &standard, pairs->count, pairs->confirmed, &found));
    for (index_t j = 0; j < pairs->count; j++)
        cx_scale(&pairs->w[j], &found.w[j], exponent);
    for (index_t k = 0; k < n * pairs->count; k++)
        cx_set(&pairs->x[k], &found.x[k]);
    return CSYM_SUCCESS;
}

static int solve_with_guard(csy_context *ctx, wide_solve_t *s, pairs_t *pairs)
{
    index_t n = s->problem->a.n;
    long bits = ctx->bits;
    CSY_WITH(ctx, work_bits, filled_limbs(bits + s->guard));
    s->guard = ctx->work_bits - bits;
    CSY_TRY(csy_mpc_new_pairs(ctx, pairs, n, s->count, true));
    CSY_SCOPE(ctx);
    wide_pencil_t pencil = {.weights = s->weights};
    fixed_t g = new_columns(ctx, n, n);
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    CSY_TRY(g.data ? find_g(ctx, s, g) : CSYM_NO_MEMORY);
    CSY_TRY(csy_prepare_products(ctx, s->problem, &pencil, pairs));
    CSY_TRY(solve_standard(ctx, s, pencil.a.fixed, g, pairs));
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    CSY_TRY(csy_multiply_wide(ctx, g, PLAIN_FACTOR, s->count, pairs->x, pairs->x));
    CSY_TRY(csy_measure_wide(ctx, &pencil, pairs));
    for (index_t j = 0; j < s->count && ctx->options.method == CSYM_ACCURATE; j++) {
        if (!(pairs->residual[j] <= mag_epsilon(bits + 2))) {
            s->guard *= 2;
            return CSY_GAVE_UP;
        }
    }
    return CSYM_SUCCESS;
}

int csy_solve_wide_pencil(task_t *t, UNUSED int variant)
{
    csy_context *ctx = t->ctx;
    const problem_t *problem = t->problem;
    csy_arena_release(ctx->arena, t->start);
    bool few = problem->wanted.reach == 0 && polishing_pays(problem->a.n, t->count);
    /* Polishing has then failed, most likely because B has lost the digits of a double. */
    long guard = FIRST_GUARD_BITS + t->graded_bits + (few ? DBL_MANT_DIG : 0);
    wide_solve_t s = {problem, CSY_NEW(ctx, long, problem->a.n), guard, t->weights,
                      few ? t->count : problem->a.n};
    CSY_TRY(s.exponents ? csy_mpc_equilibrate(ctx, &problem->b, s.exponents) : CSYM_NO_MEMORY);
    csy_mark start = csy_arena_mark(ctx->arena);
    int status = CSY_GAVE_UP;
    for (int tries = 0; tries < MAX_TRIES && status == CSY_GAVE_UP; tries++) {
        /* The standard problem adds guard digits of its own. */
        if (ctx->bits + s.guard > MAX_WORK_BITS - 8 * FIRST_GUARD_BITS)
            break;
        csy_arena_release(ctx->arena, start);
        status = solve_with_guard(ctx, &s, t->pairs);
    }
    t->b_is_singular = status == CSYM_SINGULAR_B;
    return status;
}

int csy_solve_wide_reversed(task_t *t, int variant)
{
    csy_context *ctx = t->ctx;
    index_t n = t->problem->a.n;
    CSY_WITH(ctx, work_bits, quick_precision(ctx->bits + FIRST_GUARD_BITS + t->graded_bits));
    wide_pencil_t pencil = {.weights = t->weights};
    csy_arena_release(ctx->arena, t->start);
    CSY_TRY(csy_mpc_new_pairs(ctx, t->pairs, n, n, true));
    CSY_TRY(csy_prepare_products(ctx, t->problem, &pencil, t->pairs));
    pairs_t finite = *t->pairs;
    CSY_TRY(csy_mpc_solve_reversed(ctx, t->problem, t->weights.least, variant, &finite));
    return csy_measure_wide(ctx, &pencil, &finite);
}
