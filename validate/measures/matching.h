#pragma once

#include <stdbool.h>

/* Pairs rows with columns one to one so that the largest cost is least, and gives that cost.
 * costs[i * n + j] is that of row i with column j, and rows[j] receives the row of column j.
 * False if there is no memory. */
bool bottleneck_matching(long n, const double *costs, long *rows, double *largest);
