#include "measures/matching.h"

#include <stdlib.h>

typedef struct column {
    long row;      /* matched with this column, or -1 */
    long previous; /* the column before this one on the path, or -1 at its start */
    double cost;   /* of the cheapest step to this column so far */
    bool reached;
} column_t;

/* The column to reach next. A free one ends the search, so it wins if it costs nothing extra. */
static long cheapest_column(long n, const column_t *columns, double allowed)
{
    long best = -1;
    for (long j = 0; j < n; j++) {
        if (columns[j].reached)
            continue;
        if (columns[j].row < 0 && columns[j].cost <= allowed)
            return j;
        if (best < 0 || columns[j].cost < columns[best].cost)
            best = j;
    }
    return best;
}

/* Adds a row along the alternating path whose dearest step is cheapest. */
static void add_row(long n, const double *costs, long start, column_t *columns, double *largest)
{
    long last = -1;
    for (long row = start; row >= 0; row = columns[last].row) {
        for (long j = 0; j < n; j++)
            if (last < 0 || (!columns[j].reached && costs[row * n + j] < columns[j].cost))
                columns[j] = (column_t){columns[j].row, last, costs[row * n + j], false};
        last = cheapest_column(n, columns, *largest);
        columns[last].reached = true;
        *largest = columns[last].cost > *largest ? columns[last].cost : *largest;
    }
    for (; last >= 0; last = columns[last].previous)
        columns[last].row =
            columns[last].previous < 0 ? start : columns[columns[last].previous].row;
}

bool matching_create(matching_t *m, long n, message_t *why)
{
    size_t count = (size_t)n + 1;
    *m = (matching_t){n, malloc(count * count * sizeof(double)), malloc(count * sizeof(long)),
                      malloc(count * sizeof(column_t))};
    return (m->costs && m->rows && m->columns) ||
           FAIL(why, "not enough memory for matching eigenvalues");
}

void matching_free(matching_t *m)
{
    free(m->costs);
    free(m->rows);
    free(m->columns);
}

double matching_solve(matching_t *m)
{
    double largest = 0;
    for (long j = 0; j < m->n; j++)
        m->columns[j].row = -1;
    for (long row = 0; row < m->n; row++)
        add_row(m->n, m->costs, row, m->columns, &largest);
    for (long j = 0; j < m->n; j++)
        m->rows[j] = m->columns[j].row;
    return largest;
}
