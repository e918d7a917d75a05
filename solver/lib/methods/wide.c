#include "methods/wide.h"
#include "linalg/input.h"
#include "methods/methods.h"
#include "structure/rows.h"

/* As LARGEST_UNASKED_DENSE, for all vectors in MPC: of a matrix, and of a pencil. */
enum { LARGEST_UNASKED_WIDE = 4000, LARGEST_UNASKED_PENCIL = 800 };

mpc_ptr csy_new_wide_numbers(csy_context *ctx, index_t count)
{
    CSY_WITH(ctx, work_bits, entry_bits(ctx));
    return cx_array(ctx, count);
}

int csy_solve_cluster(csy_context *ctx, index_t k, long more_bits, cx *s, cx *w)
{
    enum { LEAST_MORE_BITS = 6 };
    CSY_SCOPE(ctx);
    /* A close cluster has many of its digits in common. */
    cx *common = CX_TEMP(ctx);
    long whole = cx_largest_exponent(k * k, s);
    cx_set(common, s);
    for (index_t j = 0; j < k; j++)
        cx_sub(&s[j + j * k], &s[j + j * k], common);
    long exponent = max_index(cx_largest_exponent(k * k, s), LONG_MIN / 2);
    csy_context inner = csy_inner_context(ctx, k);
    CSY_WITH(&inner, bits,
             ctx->bits +
                 max_index(LEAST_MORE_BITS, more_bits + exponent - max_index(whole, exponent)));
    problem_t problem = {
        .a = {AS_DENSE, k, csy_new_wide_numbers(&inner, k * k), k - 1, .bandwidth = k - 1},
        .vectors = true};
    if (!problem.a.entries)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < k; j++)
        for (index_t i = j; i < k; i++)
            cx_scale(symmetric_entry(&problem.a, i, j), &s[i + j * k], -exponent);
    pairs_t small;
    CSY_TRY(csy_solve_wide(&inner, &problem, k, false, &small));
    for (index_t j = 0; j < k; j++) {
        cx_scale(&small.w[j], &small.w[j], exponent);
        cx_add(&w[j], &small.w[j], common);
    }
    for (index_t i = 0; i < k * k; i++)
        cx_set(&s[i], &small.x[i]);
    return CSYM_SUCCESS;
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

/* Few bands have a low rank beside a level, and the search would cost more than their solve. */
static bool may_have_level(task_t *t)
{
    index_t n = t->problem->a.n;
    return n >= SMALLEST_WITH_LEVEL && !rotations_pay(n, t->problem->a.bandwidth);
}

enum { FEW = 1, LIFTABLE = 2, TUNED = 4, WITH_B = 8, TOO_LARGE = 16 };

const route_t csy_mpc_routes[] = {
    {"polishing", FEW | TUNED, 0, NULL, csy_polish_wide, 0},
    {"wide congruence", WITH_B, TOO_LARGE, NULL, csy_solve_wide_pencil, 0},
    {"wide reversed pencil", WITH_B, TOO_LARGE, has_singular_b, csy_solve_wide_reversed, 0},
    {"another method", 0, WITH_B | TUNED, NULL, by_textbook, 0},
    {"lifting", LIFTABLE | TUNED, WITH_B | TOO_LARGE, NULL, csy_lift_wide, 0},
    {"one level", LIFTABLE | TUNED, WITH_B | TOO_LARGE, may_have_level, csy_deflate_wide, 0},
    {"guard digits", TUNED, WITH_B | TOO_LARGE, NULL, csy_solve_wide_directly, 0},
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
                   .too_large = facts & TOO_LARGE,
                   .start = csy_arena_mark(ctx->arena)};
    int status = csy_mpc_walk(ctx, csy_mpc_routes, facts, &task, checked ? &check : NULL, pairs);
    CSY_TRY(has_result(status) ? CSYM_SUCCESS : status);
    return count < pairs->count ? csy_mpc_keep_wanted(ctx, &problem->wanted, count, pairs)
                                : CSYM_SUCCESS;
}
