/* The `accurate` method in double precision: solve, check, and escalate as far as needed. */
#pragma once

#include "methods/fast.h"

/* Pairs with a condition number above this, a little over eps^(-1/3), are checked but never
 * corrected: their vectors are too near to each other to serve as a basis. */
#define FROZEN_CONDITION 2e5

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

    /* One Newton step on all pairs. May destroy r. */
    int (*correct)(struct refinement *s);
    bool allows_frozen;
    cx *schur_form; /* the last resort's T, packed by columns */
    view_t schur_vectors;
} refinement_t;

typedef enum { ALL_REMEDIES, WELL_CONDITIONED_ONLY } remedies_t;

int csy_accurate(csy_context *ctx, const input_t *input, remedies_t remedies, pairs_t *pairs);

static inline input_t scaled_input(const refinement_t *s)
{
    return (input_t){s->n, s->a.data, s->a.ld, true, s->bandwidth, 0};
}

static inline bool is_frozen(const refinement_t *s, index_t j)
{
    return !(s->pairs->condition[j] <= FROZEN_CONDITION);
}

/* Half of the threshold, which leaves room for the rounding errors of any check. */
static inline double residual_target(const refinement_t *s)
{
    return 10 * s->eps;
}

static inline index_t group_end(const refinement_t *s, index_t first)
{
    index_t end = first + 1;
    while (end < s->n && s->group[end] == first)
        end++;
    return end;
}

/* Whether A X is cheaper by blocks along the band than as one product. */
static inline bool is_product_banded(const refinement_t *s)
{
    return 4 * s->bandwidth <= s->n && s->n >= 64;
}

/* Columns that a stage handles at once: enough for GEMM's speed, and little beside n^2. */
static inline index_t panel_width(index_t n)
{
    return min_index(n, min_index(round_up(n / 5 + 17, 16), 512));
}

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

/* Eigenpairs of a narrow band matrix, each of them backward stable. */
int csy_solve_on_band(csy_context *ctx, const input_t *input, pairs_t *pairs);

/* The last resort: LAPACK's unitary QR. */
int csy_solve_unitary(refinement_t *s);

/* Solves (T - shifts[j]) y = column j of Y on the first `rows` rows of triangular T. Where a row's
 * label is the column's, the equation is dropped and y takes `pinned`. A column may be rescaled. */
typedef struct {
    index_t count;
    const cx *shifts;
    const index_t *labels;
    const index_t *row_labels;
    double pinned;
    double smallest_pivot;
} shifted_systems_t;

void csy_solve_shifted(const csy_context *ctx, index_t rows, view_t t,
                       const shifted_systems_t *systems, view_t y);
