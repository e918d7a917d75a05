/* A chain's rotations far from the diagonal, which are most of the QR iteration's work. A strip is
 * copied with its real and imaginary parts apart, and stays in the first-level cache meanwhile. */
#include "kernels/lanes.h"

enum { DEPTH = 2, STRIP = DEPTH * LANES }; /* two vectors hide the latency along a bulge's path */

typedef cvec line_t[DEPTH];

/* Entry k of line p is at block[k * along + p * across]. */
INLINE void pack(index_t lines, line_t *to, const pair_t *block, index_t along, index_t across,
                 index_t ahead)
{
    for (index_t p = 0; p < lines; p++, block += across) {
        UNROLL
        for (index_t r = 0; r < DEPTH; r++) {
            const pair_t *a = &block[r * LANES * along], *b = a + PAIRS * along;
            if (along == 1) {
                __builtin_prefetch(a + ahead, 1, 2);
                __builtin_prefetch(b + ahead, 1, 2);
                unzip(load(a), load(b), &to[p][r].re, &to[p][r].im);
            } else {
                unzip(gather_pairs(a, along), gather_pairs(b, along), &to[p][r].re, &to[p][r].im);
            }
        }
    }
}

INLINE void unpack(index_t lines, line_t *from, const double *factors, pair_t *block, index_t along,
                   index_t across)
{
    for (index_t p = 0; p < lines; p++, block += across) {
        vec factor = splat(factors ? factors[p] : 1);
        UNROLL
        for (index_t r = 0; r < DEPTH; r++) {
            pair_t *first = &block[r * LANES * along], *second = first + PAIRS * along;
            vec a, b;
            unzip(factor * from[p][r].re, factor * from[p][r].im, &a, &b);
            if (along == 1) {
                store(first, a);
                store(second, b);
            } else {
                scatter_pairs(first, along, a);
                scatter_pairs(second, along, b);
            }
        }
    }
}

/* One bulge's rotations in turn. The line that two of them share stays in registers. */
INLINE void follow_bulge(const givens_t *g, index_t count, line_t *line, const bool to_rows)
{
    line_t x;
    memcpy(x, line, sizeof x);
    for (index_t t = 0; t < count; t++) {
        vec c = splat(g[t].c), re = splat(g[t].re), im = splat(g[t].im);
        UNROLL
        for (index_t r = 0; r < DEPTH; r++) {
            cvec y = line[t + 1][r], old = x[r];
            cvec near = {c * old.re + re * y.re, c * old.im + re * y.im};
            cvec far = {c * y.re - re * old.re, c * y.im - re * old.im};
            line[t][r] = to_rows ? (cvec){near.re - im * y.im, near.im + im * y.re}
                                 : (cvec){near.re + im * y.im, near.im - im * y.re};
            x[r] = to_rows ? (cvec){far.re - im * old.im, far.im + im * old.re}
                           : (cvec){far.re + im * old.im, far.im - im * old.re};
        }
    }
    memcpy(line[count], x, sizeof x);
}

/* x + z y on rows, and with the conjugate of z on columns. */
INLINE cvec shear(cvec x, cvec z, cvec y, const bool to_rows)
{
    cvec sum = {x.re + z.re * y.re, x.im + z.re * y.im};
    return to_rows ? (cvec){sum.re - z.im * y.im, sum.im + z.im * y.re}
                   : (cvec){sum.re + z.im * y.im, sum.im - z.im * y.re};
}

INLINE void follow_by_shears(const shear_t *g, index_t count, line_t *line, const bool to_rows)
{
    line_t x;
    memcpy(x, line, sizeof x);
#pragma GCC unroll 2
    for (index_t t = 0; t < count; t++) {
        cvec near = c_splat(g[t].near), far = c_splat(g[t].far);
        UNROLL
        for (index_t r = 0; r < DEPTH; r++) {
            cvec y = line[t + 1][r], old = x[r];
            x[r] = shear(y, far, old, to_rows);
            line[t][r] = shear(old, near, y, to_rows);
        }
    }
    memcpy(line[count], x, sizeof x);
}

INLINE void rotate_strip(const chain_t *chain, const bool to_rows, pair_t *block, index_t ld,
                         index_t ahead)
{
    _Alignas(64) line_t lines[KERNEL_MAX_WINDOW];
    index_t size = chain->bottom - chain->top, along = to_rows ? ld : 1, across = to_rows ? 1 : ld;
    pack(size, lines, block, along, across, ahead);
    for (index_t b = 0; b < chain->bulges; b++) {
        bulge_path_t path = path_of_bulge(chain, b);
        index_t count = path.end - path.first;
        if (count > 0 && chain->sheared)
            follow_by_shears(&chain->shears[b][path.first], count, &lines[path.line], to_rows);
        else if (count > 0)
            follow_bulge(&chain->rotations[b][path.first], count, &lines[path.line], to_rows);
    }
    unpack(size, lines, chain->sheared ? chain->factors : NULL, block, along, across);
}

/* Fewer entries than a strip go through a copy that is padded with zeros. */
static void rotate_rest(const chain_t *chain, bool to_rows, index_t count, pair_t *block,
                        index_t ld)
{
    pair_t copy[STRIP * KERNEL_MAX_WINDOW];
    index_t size = chain->bottom - chain->top;
    index_t rows = to_rows ? size : count, columns = to_rows ? count : size;
    index_t own_ld = to_rows ? size : STRIP;
    memset(copy, 0, (size_t)size * STRIP * sizeof *copy);
    for (index_t j = 0; j < columns; j++)
        memcpy(&copy[j * own_ld], &block[j * ld], (size_t)rows * sizeof *copy);
    KERNEL(apply_chain)(chain, to_rows, STRIP, (double _Complex *)copy, own_ld);
    for (index_t j = 0; j < columns; j++)
        memcpy(&block[j * ld], &copy[j * own_ld], (size_t)rows * sizeof *copy);
}

void KERNEL(apply_chain)(const chain_t *chain, bool to_rows, index_t count, double _Complex *block,
                         index_t ld)
{
    pair_t *strip = (pair_t *)block;
    for (; count >= STRIP; count -= STRIP) {
        if (to_rows)
            rotate_strip(chain, true, strip, ld, 0);
        else
            rotate_strip(chain, false, strip, ld, count >= (index_t)2 * STRIP ? STRIP : 0);
        strip += to_rows ? STRIP * ld : STRIP;
    }
    if (count > 0)
        rotate_rest(chain, to_rows, count, strip, ld);
}
