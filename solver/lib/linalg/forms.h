/* What the stages pass to each other, and the plain loops that they share. */
#pragma once

#include "base/problem.h"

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

/* z / |z|, or 1 for zero. */
static inline void set_direction(const csy_context *ctx, cx *to, const cx *z)
{
    cx *size = CX_TEMP(ctx);
    if (cx_is_zero(z)) {
        cx_set_mag(to, 1, 0);
        return;
    }
    cx_scale(to, z, -cx_largest_exponent(1, z));
    cx_conjugate(size, to);
    cx_mul(size, size, to);
    cx_drop_imag(size);
    cx_sqrt(size, size);
    cx_inverse(size, size);
    cx_mul(to, to, size);
}

/* The rotation with c^2 + s^2 = 1 that takes (x, y) to (0, length). False if none exists. */
bool GENERIC(make_rotation)(const csy_context *ctx, cx *c, cx *s, cx *length, const cx *x,
                            const cx *y);

mag_t GENERIC(norm_squared)(index_t n, const cx *x);
void GENERIC(dot)(cx *to, index_t n, const cx *x, const cx *y);

/* Scales x to x^T x = 1, or to |x| = 1 if its condition number is above `limit`, and returns
 * that condition number. */
mag_t GENERIC(normalize)(const csy_context *ctx, index_t n, cx *x, mag_t limit);

/* The same for a caller that has |x|^2, and x^T x in `scale`, which is overwritten. */
mag_t GENERIC(normalize_from_sums)(const csy_context *ctx, index_t n, cx *x, mag_t length_squared,
                                   cx *scale, mag_t limit);
