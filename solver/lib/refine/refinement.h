/* Corrects given pairs of A x = w B x in double precision: all or a few, with B = I as the special
 * case. Only the pairs that need it are worked on: they are marked, and moved to the front.
 *
 * The vectors may be shared among processes. Then every process knows all values and marks, and
 * takes the same decisions from them. It works on the vectors of its own part. */
#pragma once

#include "base/sets.h"
#include "kernels/kernels.h"
#include "linalg/bases.h"
#include "linalg/dense.h"
#include "linalg/probes.h"
#include "pencil/shifted.h"
#include "reduce/reduction.h"
#include "refine/limits.h"
#include "schur/schur.h"

#include <csym/thresholds.h>

/* A vector may change by this share of its length before it counts as another vector. */
#define SMALL_CHANGE 1e-2

/* In units of eps: a second-order error that leaves a quotient as good as unitary QR's value. */
#define QUOTIENT_ERROR 4

/* As a share of an eigenvalue that is to be sharpened: a bound on its error that is enough. */
#define SHARP_ENOUGH 2e-12

/* Eigenvalues closer than this share of |A| are likely to form a cluster. */
#define LIKELY_CLUSTER 1e-10

/* The status depends on the condition numbers, so estimates near the limit are not enough. */
#define NEAR_LIMIT 0.25

typedef enum {
    STALE = 1,     /* it has changed since its residual was computed */
    UNCHECKED = 2, /* its overlaps are not known to pass */
    CHOSEN = 4,    /* for the next step */
    /* Its first condition number decides whether a pair is ever corrected. Within a cluster that
     * number depends on the basis, and a step can carry it just past the limit. A pair must not be
     * abandoned half way. */
    FROZEN = 8,
    CORRECTABLE = 16,
    PROBED = 32,     /* its residual is a bound from probes, and its column of r means nothing */
    UNSCREENED = 64, /* probes could not vouch for its eigenvalue */
    NORMALIZED = 128 /* x^T B x has not changed since it was set */
} mark_t;

/* An invariant subspace that holds the ill-conditioned pairs: A U = U T. Newton's step uses it in
 * place of their vectors, which are too near to each other to serve as a basis. */
typedef struct {
    index_t count;
    view_t u;    /* orthonormal */
    view_t t;    /* triangular */
    view_t dual; /* the inverse of U^T U */
} subspace_t;

typedef struct {
    unsigned marks;
    index_t group;          /* the same within a cluster */
    index_t schur_row;      /* its row of the subspace's or the whole matrix's T, or -1 */
    cx rayleigh;            /* x^T r: what the eigenvalue lacks, to first order */
    double length2, square; /* |x|^2, and |x^T B x|, which is 1 unless it is frozen */
    double lengths;         /* |x| |B x|, if there is a B */
    /* Bounds on |x|^T (|A| + |w| |B|) |x| and |x|^T |B| |x|, from the weights or the norms, and the
     * residual on the scale of the first. */
    double weight, weight_b, relative;
    double at_quotient; /* the residual at w + rayleigh, if the values are sharpened */
} pair_state_t;

typedef enum { GOOD_BASIS, IMPROVED_BASIS, POOR_BASIS } basis_t;

struct refinement;

/* What a route knows of the pairs that it gives. */
typedef struct {
    /* Newton's step on the first `count` own pairs, which may destroy their residuals. NULL if
     * none. */
    int (*step)(struct refinement *s, index_t count);
    bool stable;       /* they start backward stable, the frozen ones included */
    bool promising;    /* most are likely to need no step */
    bool steps_frozen; /* the step can shrink the residuals of frozen pairs too */
    resolution_t resolution;
    subspace_t apart;
    cx *schur_form; /* of the whole matrix, packed by columns */
    view_t schur_vectors;
} origin_t;

