/* O(n^2) passes over whole matrices. */
#include "methods/fast.h"

enum { STRIP = 8 }; /* columns that are read along rows together */

/* Exchanges a strip of the upper triangle with its mirror image, or copies it there. */
static void reflect_strip(index_t n, view_t a, index_t left, bool exchange)
{
    index_t right = min_index(n, left + STRIP);
    for (index_t i = 0; i < right; i++) {
        for (index_t j = max_index(left, i + 1); j < right; j++) {
            cx upper = a.data[i + j * a.ld];
            if (exchange)
                a.data[i + j * a.ld] = a.data[j + i * a.ld];
            a.data[j + i * a.ld] = upper;
        }
    }
}

void csy_transpose(const csy_context *ctx, index_t n, view_t a)
{
    FOR_EACH(ctx, left, n, STRIP, reflect_strip(n, a, left, true));
}

static void load_strip(input_t input, view_t to, index_t left, bool mirror)
{
    index_t right = min_index(input.n, left + STRIP);
    if (input.upper) {
        for (index_t j = left; j < right; j++)
            for (index_t i = 0; i <= j; i++)
                cx_scale(&to.data[i + j * to.ld], &input.a[i + j * input.lda], -input.exponent);
    } else {
        for (index_t i = 0; i < right; i++)
            for (index_t j = max_index(left, i); j < right; j++)
                cx_scale(&to.data[i + j * to.ld], &input.a[j + i * input.lda], -input.exponent);
    }
    if (mirror)
        reflect_strip(input.n, to, left, false);
}

double csy_load_upper(const csy_context *ctx, const input_t *input, view_t to, bool mirror)
{
    FOR_EACH(ctx, left, input->n, STRIP, load_strip(*input, to, left, mirror));
    double sum = 0;
    for (index_t j = 0; j < input->n; j++)
        sum += 2 * length_squared(j, column_of(to, j)) + abs2(column_of(to, j)[j]);
    return sqrt(sum);
}

static void normalize_vector(pairs_t *pairs, index_t j, double limit)
{
    index_t n = pairs->n;
    cx *x = column_of(vectors_of(pairs), j), square = dot_product(n, x, x);
    double length2 = length_squared(n, x);
    pairs->condition[j] = length2 / mag_max(modulus(square), DBL_EPSILON * length2);
    cx scale = inverse(root_of(pairs->condition[j] <= limit ? square : length2));
    for (index_t i = 0; i < n; i++)
        x[i] = times(x[i], scale);
}

void csy_normalize_vectors(const csy_context *ctx, pairs_t *pairs, double limit)
{
    FOR_EACH(ctx, j, pairs->n, 1, normalize_vector(pairs, j, limit));
}
