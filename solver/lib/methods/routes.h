/* The routes in double precision. Each fills the task's pairs, or says why it could not. */
#pragma once

#include "methods/methods.h"
#include "methods/walk.h"
#include "pencil/all_pairs.h"
#include "pencil/spectral.h"
#include "refine/refinement.h"
#include "structure/structure.h"

/* What the entries show of a problem, whatever its storage, selection and job. */
typedef struct survey {
    double *d, span;   /* of A = D M D, and of D^2 */
    weights_t weights; /* for a pencil or a graded matrix, unless the norms will do */
    bool
        falls_to_zero; /* it is graded, but M is nearly singular too: small eigenvalues are noise */
} survey_t;

struct csy_double_task {
    csy_context *ctx;
    const problem_t *problem;
    const survey_t *survey;
    pairs_t *pairs; /* with vectors only if they are to be checked */
    bool deflated;  /* it is what deflation has left, and its singular values fall to the noise */

    /* From csy_load_task on. */
    refinement_t s;
    pairs_t work; /* the same pairs, with room for vectors */

    /* For a few pairs. */
    spectral_t spectral;
    index_t room;  /* a disk's pairs may be fewer */
    bool searched; /* the last search has converged */

    /* What a route's test has found. */
    index_t blocks, *order, *ends;
    bool permuted; /* the loaded matrix is in that order */
    mirror_t mirror;
    cx shift;
    congruence_t congruence;
    int b_status;
};

/* Walks the table in table.c. `check` may be NULL. */
int csy_walk_routes(task_t *task, const check_t *check);

/* Gives the task its copy of the matrices, and its work arrays, unless it has them. */
int csy_load_task(task_t *task, loading_t loading);

/* All pairs of a dense matrix, in place, on the work arrays of a loaded task. The results are on
 * the scale of that task. */
int csy_solve_part(const task_t *whole, view_t a, bool deflated, pairs_t *pairs);

/* The share of |A| that may be dropped as the input's rounding noise. */
static inline double noise_level(const refinement_t *s)
{
    return fmax(4 * DBL_EPSILON, mag_epsilon(s->ctx->bits));
}

/* The routes, and their variants. docs/methods.md describes each. */
typedef int route_function_t(task_t *task, int variant);

route_function_t csy_for_few_pairs, csy_for_band_values, csy_for_pencil, csy_for_singular_b,
    csy_by_chosen_method, csy_by_jacobi, csy_by_blocks, csy_by_parity, csy_by_deflation,
    csy_by_shifting, csy_on_band, csy_by_real_vectors, csy_by_reduction, csy_by_unitary_qr;

enum { BY_KRYLOV, BY_THOROUGH_SEARCH, BY_MENDED_SEARCH, BY_VALUES };
enum { FROM_DIAGONAL, BY_ROTATIONS, BY_HALVES };
enum { BY_FAST, BY_THIS_TABLE, BY_THE_NORMS, BY_QZ, BY_MENDED_QZ };
enum { SETTING_APART = 1 };
enum { PLAIN_FORM, SORTED_FORM, SORTED_RIGHT_VECTORS, REVEALING_FORM, MENDED_FORM };