/* What only a layer that knows the processes can do for shared pairs. */
typedef struct {
    void (*tell_all)(struct refinement *s); /* what each has changed of its own pairs */
    int (*follow)(struct refinement *s); /* moves the vectors, after the values were put in order */
    /* For a cluster that is spread over several processes: see clusters.c. */
    int (*judge_basis)(struct refinement *s, index_t first, index_t count, basis_t *found);
    int (*takagi_basis)(struct refinement *s, index_t first, index_t count);
    int (*resolve)(struct refinement *s, index_t first, index_t count, double rounding);
} teamwork_t;

/* Eigenpairs of a scaled matrix, on their way to the thresholds. */
typedef struct refinement {
    csy_context *ctx;
    index_t n, count;
    pencil_t pencil;
    pairs_t *pairs;
    bool values_only;
    bool own_x;   /* X is the library's memory, and has a spare column */
    bool sharpen; /* small eigenvalues are wanted to their own precision */
    double slack; /* the factor by which a relative residual may miss the target */
    double eps;   /* of the results */

    view_t r; /* A X - B X W, with RESIDUAL_SPARE more columns; scratch before the refinement */
    pair_state_t *state;
    double *gaps; /* scratch */
    origin_t origin;
    int steps; /* taken on these pairs */

    /* For shared pairs. A cluster up to the given size lies on one process. */
    const teamwork_t *team;
    struct refinement *own;
    index_t largest_own_cluster;
    view_t spare; /* in the own part, as large as r */
} refinement_t;

/* The pairs whose vectors are here. */
static inline refinement_t *own_part(refinement_t *s)
{
    return s->team ? s->own : s;
}

static inline const block_t *block_of(const refinement_t *s)
{
    return (s->team ? s->own : s)->pairs->block;
}

/* Ends some work on the own part, with the gravest status of any process. */
static inline int reunite(refinement_t *s, int status)
{
    if (s->team)
        s->team->tell_all(s);
    return agree_on(s->ctx, block_of(s), status);
}

enum { RESIDUAL_SPARE = 4 }; /* so that r can serve as LAPACK's matrix or work array */

static inline spare_t all_of_r(const refinement_t *s)
{
    return (spare_t){s->r.data, s->r.ld * (s->count + RESIDUAL_SPARE)};
}

/* Both triangles of a dense A without a B. No data for any other problem. */
static inline view_t matrix_of(const refinement_t *s)
{
    return s->pencil.has_b ? (view_t){0} : s->pencil.a.dense;
}

static inline symmetric_t scaled_input(const refinement_t *s)
{
    view_t a = matrix_of(s);
    return (symmetric_t){AS_DENSE, s->n,          a.data,
                         a.ld,     .upper = true, .bandwidth = s->pencil.a.bandwidth};
}

static inline bool is_frozen(const refinement_t *s, index_t j)
{
    return s->state[j].marks & FROZEN;
}

static inline void mark_as_changed(refinement_t *s, index_t j)
{
    s->state[j].marks = (s->state[j].marks | STALE | UNCHECKED) & ~(unsigned)NORMALIZED;
}

static inline index_t count_marked(const refinement_t *s, index_t first, index_t end, mark_t mark)
{
    index_t count = 0;
    for (index_t j = first; j < end; j++)
        count += (s->state[j].marks & mark) != 0;
    return count;
}

/* Leaves room below the threshold for the rounding errors of any check. */
static inline double residual_target(const refinement_t *s)
{
    return 0.8 * CSYM_RESIDUAL_THRESHOLD * s->eps;
}

/* Over its condition number. The rest of the threshold is for the reference's error. */
static inline double allowed_value_error(const refinement_t *s)
{
    return 0.88 * CSYM_EIGENVALUE_THRESHOLD * s->eps * s->pairs->norm;
}

/* What must meet the residual's target. */
static inline double misfit_of(const refinement_t *s, index_t j)
{
    return mag_max(s->state[j].relative / s->slack, s->pairs->residual[j]);
}

