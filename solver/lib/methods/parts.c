/* The routes that make smaller or easier problems of a matrix, and walk the table for each. */
#include "methods/routes.h"
#include "structure/structure.h"

#include <string.h>

/* The 2-norm that deflation may drop, in units of the noise level. Those errors are orthogonal to
 * the smaller problem's residuals, so together they stay within the threshold. */
#define DROPPED_NORM 2

int csy_by_blocks(task_t *t, UNUSED int variant)
{
    refinement_t *s = &t->s;
    copy_view(s->n, s->n, s->r, matrix_of(s));
    csy_permute_symmetric(s->n, matrix_of(s), t->order, s->r);
    t->permuted = true;
    for (index_t block = 0, first = 0; block < t->blocks; first = t->ends[block++]) {
        pairs_t own = pairs_from(s->pairs, first, t->ends[block] - first);
        for (index_t j = 0; j < own.count && !s->values_only; j++)
            memset(column_of(vectors_of(&own), j), 0, (size_t)s->n * sizeof(cx));
        own.x += first;
        own.rows = own.count;
        CSY_TRY(csy_solve_part(t, view_at(matrix_of(s), first, first), false, &own));
    }
    if (!s->values_only)
        csy_restore_rows(s->pairs, t->order, s->r.data);
    return CSYM_SUCCESS;
}

/* Each half lies in r, behind what it needs of r itself. The odd part of A maps a vector to the
 * other parity, so it adds to a residual at a right angle. */
int csy_by_parity(task_t *t, UNUSED int variant)
{
    CSY_SCOPE(t->ctx);
    refinement_t *s = &t->s;
    index_t first = 0, *members = CSY_NEW(t->ctx, index_t, s->n);
    for (int parity = 1; members && parity >= -1; parity -= 2) {
        index_t count = csy_mirror_members(t->mirror, parity, members), ld = padded_length(count);
        view_t half = {&s->r.data[ld * (count + RESIDUAL_SPARE)], ld};
        pairs_t own = pairs_from(s->pairs, first, count);
        own.rows = count;
        csy_fold(t->mirror, parity, count, members, matrix_of(s), half);
        CSY_TRY(csy_solve_part(t, half, false, &own));
        for (index_t j = 0; j < count; j++) {
            if (!s->values_only)
                csy_unfold(t->mirror, parity, count, members, column_of(vectors_of(&own), j),
                           s->r.data);
            own.residual[j] = hypot(own.residual[j], t->mirror.odd_share);
        }
        first += count;
    }
    return members ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

/* All errors shrink with the matrix. */
int csy_by_shifting(task_t *t, UNUSED int variant)
{
    CSY_SCOPE(t->ctx);
    view_t a = matrix_of(&t->s);
    pairs_t own = *t->s.pairs;
    cx *diagonal = cx_array(t->ctx, own.count);
    if (!diagonal)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < own.count; j++) {
        diagonal[j] = column_of(a, j)[j];
        column_of(a, j)[j] -= t->shift;
    }
    int status = csy_solve_part(t, a, false, &own);
    for (index_t j = 0; j < own.count; j++) {
        column_of(a, j)[j] = diagonal[j];
        own.w[j] += t->shift;
        own.residual[j] += DBL_EPSILON * modulus(own.w[j]) / t->pairs->norm;
        own.error[j] = 0;
    }
    return status;
}

/* Solves Q^T (A - shift) Q on the first columns of Q, which is in the vectors' place. */
static int solve_compressed(task_t *t, index_t kept)
{
    CSY_SCOPE(t->ctx);
    refinement_t *s = &t->s;
    view_t q = vectors_of(s->pairs), x = new_view(t->ctx, kept, kept + 1);
    if (!x.data)
        return CSYM_NO_MEMORY;
    multiply(CblasTrans, kept, kept, s->n, 1, q, s->r, 0, x);
    /* The smaller problem leaves the end of r free. */
    index_t size = x.ld * (kept + RESIDUAL_SPARE);
    view_t a = 2 * size <= all_of_r(s).size ? (view_t){&s->r.data[size], x.ld}
                                            : new_view(t->ctx, kept, kept);
    if (!a.data)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < kept; j++)
        for (index_t i = 0; i <= j; i++)
            column_of(a, j)[i] = (column_of(x, j)[i] + column_of(x, i)[j]) / 2;
    pairs_t small = pairs_from(s->pairs, 0, kept);
    small.rows = kept;
    small.x = x.data;
    small.ldx = x.ld;
    int path = t->ctx->report.path;
    CSY_TRY(csy_solve_part(t, a, true, &small));
    t->ctx->report.path = path;
    return s->values_only ? CSYM_SUCCESS
                          : csy_combine_columns(t->ctx, s->n, kept, q, CblasNoTrans, x);
}

int csy_by_deflation(task_t *t, UNUSED int variant)
{
    refinement_t *s = &t->s;
    pairs_t *pairs = s->pairs;
    compression_t found;
    double noise = noise_level(s) * pairs->norm;
    cx value = modulus(t->shift) > noise / 2 ? t->shift : 0;
    copy_view(s->n, s->n, s->r, matrix_of(s));
    for (index_t j = 0; j < s->n; j++)
        column_of(s->r, j)[j] -= value;
    CSY_TRY(csy_compress(t->ctx, s->n, s->r, DROPPED_NORM * noise, !s->values_only,
                         vectors_of(pairs), &found));
    if (found.kept == s->n)
        return CSY_GAVE_UP;
    for (index_t j = found.kept; j < s->n; j++) {
        pairs->w[j] = value;
        pairs->condition[j] = 1;
        /* What was dropped may be spread over all the copies, and yet move one of them. */
        pairs->residual[j] =
            fmax(found.rest, sqrt(length_squared(s->n, column_of(s->r, j)))) / pairs->norm;
    }
    if (found.kept > 0)
        CSY_TRY(solve_compressed(t, found.kept));
    for (index_t j = 0; j < found.kept; j++) {
        pairs->w[j] += value;
        pairs->residual[j] = hypot(pairs->residual[j], found.rest / pairs->norm);
    }
    t->ctx->report.deflated += (int)(s->n - found.kept);
    t->ctx->report.path |= CSYM_PATH_REFINED;
    return CSYM_SUCCESS;
}
