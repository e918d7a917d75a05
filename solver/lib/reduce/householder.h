/* The paper's generalized Householder reflections, in plain loops and any precision. */
#pragma once

#include "linalg/forms.h"

/* Turns y into the v of H = I - v v^T with H y = image e_m and v^T v = 2. v is zero where y
 * already has that form, apart from entries of total size `negligible`. */
int ON_WIDTH(make_reflector)(csy_context *ctx, index_t m, cx *y, cx *image, mag_t negligible);

/* B = H B H on the upper triangle. `work` has m elements. */
void ON_WIDTH(reflect_symmetric)(const csy_context *ctx, index_t m, const cx *v, cx *b, index_t ld,
                                 cx *work);

/* Y = Y H on the first m columns. `work` has an element per row. */
void ON_WIDTH(reflect_rows)(index_t m, const cx *v, carried_t carried, cx *work);

/* x = H x */
void ON_WIDTH(reflect_vector)(const csy_context *ctx, index_t m, const cx *v, cx *x);

/* Z^T A Z = T, from the last column to the first. Only the upper triangle is read; column j is
 * left holding the reflector of order j. */
int ON_WIDTH(tridiagonalize)(csy_context *ctx, cx *a, index_t ld, mag_t norm, tridiagonal_t t,
                             carried_t carried);
