/* For drivers that work in double precision or in MPC, whatever precision the caller has, and that
 * hand problems of their own to the general driver. */
#pragma once

#include "drivers/drive.h"

#if defined(CSY_MPC)
enum { OWN_PRECISION = CSYM_MPC };
#else
enum { OWN_PRECISION = CSYM_DOUBLE };
#endif

/* Element k of one of the caller's arrays. */
void GENERIC(read_number)(const csym_problem *given, const void *array, index_t k, cx *to);
void GENERIC(write_number)(const csym_problem *given, void *array, index_t k, const cx *from);

/* A scanned copy in compressed columns, in the caller's scope. */
int GENERIC(read_matrix)(csy_context *ctx, const csym_problem *given, csym_matrix matrix,
                         symmetric_t *to);

/* Writes it out if most of its places are filled, which makes products quicker. */
int GENERIC(spread_if_full)(csy_context *ctx, symmetric_t *m);

/* Solves a problem whose numbers have the working precision, and gives its pairs with vectors, in
 * the caller's scope. Their errors are absolute. A warning counts as success. */
int GENERIC(solve_own)(csy_context *ctx, csym_problem problem, pairs_t *pairs);

/* Gives the caller these pairs, whose values and errors count 2^exponent times, and the status. */
int GENERIC(write_pairs)(csy_context *ctx, csym_problem *given, const pairs_t *pairs,
                         long exponent);

static inline csym_matrix a_of(const csym_problem *p)
{
    return (csym_matrix){p->a, p->lda, p->a_diagonals, p->a_starts, p->a_rows};
}

static inline csym_matrix b_of(const csym_problem *p)
{
    return (csym_matrix){p->b, p->ldb, p->b_diagonals, p->b_starts, p->b_rows};
}

/* For solve_own, from two matrices in compressed columns. B may be empty. */
static inline csym_problem pencil_of(index_t n, csym_matrix a, csym_matrix b)
{
    return (csym_problem){.n = (int)n,
                          .a = a.entries,
                          .a_starts = a.starts,
                          .a_rows = a.rows,
                          .b = b.entries,
                          .b_starts = b.starts,
                          .b_rows = b.rows};
}
