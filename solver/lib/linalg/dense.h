/* Passes over whole double-precision matrices. */
#pragma once

#include "linalg/threads.h"
#include "linalg/views.h"

void csy_transpose(const csy_context *ctx, index_t n, view_t a);

/* Writes the scaled input's upper triangle, or both, and returns its norm. */
double csy_load_upper(const csy_context *ctx, const symmetric_t *input, view_t to, bool mirror);

/* Scales vector j to x^T x = 1 if its condition number is at most `limit`, else to |x| = 1, and
 * records the condition number. */
void csy_normalize_vector(const csy_context *ctx, pairs_t *pairs, index_t j, double limit);

/* X = X op(Y) for square Y of order k, a few rows at a time. */
int csy_combine_columns(csy_context *ctx, index_t rows, index_t k, view_t x,
                        enum CBLAS_TRANSPOSE op, view_t y);

void csy_conjugate(index_t rows, index_t columns, view_t a);

/* Spreads out columns that hold real numbers in their first half. */
void csy_widen_reals(index_t rows, index_t columns, view_t a);

/* A X for a square A, where each column of X starts with n real numbers, not yet widened. */
void csy_multiply_by_reals(index_t n, index_t columns, view_t a, view_t x, view_t product);

/* Row and column order[i] of `from` become row and column i. */
void csy_permute_symmetric(index_t n, view_t to, const index_t *order, view_t from);

/* The reverse, in place. `scratch` is n by n. */
void csy_restore_symmetric(index_t n, view_t a, const index_t *order, view_t scratch);

/* Row i goes back to row order[i]. `scratch` has a column's length. */
void csy_restore_rows(const pairs_t *pairs, const index_t *order, cx *scratch);

/* As `multiply`, with a beta of 0 or 1. Where it is quicker, this takes three real products in
 * place of four. The errors of both parts are then small beside the entries' moduli only. */
int csy_product(csy_context *ctx, enum CBLAS_TRANSPOSE op, index_t m, index_t n, index_t k,
                double alpha, view_t a, view_t b, double beta, view_t c);

/* The same where seven digits are enough, for an A whose largest entries are not far from 1. */
int csy_coarse_product(csy_context *ctx, enum CBLAS_TRANSPOSE op, index_t m, index_t n, index_t k,
                       double alpha, view_t a, view_t b, double beta, view_t c);
