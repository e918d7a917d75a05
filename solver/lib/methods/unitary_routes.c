/* The routes that are backward stable whatever the conditioning. */
#include "methods/routes.h"

/* The usual backward error of unitary QR, as a share of |A|. */
#define QR_RESIDUAL (8 * DBL_EPSILON)

/* The last columns of conj(Q) span the null space. */
static int null_vectors(refinement_t *s, view_t q, index_t rank)
{
    pairs_t null = pairs_from(s->pairs, rank, s->n - rank);
    if (null.count == 0)
        return CSYM_SUCCESS;
    copy_view(s->n, null.count, vectors_of(&null), view_at(q, 0, rank));
    csy_conjugate(s->n, null.count, vectors_of(&null));
    CSY_TRY(csy_takagi_basis(s->ctx, s->n, null.count, vectors_of(&null), all_of_r(s)));
    FOR_EACH(s->ctx, j, null.count, 1, csy_normalize_vector(s->ctx, &null, j, FROZEN_CONDITION));
    return CSYM_SUCCESS;
}

/* What Newton's step needs stays in the caller's scope. Right vectors alone can take the place of
 * Q, but need a correction that ill-conditioning defeats. */
static int solve_by_schur(task_t *task, int form)
{
    refinement_t *s = &task->s;
    csy_context *ctx = s->ctx;
    pairs_t *pairs = s->pairs;
    index_t n = s->n, rank = n, *order = CSY_NEW(ctx, index_t, n);
    resolution_t resolution = form == PLAIN_FORM ? NORMWISE : GRADED;
    bool sorted = form == SORTED_FORM || form == SORTED_RIGHT_VECTORS;
    bool in_place = s->values_only || (s->own_x && form == SORTED_RIGHT_VECTORS);
    view_t t = s->r, q = in_place ? vectors_of(pairs) : new_view(ctx, n, n + 1);
    view_t wanted_q = s->values_only ? (view_t){0} : q;
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (csy_cancelled(ctx, "unitary QR", 0, 1))
        return CSYM_CANCELLED;
    ctx->report.path |= CSYM_PATH_FELL_BACK;
    csy_enter_stage(ctx, &ctx->report.seconds_fallback);
    if (sorted) {
        csy_order_by_size(n, task->survey->d, order);
        csy_permute_symmetric(n, t, order, matrix_of(s));
    } else {
        copy_view(n, n, t, matrix_of(s));
    }
    CSY_TRY(form == REVEALING_FORM
                ? csy_revealing_schur_form(ctx, n, t, noise_level(s) * pairs->norm, q,
                                           vectors_of(pairs), pairs->w, &rank)
                : csy_schur_form(ctx, n, t, wanted_q, pairs->w));
    pairs_t range = pairs_from(pairs, 0, rank);
    CSY_TRY((form == SORTED_RIGHT_VECTORS ? csy_right_vectors : csy_schur_vectors)(
        ctx, t, wanted_q, resolution, &range));
    for (index_t j = 0; j < n; j++)
        pairs->residual[j] = QR_RESIDUAL + (rank < n ? noise_level(s) : 0);
    if (sorted)
        csy_restore_rows(pairs, order, s->r.data);
    csy_receive_pairs(s, (origin_t){sorted ? csy_correct_by_transpose : NULL, .stable = true,
                                    .resolution = resolution});
    return form == PLAIN_FORM && !s->values_only ? csy_keep_schur_form(s, t, q)
                                                 : null_vectors(s, q, rank);
}

/* The mended form is the safety net: Schur's own vectors, as orthogonal as mending makes them. */
int csy_by_unitary_qr(task_t *task, int variant)
{
    CSY_SCOPE(task->ctx);
    int form = variant != MENDED_FORM    ? variant
               : task->survey->weights.a ? SORTED_FORM
                                         : PLAIN_FORM;
    CSY_TRY(solve_by_schur(task, form));
    if (form != PLAIN_FORM) /* no step needs Q */
        csy_leave_scope(&scope);
    return task->s.values_only ? CSYM_SUCCESS
                               : (variant == MENDED_FORM ? csy_settle : csy_refine)(&task->s);
}
