/* Products of matrices in fixed point, for any number of limbs. Each pair of limbs gives a product
 * of integer matrices. That is summed in doubles for as long as they are exact, and then in 64-bit
 * integers. A complex product is three real ones, which in exact arithmetic costs no accuracy. */
#include "kernels/limb_lanes.h"

/* A run is the steps whose sums a double holds. For A B, the lanes of its HEIGHT vectors are rows.
 * For A^T B they are terms of one sum, and each vector is a row. */
enum { RUN = 32, HEIGHT = REGISTERS / 8, PLANES = 3 };

typedef mask totals_t[HEIGHT][2];

typedef struct {
    vec high[PLANES][HEIGHT], low[PLANES][HEIGHT];
} run_t;

/* Has the value in a register here. Left alone, gcc puts sums off until it runs out of them. */
INLINE vec pinned(vec value)
{
#if defined(CSY_AVX2) || defined(CSY_AVX512)
    __asm__ volatile("" : "+v"(value));
#endif
    return value;
}

/* The real parts, the imaginary parts, or their sums. */
INLINE vec plane_of(const int plane, vec re, vec im)
{
    if (plane == 0)
        return re;
    if (plane == 1)
        return im;
    return re + im;
}

INLINE void take_step(const bool exact, run_t *run, const double *const *a, index_t offset, vec re,
                      vec im)
{
    UNROLL
    for (int plane = 0; plane < PLANES; plane++) {
        vec y = plane_of(plane, re, im);
        UNROLL
        for (int v = 0; v < HEIGHT; v++) {
            const double *from = a[v] + offset;
            vec x = plane_of(plane, load(from), load(from + TILE_ROWS));
            if (exact) {
                add_exactly(x, y, &run->high[plane][v], &run->low[plane][v]);
                run->low[plane][v] = pinned(run->low[plane][v]);
            } else {
                run->high[plane][v] += x * y;
            }
        }
        if (exact) /* loading again is cheaper than holding a register */
            __asm__ volatile("" ::: "memory");
    }
}

/* The sums all started at `start`, so their bits are integers that differ from its own. */
INLINE void add_to_totals(totals_t totals, vec sums[PLANES][HEIGHT], double start)
{
    UNROLL
    for (int v = 0; v < HEIGHT; v++) {
        totals[v][0] += (mask)sums[0][v] - (mask)sums[1][v];
        totals[v][1] +=
            ((mask)sums[2][v] - (mask)sums[0][v]) - ((mask)sums[1][v] - (mask)splat(start));
    }
}

/* The processor does not foresee a pass over one limb of many. */
INLINE void fetch(const bool wanted, const double *const *a, index_t offset)
{
    UNROLL
    for (int v = 0; v < HEIGHT; v++) {
        if (!wanted)
            return;
        __builtin_prefetch(a[v] + offset, 0, 2);
        __builtin_prefetch(a[v] + offset + TILE_ROWS, 0, 2);
    }
}

/* One pair of limbs, on `depth` terms that start a tile. Unless it is `exact`, the low parts are
 * dropped. */
INLINE void take_run(const bool transposed, const bool exact, const bool ahead,
                     const limb_product_t *p, const double *const *rows, index_t offset,
                     const double *b, index_t depth, totals_t *totals)
{
    run_t run;
    const double *a[HEIGHT];
    index_t a_step = transposed ? p->a.tile_step : p->a.column_step, b_step = p->b.tile_step;
    UNROLL
    for (int v = 0; v < HEIGHT; v++) {
        a[v] = transposed || v * LANES % TILE_ROWS == 0 ? rows[v] : a[v - 1] + LANES;
        run.high[0][v] = run.high[1][v] = run.high[2][v] = splat(ROUNDER * BASE);
        run.low[0][v] = run.low[1][v] = run.low[2][v] = splat(ROUNDER);
    }
    for (; transposed && depth > 0; depth -= TILE_ROWS, offset += a_step, b += b_step) {
        fetch(ahead, a, offset + HEIGHT * p->a.column_step);
        UNROLL
        for (index_t k = 0; k < TILE_ROWS; k += LANES)
            take_step(exact, &run, a, offset + k, load(&b[k]), load(&b[k + TILE_ROWS]));
    }
    for (; !transposed && depth >= TILE_ROWS; depth -= TILE_ROWS, b += b_step) {
        UNROLL
        for (index_t k = 0; k < TILE_ROWS; k++, offset += a_step) {
            fetch(ahead, a, offset + RUN * a_step);
            take_step(exact, &run, a, offset, pinned(splat(b[k])), pinned(splat(b[k + TILE_ROWS])));
        }
    }
    for (index_t k = 0; !transposed && k < depth; k++, offset += a_step)
        take_step(exact, &run, a, offset, pinned(splat(b[k])), pinned(splat(b[k + TILE_ROWS])));
    add_to_totals(totals[0], run.high, ROUNDER * BASE);
    if (exact)
        add_to_totals(totals[1], run.low, ROUNDER);
}

