/* Symmetric elimination with complete pivoting. Where no diagonal entry is large enough, adding one
 * row and column to another makes one, so no pivot is a block. */
#include "base/tuning.h"
#include "structure/rows.h"

/* Of the largest entry, what a diagonal one needs to be the pivot. */
#define PIVOT_SHARE 0.5

typedef struct {
    index_t n;
    cx *b, *g;     /* G may be NULL */
    index_t first; /* the rows and columns before it are done */
} form_t;

static cx *entry(const form_t *f, index_t i, index_t j)
{
    return &f->b[max_index(i, j) + min_index(i, j) * f->n];
}

/* Row and column i take on row and column k. */
static void combine(const form_t *f, index_t i, index_t k)
{
    cx_add(entry(f, i, i), entry(f, i, i), entry(f, i, k));
    for (index_t j = f->first; j < f->n; j++)
        if (j != i)
            cx_add(entry(f, i, j), entry(f, i, j), entry(f, k, j));
    cx_add(entry(f, i, i), entry(f, i, i), entry(f, i, k));
    for (index_t j = 0; f->g && j < f->n; j++)
        cx_add(&f->g[j + i * f->n], &f->g[j + i * f->n], &f->g[j + k * f->n]);
}

static index_t choose_pivot(const form_t *f)
{
    index_t best = f->first, row = best, column = best;
    mag_t diagonal = 0, largest = 0;
    for (index_t j = f->first; j < f->n; j++) {
        for (index_t i = j; i < f->n; i++) {
            mag_t size = cx_abs_squared(entry(f, i, j));
            if (i == j && size > diagonal) {
                diagonal = size;
                best = j;
            } else if (i != j && size > largest) {
                largest = size;
                row = i;
                column = j;
            }
        }
    }
    if (diagonal >= PIVOT_SHARE * PIVOT_SHARE * largest)
        return best;
    combine(f, row, column);
    return row;
}

static void bring_first(const csy_context *ctx, const form_t *f, index_t k)
{
    cx *temp = CX_TEMP(ctx);
    index_t first = f->first;
    cx_swap(entry(f, first, first), entry(f, k, k), temp);
    for (index_t j = first + 1; j < f->n; j++)
        if (j != k)
            cx_swap(entry(f, first, j), entry(f, k, j), temp);
    for (index_t i = 0; f->g && i < f->n; i++)
        cx_swap(&f->g[i + first * f->n], &f->g[i + k * f->n], temp);
}

static void eliminate(const csy_context *ctx, const form_t *f)
{
    index_t n = f->n, first = f->first;
    cx *scale = CX_TEMP(ctx), *own = f->g ? &f->g[first * n] : NULL;
    cx_sqrt(scale, entry(f, first, first));
    cx_inverse(scale, scale);
    for (index_t i = 0; own && i < n; i++)
        cx_mul(&own[i], &own[i], scale);
    for (index_t i = first + 1; i < n; i++)
        cx_mul(entry(f, i, first), entry(f, i, first), scale);
    for (index_t j = first + 1; j < n; j++) {
        const cx *multiplier = entry(f, j, first);
        if (cx_is_zero(multiplier))
            continue;
        for (index_t i = j; i < n; i++)
            cx_submul(entry(f, i, j), multiplier, entry(f, i, first));
        for (index_t i = 0; own && i < n; i++)
            if (!cx_is_zero(&own[i]))
                cx_submul(&f->g[i + j * n], multiplier, &own[i]);
    }
}

int GENERIC(eliminate)(csy_context *ctx, index_t n, cx *b, cx *g, mag_t floor, index_t *order,
                       index_t *rank)
{
    form_t f = {n, b, g, 0};
    for (; f.first < n; f.first++) {
        if (n > LIMB_COLUMNS && csy_cancelled(ctx, "factoring B", f.first, n))
            return CSYM_CANCELLED;
        index_t pivot = choose_pivot(&f), row = order ? order[pivot] : 0;
        if (!(cx_abs(entry(&f, pivot, pivot)) > floor))
            break;
        if (order) {
            order[pivot] = order[f.first];
            order[f.first] = row;
        }
        bring_first(ctx, &f, pivot);
        eliminate(ctx, &f);
    }
    *rank = f.first;
    return CSYM_SUCCESS;
}
