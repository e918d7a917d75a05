/* Vectors in fixed point, with the form x^T y. Everything is done to the working precision. */
#pragma once

#include "fixed/fixed.h"

/* Columns with the limbs of the working precision. */
static inline fixed_t new_columns(csy_context *ctx, index_t rows, index_t count)
{
    return csy_new_fixed(ctx, rows, count, limbs_for(ctx->work_bits));
}

static inline int multiply_fixed(csy_context *ctx, fixed_t c, update_t how, fixed_t a,
                                 factor_form_t form, fixed_t b)
{
    return csy_relative_product(ctx, c, how, a, form, b, ctx->work_bits);
}

/* The same for a B of MPC numbers without gaps. */
int csy_multiply_by_numbers(csy_context *ctx, fixed_t c, update_t how, fixed_t a,
                            factor_form_t form, const cx *b);

/* And for such a C, with `count` columns. It may be B. */
int csy_multiply_wide(csy_context *ctx, fixed_t a, factor_form_t form, index_t count, const cx *b,
                      cx *c);

int csy_fixed_dot(csy_context *ctx, cx *to, fixed_t x, fixed_t y);

/* x -= Z Z^T x, again while that cancels most of x. */
int csy_project_out(csy_context *ctx, fixed_t z, fixed_t x);

/* Scales each column to x^T x = 1, or to |x| = 1 if its condition number is above the limit. */
int csy_normalize_columns(csy_context *ctx, fixed_t x, mag_t limit, mag_t *conditions);

/* Normalizes X, and stores it and its condition numbers as these pairs. */
int csy_store_vectors(csy_context *ctx, fixed_t x, pairs_t *pairs);

/* Stores the values of those vectors, and their residuals for A. The pairs have its norm. */
int csy_store_values(csy_context *ctx, fixed_t a, fixed_t x, const cx *w, pairs_t *pairs);

/* Column j of R, beside that of X and the norm. */
mag_t csy_relative_residual(const csy_context *ctx, fixed_t r, fixed_t x, index_t j, mag_t norm);
