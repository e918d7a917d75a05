/* The shape of a sparse L, from its elimination tree (Liu). Row i of L has an entry in each column
 * on the way up that tree from an entry of the matrix's row i to i. */
#include "sparse/ldl.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    index_t n;
    index_t *starts; /* of the rows of the lower triangle, in the pivots' order */
    int *columns;
    int *parent, *below; /* of each column: its parent or -1, and its entries below the diagonal */
    int *marks;
} tree_t;

static void locate(pattern_t pattern, const int *position, index_t k, int *row, int *column)
{
    int one = position[pattern.rows[k] - 1], other = position[pattern.columns[k] - 1];
    *row = one > other ? one : other;
    *column = one > other ? other : one;
}

static void grow_tree(pattern_t pattern, const int *position, const tree_t *t)
{
    int i = 0, j = 0;
    memset(t->starts, 0, (size_t)(t->n + 1) * sizeof *t->starts);
    for (index_t k = 0; k < pattern.count; k++) {
        locate(pattern, position, k, &i, &j);
        t->starts[i]++;
    }
    for (i = 0; i < t->n; i++)
        t->starts[i + 1] += t->starts[i];
    for (index_t k = 0; k < pattern.count; k++) {
        locate(pattern, position, k, &i, &j);
        t->columns[--t->starts[i]] = j;
    }
    for (i = 0; i < t->n; i++) {
        t->parent[i] = -1;
        t->marks[i] = i; /* a short cut towards the root */
        for (index_t k = t->starts[i]; k < t->starts[i + 1]; k++) {
            for (int next = t->columns[k]; (j = next) != i; t->marks[j] = i) {
                t->parent[j] = t->marks[j] == j ? i : t->parent[j];
                next = t->marks[j] == j ? i : t->marks[j];
            }
        }
    }
}

/* Gives each subtree consecutive places, with its root last. That changes no entry of L. */
static void order_by_subtrees(const tree_t *t, int *position)
{
    int *sizes = t->below, *ends = t->marks, *places = sizes, roots_end = (int)t->n;
    for (index_t j = 0; j < t->n; j++)
        sizes[j] = 1;
    for (index_t j = 0; j < t->n; j++)
        if (t->parent[j] >= 0)
            sizes[t->parent[j]] += sizes[j];
    for (index_t j = t->n - 1; j >= 0; j--) {
        int *end = t->parent[j] >= 0 ? &ends[t->parent[j]] : &roots_end;
        ends[j] = *end - 1;
        *end -= sizes[j];
        places[j] = ends[j];
    }
    for (index_t i = 0; i < t->n; i++)
        position[i] = places[position[i]];
}

static int count_entries(const csy_context *ctx, const tree_t *t)
{
    for (int i = 0; i < t->n; i++) {
        if (i % LDL_PROGRESS_ROWS == 0 && csy_cancelled(ctx, "ordering", i, t->n))
            return CSYM_CANCELLED;
        t->below[i] = 0;
        t->marks[i] = i;
        for (index_t k = t->starts[i]; k < t->starts[i + 1]; k++) {
            for (int j = t->columns[k]; t->marks[j] != i; j = t->parent[j]) {
                t->marks[j] = i;
                t->below[j]++;
            }
        }
    }
    return CSYM_SUCCESS;
}

/* A column joins its child's node if that stores few zeros. Returns the number of nodes. */
static index_t group_columns(const tree_t *t, int *owner)
{
    index_t count = 0, width = 0, zeros = 0;
    for (index_t j = 0; j < t->n; j++, width++) {
        bool chained = j > 0 && t->parent[j - 1] == j;
        zeros += chained ? width * (t->below[j] + 1 - t->below[j - 1]) : 0;
        if (!chained || !supernode_pays(width + 1, t->below[j], zeros)) {
            count++;
            width = zeros = 0;
        }
        owner[j] = (int)count - 1;
    }
    return count;
}

static int list_rows(const tree_t *t, ldl_t *f)
{
    index_t total = 0;
    for (int j = 0, first = 0; j < t->n; j++) {
        if (j + 1 < t->n && f->owner[j + 1] == f->owner[j])
            continue;
        int width = j + 1 - first, height = width + t->below[j];
        f->nodes[f->owner[j]] = (supernode_t){first, width, height, .start = f->size};
        f->size += (index_t)width * height;
        total += height;
        first = j + 1;
    }
    if (!(f->rows = malloc((size_t)(total + 1) * sizeof(int))))
        return CSYM_NO_MEMORY;
    f->bytes += total * (index_t)sizeof(int) + f->size * (index_t)sizeof(cx);
    for (index_t s = f->count - 1; s >= 0; s--) {
        f->nodes[s].rows = &f->rows[total -= f->nodes[s].height];
        f->nodes[s].height = 0;
    }
    for (int i = 0; i < t->n; i++) {
        supernode_t *node = &f->nodes[f->owner[i]];
        node->rows[node->height++] = i;
        for (index_t k = t->starts[i]; k < t->starts[i + 1]; k++) {
            for (node = &f->nodes[f->owner[t->columns[k]]]; node->rows[node->height - 1] != i;
                 node = &f->nodes[f->owner[t->parent[node->first + node->width - 1]]])
                node->rows[node->height++] = i;
        }
    }
    return CSYM_SUCCESS;
}

static index_t place_of(const ldl_t *f, int row, int column)
{
    const supernode_t *node = &f->nodes[f->owner[column]];
    index_t low = 0;
    for (index_t left = node->height; left > 1; left -= left / 2)
        low += node->rows[low + left / 2] <= row ? left / 2 : 0;
    return node->start + low * node->width + column - node->first;
}

int csy_plan_ldl(csy_context *ctx, pattern_t pattern, const int *position, ldl_t *f)
{
    CSY_SCOPE(ctx);
    index_t n = pattern.n;
    tree_t t = {n,
                CSY_NEW(ctx, index_t, n + 1),
                CSY_NEW(ctx, int, pattern.count),
                CSY_NEW(ctx, int, n),
                CSY_NEW(ctx, int, n),
                CSY_NEW(ctx, int, n)};
    csy_free_ldl(f);
    f->n = n;
    f->places = malloc((size_t)pattern.count * sizeof *f->places);
    f->position = malloc((size_t)n * 2 * sizeof(int));
    if (csy_exhausted(ctx) || !f->places || !f->position)
        return CSYM_NO_MEMORY;
    f->owner = f->position + n;
    for (index_t i = 0; i < n; i++)
        f->position[i] = position[i] - 1;
    grow_tree(pattern, f->position, &t);
    order_by_subtrees(&t, f->position);
    grow_tree(pattern, f->position, &t);
    CSY_TRY(count_entries(ctx, &t));
    f->count = group_columns(&t, f->owner);
    f->bytes =
        (pattern.count + n) * (index_t)sizeof(index_t) + f->count * (index_t)sizeof *f->nodes;
    f->nodes = calloc((size_t)f->count + 1, sizeof *f->nodes);
    CSY_TRY(f->nodes ? list_rows(&t, f) : CSYM_NO_MEMORY);
    for (index_t k = 0; k < pattern.count; k++) {
        int row = 0, column = 0;
        locate(pattern, f->position, k, &row, &column);
        f->places[k] = place_of(f, row, column);
    }
    return CSYM_SUCCESS;
}

void csy_free_ldl(ldl_t *f)
{
    free(f->places);
    free(f->nodes);
    free(f->position);
    free(f->rows);
    free(f->entries);
    *f = (ldl_t){0};
}
