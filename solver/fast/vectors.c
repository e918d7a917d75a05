/* Eigenvectors of the tridiagonal matrix in O(n^2), where accumulating rotations takes O(n^3). */
#include "fast/fast.h"

#include <omp.h>
#include <string.h>

/* Vectors of eigenvalues closer than this, relative to |A|, are not orthogonal by themselves. */
#define CLOSE 1e-8

static void vectors_of_block(const csy_context *ctx, tridiagonal_t t, index_t top, index_t order,
                             const double *gaps, index_t first, index_t end, pairs_t *pairs,
                             view_t x, double *work)
{
    index_t lanes = ctx->kernels->lanes;
#pragma omp parallel for schedule(static) if (ctx->threads > 1 && end - first > lanes)
    for (index_t start = first; start < end; start += lanes) {
        shifts_t shifts;
        shifts.count = min_index(lanes, end - start);
        for (index_t k = 0; k < shifts.count; k++) {
            cx *column = column_of(x, start - first + k);
            memset(column, 0, (size_t)top * sizeof *column);
            memset(column + top + order, 0, (size_t)(t.n - top - order) * sizeof *column);
            shifts.vector[k] = column + top;
            shifts.shift[k] = pairs->w[start + k];
            shifts.reach[k] = gaps[start + k] / 4; /* so that two values never become one */
        }
        ctx->kernels->twisted_vectors(order, &t.d[top], &t.e[top], &shifts,
                                      &work[8 * t.n * lanes * omp_get_thread_num()]);
        for (index_t k = 0; k < shifts.count; k++) {
            pairs->w[start + k] = shifts.shift[k];
            pairs->condition[start + k] = shifts.condition[k];
        }
    }
}

int csy_twisted_vectors(csy_context *ctx, tridiagonal_t t, const double *gaps, index_t first,
                        index_t end, pairs_t *pairs, view_t x)
{
    CSY_SCOPE(ctx);
    double *work = CSY_NEW(ctx, double, 8 * t.n * ctx->kernels->lanes * ctx->threads);
    if (!work)
        return CSYM_NO_MEMORY;
    for (index_t top = 0, bottom = 0; bottom < end; top = bottom) {
        while (t.e[bottom++] != 0) {
        }
        index_t from = max_index(first, top), to = min_index(end, bottom);
        if (from < to)
            vectors_of_block(ctx, t, top, bottom - top, gaps, from, to, pairs,
                             view_at(x, 0, from - first), work);
    }
    return CSYM_SUCCESS;
}

/* Removes from vector j its parts along earlier close vectors; false if too little is left. */
static bool remove_overlaps(pairs_t *pairs, index_t j, double reach, double limit)
{
    cx *x = column_of(vectors_of(pairs), j);
    for (index_t k = 0; k < j; k++) {
        if (abs2(pairs->w[k] - pairs->w[j]) > reach * reach || pairs->condition[k] > limit)
            continue;
        const cx *other = column_of(vectors_of(pairs), k);
        cx overlap = dot_product(pairs->n, other, x);
        if (!(abs2(overlap) < 1e-4))
            return false;
        if (overlap != 0)
            add_multiple(pairs->n, -overlap, other, x);
    }
    return true;
}

int csy_separate_close_vectors(csy_context *ctx, const band_t *band, const double *gaps,
                               pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    band_lu_t lu;
    CSY_TRY(csy_double_new_band_lu(ctx, &lu, band));
    double reach = CLOSE * pairs->norm, limit = mag_condition_limit(DBL_MANT_DIG);
    for (index_t j = 0; j < pairs->n; j++)
        if (gaps[j] <= reach && pairs->condition[j] <= limit &&
            !remove_overlaps(pairs, j, reach, limit))
            csy_double_inverse_iteration(ctx, &lu, pairs, j, reach, limit);
    return CSYM_SUCCESS;
}
