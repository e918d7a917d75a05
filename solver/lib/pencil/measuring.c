#include "linalg/probes.h"
#include "pencil/fitting.h"

static void scale_vector(index_t n, cx factor, cx *x)
{
    for (index_t i = 0; i < n; i++)
        x[i] = times(factor, x[i]);
}

int csy_normalize_on_pencil(csy_context *ctx, const pencil_t *pencil, pairs_t *pairs, view_t r)
{
    index_t n = pencil->n;
    CSY_TRY(csy_apply(ctx, &pencil->b, n, pairs->count, vectors_of(pairs), r));
    for (index_t j = 0; j < pairs->count; j++) {
        cx *x = column_of(vectors_of(pairs), j), *bx = column_of(r, j),
           square = dot_product(n, x, bx);
        double length = sqrt(length_squared(n, x)), image = sqrt(length_squared(n, bx)) + DBL_MIN;
        pairs->condition[j] = 1 / mag_max(modulus(square / (length * image)), DBL_EPSILON);
        if (pairs->stretch)
            pairs->stretch[j] = length / image;
        cx factor = is_left_alone(pairs, j) ? 1 / length : inverse(root_of(square));
        scale_vector(n, factor, x);
        scale_vector(n, factor, bx);
    }
    return CSYM_SUCCESS;
}

static void set_residual(pairs_t *pairs, index_t j, double misfit_squared)
{
    double length2 = length_squared(pairs->rows, column_of(vectors_of(pairs), j));
    double residual = sqrt(misfit_squared / length2) / residual_scale(pairs, &pairs->w[j]);
    pairs->residual[j] = misfit_squared == 0 ? 0 : real_is_finite(residual) ? residual : 1;
}

int csy_pencil_residuals(csy_context *ctx, const pencil_t *pencil, pairs_t *pairs, view_t r)
{
    CSY_SCOPE(ctx);
    index_t n = pencil->n, width = min_index(pairs->count, pencil->banded ? 1 : 2 * panel_width(n));
    view_t images = new_view(ctx, n, width);
    if (!images.data)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < pairs->count; j++) {
        if (j % width == 0)
            CSY_TRY(csy_apply(ctx, &pencil->a, n, min_index(width, pairs->count - j),
                              view_at(vectors_of(pairs), 0, j), images));
        cx *own = column_of(r, j), *image = column_of(images, j % width);
        for (index_t i = 0; i < n; i++)
            own[i] = image[i] - times(pairs->w[j], own[i]);
        set_residual(pairs, j, length_squared(n, own));
    }
    return CSYM_SUCCESS;
}

int csy_probe_on_pencil(csy_context *ctx, const pencil_t *pencil, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    probing_t probing = SIXTEEN_GAUSSIAN_PROBES;
    index_t n = pencil->n, k = probing.count;
    view_t probes = new_view(ctx, n, k), images = new_view(ctx, n, 2 * k);
    view_t sketch = new_view(ctx, 2 * k, pairs->count);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < n * k; i++)
        column_of(probes, i / n)[i % n] = csy_gaussian(ctx);
    CSY_TRY(csy_apply(ctx, &pencil->b, n, k, probes, images));
    CSY_TRY(csy_apply(ctx, &pencil->a, n, k, probes, view_at(images, 0, k)));
    multiply(CblasTrans, 2 * k, pairs->count, n, 1, images, vectors_of(pairs), 0, sketch);
    for (index_t j = 0; j < pairs->count; j++) {
        double bound =
            csy_double_probed_residual(probing, column_of(sketch, j), &pairs->w[j], 1, 1);
        set_residual(pairs, j, bound * bound);
    }
    return CSYM_SUCCESS;
}

int csy_measure_on_pencil(csy_context *ctx, const pencil_t *pencil, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    view_t r = new_view(ctx, pencil->n, pairs->count);
    CSY_TRY(r.data ? csy_normalize_on_pencil(ctx, pencil, pairs, r) : CSYM_NO_MEMORY);
    return csy_pencil_residuals(ctx, pencil, pairs, r);
}