/* ---- pairs.c ---- */

/* Allocates the work arrays in the caller's scope. `residuals`, unless NULL, serves as r. */
int csy_start_refinement(csy_context *ctx, const pencil_t *pencil, pairs_t *pairs, cx *residuals,
                         refinement_t *s);

/* B X: in the caller's scope, or without a B, X itself. */
int csy_images(const refinement_t *s, view_t x, index_t count, view_t *bx);

/* Says where new pairs came from, and marks them all STALE and UNCHECKED. */
void csy_receive_pairs(refinement_t *s, origin_t origin);

/* Normalizes the first pairs: to unit length if they are frozen, and else to x^T B x = 1. Their
 * images, which may be the vectors themselves, are scaled with them. */
void csy_normalize_pairs(refinement_t *s, index_t count, view_t bx);

/* The sum of |x_i| |(B x)_i|. Over |x^T B x| it is the condition number, in any units. */
double csy_spread(index_t n, const cx *x, const cx *bx);

/* With their residuals, unless those are stale. */
void csy_exchange_pairs(refinement_t *s, index_t j, index_t k);

/* Moves the pairs with this mark to the front, and returns their number. */
index_t csy_bring_forward(refinement_t *s, mark_t mark);

/* Shows the vectors of all processes. */
int csy_visit_vectors(const refinement_t *own, column_visit_t *visit, void *data);

/* ---- refine.c ---- */

/* Checks and corrects until the thresholds hold; CSY_GAVE_UP if this path cannot get there. */
int csy_refine(refinement_t *s);

/* Normalizes and measures the pairs, and nothing more. */
int csy_measure_pairs(refinement_t *s);

/* Measures backward stable pairs and mends what overlaps it safely can. The report counts the pairs
 * that are left with too large an overlap. */
int csy_settle(refinement_t *s);

/* ---- residuals.c: for the own part ---- */

/* Fills the first `count` columns of r, and measures them. With a B it normalizes too, since it has
 * the images. Precise residuals have some 10 to 20 more bits. */
int csy_compute_residuals(refinement_t *s, index_t count, bool precise);

/* Bounds the first residuals by random probes, in O(n^2). */
int csy_probe_residuals(refinement_t *s, index_t count);

/* Sets the residuals, weights and Rayleigh's correction from column j of r, and B x. */
void csy_measure_residual(refinement_t *s, index_t j, const cx *bx);

/* The same as far as the norms show them, from |x|^2 and the residual. */
void csy_set_residual(refinement_t *s, index_t j, double length2, double residual);

/* ---- overlaps.c ---- */

typedef struct {
    index_t mended; /* pairs that have changed */
    index_t stuck;  /* pairs that overlap too much, beyond mending; they stay UNCHECKED */
} overlaps_t;

/* Checks the UNCHECKED pairs against all. With `mend` it removes the overlaps that it can. */
int csy_check_overlaps(refinement_t *s, bool mend, overlaps_t *found);

/* ---- gram_schmidt.c ---- */

/* Makes the UNCHECKED pairs orthogonal to each other, without a B, whatever their residuals lose.
 */
void csy_orthogonalize_in_turn(refinement_t *s);

/* ---- quotients.c ---- */

/* Marks CHOSEN the pairs whose Rayleigh quotient is too doubtful to be the eigenvalue. */
int csy_choose_doubtful(refinement_t *s, index_t *count);
void csy_take_quotients(refinement_t *s, index_t count);

/* ---- screening.c ---- */

/* For values alone, with the vectors of T in the pairs and the reflectors in r. Sets *done if it
 * could finish; otherwise the pairs are still those of T. */
int csy_screen_values(refinement_t *s, const reduction_t *reduction, const double *gaps,
                      bool *done);

/* ---- levels.c ---- */

/* The same before T has any vectors, if it has few distinct eigenvalues. */
int csy_screen_levels(refinement_t *s, const reduction_t *reduction, bool *done);