static void carry_totals(totals_t *totals, index_t levels)
{
    const int64_t half = 1LL << (LIMB_BITS - 1);
    for (index_t t = levels; t > 0; t--) {
        for (int k = 0; k < 2 * HEIGHT; k++) {
            mask *own = &totals[t][k / 2][k % 2], raised = *own + half;
            totals[t - 1][k / 2][k % 2] += raised >> LIMB_BITS;
            *own = (raised & (2 * half - 1)) - half;
        }
    }
}

/* Terms `first` to `end` - 1 of column j. */
INLINE void sum_terms(const bool transposed, const limb_product_t *p, const double *const *rows,
                      index_t j, index_t first, index_t end, totals_t *totals)
{
    enum { RUNS_BEFORE_CARRY = 128 }; /* so that 64 bits hold them, and their sum over the lanes */
    const limb_span_t span = p->spans[j];
    const index_t step = transposed ? RUN * LANES : RUN;
    for (index_t k = first, runs = 0; k < end; k += step) {
        index_t depth = min_index(step, end - k);
        for (index_t q = span.first; q < min_index(span.end, span.levels); q++) {
            const double *b = fixed_entry(&p->b, k, j) + q * TILE_LIMB;
            index_t offset = transposed ? k / TILE_ROWS * p->a.tile_step : k * p->a.column_step;
            for (index_t level = q; level < min_index(span.levels, q + p->a.limbs); level++) {
                if (j == 0 && q == span.first && level + 1 < span.levels)
                    take_run(transposed, true, true, p, rows, offset, b, depth, &totals[level + 1]);
                else if (level + 1 < span.levels)
                    take_run(transposed, true, false, p, rows, offset, b, depth,
                             &totals[level + 1]);
                else
                    take_run(transposed, false, false, p, rows, offset, b, depth,
                             &totals[level + 1]);
                offset += TILE_LIMB;
            }
            if (++runs % RUNS_BEFORE_CARRY == 0)
                carry_totals(totals, span.levels);
        }
    }
}

static void store_totals(const limb_product_t *p, index_t i, index_t j, totals_t *totals)
{
    index_t levels = p->spans[j].levels, end = tiles_for(p->c.rows) * TILE_ROWS;
    for (index_t t = 0; p->transposed && t <= levels; t++)
        for (int k = 0; k < 2 * HEIGHT; k++)
            for (int lane = 1; lane < LANES; lane++)
                totals[t][k / 2][k % 2][0] += totals[t][k / 2][k % 2][lane];
    carry_totals(totals, levels);
    for (index_t v = 0; v < HEIGHT && i < end; v++, i += p->transposed ? 1 : LANES) {
        double *to = fixed_entry(&p->c, i, j);
        for (index_t k = 0; k < 2 * (levels + 1); k++, to += TILE_ROWS) {
            index_t level = k / 2, part = k % 2;
            if (p->transposed)
                *to = i < p->c.rows ? (double)totals[level][v][part][0] : 0;
            else
                store(to, as_doubles(totals[level][v][part]));
        }
    }
}

INLINE void multiply_rows(const bool transposed, const limb_product_t *p, index_t top, index_t end)
{
    const index_t height = transposed ? HEIGHT : HEIGHT * LANES, width = p->a.bandwidth;
    totals_t totals[p->c.limbs];
    for (index_t i = top; i < round_up(end, TILE_ROWS); i += height) {
        const double *rows[HEIGHT]; /* those beyond the matrix repeat others */
        for (index_t v = 0; v < HEIGHT; v++)
            rows[v] = transposed ? fixed_entry(&p->a, 0, min_index(i + v, p->c.rows - 1))
                      : i + v * LANES < round_up(end, TILE_ROWS)
                          ? fixed_entry(&p->a, i + v * LANES, 0)
                          : rows[0];
        index_t first = width ? max_index(0, i - width) / TILE_ROWS * TILE_ROWS : 0;
        index_t last = width ? min_index(p->b.rows, i + height + width) : p->b.rows;
        for (index_t j = 0; j < p->c.columns; j++) {
            memset(totals, 0, (size_t)(p->spans[j].levels + 1) * sizeof *totals);
            sum_terms(transposed, p, rows, j, first, i < end ? last : first, totals);
            store_totals(p, i, j, totals);
        }
    }
}

void KERNEL(limb_product)(const limb_product_t *product, index_t top, index_t end)
{
    const limb_product_t own = *product; /* which the compiler knows that no store changes */
    if (own.transposed)
        multiply_rows(true, &own, top, end);
    else
        multiply_rows(false, &own, top, end);
}
