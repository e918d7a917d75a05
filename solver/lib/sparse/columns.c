#include "linalg/forms.h"
#include "linalg/input.h"
#include "sparse/sparse.h"

/* In the lower triangle. `entry` is NULL for a diagonal's place. */
typedef struct {
    int index[2];
    const cx *entry;
} triplet_t;

enum { ROW, COLUMN };

/* Counts the entries, and lists them if there is room. */
static index_t list_entries(const symmetric_t *m, triplet_t *list)
{
    bool compressed = m->storage == AS_COLUMNS;
    index_t count = 0, base = compressed ? m->starts[0] : 0;
    for (index_t j = 0; j < m->n; j++) {
        index_t first = compressed ? m->starts[j] - base : 0;
        column_t column = compressed ? (column_t){&m->entries[first], 0,
                                                  m->starts[j + 1] - m->starts[j], &m->rows[first]}
                                     : stored_column(m, j);
        if (list)
            list[count] = (triplet_t){{(int)j, (int)j}, NULL};
        count++;
        for (index_t k = 0; k < column.length; k++) {
            index_t i = row_in(column, k) - base;
            if ((m->upper ? i > j : i < j) ||
                cx_largest_exponent(1, &column.entries[k]) == LONG_MIN)
                continue;
            if (list)
                list[count] =
                    (triplet_t){{(int)max_index(i, j), (int)min_index(i, j)}, &column.entries[k]};
            count++;
        }
    }
    return count;
}

/* Stable. `ends` has n + 1 elements. */
static void sort_by_index(index_t n, index_t count, int which, const triplet_t *from, triplet_t *to,
                          int *ends)
{
    for (index_t j = 0; j <= n; j++)
        ends[j] = 0;
    for (index_t k = 0; k < count; k++)
        ends[from[k].index[which] + 1]++;
    for (index_t j = 0; j < n; j++)
        ends[j + 1] += ends[j];
    for (index_t k = 0; k < count; k++)
        to[ends[from[k].index[which]]++] = from[k];
}

int GENERIC(compress_columns)(csy_context *ctx, symmetric_t *m)
{
    index_t n = m->n, count = list_entries(m, NULL), kept = 0;
    if (count > INT_MAX)
        return CSYM_NO_MEMORY;
    int *starts = CSY_NEW(ctx, int, n + 1), *rows = CSY_NEW(ctx, int, count);
    cx *entries = cx_array(ctx, count);
    CSY_SCOPE(ctx);
    triplet_t *list = CSY_NEW(ctx, triplet_t, 2 * count);
    if (!list || csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    list_entries(m, list);
    sort_by_index(n, count, ROW, list, list + count, starts);
    sort_by_index(n, count, COLUMN, list + count, list, starts);
    for (index_t k = 0; k < count; k++) {
        const int *index = list[k].index;
        if (k == 0 || index[ROW] != list[k - 1].index[ROW] ||
            index[COLUMN] != list[k - 1].index[COLUMN]) {
            if (index[ROW] == index[COLUMN])
                starts[index[COLUMN]] = (int)kept;
            rows[kept] = index[ROW];
            cx_set_mag(&entries[kept++], 0, 0);
        }
        if (list[k].entry)
            cx_add(&entries[kept - 1], &entries[kept - 1], list[k].entry);
    }
    starts[n] = (int)kept;
    *m = (symmetric_t){AS_COLUMNS, n, entries, .starts = starts, .rows = rows};
    return GENERIC(scan_input)(m);
}

int GENERIC(spread_columns)(csy_context *ctx, symmetric_t *m, const int *places, index_t width)
{
    index_t n = m->n;
    bool banded = width < n - 1;
    symmetric_t spread = {banded ? AS_BAND : AS_DENSE, n, cx_array(ctx, n * (width + 1)),
                          banded ? width : n, .bandwidth = width};
    if (!spread.entries)
        return CSYM_NO_MEMORY;
    for (index_t k = 0; k < n * (width + 1); k++)
        cx_set_mag(&spread.entries[k], 0, 0);
    for (index_t j = 0; j < n; j++)
        for (index_t k = m->starts[j]; k < m->starts[j + 1]; k++)
            cx_set(symmetric_entry(&spread, places ? places[m->rows[k]] : m->rows[k],
                                   places ? places[j] : j),
                   &m->entries[k]);
    *m = spread;
    return GENERIC(scan_input)(m);
}

int GENERIC(scale_columns)(csy_context *ctx, symmetric_t *m, const long *exponents, long shift)
{
    cx *entries = cx_array(ctx, m->starts[m->n]);
    if (!entries)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < m->n; j++)
        for (index_t k = m->starts[j]; k < m->starts[j + 1]; k++)
            cx_scale(&entries[k], &m->entries[k],
                     shift + (exponents ? exponents[m->rows[k]] + exponents[j] : 0));
    m->entries = entries;
    m->exponent = 0;
    return CSYM_SUCCESS;
}

void GENERIC(multiply_columns)(const symmetric_t *m, const cx *x, cx *y)
{
    for (index_t j = 0; j < m->n; j++)
        cx_mul(&y[j], &m->entries[m->starts[j]], &x[j]);
    for (index_t j = 0; j < m->n; j++) {
        for (index_t k = m->starts[j] + 1; k < m->starts[j + 1]; k++) {
            cx_addmul(&y[m->rows[k]], &m->entries[k], &x[j]);
            cx_addmul(&y[j], &m->entries[k], &x[m->rows[k]]);
        }
    }
}

mag_t GENERIC(columns_norm)(const symmetric_t *m)
{
    mag_t sum = 0;
    for (index_t j = 0; j < m->n; j++)
        for (index_t k = m->starts[j]; k < m->starts[j + 1]; k++)
            sum += (1 + (m->rows[k] != j)) * cx_abs_squared(&m->entries[k]);
    return mag_sqrt(sum);
}
