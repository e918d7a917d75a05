/* Rounding errors make the Schur form that of A + E, where E is not symmetric, and so the right
 * eigenvectors overlap to first order in E. The left ones are the right ones of A + E^T. The mean
 * of the two belongs to the symmetric A + (E + E^T) / 2, and overlaps only to second order. */
#include "linalg/dense.h"
#include "schur/schur.h"

#include <string.h>

/* Keeps a quotient finite where rescaling has flushed y_j. */
#define LEAST_ENTRY 1e-40

/* A left and a right vector that differ by more than this share are not one vector twice. */
#define SAME_VECTOR 1e-2

/* Reflects in the antidiagonal, which makes left eigenvectors right ones in reverse order. */
static void flip(const csy_context *ctx, index_t n, view_t t)
{
    cx *temp = CX_TEMP(ctx);
    for (index_t j = 0; j < n; j++)
        for (index_t i = 0; i <= j && i + j < n - 1; i++)
            cx_swap(&column_of(t, j)[i], &column_of(t, n - 1 - i)[n - 1 - j], temp);
}

int csy_triangular_vectors(csy_context *ctx, view_t t, index_t first, index_t count,
                           resolution_t resolution, const pairs_t *pairs, view_t y)
{
    CSY_SCOPE(ctx);
    index_t rows = first + count, *labels = CSY_NEW(ctx, index_t, rows);
    cx *shifts = cx_array(ctx, count);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < rows; i++)
        labels[i] = i;
    for (index_t j = 0; j < count; j++) {
        shifts[j] = column_of(t, first + j)[first + j];
        memset(column_of(y, j), 0, (size_t)rows * sizeof(cx));
    }
    shifted_systems_t systems = {count, shifts, &labels[first], labels, 1, resolution, pairs};
    return csy_solve_shifted(ctx, rows, t, &systems, y);
}

/* |y| / |y_j|. The product of these for a left and a right vector is the condition number. */
static double spread(index_t j, const cx *y)
{
    return sqrt(length_squared(j + 1, y)) / (modulus(y[j]) + LEAST_ENTRY);
}

int csy_right_vectors(csy_context *ctx, view_t t, view_t q, resolution_t resolution, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows, width = panel_width(n);
    view_t y = new_view(ctx, n, width), x = new_view(ctx, n, q.data ? width : 1);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    /* From the right, since a panel needs no column of Q beyond its own. */
    for (index_t end = pairs->count; end > 0; end -= width) {
        index_t count = min_index(width, end), left = end - count;
        CSY_TRY(csy_triangular_vectors(ctx, t, left, count, resolution, pairs, y));
        for (index_t j = 0; j < count; j++)
            pairs->condition[left + j] = spread(left + j, column_of(y, j));
        if (q.data) {
            CSY_TRY(csy_product(ctx, CblasNoTrans, n, count, end, 1, q, y, 0, x));
            copy_view(n, count, view_at(vectors_of(pairs), 0, left), x);
        }
    }
    return CSYM_SUCCESS;
}

void csy_take_mean(index_t n, cx *x, const cx *other)
{
    double length2 = length_squared(n, x), other2 = length_squared(n, other);
    cx overlap = dot_product(n, other, x), factor = overlap / other2;
    if (!(__real__ times(factor, ~overlap) >= (1 - SAME_VECTOR * SAME_VECTOR) * length2))
        return;
    for (index_t i = 0; i < n; i++)
        x[i] += times(factor, ~other[i]);
}

/* For the flipped T. */
static int left_vectors(csy_context *ctx, view_t t, view_t q, resolution_t resolution,
                        pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows, width = panel_width(n), *owners = CSY_NEW(ctx, index_t, width);
    view_t y = new_view(ctx, n, width), others = new_view(ctx, n, q.data ? width : 1);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t left = n - pairs->count; left < n; left += width) {
        index_t count = min_index(width, n - left), rows = left + count, wanted = 0;
        CSY_TRY(csy_triangular_vectors(ctx, t, left, count, resolution, pairs, y));
        for (index_t k = 0; k < count; k++) {
            index_t j = n - 1 - left - k;
            pairs->condition[j] *= spread(left + k, column_of(y, k));
            if (!q.data || pairs->condition[j] > FROZEN_CONDITION)
                continue;
            for (index_t i = 0; i < rows; i++)
                others.data[i] = ~column_of(y, k)[rows - 1 - i];
            copy_view(rows, 1, view_at(y, 0, wanted), others);
            owners[wanted++] = j;
        }
        if (wanted > 0)
            CSY_TRY(csy_product(ctx, CblasNoTrans, n, wanted, rows, 1, view_at(q, 0, n - rows), y,
                                0, others));
        for (index_t k = 0; k < wanted; k++)
            csy_take_mean(n, column_of(vectors_of(pairs), owners[k]), column_of(others, k));
    }
    return CSYM_SUCCESS;
}

int csy_schur_vectors(csy_context *ctx, view_t t, view_t q, resolution_t resolution, pairs_t *pairs)
{
    CSY_TRY(csy_right_vectors(ctx, t, q, resolution, pairs));
    flip(ctx, pairs->rows, t);
    int status = left_vectors(ctx, t, q, resolution, pairs);
    flip(ctx, pairs->rows, t);
    return status;
}
