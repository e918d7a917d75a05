/* A block of vectors whose columns may be shared out among processes, with the global sum behind
 * it. What is written against this serves one process and many. A NULL block is wholly here; of any
 * other, all processes call each function at once. */
#pragma once

#include "base/context.h"

/* Is shown `count` consecutive columns, of which the first is column `first` of the whole. */
typedef int column_visit_t(void *data, index_t first, index_t count, double _Complex *columns,
                           index_t ld);

typedef struct block {
    index_t first, count, total; /* this process's columns, and all */
    void *owner;
    int (*agree)(const struct block *self, int status);
    void (*sum)(const struct block *self, index_t count, double *values);
    int (*visit)(const struct block *self, column_visit_t *visit, void *data); /* all, in order */
} block_t;

/* The gravest status of any process, counting an allocation that has failed. */
static inline int agree_on(const csy_context *ctx, const block_t *block, int status)
{
    return block ? block->agree(block, status) : csy_exhausted(ctx) ? CSYM_NO_MEMORY : status;
}

/* Only doubles are ever shared. */
static inline void sum_over(const block_t *block, index_t count, void *doubles)
{
    if (block)
        block->sum(block, count, doubles);
}

static inline index_t total_of(const block_t *block, index_t count)
{
    double total = (double)count;
    sum_over(block, 1, &total);
    return (index_t)total;
}

static inline index_t first_here(const block_t *block)
{
    return block ? block->first : 0;
}

static inline bool is_here(const block_t *block, index_t column)
{
    return !block || (column >= block->first && column < block->first + block->count);
}

/* Of one double for each column, every process has set its own. This gives it the others. */
static inline void exchange_over(const block_t *block, void *doubles)
{
    for (index_t j = 0; block && j < block->total; j++)
        ((double *)doubles)[j] = is_here(block, j) ? ((double *)doubles)[j] : 0;
    sum_over(block, block ? block->total : 0, doubles);
}
