/* Turns A x = w B x into a standard problem. B = H H^T comes a column at a time, from the columns
 * before it, and with it G = H^-T. */
#include "multiprecision/routes.h"

#include <stdlib.h>

/* Of its column's largest entry, what a diagonal one needs to be the pivot. */
#define PIVOT_SHARE 0.5

typedef struct {
    const band_t *b;
    const long *exponents;
    fixed_t h, g;
    index_t done;
    cx *diagonal; /* of what is left of B; zero in the rows that are done */
    bool *taken;
    cx *x, *factors; /* work space for a column, and for a row of H */
} factoring_t;

/* Adds column i of what is left of B to H's next column, and the vector that gives it to G's. */
static int add_column(csy_context *ctx, const factoring_t *f, index_t i, update_t how)
{
    CSY_SCOPE(ctx);
    index_t n = f->b->n, k = f->done;
    fixed_t h = fixed_column(f->h, k), g = fixed_column(f->g, k), own = new_columns(ctx, n, 1),
            row = new_columns(ctx, k, 1);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    set_fixed_unit(own, i, 0);
    csy_update_fixed(ctx, g, how, own, NULL);
    for (index_t j = 0; j < n; j++) {
        cx_set_mag(&f->x[j], 0, 0);
        if (labs(i - j) <= f->b->width)
            cx_scale(&f->x[j], band_entry(f->b, i, j), f->exponents[i] + f->exponents[j]);
    }
    csy_set_fixed(ctx, own, f->x, n);
    csy_update_fixed(ctx, h, how, own, NULL);
    if (k == 0)
        return CSYM_SUCCESS;
    for (index_t j = 0; j < k; j++)
        csy_from_limbs(&f->factors[j], fixed_entry(&f->h, i, j), f->h.limbs, f->h.exponents[j]);
    csy_set_fixed(ctx, row, f->factors, k);
    CSY_TRY(csy_fixed_product(ctx, h, -how, fixed_columns(f->h, 0, k), PLAIN_FACTOR, row,
                              -ctx->work_bits));
    return multiply_fixed(ctx, g, -how, fixed_columns(f->g, 0, k), PLAIN_FACTOR, row);
}

static index_t largest_left(const factoring_t *f, const cx *x)
{
    index_t best = 0;
    mag_t largest = -1;
    for (index_t i = 0; i < f->b->n; i++) {
        mag_t size = f->taken[i] ? -1 : cx_size(&x[i]);
        best = size > largest ? i : best;
        largest = mag_max(largest, size);
    }
    return best;
}

/* Where the largest diagonal entry is too small, adding another row and column makes a pivot. */
static int take_pivot(csy_context *ctx, factoring_t *f, mag_t floor)
{
    index_t n = f->b->n, i = largest_left(f, f->diagonal);
    fixed_t h = fixed_column(f->h, f->done), g = fixed_column(f->g, f->done);
    cx *pivot = CX_TEMP(ctx);
    CSY_TRY(add_column(ctx, f, i, ADDED));
    csy_get_fixed(ctx, h, f->x, n);
    index_t other = largest_left(f, f->x);
    cx_set(pivot, &f->x[i]);
    if (cx_size(pivot) < PIVOT_SHARE * cx_size(&f->x[other])) {
        CSY_TRY(add_column(ctx, f, other, ADDED));
        csy_get_fixed(ctx, h, f->x, n);
        cx_add(pivot, &f->x[i], &f->x[other]);
    }
    if (!(cx_abs(pivot) > floor))
        return CSYM_SINGULAR_B;
    cx_sqrt(pivot, pivot);
    cx_inverse(pivot, pivot);
    CSY_TRY(csy_multiply_by_numbers(ctx, h, ASSIGNED, h, BY_COLUMNS, pivot));
    CSY_TRY(csy_multiply_by_numbers(ctx, g, ASSIGNED, g, BY_COLUMNS, pivot));
    f->taken[i] = true;
    for (index_t j = 0; j < n; j++) {
        if (f->taken[j])
            continue;
        csy_from_limbs(pivot, fixed_entry(&h, j, 0), h.limbs, h.exponents[0]);
        cx_submul(&f->diagonal[j], pivot, pivot);
    }
    return CSYM_SUCCESS;
}

int csy_find_congruence(csy_context *ctx, const band_t *b, const long *exponents, mag_t floor,
                        fixed_t g)
{
    CSY_SCOPE(ctx);
    index_t n = b->n;
    factoring_t f = {b,
                     exponents,
                     new_columns(ctx, n, n),
                     g,
                     0,
                     cx_array(ctx, n),
                     CSY_NEW(ctx, bool, n),
                     cx_array(ctx, n),
                     cx_array(ctx, n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < n; i++) {
        cx_scale(&f.diagonal[i], band_entry(b, i, i), 2 * exponents[i]);
        f.taken[i] = false;
    }
    for (; f.done < n; f.done++) {
        if (n > LIMB_COLUMNS && csy_cancelled(ctx, "factoring B", f.done, n))
            return CSYM_CANCELLED;
        CSY_TRY(take_pivot(ctx, &f, floor));
    }
    csy_update_fixed(ctx, g, ASSIGNED, g, exponents);
    return CSYM_SUCCESS;
}

int csy_standard_form(csy_context *ctx, fixed_t a, fixed_t g, const band_t *c)
{
    CSY_SCOPE(ctx);
    index_t n = c->n, width = min_index(n, LIMB_COLUMNS);
    fixed_t image = new_columns(ctx, n, width);
    CSY_TRY(image.data ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    for (index_t left = 0; left < n; left += width) {
        csy_mark mark = csy_arena_mark(ctx->arena);
        image.columns = min_index(width, n - left);
        fixed_t below = new_columns(ctx, n - left, image.columns);
        CSY_TRY(below.data ? CSYM_SUCCESS : CSYM_NO_MEMORY);
        CSY_TRY(multiply_fixed(ctx, image, ASSIGNED, a, PLAIN_FACTOR,
                               fixed_columns(g, left, image.columns)));
        CSY_TRY(multiply_fixed(ctx, below, ASSIGNED, fixed_columns(g, left, n - left),
                               TRANSPOSED_FACTOR, image));
        for (index_t j = 0; j < below.columns; j++)
            for (index_t i = j; i < below.rows; i++)
                csy_from_limbs(band_entry(c, left + i, left + j), fixed_entry(&below, i, j),
                               below.limbs, below.exponents[j]);
        csy_arena_release(ctx->arena, mark);
    }
    return CSYM_SUCCESS;
}
