/* The reduction's transformation on a strip of vectors, which stays in the cache throughout. A real
 * reflector treats both parts of an entry alike, so the bulk of the work is a real matrix product.
 */
#include "base/tuning.h"
#include "kernels/simd.h"

/* A tile of reflectors or rows, by vectors of the strip, takes three quarters of the registers. */
enum { WIDTH = 4, TILE = 6, TILE_WIDTH = 3 * REGISTERS / 4 / TILE, REFLECTORS = 2 * KERNEL_STEPS };

/* The same coordinate of all the strip's vectors. */
typedef struct {
    vec part[WIDTH];
} row_t;

typedef struct {
    const steps_t *steps;
    index_t first, count; /* of its steps */
    const double *gram;
} block_t;

/* Reflector k is part k % 2 of the block's column k / 2. */
INLINE double entry_of(const double *columns, index_t ld, index_t k, index_t row)
{
    return columns[2 * (row + k / 2 * ld) + k % 2];
}

/* Adds the products of a tile of reflectors with some rows to `sums`. */
INLINE void dot_tile(const double *columns, index_t ld, index_t top, index_t bottom,
                     const row_t *restrict rows, row_t *restrict sums, index_t part)
{
    vec own[TILE][TILE_WIDTH] = {0};
    for (index_t i = top; i < bottom; i++) {
        __builtin_prefetch(&columns[2 * (i + TRANSFORM_ROWS + (i & 3) * ld)], 0, 2);
        UNROLL
        for (index_t k = 0; k < TILE; k++) {
            vec entry = splat(entry_of(columns, ld, k, i));
            UNROLL
            for (index_t r = 0; r < TILE_WIDTH; r++)
                own[k][r] += rows[i].part[part + r] * entry;
        }
    }
    UNROLL
    for (index_t k = 0; k < TILE; k++) {
        UNROLL
        for (index_t r = 0; r < TILE_WIDTH; r++)
            sums[k].part[part + r] += own[k][r];
    }
}

/* Subtracts these multiples of all the block's reflectors from `count` rows. */
INLINE void subtract_tile(const index_t count, const pair_t *columns, index_t ld,
                          row_t *restrict rows, const row_t *restrict sums, index_t part)
{
    vec own[TILE][TILE_WIDTH];
    UNROLL
    for (index_t i = 0; i < count; i++) {
        UNROLL
        for (index_t r = 0; r < TILE_WIDTH; r++)
            own[i][r] = rows[i].part[part + r];
    }
#pragma GCC unroll 1
    for (index_t s = 0; s < KERNEL_STEPS; s++, columns += ld, sums += 2) {
        UNROLL
        for (index_t k = 0; k < 2; k++) {
            UNROLL
            for (index_t i = 0; i < count; i++) {
                vec entry = splat(((const double *)columns)[2 * i + k]);
                UNROLL
                for (index_t r = 0; r < TILE_WIDTH; r++)
                    own[i][r] -= sums[k].part[part + r] * entry;
            }
        }
    }
    UNROLL
    for (index_t i = 0; i < count; i++) {
        UNROLL
        for (index_t r = 0; r < TILE_WIDTH; r++)
            rows[i].part[part + r] = own[i][r];
    }
}

/* These two are on their own, so that nothing else wants a register. */
__attribute__((noinline)) static void dots_above(const pair_t *columns, index_t ld, index_t end,
                                                 const row_t *rows, row_t *sums)
{
    for (index_t top = 0; top < end; top += TRANSFORM_ROWS)
        for (index_t k = 0; k < REFLECTORS; k += TILE)
            for (index_t part = 0; part < WIDTH; part += TILE_WIDTH)
                dot_tile((const double *)&columns[k / 2 * ld], ld, top,
                         min_index(end, top + TRANSFORM_ROWS), rows, &sums[k], part);
}

/* It runs back up the rows, whose last are still in the cache. */
__attribute__((noinline)) static void subtract_above(const pair_t *columns, index_t ld, index_t end,
                                                     row_t *rows, const row_t *sums)
{
    for (; end >= TILE; end -= TILE) {
        for (index_t part = 0; part < WIDTH; part += TILE_WIDTH)
            subtract_tile(TILE, &columns[end - TILE], ld, &rows[end - TILE], sums, part);
    }
    for (index_t i = 0; i < end; i++)
        for (index_t part = 0; part < WIDTH; part += TILE_WIDTH)
            subtract_tile(1, &columns[i], ld, &rows[i], sums, part);
}

