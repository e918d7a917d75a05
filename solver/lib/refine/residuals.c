#include "linalg/dense.h"
#include "linalg/probes.h"
#include "refine/refinement.h"

static void finish_residual(refinement_t *s, index_t j, const cx *bx)
{
    add_multiple(s->n, -s->pairs->w[j], bx, column_of(s->r, j));
    csy_measure_residual(s, j, bx);
}

static int plain_residuals(refinement_t *s, index_t count)
{
    CSY_SCOPE(s->ctx);
    view_t bx;
    CSY_TRY(csy_images(s, vectors_of(s->pairs), count, &bx));
    if (s->pencil.has_b)
        csy_normalize_pairs(s, count, bx);
    CSY_TRY(csy_apply(s->ctx, &s->pencil.a, s->n, count, vectors_of(s->pairs), s->r));
    FOR_EACH(s->ctx, j, count, 1, finish_residual(s, j, column_of(bx, j)));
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

typedef struct {
    refinement_t *s;
    index_t count;
} first_pairs_t;

/* Some rows of the residuals, from as many columns of A. Ozaki's splitting: the leading parts are
 * so short that GEMM multiplies them exactly, and the cancellation against lambda x is exact too.
 * Only the small remainders are rounded. */
static int add_precise_rows(void *data, index_t top, index_t rows, cx *entries, index_t ld)
{
    refinement_t *s = ((first_pairs_t *)data)->s;
    CSY_SCOPE(s->ctx);
    index_t columns = ((first_pairs_t *)data)->count;
    slab_t slab = slab_at(&s->pencil.a, s->n, top, rows);
    index_t width = min_index(columns, split_width(s->n)), inside = top - slab.first;
    /* Sums of both parts are multiplied too, which takes one more bit for each factor. */
    long bits = (DBL_MANT_DIG - 3 - ilogb((double)s->n)) / 2;
    view_t x_high = new_view(s->ctx, slab.count, width),
           x_low = new_view(s->ctx, slab.count, width);
    view_t a_high = new_view(s->ctx, slab.count, slab.rows),
           a_low = new_view(s->ctx, slab.count, slab.rows);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < slab.rows; i++)
        split(slab.count, &entries[slab.first + i * ld], -bits, column_of(a_high, i),
              column_of(a_low, i));
    for (index_t left = 0; left < columns; left += width) {
        index_t count = min_index(width, columns - left);
        view_t x = view_at(vectors_of(s->pairs), slab.first, left), r = view_at(s->r, top, left);
        for (index_t j = 0; j < count; j++) {
            long exponent = ilogb(sqrt(s->pairs->condition[left + j])) + 1; /* from |x| */
            split(slab.count, column_of(x, j), exponent - bits, column_of(x_high, j),
                  column_of(x_low, j));
        }
        CSY_TRY(
            csy_product(s->ctx, CblasTrans, slab.rows, count, slab.count, 1, a_high, x_high, 0, r));
        for (index_t j = 0; j < count; j++) {
            cx value = s->pairs->w[left + j], high = leading_part(value, -bits);
            for (index_t i = 0; i < slab.rows; i++)
                column_of(r, j)[i] =
                    (column_of(r, j)[i] - times(high, column_of(x_high, j)[inside + i])) -
                    (times(high, column_of(x_low, j)[inside + i]) +
                     times(value - high, column_of(x, j)[inside + i]));
        }
        CSY_TRY(
            csy_product(s->ctx, CblasTrans, slab.rows, count, slab.count, 1, a_high, x_low, 1, r));
        CSY_TRY(csy_product(s->ctx, CblasTrans, slab.rows, count, slab.count, 1, a_low, x, 1, r));
    }
    return CSYM_SUCCESS;
}

static int precise_residuals(refinement_t *s, index_t count)
{
    CSY_TRY(csy_visit_operand(&s->pencil.a, s->n, add_precise_rows, &(first_pairs_t){s, count}));
    for (index_t j = 0; j < count; j++)
        csy_measure_residual(s, j, column_of(vectors_of(s->pairs), j));
    return CSYM_SUCCESS;
}

