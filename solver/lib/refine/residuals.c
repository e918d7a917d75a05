#include "linalg/dense.h"
#include "linalg/probes.h"
#include "refine/refinement.h"

/* The columns that hold entries in a block of rows. */
typedef struct {
    index_t rows, first, count;
} slab_t;

static slab_t slab_at(const refinement_t *s, index_t top, index_t height)
{
    index_t rows = min_index(height, s->n - top), first = max_index(0, top - s->bandwidth);
    return (slab_t){rows, first, min_index(s->n, top + rows + s->bandwidth) - first};
}

static void finish_residual(refinement_t *s, index_t j)
{
    add_multiple(s->n, -s->pairs->w[j], column_of(vectors_of(s->pairs), j), column_of(s->r, j));
    csy_measure_residual(s, j);
}

static int plain_residuals(refinement_t *s, index_t count)
{
    view_t x = vectors_of(s->pairs);
    index_t n = s->n, height = band_product_rows(n, s->bandwidth);
    for (index_t top = 0; top < n; top += height) {
        slab_t slab = slab_at(s, top, height);
        CSY_TRY(csy_product(s->ctx, CblasNoTrans, slab.rows, count, slab.count, 1,
                            view_at(s->a, top, slab.first), view_at(x, slab.first, 0), 0,
                            view_at(s->r, top, 0)));
    }
    FOR_EACH(s->ctx, j, count, 1, finish_residual(s, j));
    return CSYM_SUCCESS;
}

/* Rounds both parts to a multiple of 2^exponent. */
static cx leading_part(cx z, long exponent)
{
    cx_scale(&z, &z, -exponent);
    z = __builtin_complex((double)(int64_t) __real__ z, (double)(int64_t) __imag__ z);
    cx_scale(&z, &z, exponent);
    return z;
}

static void split(index_t count, const cx *x, long exponent, cx *high, cx *low)
{
    for (index_t i = 0; i < count; i++) {
        high[i] = leading_part(x[i], exponent);
        low[i] = x[i] - high[i];
    }
}

/* Ozaki's splitting: the leading parts are so short that GEMM multiplies them exactly, and the
 * cancellation against lambda x is exact too. Only the small remainders are rounded. */
static int precise_residuals(refinement_t *s, index_t columns)
{
    CSY_SCOPE(s->ctx);
    index_t n = s->n, width = split_width(n);
    long bits = (DBL_MANT_DIG - 2 - ilogb((double)n)) / 2;
    view_t x = vectors_of(s->pairs), x_high = new_view(s->ctx, n, width);
    view_t x_low = new_view(s->ctx, n, width), a_high = new_view(s->ctx, n, width);
    view_t a_low = new_view(s->ctx, n, width);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    for (index_t left = 0; left < columns; left += width) {
        index_t count = min_index(width, columns - left);
        for (index_t j = 0; j < count; j++) {
            const cx *column = column_of(x, left + j);
            long exponent = ilogb(sqrt(s->pairs->condition[left + j])) + 1; /* from |x| */
            split(n, column, exponent - bits, column_of(x_high, j), column_of(x_low, j));
        }
        for (index_t top = 0; top < n; top += width) {
            slab_t slab = slab_at(s, top, width);
            view_t r = view_at(s->r, top, left);
            for (index_t i = 0; i < slab.rows; i++)
                split(slab.count, view_at(s->a, slab.first, top + i).data, -bits,
                      column_of(a_high, i), column_of(a_low, i));
            multiply(CblasTrans, slab.rows, count, slab.count, 1, a_high,
                     view_at(x_high, slab.first, 0), 0, r);
            for (index_t j = 0; j < count; j++) {
                cx value = s->pairs->w[left + j], high = leading_part(value, -bits);
                for (index_t i = 0; i < slab.rows; i++)
                    column_of(r, j)[i] =
                        (column_of(r, j)[i] - times(high, column_of(x_high, j)[top + i])) -
                        (times(high, column_of(x_low, j)[top + i]) +
                         times(value - high, column_of(x, left + j)[top + i]));
            }
            multiply(CblasTrans, slab.rows, count, slab.count, 1, a_high,
                     view_at(x_low, slab.first, 0), 1, r);
            multiply(CblasTrans, slab.rows, count, slab.count, 1, a_low,
                     view_at(x, slab.first, left), 1, r);
        }
    }
    for (index_t j = 0; j < columns; j++)
        csy_measure_residual(s, j);
    return CSYM_SUCCESS;
}

void csy_measure_residual(refinement_t *s, index_t j)
{
    const cx *x = column_of(vectors_of(s->pairs), j), *r = column_of(s->r, j);
    double size = sqrt(length_squared(s->n, r) / length_squared(s->n, x));
    s->pairs->residual[j] = size == 0 ? 0 : size / s->pairs->norm;
    s->state[j].rayleigh = dot_product(s->n, x, r);
}

int csy_compute_residuals(refinement_t *s, index_t count, bool precise)
{
    if (precise)
        return precise_residuals(s, count);
    return count > 0 ? plain_residuals(s, count) : CSYM_SUCCESS;
}

int csy_probe_residuals(refinement_t *s, index_t count)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    pairs_t *pairs = s->pairs;
    /* Residuals that no step has shrunk are nearer to the target, and need a sharper bound. */
    probing_t probing = s->origin.stable ? SIXTEEN_GAUSSIAN_PROBES : EIGHT_GAUSSIAN_PROBES;
    index_t n = s->n, half = probing.count, rows = 2 * half;
    view_t probes = new_view(ctx, n, rows), sketch = new_view(ctx, rows, count);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t k = 0; k < half; k++)
        for (index_t i = 0; i < n; i++)
            column_of(probes, k)[i] = csy_gaussian(ctx);
    multiply(CblasNoTrans, n, half, n, 1, s->a, probes, 0, view_at(probes, 0, half));
    CSY_TRY(csy_product(ctx, CblasTrans, rows, count, n, 1, probes, vectors_of(pairs), 0, sketch));
    for (index_t j = 0; j < count; j++)
        pairs->residual[j] =
            csy_double_probed_residual(probing, column_of(sketch, j), &pairs->w[j],
                                       is_frozen(s, j) ? 1 : pairs->condition[j], pairs->norm);
    return CSYM_SUCCESS;
}
