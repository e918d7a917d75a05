/* All pairs of one matrix, of which each process has its share of the vectors. */
#pragma once

#include "distributed/team.h"
#include "refine/refinement.h"

/* One triangle of a ScaLAPACK matrix, on any grid of the team's processes. */
typedef struct {
    index_t n;
    const cx *entries;
    const int *desc;
    bool upper;
    long exponent; /* as in symmetric_t */
} given_t;

typedef struct {
    /* All that is known of each pair, the same on every process. In place of vectors it has one row
     * of labels, which the refinement moves with the pairs. */
    refinement_t whole; /* first, so that its address is this one's */
    pairs_t all;

    const team_t *team;
    index_t n;
    const given_t *given;
    shared_t a; /* both triangles, scaled */
    shared_operand_t operand;
    int depth; /* of clusters within clusters */

    /* This process's part of the pairs, with the vectors and residuals. */
    index_t *starts;
    shared_t x;
    block_t block;
    pairs_t own;
    refinement_t s;
} shares_t;

static inline shares_t *shares_of(refinement_t *whole)
{
    return (shares_t *)whole;
}

/* ---- given.c ---- */

/* Finds the exponent, or returns CSYM_NOT_FINITE. */
int csy_scan_given(const team_t *team, given_t *given);

/* Fills both triangles of `a`, and returns its norm. `scratch` is as large. */
double csy_load_given(const team_t *team, const given_t *given, const shared_t *a, view_t scratch);

/* The final check, against the caller's own entries. */
int csy_check_shares(shares_t *shares);

/* ---- shares.c ---- */

/* Allocates in the caller's scope, and loads the matrix. */
int csy_start_shares(const team_t *team, const given_t *given, bool values_only, shares_t *shares);

/* Gives the processes equal shares of new pairs. */
void csy_share_evenly(shares_t *shares, origin_t origin);

/* After the labels have been moved: sends the vectors, and any residuals, after them. */
int csy_follow_labels(refinement_t *whole);

static inline pairs_t values_of(const shares_t *shares)
{
    pairs_t values = shares->all;
    values.rows = shares->n;
    values.x = NULL;
    return values;
}

/* The same columns in another array. */
static inline shared_t beside_vectors(const shares_t *shares, view_t own)
{
    return (shared_t){shares->n, shares->n, own, shares->starts, {0}};
}

/* Between `part`, and as many consecutive columns of `whole`. */
int csy_take_part(const team_t *team, const shared_t *whole, index_t first, const shared_t *part);
int csy_return_part(const team_t *team, const shared_t *part, const shared_t *whole, index_t first);

/* ---- The routes: by_reduction.c and by_schur.c ---- */

int csy_shares_by_reduction(shares_t *shares, int variant);

/* In the variants of methods/unitary_routes.c that do not sort the rows. */
int csy_shares_by_unitary_qr(shares_t *shares, int form);

/* ---- revealing.c ---- */

/* Finds a unitary U whose last columns span the conjugate of the null space, and T = U^H A U, whose
 * rows are graded. `work` is two more such matrices. CSY_GAVE_UP if A is far from singular. */
int csy_reveal_rank(const shares_t *shares, const shared_t *u, const shared_t *t,
                    const shared_t work[2], index_t *rank);

/* ---- clusters.c: see teamwork_t ---- */

int csy_judge_shared_basis(refinement_t *whole, index_t first, index_t count, basis_t *found);
int csy_shared_takagi_basis(refinement_t *whole, index_t first, index_t k);
int csy_resolve_shared_cluster(refinement_t *whole, index_t first, index_t count, double rounding);

/* ---- quotients.c ---- */

/* For new pairs. Sets *done if their values have become Rayleigh quotients that need nothing more.
 */
int csy_accept_quotients(shares_t *shares, bool *done);