/* ---- clusters.c ---- */

/* Keeps the copies of a multiple eigenvalue from being frozen. Their condition numbers mean nothing
 * before their basis is chosen. They lie within this share of |A|. */
void csy_spare_multiple_values(refinement_t *s, double width);

/* Groups the pairs whose error bounds overlap, and makes each group's members adjacent. */
int csy_find_clusters(refinement_t *s);

/* The end of the cluster that starts at `first`. */
index_t csy_group_end(const refinement_t *s, index_t first);

/* Gives a cluster the best-conditioned basis with X^T B X = I if it is far from orthogonal, or has
 * a condition number above `condition_limit`. Sets *changed if so. */
int csy_rebase_clusters(refinement_t *s, double condition_limit, bool *changed);

/* Solves the small eigenproblem of each cluster that has a CHOSEN member, and updates r. */
int csy_resolve_clusters(refinement_t *s, bool precise);

/* Turns column j of a cluster's X^T R, with the help of its row j, into the upper part of that of
 * X^T (A - w[first] B) X. False if that is diagonal. */
bool csy_project_column(const refinement_t *s, index_t first, index_t j, double rounding,
                        cx *column, const cx *row, index_t stride);

/* For a new pair of a cluster, whose column of r holds (A - centre B) x. */
void csy_measure_resolved(refinement_t *s, index_t j, cx centre, const cx *bx);

/* ---- subspace.c ---- */

/* Finds the subspace of the ill-conditioned pairs, in the caller's scope, and replaces those pairs
 * by backward stable ones. CSY_GAVE_UP if they are too many. */
int csy_set_apart(refinement_t *s);

/* Y = -(T - w_j)^-1 (U^T U)^-1 C, as csy_substitute solves it. */
int csy_solve_in_subspace(const refinement_t *s, index_t first, index_t count, view_t c, view_t y);

/* ---- correct.c, by_schur.c and steps.c ---- */

/* Gives pairs that came from A = Q T Q^H, in its order, their Newton step. T is destroyed; its copy
 * is in the caller's scope. */
int csy_keep_schur_form(refinement_t *s, view_t t, view_t q);

/* Y = (T - w_j)^-1 Y for `count` pairs from `first` on, but for the rows of their own clusters. */
int csy_substitute(const refinement_t *s, index_t order, view_t t, index_t first, index_t count,
                   view_t y);

/* The Newton step that takes X^T B for the inverse of X. */
int csy_correct_by_transpose(refinement_t *s, index_t count);

/* The Newton step by band LU, for a narrow matrix_of(s). */
int csy_correct_on_band(refinement_t *s, index_t count);

/* Inverse iteration, with a factorization for each pair. It needs no other vectors. */
int csy_correct_by_factoring(refinement_t *s, index_t count);

/* A step of residual inverse iteration with a solver at any point near the first pairs. It removes
 * what belongs to distant eigenvalues, which is nearly all of a residual. */
int csy_correct_by_solving(refinement_t *s, const shifted_t *solver, index_t count);

/* Takes out of column j of r its part in the pair's own cluster. */
void csy_deflate(refinement_t *s, index_t j);

/* Adds the steps that r holds to the first `count` pairs. */
void csy_take_steps(refinement_t *s, index_t count);

/* Shrinks the first residuals, where they miss the target narrowly, by least squares. It works
 * beside defective eigenvalues, unlike Newton's step, and moves a vector by rounding errors only.
 */
int csy_smooth_residuals(refinement_t *s, index_t count);

/* Finds an orthonormal real basis, n by `count`, for the directions that hold most of the
 * residuals. The pairs hold the vectors of the tridiagonal matrix. `count` is even. CSY_GAVE_UP if
 * the residuals are not finite. */
int csy_aim_at_residuals(refinement_t *s, const reduction_t *reduction, index_t count,
                         double *basis);
