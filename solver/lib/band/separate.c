#include "band/polish.h"
#include "linalg/views.h"

/* Vectors of eigenvalues closer than this, relative to |A|, are not orthogonal by themselves. */
#define CLOSE 1e-8

/* Removing a larger overlap would leave little of the vector that was computed. */
#define SMALL_OVERLAP 1e-2

/* False if vector j overlaps much with an earlier close one. Small overlaps may be removed. */
static bool remove_overlaps(pairs_t *pairs, index_t j, double reach, double limit, bool small_too)
{
    cx *x = column_of(vectors_of(pairs), j);
    for (index_t k = 0; k < j; k++) {
        if (abs2(pairs->w[k] - pairs->w[j]) > reach * reach || pairs->condition[k] > limit)
            continue;
        const cx *other = column_of(vectors_of(pairs), k);
        cx overlap = dot_product(pairs->rows, other, x);
        if (!(abs2(overlap) < SMALL_OVERLAP * SMALL_OVERLAP))
            return false;
        if (small_too && overlap != 0)
            add_multiple(pairs->rows, -overlap, other, x);
    }
    return true;
}

int csy_separate_close_vectors(csy_context *ctx, const band_t *band, const double *gaps,
                               bool small_too, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    band_lu_t lu;
    CSY_TRY(csy_double_new_band_lu(ctx, &lu, band));
    double reach = CLOSE * pairs->norm, limit = mag_condition_limit(DBL_MANT_DIG);
    for (index_t j = 0; j < pairs->count; j++)
        if (gaps[j] <= reach && pairs->condition[j] <= limit &&
            !remove_overlaps(pairs, j, reach, limit, small_too))
            csy_double_inverse_iteration(ctx, &lu, pairs, j, reach, limit);
    return CSYM_SUCCESS;
}
