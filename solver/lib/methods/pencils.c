/* All pairs of A x = w B x in double precision: as a standard problem or by QZ, and then corrected
 * against A and B. */
#include "methods/routes.h"

static int solve_standard_form(task_t *t, enum purpose purpose)
{
    csy_context *ctx = t->ctx;
    /* For results in single precision too, B would magnify what a shortcut leaves. */
    CSY_WITH(ctx, bits, min_index(DBL_MANT_DIG, ctx->bits - ilogb(t->congruence.rcond)));
    problem_t standard = {.vectors = true, .purpose = purpose, .residuals = t->s.r.data};
    int status =
        csy_by_congruence(ctx, &t->s.pencil, &t->congruence, csy_solve_inner, standard, t->s.pairs);
    ctx->report.not_orthogonal = 0;
    return status;
}

/* The step among the pairs takes X^T B for the inverse of X, which ill-conditioned vectors spoil.
 * A factorization for each pair needs no other vectors. */
static int take_step(refinement_t *s, index_t count)
{
    bool factoring =
        count_marked(s, 0, s->count, FROZEN) && count <= most_factorizations(s->n, s->pencil.width);
    return (factoring ? csy_correct_by_factoring : csy_correct_by_transpose)(s, count);
}

/* The safety nets give backward stable pairs, as orthogonal as mending makes them. */
static int correct(refinement_t *s, bool stable, bool safety_net)
{
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_refine);
    csy_receive_pairs(s, (origin_t){take_step, stable, .steps_frozen = true});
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
                    : solve_standard_form(t, variant == BY_FAST ? ROUGHLY_FOR_PENCIL : FOR_PENCIL);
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
