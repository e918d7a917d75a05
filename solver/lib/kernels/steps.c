/* The part of the back-transformation that is not a matrix product. */
#include "kernels/simd.h"

enum { STRIP = 4, STRIP_ROWS = STRIP * PAIRS };

/* The same coordinate of several eigenvectors. */
typedef struct {
    vec part[STRIP];
} strip_t;

INLINE void add_multiple(strip_t *to, const strip_t *from, double weight)
{
    UNROLL
    for (index_t r = 0; r < STRIP; r++)
        to->part[r] += from->part[r] * weight;
}

INLINE vec times_complex(vec x, double _Complex z)
{
    return x * __real__ z + times_i(x) * __imag__ z;
}

static void transform_strip(const step_block_t *block, strip_t *restrict tail,
                            strip_t *restrict overlaps)
{
    index_t steps = block->steps;
    for (index_t s = 0; s < steps; s++) {
        UNROLL
        for (index_t r = 0; r < STRIP; r++) {
            vec x = tail[s].part[r], y = tail[s + 1].part[r];
            tail[s].part[r] =
                times_complex(x, block->cosines[s]) + times_complex(y, block->sines[s]);
            tail[s + 1].part[r] =
                times_complex(y, block->cosines[s]) - times_complex(x, block->sines[s]);
        }
        /* Both reflectors' overlaps in one pass; the second then allows for the first. */
        const double *v0 = &block->tails[2 * s * (steps + 1)], *v1 = v0 + steps + 1;
        const double *gram0 = &block->gram[2 * s * 2 * steps], *gram1 = gram0 + 2 * steps;
        strip_t first = overlaps[2 * s], second = overlaps[2 * s + 1];
        double mutual = gram1[2 * s];
        for (index_t p = 0; p < 2 * s; p++) {
            add_multiple(&first, &overlaps[p], -gram0[p]);
            add_multiple(&second, &overlaps[p], -gram1[p]);
        }
        for (index_t t = 0; t < s + 2; t++) {
            add_multiple(&first, &tail[t], v0[t]);
            add_multiple(&second, &tail[t], v1[t]);
            mutual += v0[t] * v1[t];
        }
        add_multiple(&second, &first, -mutual);
        for (index_t t = 0; t < s + 2; t++) {
            add_multiple(&tail[t], &first, -v0[t]);
            add_multiple(&tail[t], &second, -v1[t]);
        }
        overlaps[2 * s] = first;
        overlaps[2 * s + 1] = second;
    }
}

INLINE void copy_rows(index_t rows, index_t count, void *to, size_t to_step, const void *from,
                      size_t from_step)
{
    for (size_t k = 0; k < (size_t)count; k++) {
        if (rows == STRIP_ROWS)
            memcpy((char *)to + k * to_step, (const char *)from + k * from_step, sizeof(strip_t));
        else
            memcpy((char *)to + k * to_step, (const char *)from + k * from_step,
                   (size_t)rows * sizeof(pair_t));
    }
}

void KERNEL(apply_steps)(const step_block_t *block, index_t rows, double _Complex *tail,
                         index_t ld_tail, double _Complex *overlaps, index_t ld_overlaps)
{
    _Alignas(64) strip_t own_tail[KERNEL_MAX_STEPS + 1], own_overlaps[2 * KERNEL_MAX_STEPS];
    index_t length = block->steps + 1, reflectors = 2 * block->steps;
    size_t tail_step = (size_t)ld_tail * sizeof *tail, step = (size_t)ld_overlaps * sizeof *tail;
    for (index_t row = 0; row < rows; row += STRIP_ROWS) {
        index_t count = min_index(STRIP_ROWS, rows - row);
        if (count < STRIP_ROWS) {
            memset(own_tail, 0, (size_t)length * sizeof(strip_t));
            memset(own_overlaps, 0, (size_t)reflectors * sizeof(strip_t));
        }
        copy_rows(count, length, own_tail, sizeof(strip_t), &tail[row], tail_step);
        copy_rows(count, reflectors, own_overlaps, sizeof(strip_t), &overlaps[row], step);
        transform_strip(block, own_tail, own_overlaps);
        copy_rows(count, length, &tail[row], tail_step, own_tail, sizeof(strip_t));
        copy_rows(count, reflectors, &overlaps[row], step, own_overlaps, sizeof(strip_t));
    }
}