INLINE void add_multiple(row_t *to, const row_t *from, double weight)
{
    UNROLL
    for (index_t r = 0; r < WIDTH; r++)
        to->part[r] += from->part[r] * weight;
}

INLINE vec times_complex(vec x, double _Complex z)
{
    return x * __real__ z + times_i(x) * __imag__ z;
}

INLINE void rotate(row_t *two, double _Complex c, double _Complex s)
{
    UNROLL
    for (index_t r = 0; r < WIDTH; r++) {
        vec x = two[0].part[r], y = two[1].part[r];
        two[0].part[r] = times_complex(x, c) + times_complex(y, s);
        two[1].part[r] = times_complex(y, c) - times_complex(x, s);
    }
}

/* The rows that the block rotates. `sums` comes in as the reflectors' products with the rows above,
 * and leaves as the multiples to subtract there. */
INLINE void in_tail(const bool transposed, const block_t *b, row_t *restrict tail,
                    row_t *restrict sums)
{
    const steps_t *steps = b->steps;
    for (index_t turn = 0; turn < b->count; turn++) {
        index_t s = transposed ? b->count - 1 - turn : turn, m = b->first + s;
        index_t early = 2 * s + !transposed, late = 2 * s + transposed;
        const pair_t *v = &steps->reflectors[b->first - 2 + m * steps->ld];
        if (!transposed)
            rotate(&tail[s], steps->cosines[m], steps->sines[m]);
        /* Both reflectors' overlaps in one pass; the later then allows for the earlier. */
        const double *gram0 = &b->gram[early * REFLECTORS], *gram1 = &b->gram[late * REFLECTORS];
        row_t first = sums[early], second = sums[late];
        double mutual = gram1[early];
        for (index_t p = transposed ? 2 * s + 2 : 0; p < (transposed ? 2 * b->count : 2 * s); p++) {
            add_multiple(&first, &sums[p], -gram0[p]);
            add_multiple(&second, &sums[p], -gram1[p]);
        }
        for (index_t t = 0; t < s + 2; t++) {
            add_multiple(&first, &tail[t], v[t][early % 2]);
            add_multiple(&second, &tail[t], v[t][late % 2]);
            mutual += v[t][0] * v[t][1];
        }
        add_multiple(&second, &first, -mutual);
        for (index_t t = 0; t < s + 2; t++) {
            add_multiple(&tail[t], &first, -v[t][early % 2]);
            add_multiple(&tail[t], &second, -v[t][late % 2]);
        }
        sums[early] = first;
        sums[late] = second;
        if (transposed)
            rotate(&tail[s], steps->cosines[m], -steps->sines[m]);
    }
}

static void apply_block(const steps_t *steps, bool transposed, index_t block, row_t *rows)
{
    _Alignas(64) row_t sums[REFLECTORS];
    index_t start = block_start(steps->n, block), first = max_index(2, start);
    block_t b = {steps, first, start + KERNEL_STEPS - first, &steps->grams[block * GRAM_SIZE]};
    memset(sums, 0, (size_t)(2 * b.count) * sizeof *sums);
    index_t ld = steps->ld;
    const pair_t *columns = &steps->reflectors[first * ld];
    dots_above(columns, ld, first - 2, rows, sums);
    if (transposed)
        in_tail(true, &b, &rows[first - 2], sums);
    else
        in_tail(false, &b, &rows[first - 2], sums);
    subtract_above(columns, ld, first - 2, rows, sums);
}

void KERNEL(apply_steps)(const steps_t *steps, bool transposed, index_t columns, double _Complex *x,
                         index_t ld, double *work)
{
    index_t n = steps->n, blocks = (n - 2 + KERNEL_STEPS - 1) / KERNEL_STEPS;
    row_t *rows = (row_t *)work;
    pair_t *entries = (pair_t *)x;
    if (columns < (index_t)WIDTH * PAIRS)
        memset(rows, 0, (size_t)n * sizeof *rows);
    for (index_t i = 0; i < n; i++)
        for (index_t j = 0; j < columns; j++)
            ((pair_t *)&rows[i])[j] = entries[i + j * ld];
    for (index_t turn = 0; turn < blocks - steps->first_block; turn++)
        apply_block(steps, transposed, transposed ? blocks - 1 - turn : steps->first_block + turn,
                    rows);
    for (index_t i = 0; i < n; i++)
        for (index_t j = 0; j < columns; j++)
            entries[i + j * ld] = ((pair_t *)&rows[i])[j];
}
