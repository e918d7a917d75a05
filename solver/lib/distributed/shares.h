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
    const team_t *team;
    index_t n;
    const given_t *given;
    shared_t a; /* both triangles, scaled */
    int depth;  /* of clusters within clusters */

    /* All that is known of each pair, the same on every process. In place of vectors it has one row
     * of labels, which the serial code moves with the pairs. */
    pairs_t all;
    refinement_t whole;

    /* This process's part of that, with the vectors and residuals. */
    index_t *starts, largest_small; /* a cluster up to this size lies on one process */
    shared_t x;
    block_t block;
    pairs_t own;
    refinement_t s;
    view_t spare; /* as large as those */

    const shared_t *schur; /* T and Q, if Newton's step is to use them */
} shares_t;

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

/* Lets all know what each has changed of its own pairs. */
void csy_tell_all(shares_t *shares);

/* After the labels have been moved: sends the vectors, and perhaps the residuals, after them. */
int csy_follow_labels(shares_t *shares, bool with_residuals);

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

int csy_shares_by_reduction(shares_t *shares);

/* The variants of methods/unitary_routes.c that have these names. */
int csy_shares_by_revealing_qr(shares_t *shares);
int csy_shares_by_unitary_qr(shares_t *shares);
int csy_shares_by_mended_qr(shares_t *shares);

/* As in refine/by_schur.c: turns the first `count` residuals into steps. */
int csy_steps_by_schur(shares_t *shares, index_t count);

/* ---- revealing.c ---- */

/* Finds a unitary U whose last columns span the conjugate of the null space, and T = U^H A U, whose
 * rows are graded. `work` is two more such matrices. CSY_GAVE_UP if A is far from singular. */
int csy_reveal_rank(const shares_t *shares, const shared_t *u, const shared_t *t,
                    const shared_t work[2], index_t *rank);

/* ---- refine.c and clusters.c ---- */

/* As csy_refine and csy_settle. */
int csy_refine_shares(shares_t *shares);
int csy_settle_shares(shares_t *shares);

/* As csy_takagi_basis, for some consecutive vectors. */
int csy_choose_shared_basis(shares_t *shares, index_t first, index_t count);

/* As csy_rebase_clusters and csy_resolve_clusters. */
int csy_rebase_shared_clusters(shares_t *shares, double condition_limit, bool *changed);
int csy_resolve_shared_clusters(shares_t *shares, bool precise);

/* ---- probes.c ---- */

/* Each sets its flag if nothing more is needed: of pairs that have just taken a step; of new pairs,
 * whose values then become their Rayleigh quotients; or if they were to. */
int csy_accept_by_probes(shares_t *shares, bool *done);
int csy_accept_quotients(shares_t *shares, bool *done);
int csy_judge_quotients(shares_t *shares, bool *enough);
