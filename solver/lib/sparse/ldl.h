/* A sparse L D L^T that takes its pivots in a given order. Most matrices allow that, and its solves
 * are several times quicker than those of MUMPS, which spend their time on starting each node. */
#pragma once

#include "kernels/kernels.h"
#include "linalg/views.h"

/* Entries of a symmetric matrix in either triangle, which add up. Indices count from 1. */
typedef struct {
    index_t n, count;
    const int *rows, *columns;
} pattern_t;

/* Its arrays are from malloc, since they outlast a solve. */
typedef struct {
    index_t n, count;
    index_t size, bytes; /* of the entries; of all arrays */
    index_t *places;     /* of the pattern's entries among those of L */
    supernode_t *nodes;
    int *position; /* of each unknown among the pivots */
    int *owner;    /* the node of each pivot */
    int *rows;     /* of all nodes */
    cx *entries;   /* NULL until it is factored */
} ldl_t;

/* Finds the shape of L. `position` has each unknown's turn, counted from 1. */
int csy_plan_ldl(csy_context *ctx, pattern_t pattern, const int *position, ldl_t *f);

/* CSY_GAVE_UP at a pivot that has no reciprocal. Small pivots are the caller's to notice. */
int csy_factor_ldl(csy_context *ctx, ldl_t *f, index_t count, const cx *values);

int csy_solve_ldl(csy_context *ctx, const ldl_t *f, index_t count, view_t x);

void csy_free_ldl(ldl_t *f);
