/* The tuned stages for a tridiagonal matrix, in double precision. */
#pragma once

#include "linalg/forms.h"
#include "linalg/views.h"

/* Splits t where it decouples, and finds its eigenvalues: those of a block stay in its range. */
int csy_tridiagonal_values(csy_context *ctx, tridiagonal_t t, double norm, cx *w);

/* Polishes all values, and gives them independent vectors of t and its condition numbers. `gaps`
 * are the values' distances from their nearest neighbours. */
int csy_tridiagonal_vectors(csy_context *ctx, tridiagonal_t t, const double *gaps, pairs_t *pairs);

/* Polishes w[first] to w[end - 1] and writes their vectors to the columns of x from 0 on. Close
 * eigenvalues may get the same vector. */
int csy_twisted_vectors(csy_context *ctx, tridiagonal_t t, const double *gaps, index_t first,
                        index_t end, pairs_t *pairs, view_t x);

/* How QL has fared on the block at hand, since it last split. */
typedef struct {
    enum {
        QL_FRESH,      /* nothing has gone wrong yet */
        QL_TAKEN_BACK, /* the last sweep cancelled too much */
        QL_STALLED     /* it has needed a random shift */
    } state;
    int sweeps; /* in this state */
} ql_history_t;

typedef enum { MANY_SHIFTS, WILKINSON_SHIFT, RANDOM_SHIFT } shift_kind_t;

/* Chooses the next sweep of a block of this order, and counts it. */
shift_kind_t csy_next_shift(ql_history_t *history, index_t order);
