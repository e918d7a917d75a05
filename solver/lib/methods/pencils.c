/* All pairs of A x = w B x in double precision: as a standard problem or by QZ, and then corrected
 * against A and B. */
#include "fast/stages.h"
#include "methods/routes.h"

/* Unfolding a diagonal B can magnify a residual by the span of its entries. A narrow matrix has
 * room for that, since its rounding errors go with its rows and not with |A|. */
static double share_for_folding(const task_t *t)
{
    const weights_t *rows = &t->survey->weights;
    int n = (int)t->s.n;
    if (t->problem->b.bandwidth > 0 || t->s.pencil.storage != AS_BAND || !rows->a)
        return 1;
    double least = DBL_MAX, most = 0;
    for (int i = 0; i < n; i++) {
        least = fmin(least, rows->b[i]);
        most = fmax(most, rows->b[i]);
    }
    return fmin(1, fmax(1 / sqrt(n), least / most));
}

static int solve_standard_form(task_t *t, solver_t solver)
{
    csy_context *ctx = t->ctx;
    /* For results in single precision too, B would magnify what a shortcut leaves. */
    CSY_WITH(ctx, bits, min_index(DBL_MANT_DIG, ctx->bits - ilogb(t->congruence.rcond)));
    ctx->residual_share = share_for_folding(t);
    int status = csy_by_congruence(ctx, &t->s.pencil, &t->congruence, solver, t->s.pairs);
    ctx->residual_share = 1;
    ctx->report.not_orthogonal = 0;
    return status;
}

/* The safety nets give backward stable pairs, as orthogonal as mending makes them. */
static int correct(refinement_t *s, bool stable, bool safety_net)
{
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_refine);
    csy_receive_pairs(s, (origin_t){csy_correct_by_transpose, stable, .steps_frozen = true});
    return (!is_accurate(s->ctx) ? csy_measure_pairs : safety_net ? csy_settle : csy_refine)(s);
}

/* Gives up the small eigenvalues' own digits: each row of A counts as large as its norm. */
static int level_rows_of_a(task_t *t)
{
    weights_t *weights = &t->s.pencil.weights;
    weights->a = CSY_NEW(t->ctx, double, t->s.n);
    for (index_t i = 0; weights->a && i < t->s.n; i++)
        weights->a[i] = t->pairs->norm;
    weights->least = weights->most = t->pairs->norm / t->pairs->norm_b;
    return weights->a ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

int csy_for_pencil(task_t *t, int variant)
{
    bool qz = variant == BY_QZ || variant == BY_MENDED_QZ;
    CSY_TRY(t->b_status);
    t->s.pencil.weights = t->survey->weights;
    CSY_TRY(variant == BY_THE_NORMS ? level_rows_of_a(t) : CSYM_SUCCESS);
    int status = qz ? csy_by_qz(t->ctx, &t->s.pencil, t->s.pairs)
                    : solve_standard_form(t, variant == BY_FAST ? csy_fast : csy_solve_inner);
    /* QZ does not scale B, and may find one singular that is only graded. */
    if (status == CSYM_SINGULAR_B && t->congruence.rcond > sqrt(DBL_EPSILON))
        return CSY_GAVE_UP;
    t->b_status = status == CSYM_SINGULAR_B ? status : CSYM_SUCCESS;
    return status ? status
                  : correct(&t->s,
                            qz || (variant != BY_FAST && t->problem->b.bandwidth == 0 &&
                                   t->s.pencil.storage == AS_BAND),
                            variant == BY_MENDED_QZ);
}

int csy_for_singular_b(task_t *t, int variant)
{
    refinement_t s = t->s;
    pairs_t finite = *s.pairs;
    CSY_TRY(csy_double_solve_reversed(t->ctx, t->problem, typical_size(&s.pencil, 0), variant,
                                      &finite));
    s.pairs = &finite;
    s.count = finite.count;
    return s.count ? correct(&s, s.pencil.storage == AS_BAND, variant == 1) : CSYM_SUCCESS;
}
