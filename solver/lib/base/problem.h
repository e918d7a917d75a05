/* What every method takes and gives, in the precision that the source is compiled for. */
#pragma once

#include "base/scalar.h"

/* The caller's matrix. Methods solve A 2^-exponent, whose largest part is near 1. */
typedef struct {
    index_t n;
    cx *a;
    index_t lda;
    bool upper;
    index_t bandwidth;
    long exponent;
} input_t;

/* Eigenpairs of the scaled matrix, in any order. */
typedef struct {
    index_t n;
    cx *w;
    cx *x; /* NULL when only values are wanted; may be the input's memory */
    index_t ldx;
    mag_t *condition;
    mag_t *residual; /* the backward error, relative to `norm` */
    mag_t norm;      /* Frobenius, of the scaled matrix */
} pairs_t;

static inline cx *input_entry(const input_t *input, index_t i, index_t j)
{
    return (i < j) == input->upper ? &input->a[i + j * input->lda] : &input->a[j + i * input->lda];
}

/* Finds the bandwidth and exponent, or returns CSYM_NOT_FINITE. */
int GENERIC(scan_input)(input_t *input);

/* Writes both triangles of the scaled matrix, and returns its norm. */
mag_t GENERIC(load_input)(const input_t *input, cx *full, index_t ld);

/* Allocates all members, x only if asked. */
int GENERIC(new_pairs)(csy_context *ctx, pairs_t *pairs, index_t n, bool with_vectors);

/* Scales x to x^T x = 1, or to |x| = 1 if its condition number is above `limit`, and returns
 * that condition number. */
mag_t GENERIC(normalize)(const csy_context *ctx, index_t n, cx *x, mag_t limit);

mag_t GENERIC(norm_squared)(index_t n, const cx *x);
void GENERIC(dot)(cx *to, index_t n, const cx *x, const cx *y);

void GENERIC(swap_pairs)(const csy_context *ctx, pairs_t *pairs, index_t j, index_t k);

/* Sorts the pairs, undoes the scaling, fills the optional arrays and returns the status. */
int GENERIC(deliver)(csy_context *ctx, pairs_t *pairs, long exponent, real_t *condition,
                     real_t *error);

/* The methods that run the paper's algorithm as printed. */
int GENERIC(textbook)(csy_context *ctx, const input_t *input, pairs_t *pairs);

/* `fast` and `accurate`: each precision has its own route, in drivers/. */
int GENERIC(tuned)(csy_context *ctx, const input_t *input, pairs_t *pairs);

/* Solves in MPC with guard digits, and rounds. */
int GENERIC(solve_widened)(csy_context *ctx, const input_t *input, pairs_t *pairs);

/* An expert driver whose first six arguments have been checked. */
int GENERIC(drive)(const input_t *input, bool vectors, cx *w, real_t *condition, real_t *error,
                   long bits, const csym_options *options, csym_report *report);

static inline input_t input_of(char uplo, int n, cx *a, int lda)
{
    return (input_t){.n = n, .a = a, .lda = lda, .upper = uplo == 'U' || uplo == 'u'};
}

static inline bool wants_vectors(char jobz)
{
    return jobz == 'V' || jobz == 'v';
}
