/* What the stages pass to each other, and the complex orthogonal rotations that they share. */
#pragma once

#include "base/problem.h"
#include "linalg/vectors.h"

/* A column-major matrix Y that every transformation Q of the problem also changes, to Y Q.
 * Starting from the identity it ends as the eigenvectors. It may have no rows. */
typedef struct {
    cx *y;
    index_t rows;
    index_t ld;
} carried_t;

typedef struct {
    index_t n;
    cx *d;
    cx *e; /* e[i] couples i and i + 1; it has n elements */
} tridiagonal_t;

/* (x, y) = (c x - s y, s x + c y) */
static inline void rotate_pair(cx *x, cx *y, const cx *c, const cx *s, cx *temp)
{
    cx_mul(temp, c, x);
    cx_submul(temp, s, y);
    cx_mul(y, c, y);
    cx_addmul(y, s, x);
    cx_set(x, temp);
}

/* The rotation with c^2 + s^2 = 1 that takes (x, y) to (0, length). False if none exists. */
bool GENERIC(make_rotation)(const csy_context *ctx, cx *c, cx *s, cx *length, const cx *x,
                            const cx *y);