typedef long double _Complex extended_t;

static inline extended_t extended_product(extended_t a, cx x)
{
    return __builtin_complex(__real__ a * __real__ x - __imag__ a * __imag__ x,
                             __real__ a * __imag__ x + __imag__ a * __real__ x);
}

static void extended_image(const operand_t *m, index_t n, const cx *x, extended_t *y)
{
    for (index_t j = 0; j < n; j++)
        y[j] = 0;
    for (index_t j = 0; j < n; j++) {
        column_t column = {.first = max_index(0, j - m->bandwidth)};
        column.length = min_index(n, j + m->bandwidth + 1) - column.first;
        column = m->storage == AS_COLUMNS ? stored_column(&m->sparse, j) : column;
        extended_t sum = y[j];
        for (index_t k = 0; k < column.length; k++) {
            index_t i = row_in(column, k);
            extended_t entry = column.rows ? column.entries[k] : operand_entry(m, n, i, j);
            sum += extended_product(entry, x[i]);
            if (column.rows && i != j)
                y[i] += extended_product(entry, x[j]);
        }
        y[j] = sum;
    }
}

/* For any other entries, in long double. That has at least 11 more bits, and is quick if they are
 * few. */
static int extended_residuals(refinement_t *s, index_t count)
{
    CSY_SCOPE(s->ctx);
    cx *bx = cx_array(s->ctx, s->n);
    extended_t *images = CSY_NEW(s->ctx, extended_t, 2 * s->n);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < count; j++) {
        if (csy_cancelled(s->ctx, "checking", j, count))
            return CSYM_CANCELLED;
        const cx *x = column_of(vectors_of(s->pairs), j);
        extended_image(&s->pencil.a, s->n, x, images);
        extended_image(&s->pencil.b, s->n, x, images + s->n);
        for (index_t i = 0; i < s->n; i++) {
            column_of(s->r, j)[i] =
                (cx)(images[i] - extended_product(images[s->n + i], s->pairs->w[j]));
            bx[i] = (cx)images[s->n + i];
        }
        csy_measure_residual(s, j, bx);
    }
    return CSYM_SUCCESS;
}

void csy_set_residual(refinement_t *s, index_t j, double length2, double residual)
{
    pairs_t *pairs = s->pairs;
    pair_state_t *own = &s->state[j];
    own->length2 = length2;
    own->weight = length2 * residual_scale(pairs, &pairs->w[j]);
    own->weight_b = length2 * (s->pencil.has_b ? pairs->norm_b : 1);
    own->relative = pairs->residual[j] = residual;
}

static double callers_length2(const refinement_t *s, const cx *x)
{
    double length2 = 0;
    for (index_t i = 0; i < s->n; i++)
        length2 += abs2(x[i]) * s->pencil.units2[i];
    return length2;
}

/* The same for the pencil whose rows are equilibrated at this eigenvalue. No units change it, and
 * rounding leaves it near eps however small the eigenvalue is. */
static void weigh_residual(refinement_t *s, index_t j, double callers_x2)
{
    const cx *x = column_of(vectors_of(s->pairs), j), *r = column_of(s->r, j);
    const double *a = s->pencil.weights.a, *b = s->pencil.weights.b;
    double size = modulus(s->pairs->w[j]), weight = DBL_MIN, weight_b = 0, misfit = 0;
#pragma omp simd reduction(+ : weight, weight_b, misfit)
    for (index_t i = 0; i < s->n; i++) {
        weight += (a[i] + size * b[i]) * abs2(x[i]);
        weight_b += b[i] * abs2(x[i]);
        misfit += abs2(r[i]) / (a[i] + size * b[i] + DBL_MIN);
    }
    s->state[j].weight = weight;
    /* Overlaps are promised beside |B| in the caller's units, and row sums can be larger. */
    if (s->pencil.units2)
        weight_b = fmin(weight_b, s->pencil.callers_b * callers_x2);
    s->state[j].weight_b = fmin(weight_b, s->state[j].weight_b);
    s->state[j].relative = sqrt(misfit / weight);
}

