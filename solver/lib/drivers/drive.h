/* What the exported functions of every precision share. */
#pragma once

#include "base/problem.h"
#include "drivers/call.h"

/* The caller's A is 2^a D^-1 A' D^-1 for the scaled A' that is solved, and B likewise. */
typedef struct {
    long a, b;             /* b is even, since the vectors are scaled by its root */
    const long *exponents; /* of D; NULL for the identity */
} units_t;

/* One try at the caller's problem. */
typedef struct {
    index_t count;   /* of pairs; for a disk, the room for them */
    bool spread;     /* compressed columns and products are written out */
    bool may_spread; /* they were not, and may be if this try fails */

    const int *places; /* of the caller's rows in the problem; NULL if they are the same */
    product_t a, b, inverse;
    int failure; /* of those */
} plan_t;

/* Gives the problem its scanned A and B, in the storage that suits the plan, and its guesses. What
 * that needs is in the caller's scope. */
int GENERIC(enter_storage)(csy_context *ctx, const csym_problem *given, plan_t *plan,
                           problem_t *problem);

/* Brings the rows of the vectors back to the caller's order. */
int GENERIC(leave_storage)(csy_context *ctx, const plan_t *plan, pairs_t *pairs);

/* The same as enter_storage for products, and the test of their inverse once the scales are set. */
int csy_enter_products(csy_context *ctx, const csym_problem *given, plan_t *plan,
                       csy_double_problem *problem);
int csy_probe_inverse(csy_context *ctx, plan_t *plan, csy_double_problem *problem);

/* Replaces a pencil and its guesses by balanced copies in the caller's scope, unless it is
 * balanced. The units come in as zeros, and leave out the copies' own exponents. */
int GENERIC(enter_units)(csy_context *ctx, problem_t *problem, units_t *units);

/* For one vector, which has x^T B x = 1 or else unit length, before and after. */
void GENERIC(leave_units)(const csy_context *ctx, const units_t *units, bool unit_length, index_t n,
                          cx *x);

/* For a disk: how far to look around a radius, and the room to try at first or after `room`. */
mag_t GENERIC(disk_reach)(const csy_context *ctx, const cx *point, mag_t radius);
index_t GENERIC(disk_room)(const csy_context *ctx, index_t n, index_t room);

/* Cuts the pairs to those in the disk, and counts those on its edge. */
void GENERIC(keep_disk)(csy_context *ctx, const cx *point, mag_t radius, pairs_t *pairs);

/* Compressed columns, as a caller would describe them. */
static inline csym_matrix as_given(const symmetric_t *m)
{
    return (csym_matrix){m->entries, .starts = m->starts, .rows = m->rows};
}

/* Whether pair j has a unit vector, once its condition number is final. */
static inline bool is_unit_vector(const csy_context *ctx, const pairs_t *pairs, index_t j)
{
    return pairs->condition[j] == 0 || pairs->condition[j] > mag_condition_limit(ctx->bits);
}

/* Gives a vector the sign that csym.h promises, or a unit vector that phase. */
void GENERIC(fix_phase)(const csy_context *ctx, bool unit_length, index_t n, cx *x);

/* Sorts the pairs, undoes the scaling, fills the arrays that are not NULL and returns the status.
 */
int GENERIC(deliver)(csy_context *ctx, const units_t *units, pairs_t *pairs, real_t *condition,
                     real_t *error);
