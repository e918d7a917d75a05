/* Pairs rows with columns, one to one, so that the largest cost is least. */
#pragma once

#include "numbers/message.h"

typedef struct {
    long n;
    double *costs; /* of row i with column j, at i * n + j */
    long *rows;    /* the result: the row of each column */
    struct column *columns;
} matching_t;

#define LOCAL_MATCHING(name) __attribute__((cleanup(matching_free))) matching_t name = {0}

bool matching_create(matching_t *matching, long n, message_t *why);
void matching_free(matching_t *matching);

/* Returns the largest cost. */
double matching_solve(matching_t *matching);
