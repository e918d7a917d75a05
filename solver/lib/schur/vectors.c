#include "schur/schur.h"

#include <string.h>

/* These keep quotients finite for the zero matrix, and where rescaling has flushed y_j. */
#define LEAST_PIVOT 1e-100
#define LEAST_ENTRY 1e-40

/* Reflects in the antidiagonal, which makes left eigenvectors right ones in reverse order. */
static void flip(const csy_context *ctx, index_t n, view_t t)
{
    cx *temp = CX_TEMP(ctx);
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i <= j && i + j < n - 1; i++)
            cx_swap(&column_of(t, j)[i], &column_of(t, n - 1 - i)[n - 1 - j], temp);
}

/* Multiplies each condition number by |y| / |y_j| for the eigenvector y of T, and writes Q y to
 * the pairs if there is a Q. */
static int triangular_vectors(csy_context *ctx, view_t t, view_t q, bool flipped, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->count, width = panel_width(n);
    view_t y = new_view(ctx, n, width);
    cx *shifts = cx_array(ctx, width);
    index_t *labels = CSY_NEW(ctx, index_t, n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++)
        labels[j] = j;
    for (index_t left = 0; left < n; left += width) {
        index_t count = min_index(width, n - left), rows = left + count;
        for (index_t j = 0; j < count; j++) {
            shifts[j] = column_of(t, left + j)[left + j];
            memset(column_of(y, j), 0, (size_t)rows * sizeof(cx));
        }
        /* A floor at the rounding level keeps a degenerate eigenvalue's vectors independent. */
        shifted_systems_t systems = {count,  shifts, &labels[left],
                                     labels, 1,      DBL_EPSILON * pairs->norm + LEAST_PIVOT};
        csy_solve_shifted(ctx, rows, t, &systems, y);
        for (index_t j = left; j < rows; j++) {
            const cx *column = column_of(y, j - left);
            pairs->condition[flipped ? n - 1 - j : j] *=
                sqrt(length_squared(j + 1, column)) / (modulus(column[j]) + LEAST_ENTRY);
        }
        if (q.data)
            multiply(CblasNoTrans, n, count, rows, 1, q, y, 0, view_at(vectors_of(pairs), 0, left));
    }
    return CSYM_SUCCESS;
}

int csy_schur_vectors(csy_context *ctx, view_t t, view_t q, pairs_t *pairs)
{
    for (index_t j = 0; j < pairs->count; j++)
        pairs->condition[j] = 1;
    /* Left and right vectors together tell defective eigenvalues from merely degenerate ones. */
    flip(ctx, pairs->count, t);
    CSY_TRY(triangular_vectors(ctx, t, (view_t){0}, true, pairs));
    flip(ctx, pairs->count, t);
    return triangular_vectors(ctx, t, q, false, pairs);
}
