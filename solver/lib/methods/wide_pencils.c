/* All pairs of A x = w B x in MPC. With G^T B G = I it is the standard problem of G^T A G, which is
 * solved with as many guard digits as G magnifies errors. */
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
} wide_solve_t;

static int find_g(csy_context *ctx, wide_solve_t *s, cx *g)
{
    CSY_SCOPE(ctx);
    const band_t b = band_of(&s->problem->b);
    index_t n = b.n;
    cx *form = cx_array(ctx, n * n);
    if (!form)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++) {
        cx_set_mag(&g[j + j * n], 1, 0);
        cx_scale(&g[j + j * n], &g[j + j * n], s->exponents[j]);
        for (index_t i = j; i < min_index(n, j + b.width + 1); i++)
            cx_scale(&form[i + j * n], band_entry(&b, i, j), s->exponents[i] + s->exponents[j]);
    }
    index_t rank = 0;
    CSY_TRY(
        csy_mpc_eliminate(ctx, n, form, g, SINGULAR_PIVOT * mag_epsilon(ctx->bits), NULL, &rank));
    if (rank < n)
        return CSYM_SINGULAR_B;
    long needed = 2 * (cx_largest_exponent(n * n, g) + ilogb((double)n)) + SPARE_BITS;
    bool enough = needed <= s->guard;
    s->guard = max_index(s->guard, needed);
    return enough ? CSYM_SUCCESS : CSY_GAVE_UP;
}

/* `g` is overwritten. */
static int standard_form(csy_context *ctx, const wide_pencil_t *pencil, fixed_t fixed, cx *g,
                         const band_t *c, long *exponent)
{
    CSY_SCOPE(ctx);
    index_t n = c->n;
    cx *images = cx_array(ctx, n * n);
    CSY_TRY(images ? csy_apply_wide(ctx, &pencil->a, n, g, images) : CSYM_NO_MEMORY);
    CSY_TRY(csy_multiply_wide(ctx, fixed, TRANSPOSED_FACTOR, n, images, g));
    *exponent = cx_largest_exponent(n * n, g);
    *exponent = *exponent == LONG_MIN ? 0 : *exponent;
    for (index_t j = 0; j < n; j++)
        for (index_t i = j; i < n; i++)
            cx_scale(band_entry(c, i, j), &g[i + j * n], -*exponent);
    return CSYM_SUCCESS;
}

static int solve_with_guard(csy_context *ctx, wide_solve_t *s, pairs_t *pairs)
{
    index_t n = s->problem->a.n;
    long bits = ctx->bits, exponent = 0;
    CSY_WITH(ctx, work_bits, round_up(bits + s->guard + 1, GMP_NUMB_BITS) - 1);
    CSY_TRY(csy_mpc_new_pairs(ctx, pairs, n, n, true));
    CSY_SCOPE(ctx);
    wide_pencil_t pencil = {.weights = s->weights};
    band_t c;
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    CSY_TRY(find_g(ctx, s, pairs->x));
    CSY_TRY(csy_prepare_products(ctx, s->problem, &pencil, pairs));
    fixed_t g = new_columns(ctx, n, n);
    CSY_TRY(g.data ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    csy_set_fixed(ctx, g, pairs->x, n);
    CSY_TRY(csy_mpc_new_band(ctx, &c, n, n - 1));
    CSY_TRY(standard_form(ctx, &pencil, g, pairs->x, &c, &exponent));

    problem_t standard = {.a = {AS_DENSE, n, c.entries, n - 1, .bandwidth = n - 1},
                          .vectors = true};
    pairs_t found;
    {
        CSY_WITH(ctx, bits, bits + s->guard);
        CSY_TRY(csy_solve_wide(ctx, &standard, n, false, &found));
    }
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    for (index_t j = 0; j < n; j++)
        cx_scale(&pairs->w[j], &found.w[j], exponent);
    CSY_TRY(csy_multiply_wide(ctx, g, PLAIN_FACTOR, n, found.x, pairs->x));
    CSY_TRY(csy_measure_wide(ctx, &pencil, pairs));
    for (index_t j = 0; j < n && ctx->options.method == CSYM_ACCURATE; j++) {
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
    wide_solve_t s = {problem, CSY_NEW(ctx, long, problem->a.n), FIRST_GUARD_BITS + t->graded_bits,
                      t->weights};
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
    CSY_WITH(ctx, work_bits,
             round_up(ctx->bits + FIRST_GUARD_BITS + t->graded_bits, GMP_NUMB_BITS) - 1);
    wide_pencil_t pencil = {.weights = t->weights};
    csy_arena_release(ctx->arena, t->start);
    CSY_TRY(csy_mpc_new_pairs(ctx, t->pairs, n, n, true));
    CSY_TRY(csy_prepare_products(ctx, t->problem, &pencil, t->pairs));
    pairs_t finite = *t->pairs;
    CSY_TRY(csy_mpc_solve_reversed(ctx, t->problem, t->weights.least, variant, &finite));
    return csy_measure_wide(ctx, &pencil, &finite);
}
