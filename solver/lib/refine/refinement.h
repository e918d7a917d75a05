/* Checks and corrects given eigenpairs, in double precision. */
#pragma once

#include "kernels/kernels.h"
#include "linalg/dense.h"

#include <csym/thresholds.h>

/* Pairs with a condition number above this, a little over eps^(-1/3), are checked but never
 * corrected: their vectors are too near to each other to serve as a basis. */
#define FROZEN_CONDITION 2e5

/* A vector may change by this share of its length before it counts as another vector. */
#define SMALL_CHANGE 1e-2

struct refinement;

typedef struct {
    int (*step)(struct refinement *s); /* Newton's, on all pairs; may destroy r */
    bool allows_frozen;
} corrector_t;

/* Eigenpairs of a scaled matrix, on their way to the thresholds. */
typedef struct refinement {
    csy_context *ctx;
    index_t n;
    view_t a; /* both triangles */
    index_t bandwidth;
    pairs_t *pairs;
    bool values_only;
    double eps;   /* of the results */
    bool precise; /* compute residuals with 20 more bits */

    view_t r;        /* A X - X W */
    cx *rayleigh;    /* x^T r: what each eigenvalue lacks, to first order */
    double *gaps;    /* scratch */
    index_t *group;  /* the first member of each pair's cluster; members are adjacent */
    index_t *origin; /* each pair's position before clusters were gathered */

    corrector_t corrector;
    /* Solves a cluster's own problem, of which few digits are needed. */
    int (*solve_small)(csy_context *ctx, const problem_t *problem, pairs_t *pairs);
    cx *schur_form; /* the last resort's T, packed by columns */
    view_t schur_vectors;
} refinement_t;

static inline symmetric_t scaled_input(const refinement_t *s)
{
    return (symmetric_t){
        .n = s->n, .entries = s->a.data, .ld = s->a.ld, .upper = true, .bandwidth = s->bandwidth};
}

static inline bool is_frozen(const refinement_t *s, index_t j)
{
    return !(s->pairs->condition[j] <= FROZEN_CONDITION);
}

/* Half of the threshold, which leaves room for the rounding errors of any check. */
static inline double residual_target(const refinement_t *s)
{
    return CSYM_RESIDUAL_THRESHOLD / 2 * s->eps;
}

static inline index_t group_end(const refinement_t *s, index_t first)
{
    index_t end = first + 1;
    while (end < s->n && s->group[end] == first)
        end++;
    return end;
}

/* Allocates the work arrays in the caller's scope, loads the matrix and sets the pairs' norm. */
int csy_start_refinement(csy_context *ctx, const problem_t *problem, pairs_t *pairs,
                         refinement_t *s);

/* Checks and corrects until the thresholds hold; CSYM_INACCURATE if this path cannot get there. */
int csy_refine(refinement_t *s);

/* Fills r, then measures every column. */
int csy_compute_residuals(refinement_t *s);

/* Sets residual[j] and rayleigh[j] from column j of r. */
void csy_measure_residual(refinement_t *s, index_t j);

/* Counts the pairs of vectors that overlap too much; with `mend`, removes small overlaps. */
int csy_check_overlaps(refinement_t *s, bool mend, index_t *offending);

/* Whether Rayleigh's quotients have a second-order error small enough to be the eigenvalues. */
bool csy_quotients_suffice(refinement_t *s);
void csy_take_quotients(refinement_t *s);

/* Sets *done if it could finish a job for values alone without computing r. */
int csy_try_quotients(refinement_t *s, bool *done);

/* Gathers the pairs whose error bounds overlap. With `with_residuals`, r is permuted too. */
int csy_find_clusters(refinement_t *s, bool with_residuals);

/* Gives a cluster the best-conditioned basis with X^T X = I if it is far from orthogonal, or has
 * a condition number above `condition_limit`. Sets *changed if that outdates r.
 * `orthogonal` says that the overlaps have passed their check already. */
int csy_rebase_clusters(refinement_t *s, double condition_limit, bool orthogonal, bool *changed);

/* Solves the small eigenproblem of each cluster that misses the target, and updates r. */
int csy_resolve_clusters(refinement_t *s);

/* The Newton step that takes X^T for the inverse of X. */
int csy_correct_by_transpose(refinement_t *s);

/* The Newton step by band LU. */
int csy_correct_on_band(refinement_t *s);

/* Takes out of column j of r its part in the pair's own cluster. */
void csy_deflate(refinement_t *s, index_t j);

/* Adds the steps that r holds to the pairs that are not frozen. */
void csy_take_steps(refinement_t *s);

/* Shrinks residuals that miss the target narrowly, by least squares. It works beside defective
 * eigenvalues, where Newton's step cannot, and moves a vector by rounding errors only. */
int csy_smooth_residuals(refinement_t *s);

/* Refines pairs that came from the Schur form A = Q T Q^H, in its order. T is destroyed. */
int csy_refine_by_schur(const refinement_t *s, view_t t, view_t q);
