/* The numbers of a sparse L D L^T. Each node in turn takes the updates from those before it (Ng and
 * Peyton). Its entries lie row after row, so a view of them is that of L^T. */
#include "sparse/ldl.h"
#include "huge_pages.h"
#include "linalg/dense.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    csy_context *ctx;
    const ldl_t *f;
    cx *pivots;
    int *row_place;   /* in the present node, of each of its rows */
    int *waiting;     /* for each node, the first that is to update it, or -1 */
    int *next, *done; /* for each: the next in that queue, and its rows that are used up */
    cx *scaled, *image;
} elimination_t;

static view_t rows_of(const ldl_t *f, const supernode_t *node)
{
    return (view_t){&f->entries[node->start], node->width};
}

static void queue_up(const elimination_t *e, int s, int done)
{
    const supernode_t *node = &e->f->nodes[s];
    e->done[s] = done;
    if (done < node->height) {
        int *first = &e->waiting[e->f->owner[node->rows[done]]];
        e->next[s] = *first;
        *first = s;
    }
}

static inline cx short_dot(index_t count, const cx *x, const cx *y)
{
    cx sum = 0;
    for (index_t k = 0; k < count; k++)
        sum += times(x[k], y[k]);
    return sum;
}

/* Takes L D L^T of node s out of the node `to`. */
static int update(const elimination_t *e, int s, const supernode_t *to)
{
    const supernode_t *from = &e->f->nodes[s];
    const int *rows = &from->rows[e->done[s]];
    index_t depth = from->width, count = from->height - e->done[s], inside = 0;
    view_t l = view_at(rows_of(e->f, from), 0, e->done[s]), scaled = {e->scaled, depth};
    for (; inside < count && rows[inside] < to->first + to->width; inside++)
        for (index_t k = 0; k < depth; k++)
            column_of(scaled, inside)[k] =
                times(column_of(l, inside)[k], e->pivots[from->first + k]);
    bool multiplied = depth * inside * count >= SMALLEST_SPARSE_PRODUCT;
    for (index_t top = 0; top < count; top += UPDATE_ROWS) {
        index_t height = min_index(UPDATE_ROWS, count - top);
        view_t image = {e->image, inside};
        CSY_TRY(multiplied ? csy_product(e->ctx, CblasTrans, inside, height, depth, 1, scaled,
                                         view_at(l, 0, top), 0, image)
                           : CSYM_SUCCESS);
        for (index_t i = top; i < top + height; i++) {
            cx *row = column_of(rows_of(e->f, to), e->row_place[rows[i]]);
            for (index_t j = 0; j < min_index(inside, i + 1); j++)
                row[rows[j] - to->first] -=
                    multiplied ? column_of(image, i - top)[j]
                               : short_dot(depth, column_of(scaled, j), column_of(l, i));
        }
    }
    queue_up(e, s, e->done[s] + (int)inside);
    return CSYM_SUCCESS;
}

/* False if a pivot has no reciprocal. */
static bool eliminate(const elimination_t *e, const supernode_t *node)
{
    view_t l = rows_of(e->f, node);
    index_t width = node->width, below = node->height - width;
    bool at_once = width * width * below >= (index_t)4 * SMALLEST_SPARSE_PRODUCT;
    for (index_t i = 0; i < node->height; i++) {
        cx *row = column_of(l, i), lost = 0;
        if (i == width && at_once)
            cblas_ztrsm(CblasColMajor, CblasLeft, CblasUpper, CblasTrans, CblasUnit, (int)width,
                        (int)below, &(cx){1}, l.data, (int)width, row, (int)width);
        for (index_t k = 1; k < min_index(i, width) && (i < width || !at_once); k++)
            row[k] -= short_dot(k, row, column_of(l, k));
        for (index_t k = 0; k < min_index(i, width); k++) {
            cx multiplier = times(row[k], column_of(l, k)[k]);
            lost += i < width ? times(multiplier, row[k]) : 0;
            row[k] = multiplier;
        }
        if (i >= width)
            continue;
        cx pivot = e->pivots[node->first + i] = row[i] - lost;
        if (!cx_is_finite(&pivot) || !(abs2(pivot) > DBL_MIN))
            return false;
        row[i] = inverse(pivot);
    }
    return true;
}

static int eliminate_all(csy_context *ctx, const ldl_t *f)
{
    CSY_SCOPE(ctx);
    index_t widest = 0, tallest = 0;
    for (index_t s = 0; s < f->count; s++) {
        widest = max_index(widest, f->nodes[s].width);
        tallest = max_index(tallest, f->nodes[s].height);
    }
    elimination_t e = {ctx,
                       f,
                       cx_array(ctx, f->n),
                       CSY_NEW(ctx, int, f->n),
                       CSY_NEW(ctx, int, f->count),
                       CSY_NEW(ctx, int, f->count),
                       CSY_NEW(ctx, int, f->count),
                       cx_array(ctx, widest * (widest + 1)),
                       cx_array(ctx, widest * min_index(tallest, UPDATE_ROWS))};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t s = 0; s < f->count; s++)
        e.waiting[s] = -1;
    for (int s = 0; s < f->count; s++) {
        const supernode_t *node = &f->nodes[s];
        if (node->height >= LDL_PROGRESS_HEIGHT &&
            csy_cancelled(ctx, "factoring", node->start, f->size))
            return CSYM_CANCELLED;
        for (int i = 0; i < node->height; i++)
            e.row_place[node->rows[i]] = i;
        for (int from = e.waiting[s], next = 0; from >= 0; from = next) {
            next = e.next[from];
            CSY_TRY(update(&e, from, node));
        }
        if (!eliminate(&e, node))
            return CSY_GAVE_UP;
        queue_up(&e, s, node->width);
    }
    return CSYM_SUCCESS;
}

int csy_factor_ldl(csy_context *ctx, ldl_t *f, index_t count, const cx *values)
{
    size_t bytes =
        (size_t)(f->size + WIDEST_SUPERNODE) * sizeof(cx); /* the BLAS may read a little further */
    if (!f->entries && !(f->entries = prefer_huge_pages(malloc(bytes), bytes)))
        return CSYM_NO_MEMORY;
    memset(f->entries, 0, bytes);
    for (index_t k = 0; k < count; k++)
        f->entries[f->places[k]] += values[k];
    return eliminate_all(ctx, f);
}

int csy_solve_ldl(csy_context *ctx, const ldl_t *f, index_t count, view_t x)
{
    CSY_SCOPE(ctx);
    cx *twins = cx_array(ctx, 2 * f->n);
    for (index_t j = 0; twins && j < count; j += 2) {
        cx *one = column_of(x, j), *other = column_of(x, min_index(j + 1, count - 1));
        for (index_t i = 0; i < f->n; i++) {
            twins[2 * (index_t)f->position[i]] = one[i];
            twins[2 * (index_t)f->position[i] + 1] = other[i];
        }
        ctx->kernels->sparse_solve(f->count, f->nodes, (const pair_t *)f->entries, (twin_t *)twins);
        for (index_t i = 0; i < f->n; i++) {
            one[i] = twins[2 * (index_t)f->position[i]];
            other[i] = twins[2 * (index_t)f->position[i] + 1];
        }
    }
    return twins ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}
