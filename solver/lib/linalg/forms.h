/* The stages of the algorithm of Noble, Lubasch and Jentschura, in plain loops. */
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

/* Turns y into the v of H = I - v v^T with H y = image e_m and v^T v = 2. v is zero where y
 * already has that form, apart from entries of total size `negligible`. */
int GENERIC(make_reflector)(csy_context *ctx, index_t m, cx *y, cx *image, mag_t negligible);

/* B = H B H on the upper triangle. `work` has m elements. */
void GENERIC(reflect_symmetric)(const csy_context *ctx, index_t m, const cx *v, cx *b, index_t ld,
                                cx *work);

/* Y = Y H on the first m columns. `work` has an element per row. */
void GENERIC(reflect_rows)(index_t m, const cx *v, carried_t carried, cx *work);

/* x = H x */
void GENERIC(reflect_vector)(const csy_context *ctx, index_t m, const cx *v, cx *x);

/* Z^T A Z = T, from the last column to the first. Only the upper triangle is read; column j is
 * left holding the reflector of order j. */
int GENERIC(tridiagonalize)(csy_context *ctx, cx *a, index_t ld, mag_t norm, tridiagonal_t t,
                            carried_t carried);

/* The eigenvalue of [near, coupling; coupling, far] that is closer to `near`. */
void GENERIC(wilkinson_shift)(const csy_context *ctx, cx *shift, const cx *near, const cx *coupling,
                              const cx *far);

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

/* Implicit QL with Wilkinson's shift. Leaves the eigenvalues in t.d. */
int GENERIC(ql)(csy_context *ctx, tridiagonal_t t, mag_t norm, carried_t carried);

/* Shifted QL on the full matrix, by Householder factorization. */
int GENERIC(plain_ql)(csy_context *ctx, index_t n, cx *a, mag_t norm, cx *w, carried_t carried);

/* The QL sweeps that a problem of order n may take in all. */
static inline index_t sweep_budget(const csy_context *ctx, index_t n)
{
    /* Near a Jordan block convergence is linear, so the default grows with the precision. */
    index_t each = ctx->options.max_iterations;
    return n * (each ? each : 30 + cx_working_bits(ctx) / 2);
}

/* The paper's test, |E| <= tolerance |D|, with a floor for eigenvalues at zero. */
static inline bool is_negligible(mag_t coupling, mag_t diagonal, mag_t tolerance, mag_t norm)
{
    return coupling <= tolerance * mag_max(diagonal, norm * 0x1p-20);
}
