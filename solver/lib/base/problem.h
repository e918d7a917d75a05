/* What every method takes and gives. The types exist for each precision, so that a method can hand
 * its problem to another precision. Fill them by member name: a new member then defaults to 0. */
#pragma once

#include "base/scalar.h"

// NOLINTBEGIN(bugprone-macro-parentheses)
#define DECLARE_PROBLEM(precision, complex_t, magnitude_t)                                    \
    /* One triangle of a symmetric matrix. It stands for the entries times 2^-exponent, whose \
     * largest part is near 1. Band storage is a lower triangle with ld = bandwidth. */       \
    typedef struct {                                                                          \
        index_t n;                                                                            \
        complex_t *entries;                                                                   \
        index_t ld;                                                                           \
        bool upper;                                                                           \
        index_t bandwidth;                                                                    \
        long exponent;                                                                        \
    } csy_##precision##_symmetric;                                                            \
                                                                                              \
    typedef struct {                                                                          \
        csy_##precision##_symmetric a;                                                        \
        bool vectors;                                                                         \
    } csy_##precision##_problem;                                                              \
                                                                                              \
    /* Eigenpairs of the scaled matrix, in any order. */                                      \
    typedef struct {                                                                          \
        index_t rows;                                                                         \
        index_t count;                                                                        \
        complex_t *w;                                                                         \
        complex_t *x; /* NULL without vectors; may be the matrix's own memory */              \
        index_t ldx;                                                                          \
        magnitude_t *condition;                                                               \
        magnitude_t *residual; /* the backward error, relative to `norm` */                   \
        magnitude_t norm;      /* Frobenius, of the scaled matrix */                          \
    } csy_##precision##_pairs
// NOLINTEND(bugprone-macro-parentheses)

DECLARE_PROBLEM(single, float _Complex, double);
DECLARE_PROBLEM(double, double _Complex, double);
DECLARE_PROBLEM(quad, csym_complex_quad, long double);
DECLARE_PROBLEM(mpc, __mpc_struct, long double);

typedef GENERIC(symmetric) symmetric_t;
typedef GENERIC(problem) problem_t;
typedef GENERIC(pairs) pairs_t;

static inline cx *symmetric_entry(const symmetric_t *a, index_t i, index_t j)
{
    return (i < j) == a->upper ? &a->entries[i + j * a->ld] : &a->entries[j + i * a->ld];
}

/* Some consecutive pairs, in place. */
static inline pairs_t pairs_from(const pairs_t *pairs, index_t first, index_t count)
{
    pairs_t part = *pairs;
    part.count = count;
    part.w += first;
    part.x = pairs->x ? &pairs->x[first * pairs->ldx] : NULL;
    part.condition += first;
    part.residual += first;
    return part;
}

/* Allocates `count` pairs, with room for their vectors only if asked. */
int GENERIC(new_pairs)(csy_context *ctx, pairs_t *pairs, index_t rows, index_t count,
                       bool with_vectors);

void GENERIC(swap_pairs)(const csy_context *ctx, pairs_t *pairs, index_t j, index_t k);
