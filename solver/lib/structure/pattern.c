/* What the sizes of the entries show. */
#include "structure/structure.h"

index_t csy_find_components(index_t n, view_t a, index_t bandwidth, index_t *order, index_t *ends)
{
    /* A breadth-first search, with `order` as its queue and `ends` as each row's group. */
    index_t *group = ends, groups = 0, seen = 0;
    for (index_t j = 0; j < n; j++)
        group[j] = -1;
    for (index_t start = 0; seen < n; start++) {
        if (group[start] >= 0)
            continue;
        group[start] = groups;
        order[seen++] = start;
        for (index_t next = seen - 1; next < seen && seen < n; next++) {
            index_t j = order[next];
            for (index_t i = max_index(0, j - bandwidth); i < min_index(n, j + bandwidth + 1);
                 i++) {
                if (group[i] < 0 && column_of(a, j)[i] != 0) {
                    group[i] = groups;
                    order[seen++] = i;
                }
            }
        }
        groups++;
    }
    /* The queue has the groups in turn. Sorting each keeps a band narrow. */
    for (index_t g = 0, first = 0; g < groups && groups > 1; g++)
        for (index_t i = order[first]; i < n; i++)
            if (group[i] == g)
                order[first++] = i;
    for (index_t k = 0; k < n; k++)
        order[k] += n * group[order[k]];
    for (index_t k = 0; k < n; k++) {
        ends[order[k] / n] = k + 1;
        order[k] %= n;
    }
    return groups;
}

/* Several running maxima, so that one comparison need not wait for the last. */
static double largest_weighted(index_t count, const cx *x, const double *weights)
{
    double most[4] = {0, 0, 0, 0};
    index_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (index_t k = 0; k < 4; k++)
            most[k] = mag_max(most[k], size_of(x[i + k]) * weights[i + k]);
    for (; i < count; i++)
        most[0] = mag_max(most[0], size_of(x[i]) * weights[i]);
    return mag_max(mag_max(most[0], most[1]), mag_max(most[2], most[3]));
}

/* The largest entry of row j is about d_j times the largest d that it meets, so a_ij over its root
 * is at most d_i, and reaches that for the largest neighbour. */
double csy_find_grading(index_t n, view_t a, index_t bandwidth, double *d, double *scratch)
{
    double largest = 0, least = DBL_MAX;
    for (index_t j = 0; j < n; j++)
        scratch[j] = 1;
    for (int pass = 0; pass < 2; pass++) {
        for (index_t j = 0; j < n; j++) {
            index_t top = max_index(0, j - bandwidth), end = min_index(n, j + bandwidth + 1);
            d[j] = largest_weighted(end - top, &column_of(a, j)[top], &scratch[top]);
        }
        for (index_t j = 0; j < n && pass == 0; j++)
            scratch[j] = 1 / sqrt(d[j] + DBL_MIN);
    }
    for (index_t j = 0; j < n; j++) {
        d[j] = mag_max(d[j], sqrt(size_of(column_of(a, j)[j])));
        largest = mag_max(largest, d[j]);
        least = d[j] > 0 ? mag_min(least, d[j]) : least;
    }
    return largest / least * (largest / least);
}

void csy_order_by_size(index_t n, const double *d, index_t *order)
{
    for (index_t j = 0; j < n; j++) {
        index_t place = j;
        for (; place > 0 && d[order[place - 1]] < d[j]; place--)
            order[place] = order[place - 1];
        order[place] = j;
    }
}
