/* In MPC, a few pairs or the values of a long band: found in double precision, and polished. */
#include "base/sets.h"
#include "methods/attempts.h"
#include "methods/rough.h"
#include "methods/wide.h"
#include "multiprecision/rounding.h"
#include "multiprecision/routes.h"

enum {
    /* Overlaps are residuals over gaps, and clusters are at least some 2^-44 |A| apart. */
    RESIDUAL_BITS = 44,
    GUARD_BITS = 32,     /* beyond those, for the condition numbers */
    LARGEST_CLUSTER = 48 /* its products are plain loops */
};

typedef struct {
    wide_pencil_t pencil;
    rough_t rough;
    pairs_t *pairs;
    index_t done;
    long residual_bits; /* below eps */
} wide_search_t;

static int find_rough_values(csy_context *ctx, const problem_t *problem, index_t count,
                             rough_t *rough)
{
    csy_double_problem narrow;
    CSY_TRY(csy_round_problem(ctx, problem, &narrow));
    return cx_size(problem->wanted.point) < 1 / DBL_EPSILON
               ? csy_find_rough_values(ctx, &narrow, count, rough)
               : CSY_GAVE_UP;
}

static int polish_cluster(csy_context *ctx, wide_search_t *s, index_t k, const index_t *members)
{
    CSY_SCOPE(ctx);
    pairs_t own = pairs_from(s->pairs, s->done, k);
    index_t n = own.rows;
    double _Complex centre = 0, *start = CSY_NEW(ctx, double _Complex, n *(k + 1));
    cx *small = cx_array(ctx, k * k);
    own.x = own.x ? own.x : cx_array(ctx, n * k);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < k; j++)
        centre += s->rough.w[members[j]] / (double)k;
    CSY_TRY(csy_start_rough_cluster(ctx, &s->rough, centre, k, start));
    for (index_t i = 0; i < n * k; i++)
        cx_set_mag(&own.x[i], __real__ start[i], __imag__ start[i]);
    cx_set_mag(own.w, __real__ centre, __imag__ centre);
    CSY_TRY(csy_polish_subspace(ctx, &s->pencil, (corrector_t){s->rough.state, csy_solve_roughly},
                                residual_scale(&own, own.w),
                                mag_epsilon(ctx->bits + s->residual_bits), k, own.x, small));
    cx_set(own.w, small);
    if (k > 1) {
        CSY_TRY(csy_solve_cluster(ctx, k, s->residual_bits, small, own.w));
        CSY_TRY(csy_combine_wide(ctx, n, k, own.x, small));
    }
    CSY_TRY(csy_measure_wide(ctx, &s->pencil, &own));
    s->done += k;
    return CSYM_SUCCESS;
}

int csy_polish_wide(task_t *t, UNUSED int variant)
{
    csy_context *ctx = t->ctx;
    const problem_t *problem = t->problem;
    pairs_t *pairs = t->pairs;
    wide_search_t s = {.pencil.weights = t->weights,
                       .pairs = pairs,
                       .residual_bits = RESIDUAL_BITS + t->graded_bits};
    index_t n = problem->a.n;
    int status = find_rough_values(ctx, problem, t->count, &s.rough);
    /* B may be singular in double precision alone. */
    CSY_TRY(status == CSYM_SINGULAR_B && !t->too_large ? CSY_GAVE_UP : status);
    /* Nor may it be able to tell which eigenvalues are wanted. */
    if ((ctx->report.on_edge || ctx->report.unconfirmed) && !t->too_large)
        return CSY_GAVE_UP;
    CSY_WITH(ctx, work_bits, quick_precision(ctx->bits + s.residual_bits + GUARD_BITS));
    ctx->report.working_bits = (int)ctx->work_bits;
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    index_t *members = CSY_NEW(ctx, index_t, s.rough.count);
    CSY_TRY(csy_mpc_new_pairs(ctx, pairs, n, s.rough.count, problem->vectors || t->count < n));
    CSY_TRY(csy_prepare_products(ctx, problem, &s.pencil, pairs));
    for (index_t root = 0; root < s.rough.count; root++)
        if (list_set(s.rough.count, s.rough.parent, root, members) > LARGEST_CLUSTER)
            return CSY_GAVE_UP;
    for (index_t root = 0; root < s.rough.count; root++) {
        if (csy_cancelled(ctx, "adding digits", s.done, s.rough.count))
            return CSYM_CANCELLED;
        index_t size = list_set(s.rough.count, s.rough.parent, root, members);
        CSY_TRY(size ? polish_cluster(ctx, &s, size, members) : CSYM_SUCCESS);
    }
    ctx->report.path |= CSYM_PATH_REFINED;
    return CSYM_SUCCESS;
}