/* The residual of pair j at w + change, beside the norms in the caller's units. */
static double callers_residual(const refinement_t *s, index_t j, const cx *bx, cx change,
                               double callers_x2)
{
    const pencil_t *p = &s->pencil;
    if (!p->units2)
        return 0;
    const cx *r = column_of(s->r, j);
    double misfit = 0, scale = p->callers_a + modulus(s->pairs->w[j]) * p->callers_b;
    for (index_t i = 0; i < s->n; i++)
        misfit += abs2(r[i] - times(change, bx[i])) / p->units2[i];
    return misfit == 0 ? 0 : sqrt(misfit / callers_x2) / scale;
}

void csy_measure_residual(refinement_t *s, index_t j, const cx *bx)
{
    const cx *x = column_of(vectors_of(s->pairs), j), *r = column_of(s->r, j);
    double length2 = length_squared(s->n, x), misfit = length_squared(s->n, r), moved = 0;
    double scale = residual_scale(s->pairs, &s->pairs->w[j]) + DBL_MIN;
    double callers_x2 = s->pencil.units2 ? callers_length2(s, x) : 0;
    cx rayleigh = s->state[j].rayleigh = dot_product(s->n, x, r);
    csy_set_residual(s, j, length2, sqrt(misfit / length2) / scale);
    s->state[j].lengths = bx == x ? 0 : sqrt(length2 * length_squared(s->n, bx));
    for (index_t i = 0; s->sharpen && i < s->n; i++)
        moved += abs2(r[i] - times(rayleigh, bx[i]));
    s->state[j].at_quotient =
        mag_max(callers_residual(s, j, bx, rayleigh, callers_x2), sqrt(moved / length2) / scale);
    s->pairs->residual[j] =
        mag_max(callers_residual(s, j, bx, 0, callers_x2), s->pairs->residual[j]);
    if (s->pencil.weights.a && !is_frozen(s, j))
        weigh_residual(s, j, callers_x2);
}

int csy_compute_residuals(refinement_t *s, index_t count, bool precise)
{
    return (!precise || s->pencil.storage == AS_PRODUCT ? plain_residuals
            : matrix_of(s).data || block_of(s)          ? precise_residuals
                                                        : extended_residuals)(s, count);
}

int csy_probe_residuals(refinement_t *s, index_t count)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    /* Residuals that no step has shrunk are nearer to the target, and need a sharper bound. */
    probing_t probing =
        s->origin.stable || s->origin.promising ? SIXTEEN_GAUSSIAN_PROBES : EIGHT_GAUSSIAN_PROBES;
    index_t n = s->n, half = probing.count, rows = 2 * half;
    pairs_t *pairs = s->pairs;
    view_t probes = new_view(ctx, n, rows + half), sketch = new_view(ctx, rows, count);
    CSY_TRY(agree_on(ctx, pairs->block, CSYM_SUCCESS));
    for (index_t k = 0; k < half; k++)
        for (index_t i = 0; i < n; i++)
            column_of(probes, k)[i] = csy_gaussian(ctx);
    view_t g = probes, images = view_at(probes, 0, half);
    CSY_TRY(csy_apply(ctx, &s->pencil.a, n, half, g, images));
    if (s->pencil.has_b) {
        CSY_TRY(csy_apply(ctx, &s->pencil.b, n, half, g, view_at(probes, 0, rows)));
        copy_view(n, half, g, view_at(probes, 0, rows));
    }
    CSY_TRY(
        csy_product(s->ctx, CblasTrans, rows, count, n, 1, probes, vectors_of(pairs), 0, sketch));
    for (index_t j = 0; j < count; j++) {
        double length2 = length_squared(n, column_of(vectors_of(pairs), j));
        csy_set_residual(s, j, length2,
                         csy_double_probed_residual(probing, column_of(sketch, j), &pairs->w[j],
                                                    length2, residual_scale(pairs, &pairs->w[j])));
    }
    return CSYM_SUCCESS;
}
