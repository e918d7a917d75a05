/* O(n^2) passes over whole matrices. */
#include "fast/fast.h"

enum { TILE = 8 };

/* Exchanges the triangles, or copies the upper to the lower. */
static void reflect_in_diagonal(const csy_context *ctx, index_t n, view_t a, bool exchange)
{
#pragma omp parallel for schedule(static, 1) if (ctx->threads > 1)
    for (index_t left = 0; left < n; left += TILE) {
        for (index_t i = 0; i < min_index(n, left + TILE); i++) {
            for (index_t j = max_index(left, i + 1); j < min_index(n, left + TILE); j++) {
                cx upper = a.data[i + j * a.ld];
                if (exchange)
                    a.data[i + j * a.ld] = a.data[j + i * a.ld];
                a.data[j + i * a.ld] = upper;
            }
        }
    }
}

void csy_transpose(const csy_context *ctx, index_t n, view_t a)
{
    reflect_in_diagonal(ctx, n, a, true);
}

double csy_load_upper(const csy_context *ctx, const input_t *input, view_t to, bool mirror)
{
    index_t n = input->n;
#pragma omp parallel for schedule(static, 1) if (ctx->threads > 1)
    for (index_t left = 0; left < n; left += TILE) {
        index_t right = min_index(n, left + TILE);
        for (index_t i = 0; i < right; i++)
            for (index_t j = max_index(left, i); j < right; j++)
                cx_scale(&to.data[i + j * to.ld], input_entry(input, i, j), -input->exponent);
    }
    double sum = 0;
    for (index_t j = 0; j < n; j++)
        sum += 2 * length_squared(j, column_of(to, j)) + abs2(column_of(to, j)[j]);
    if (mirror)
        reflect_in_diagonal(ctx, n, to, false);
    return sqrt(sum);
}

void csy_normalize_vectors(const csy_context *ctx, pairs_t *pairs, double limit)
{
    index_t n = pairs->n;
    PARALLEL_FOR(ctx)
    for (index_t j = 0; j < n; j++) {
        cx *x = column_of(vectors_of(pairs), j), square = dot_product(n, x, x);
        double length2 = length_squared(n, x);
        pairs->condition[j] = length2 / mag_max(modulus(square), DBL_EPSILON * length2);
        cx scale = inverse(root_of(pairs->condition[j] <= limit ? square : length2));
        for (index_t i = 0; i < n; i++)
            x[i] = times(x[i], scale);
    }
}
