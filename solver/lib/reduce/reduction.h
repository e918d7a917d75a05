/* The tuned reduction to tridiagonal form, Z^T A Z = T with Z^T Z = I.
 *
 * It reaches the same T as the paper's reflections, but splits each one:
 * a real reflection gathers the real part of the column, a second gathers the imaginary
 * part, and one complex rotation joins the two. The flops are the same. The only step that is not
 * unitary magnifies errors by the square root of what a complex reflection would. */
#pragma once

#include "kernels/kernels.h"
#include "linalg/forms.h"
#include "reduce/pending.h"

enum { PROBE_COUNT = 4, PROBES_WITH_IMAGES = 2 * PROBE_COUNT };

typedef struct {
    index_t n;
    view_t a;    /* the upper triangle; column j ends as its reflectors, in the two parts */
    double norm; /* beside which entries are negligible */
    const double *grading; /* the sizes of the rows, which a restart must keep; or NULL */
    tridiagonal_t t;
    cx *cosines; /* of the rotation of column j */
    cx *sines;
    cx *restart; /* the real reflector applied first, if `restarted` */
    bool restarted;
    bool transformed;    /* false if A was tridiagonal already */
    index_t next;        /* the column that is next to be reduced */
    panel_t probes;      /* vectors g that are turned into Z^T g along the way */
    double growth;       /* the largest |Z e_j|^2 / n, as the probes estimate it */
    double trend;        /* the mean logarithm of that over the last few steps */
    double *grams;       /* for applying it */
    sharing_t *sharing;  /* or NULL */
    index_t first_block; /* of steps; those before it are left out when it is applied */
} reduction_t;

enum { GROWTH_PROBES = 2 }; /* enough to see how much errors are magnified */

/* Allocates everything but the matrix. The first PROBE_COUNT probes are random. */
int csy_new_reduction(csy_context *ctx, reduction_t *r, index_t n, view_t a, double norm,
                      index_t probes);

/* Growth that comes at once is bad luck with the starting vector. Growth that builds up over many
 * steps may belong to the matrix. */
typedef struct {
    double sudden, steady;
} growth_limits_t;

/* Returns CSYM_BREAKDOWN as soon as the growth passes its limit. */
int csy_reduce(csy_context *ctx, reduction_t *r, growth_limits_t limits);

/* Rebuilds the matrix and the probes, up to rounding, from a reduction that broke down. */
int csy_undo_reduction(csy_context *ctx, reduction_t *r);

/* Applies a random real reflection to the matrix and probes, which changes the starting vector. */
int csy_restart_reduction(csy_context *ctx, reduction_t *r);

/* Draws the random probes G and, if there is room for them, appends A G. */
void csy_start_probes(csy_context *ctx, reduction_t *r);

/* How far to go before giving up on complex orthogonal transformations. */
typedef enum { PERSIST, GIVE_UP_EARLY } patience_t;

/* Reduces the matrix in r->a, from a new starting vector after each breakdown. It is loaded again
 * from `input` or by its sharing, or else rebuilt from the failed reduction. */
int csy_reduce_with_restarts(csy_context *ctx, reduction_t *r, const symmetric_t *input,
                             patience_t patience);

typedef enum { FROM_TRIDIAGONAL, TO_TRIDIAGONAL } direction_t;

/* Needed once after a reduction, before it is applied. It allocates in the caller's scope. */
int csy_prepare_transform(csy_context *ctx, reduction_t *r);

/* X = Z X, or X = Z^T X, for `count` columns. */
int csy_transform(csy_context *ctx, const reduction_t *r, direction_t direction, index_t count,
                  view_t x);
