#include "drivers/drive.h"
#include "drivers/others.h"
#include "linalg/threads.h"
#include "methods/methods.h"

/* The problem as the routes see it, and the way back. */
typedef struct {
    problem_t problem;
    units_t units;
    cx *point;
    mag_t radius;
} scaled_t;

/* From further off, the point's direction alone decides which values are nearest. */
static int scale_point(const csy_context *ctx, const csym_problem *given, scaled_t *s)
{
    enum { FAR_BITS = 32, WIDEST_BITS = 900 };
    const cx *point = s->problem.wanted.kind == CSYM_NEAREST ? given->point : NULL;
    long own = point ? cx_largest_exponent(1, point) : LONG_MIN, shift = s->units.b - s->units.a;
    if (own == LONG_MAX)
        return CSYM_NOT_FINITE;
    if (own != LONG_MIN)
        cx_scale(s->point, point, shift = min_index(shift, 2 * ctx->bits + FAR_BITS - own));
    if (given->select != CSYM_WITHIN)
        return CSYM_SUCCESS;
    long size = ilogb(given->radius);
    s->radius = mag_ldexp(
        given->radius, (int)(max_index(-WIDEST_BITS, min_index(size + shift, WIDEST_BITS)) - size));
    s->problem.wanted.reach = GENERIC(disk_reach)(ctx, s->point, s->radius);
    return CSYM_SUCCESS;
}

static int describe(csy_context *ctx, const csym_problem *given, plan_t *plan, scaled_t *s)
{
    problem_t *problem = &s->problem;
    bool disk = given->select == CSYM_WITHIN;
    int kind = disk ? CSYM_NEAREST : given->select;
    *problem = (problem_t){.wanted = {.kind = kind, .point = s->point},
                           .singular_b = given->singular_b || kind == CSYM_NEAREST,
                           .vectors = given->x,
                           .read_only = !given->overwrite || disk || given->b_starts};
    CSY_WITH(ctx, work_bits, entry_bits(ctx));
    CSY_TRY(GENERIC(enter_storage)(ctx, given, plan, problem));
    CSY_TRY(has_entries(&problem->b) ? GENERIC(enter_units)(ctx, problem, &s->units)
                                     : CSYM_SUCCESS);
    problem->b.exponent += problem->b.exponent & 1;
    s->units.a += problem->a.exponent;
    s->units.b += problem->b.exponent;
    CSY_TRY(scale_point(ctx, given, s));
#if defined(CSY_DOUBLE)
    CSY_TRY(problem->a.storage == AS_PRODUCT ? csy_probe_inverse(ctx, plan, problem)
                                             : CSYM_SUCCESS);
#endif
    return CSYM_SUCCESS;
}

static int find_pairs(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    /* With a B, every method solves a standard problem that is made with guard digits. */
    return is_tuned(ctx) || has_b(problem)
               ? GENERIC(tuned)(ctx, problem, pairs)
               : GENERIC(select_from_all)(ctx, problem, GENERIC(textbook), pairs);
}

static void aim_at_results(const csym_problem *given, pairs_t *pairs)
{
    pairs->w = given->w;
    pairs->x = given->x;
    pairs->ldx = given->ldx;
}

/* Moves the pairs of a disk to the caller's arrays. */
static int hand_over(csym_problem *given, pairs_t *pairs)
{
    pairs_t own = *pairs;
    CSY_TRY(csy_ask_for_room(given, own.count));
    aim_at_results(given, pairs);
    GENERIC(copy_pairs)(pairs, &own);
    return CSYM_SUCCESS;
}

static int follow_plan(csy_context *ctx, csym_problem *given, plan_t *plan)
{
    CSY_SCOPE(ctx);
    bool disk = given->select == CSYM_WITHIN;
    pairs_t pairs;
    scaled_t s = {.point = CX_TEMP(ctx)};
    CSY_TRY(describe(ctx, given, plan, &s));
    CSY_TRY(GENERIC(new_pairs)(ctx, &pairs, given->n, plan->count, disk && given->x));
    if (!disk)
        aim_at_results(given, &pairs);
    CSY_TRY(find_pairs(ctx, &s.problem, &pairs));
    CSY_TRY(plan->failure);
    plan->may_spread = false;
    if (disk)
        GENERIC(keep_disk)(ctx, s.point, s.radius, &pairs);
    ctx->report.found = (int)pairs.count;
    CSY_TRY(disk ? hand_over(given, &pairs) : CSYM_SUCCESS);
    given->count = (int)pairs.count;
    for (index_t j = 0; j < pairs.count && has_b(&s.problem); j++)
        ctx->report.infinite += is_infinite(&pairs, j);
    if (ctx->report.infinite && !given->singular_b)
        return CSYM_SINGULAR_B;
    int status = GENERIC(deliver)(ctx, &s.units, &pairs, given->condition, given->error);
    CSY_TRY(GENERIC(leave_storage)(ctx, plan, &pairs));
    FOR_EACH(ctx, j, pairs.x && status <= CSYM_WARNING ? pairs.count : 0, 1,
             GENERIC(fix_phase)(ctx, is_unit_vector(ctx, &pairs, j), pairs.rows,
                                &pairs.x[j * pairs.ldx]));
    return status;
}

