/* A few pairs in double precision, at a cost that follows their number. */
#include "krylov/krylov.h"
#include "methods/routes.h"

/* The caller's inverse stays at one point. It magnifies the parts of nearer pairs, which a step
 * among the pairs removes. */
static int correct_products(refinement_t *s, index_t count)
{
    if (s->steps % 2 == 0)
        return csy_correct_by_transpose(s, count);
    return csy_correct_by_solving(s, &(shifted_t){.pencil = &s->pencil}, count);
}

static int select_values(refinement_t *s, const problem_t *problem)
{
    CSY_SCOPE(s->ctx);
    problem_t values = *problem;
    pairs_t own = *s->pairs;
    values.vectors = false;
    own.x = NULL;
    CSY_TRY(csy_double_select_from_all(s->ctx, &values, csy_double_tuned, &own));
    s->ctx->report.inaccurate = s->ctx->report.not_orthogonal = 0;
    for (index_t j = 0; j < s->count; j++)
        if (is_infinite(&own, j) || s->ctx->report.indeterminate)
            return CSY_GAVE_UP;
    /* Frozen pairs get the vector of least residual, from a random start. */
    for (index_t j = 0; j < s->count; j++)
        s->state[j].marks = FROZEN;
    return csy_correct_by_factoring(s, s->count);
}

/* The matrices and the factors stay for the final check, and for another route. */
static int load(task_t *task)
{
    bool first = !task->s.ctx;
    task->room = first ? task->pairs->count : task->room;
    CSY_TRY(csy_load_task(task, loading_that_pays(task->problem, 1)));
    task->s.count = task->work.count = task->room;
    return first ? csy_new_spectral(task->ctx, &task->s.pencil, task->problem->wanted.kind,
                                    &task->spectral)
                 : CSYM_SUCCESS;
}

static int search(task_t *task, bool thorough)
{
    task->searched = false;
    CSY_TRY(csy_krylov_pairs(&task->s, &task->problem->wanted, thorough, &task->spectral));
    /* Rounding gives such a pencil false eigenvalues, which the search cannot tell from true ones.
     */
    task->searched = !task->ctx->report.indeterminate || task->s.n > largest_spread(task->problem);
    return task->searched ? CSYM_SUCCESS : CSY_GAVE_UP;
}

int csy_for_few_pairs(task_t *task, int variant)
{
    csy_context *ctx = task->ctx;
    const problem_t *problem = task->problem;
    refinement_t *s = &task->s;
    CSY_TRY(load(task));
    CSY_SCOPE(ctx);
    CSY_TRY(variant == BY_VALUES ? select_values(s, problem) : search(task, variant != BY_KRYLOV));
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    csy_receive_pairs(s, (origin_t){problem->a.storage != AS_PRODUCT ? csy_correct_by_factoring
                                    : task->spectral.inverted        ? correct_products
                                                                     : csy_correct_by_transpose,
                                    .steps_frozen = true});
    ctx->report.path |= (variant != BY_VALUES ? CSYM_PATH_KRYLOV : 0) |
                        (s->pencil.storage == AS_BAND ? CSYM_PATH_BANDED : 0) |
                        (s->pencil.storage == AS_COLUMNS ? CSYM_PATH_SPARSE : 0);
    task->pairs->count = s->count;
    return !s->count ? CSYM_SUCCESS : (variant == BY_MENDED_SEARCH ? csy_settle : csy_refine)(s);
}
