/* Disjoint sets of indices. Each starts as its own parent. */
#pragma once

#include "base/context.h"

/* In a forest of sets, the member that stands for j's. */
static inline index_t find_root(index_t *parent, index_t j)
{
    while (parent[j] != j)
        j = parent[j] = parent[parent[j]];
    return j;
}

static inline void join_sets(index_t *parent, index_t i, index_t j)
{
    parent[find_root(parent, i)] = find_root(parent, j);
}

static inline void separate_all(index_t count, index_t *parent)
{
    for (index_t j = 0; j < count; j++)
        parent[j] = j;
}

/* Lists the set for which `root` stands, and returns its size: 0 if it stands for none. */
static inline index_t list_set(index_t count, index_t *parent, index_t root, index_t *members)
{
    index_t size = 0;
    for (index_t j = 0; j < count && parent[root] == root; j++)
        if (find_root(parent, j) == root)
            members[size++] = j;
    return size;
}