/* A disk's room at least doubles with each plan, up to n. */
static int follow_plans(csy_context *ctx, csym_problem *given)
{
    bool disk = given->select == CSYM_WITHIN;
    plan_t plan = {.count = disk ? GENERIC(disk_room)(ctx, given->n, 0) : given->count,
                   .spread = is_an_end(given->select)};
    while (plan.count > 0) {
        int status = follow_plan(ctx, given, &plan);
        bool settled =
            csy_ends_solve(ctx, status) || status == CSYM_WRONG_INVERSE ||
            (status == CSYM_SINGULAR_B && !given->singular_b && given->select == CSYM_LARGEST);
        if (plan.failure)
            return plan.failure;
        if (status == CSY_NEEDS_ROOM)
            plan = (plan_t){GENERIC(disk_room)(ctx, given->n, plan.count), .spread = plan.spread};
        else if (plan.may_spread && !settled)
            plan = (plan_t){plan.count, .spread = true};
        else
            return status;
    }
    return CSYM_SUCCESS;
}

#if defined(CSY_MPC) || defined(CSY_QUAD)
#define WORKING(name) csy_mpc_##name
#else
#define WORKING(name) csy_double_##name
#endif

static int solve(csy_context *ctx, csym_problem *given)
{
    given->count = (int)csy_result_count(given);
    if (given->n == 0 || (given->count == 0 && given->select != CSYM_WITHIN))
        return CSYM_SUCCESS;
    if (given->kind != CSYM_EIGENPAIRS)
        return (given->kind == CSYM_TAKAGI ? WORKING(takagi) : csy_solve_polynomial)(ctx, given);
    if (is_an_end(given->select)) {
        int status = WORKING(search_end)(ctx, given);
        if (status != CSY_GAVE_UP)
            return status;
        csy_forget_result(&ctx->report);
    }
    return follow_plans(ctx, given);
}

#if defined(CSY_MPC)

/* False if a number is too large for the present range. One that is too small is rounded. */
static bool fit_range(index_t count, mpfr_ptr x, mpfr_rnd_t rounding)
{
    bool finite = true;
    for (index_t k = 0; x && k < count; k++) {
        bool was_finite = !mpfr_inf_p(&x[k]);
        mpfr_check_range(&x[k], 0, rounding);
        finite &= !(was_finite && mpfr_inf_p(&x[k]));
    }
    return finite;
}

/* MPFR requires every number to be in range, even one that means nothing after a failure. */
static int fit_results(const csym_problem *given, int status)
{
    index_t count = given->count;
    if (status == CSYM_NOT_FINITE || status == WRONG_PROBLEM)
        return status;
    bool finite = fit_range(2 * count, given->w, MPFR_RNDN);
    for (index_t j = 0; j < count && given->x; j++)
        finite &= fit_range(2 * (index_t)given->n, (mpfr_ptr)((cx *)given->x + j * given->ldx),
                            MPFR_RNDN);
    fit_range(count, given->condition, MPFR_RNDZ);
    fit_range(count, given->error, MPFR_RNDU);
    return status <= CSYM_WARNING && !finite ? CSYM_OVERFLOW : status;
}

#endif

int GENERIC(drive)(csy_context *ctx, csym_problem *given)
{
#if defined(CSY_MPC) || defined(CSY_QUAD)
    csy_range_t range = csy_widen_range();
    int status = solve(ctx, given);
    csy_restore_range(range);
#if defined(CSY_MPC)
    status = fit_results(given, status);
    csy_restore_range(range); /* for its flags */
#endif
    return status;
#else
    return solve(ctx, given);
#endif
}
