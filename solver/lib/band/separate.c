#include "band/polish.h"
#include "linalg/dense.h"

/* Vectors of eigenvalues closer than this, relative to their scale, are not orthogonal by
 * themselves. */
#define CLOSE 1e-8

/* Removing a larger overlap would leave little of the vector that was computed. */
#define SMALL_OVERLAP 1e-2

/* That is |A|, unless a graded matrix has given the size of its smallest rows in place of it. */
static double scale_of(const pairs_t *pairs, index_t j)
{
    return mag_max(pairs->norm, modulus(pairs->w[j]));
}

static bool is_neighbour(const pairs_t *pairs, index_t i, index_t j, double reach, double limit)
{
    return abs2(pairs->w[i] - pairs->w[j]) <= reach * reach && pairs->condition[i] <= limit;
}

/* Computes vector j from a random start, orthogonal to its earlier neighbours. */
static void inverse_iteration(csy_context *ctx, band_lu_t *lu, pairs_t *pairs, index_t j,
                              double reach, double limit)
{
    index_t n = pairs->rows;
    view_t vectors = vectors_of(pairs);
    cx *x = column_of(vectors, j);
    /* Beside a multiple eigenvalue, an exact shift would magnify one known vector so much that
     * removing it left only rounding errors. Real offsets and starts keep real problems real. */
    double rounding = DBL_EPSILON * (pairs->norm > 0 ? scale_of(pairs, j) : 1);
    cx shift = pairs->w[j] + CROWDED_OFFSET * rounding;
    csy_double_factor_band(ctx, lu, &shift, LEAST_PIVOT * rounding);
    for (index_t i = 0; i < n; i++)
        x[i] = csy_random_signed(&ctx->random);
    for (int pass = 0; pass < 2; pass++) {
        csy_double_solve_band(ctx, lu, x);
        for (index_t k = 0; k < j; k++)
            if (is_neighbour(pairs, k, j, reach, limit))
                add_multiple(n, -dot_product(n, column_of(vectors, k), x), column_of(vectors, k),
                             x);
    }
    csy_normalize_vector(ctx, pairs, j, limit);
}

/* False if vector j overlaps much with an earlier close one. Small overlaps may be removed. */
static bool remove_overlaps(const csy_context *ctx, pairs_t *pairs, index_t j, double reach,
                            double limit, bool small_too)
{
    cx *x = column_of(vectors_of(pairs), j);
    for (index_t k = 0; k < j; k++) {
        if (!is_neighbour(pairs, k, j, reach, limit))
            continue;
        const cx *other = column_of(vectors_of(pairs), k);
        cx overlap = dot_product(pairs->rows, other, x);
        if (!(abs2(overlap) < SMALL_OVERLAP * SMALL_OVERLAP))
            return false;
        if (small_too && overlap != 0)
            add_multiple(pairs->rows, -overlap, other, x);
    }
    /* Later vectors are projected on this one, which takes x^T x = 1. */
    if (small_too)
        csy_normalize_vector(ctx, pairs, j, limit);
    return true;
}

int csy_separate_close_vectors(csy_context *ctx, const band_t *band, const double *gaps,
                               bool small_too, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    band_lu_t lu;
    CSY_TRY(csy_double_new_band_lu(ctx, &lu, band));
    double limit = mag_condition_limit(DBL_MANT_DIG);
    for (index_t j = 0; j < pairs->count; j++) {
        double reach = CLOSE * scale_of(pairs, j);
        if (gaps[j] <= reach && pairs->condition[j] <= limit &&
            !remove_overlaps(ctx, pairs, j, reach, limit, small_too))
            inverse_iteration(ctx, &lu, pairs, j, reach, limit);
    }
    return CSYM_SUCCESS;
}
