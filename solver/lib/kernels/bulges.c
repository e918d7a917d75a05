/* Unitary rotations near the diagonal, where each depends on those before it. */
#include "base/arithmetic.h"
#include "kernels/simd.h"

/* The matrix is scaled to entries near 1, so a square below this can be taken for zero. */
#define NEGLIGIBLE_SQUARE 1e-280

/* Of a row under shears. Times the least sine, it is still within the range. */
#define SMALLEST_FACTOR 1e-100

/* The rotation that takes (f, g) to (r, 0). */
INLINE givens_t make_givens(cx f, cx g, cx *r)
{
    double f2 = abs2(f), g2 = abs2(g);
    if (g2 < NEGLIGIBLE_SQUARE) {
        *r = f;
        return (givens_t){1, 0, 0};
    }
    double length = sqrt(f2 + g2);
    if (f2 < NEGLIGIBLE_SQUARE) {
        *r = length;
        return (givens_t){0, __real__ g / length, -__imag__ g / length};
    }
    /* With g small, a quotient for c would round to one side of 1, and the errors would add up. */
    double size = sqrt(f2), scale = 1 / (size * length);
    double c = g2 < f2 ? 1 - g2 / (length * (length + size)) : f2 * scale;
    cx s = times(f, ~g) * scale;
    *r = f + f * (g2 / (size * (length + size)));
    return (givens_t){c, __real__ s, __imag__ s};
}

/* On two neighbouring rows. */
INLINE void rotate_rows(givens_t g, index_t columns, cx *first, index_t ld)
{
#if defined(CSY_AVX512) || defined(CSY_AVX2)
    __m256d re = {g.re, g.re, -g.re, -g.re}, im = {-g.im, g.im, -g.im, g.im};
    for (index_t j = 0; j < columns; j++, first += ld) {
        __m256d both = _mm256_loadu_pd((double *)first);
        _mm256_storeu_pd((double *)first, g.c * both + re * _mm256_permute4x64_pd(both, 0x4e) +
                                              im * _mm256_permute4x64_pd(both, 0x1b));
    }
#else
    pair_t im = {-g.im, g.im};
    for (index_t j = 0; j < columns; j++, first += ld) {
        pair_t *rows = (pair_t *)first, x = rows[0], y = rows[1];
        rows[0] = g.c * x + g.re * y + im * (pair_t){y[1], y[0]};
        rows[1] = g.c * y - g.re * x + im * (pair_t){x[1], x[0]};
    }
#endif
}

/* Its inverse, on two neighbouring columns. */
INLINE void rotate_columns(givens_t g, index_t rows, cx *first, index_t ld)
{
    pair_t im = {g.im, -g.im}, *left = (pair_t *)first, *right = left + ld;
    vec wide_im = splat_pair(&im);
    index_t i = 0;
    for (; i + PAIRS <= rows; i += PAIRS) {
        vec x = load(&left[i]), y = load(&right[i]);
        store(&left[i], g.c * x + g.re * y + wide_im * swap_parts(y));
        store(&right[i], g.c * y - g.re * x + wide_im * swap_parts(x));
    }
    for (; i < rows; i++) {
        pair_t x = left[i], y = right[i];
        left[i] = g.c * x + g.re * y + im * (pair_t){y[1], y[0]};
        right[i] = g.c * y - g.re * x + im * (pair_t){x[1], x[0]};
    }
}

INLINE cx *entry(const schur_t *s, index_t i, index_t j)
{
    return &s->h[i + j * s->ldh];
}

/* The rotation of rows p and p + 1: it brings in the shift at `low`, and else clears the bulge. */
INLINE givens_t next_rotation(const schur_t *s, index_t low, index_t p, cx shift)
{
    cx *column = entry(s, p, p == low ? p : p - 1), unused;
    if (p == low)
        return make_givens(column[0] - shift, column[1], &unused);
    givens_t g = make_givens(column[0], column[1], &column[0]);
    column[1] = 0;
    return g;
}

void KERNEL(qr_sweep)(const schur_t *s, index_t low, index_t high, cx shift)
{
    for (index_t p = low; p < high; p++) {
        givens_t g = next_rotation(s, low, p, shift);
        rotate_rows(g, s->n - p, entry(s, p, p), s->ldh);
        rotate_columns(g, min_index(p + 2, high) + 1, entry(s, 0, p), s->ldh);
        if (s->q)
            rotate_columns(g, s->n, &s->q[p * s->ldq], s->ldq);
    }
}

void KERNEL(raise_eigenvalue)(const schur_t *s, index_t from, index_t to)
{
    for (index_t p = from - 1; p >= to; p--) {
        cx upper = *entry(s, p, p), lower = *entry(s, p + 1, p + 1), unused;
        givens_t g = make_givens(*entry(s, p, p + 1), lower - upper, &unused);
        if (p + 2 < s->n)
            rotate_rows(g, s->n - p - 2, entry(s, p, p + 2), s->ldh);
        rotate_columns(g, p, entry(s, 0, p), s->ldh);
        *entry(s, p, p) = lower;
        *entry(s, p + 1, p + 1) = upper;
        if (s->q)
            rotate_columns(g, s->n, &s->q[p * s->ldq], s->ldq);
    }
}

static bool find_shears(chain_t *chain)
{
    for (index_t p = 0; p < chain->bottom - chain->top; p++)
        chain->factors[p] = 1;
    for (index_t b = 0; b < chain->bulges; b++) {
        bulge_path_t path = path_of_bulge(chain, b);
        for (index_t t = path.first; t < path.end; t++) {
            givens_t g = chain->rotations[b][t];
            double *factors = &chain->factors[path.line + t - path.first];
            double x = factors[0], y = factors[1];
            factors[0] *= g.c;
            factors[1] *= g.c;
            if (!(factors[0] > SMALLEST_FACTOR && factors[1] > SMALLEST_FACTOR))
                return false;
            cx s = __builtin_complex(g.re, g.im);
            chain->shears[b][t] = (shear_t){s * (y / factors[0]), ~s * (-x / factors[1])};
        }
    }
    return true;
}

/* The rotations of one step touch different rows, so their roots and divisions can overlap. */
void KERNEL(chase_bulges)(const schur_t *s, chain_t *chain)
{
    for (index_t t = 0; t < chain->steps; t++) {
        index_t lead = chain->low + chain->first_step + t;
        index_t first = max_index(0, (lead - chain->high + 2) / 2);
        index_t end = min_index(chain->bulges, (lead - chain->low) / 2 + 1);
        for (index_t b = first; b < end; b++)
            chain->rotations[b][t] = next_rotation(s, chain->low, lead - 2 * b, chain->shifts[b]);
        for (index_t b = first, p = lead - 2 * b; b < end; b++, p -= 2)
            rotate_rows(chain->rotations[b][t], chain->bottom - p, entry(s, p, p), s->ldh);
        for (index_t b = first, p = lead - 2 * b; b < end; b++, p -= 2)
            rotate_columns(chain->rotations[b][t], min_index(p + 2, chain->high) + 1 - chain->top,
                           entry(s, chain->top, p), s->ldh);
    }
    chain->sheared = find_shears(chain);
}
