/* The final check of `accurate`. It reads the caller's matrices, which differ from those of the
 * problem by powers of two only, with norms and products of its own. It believes nothing that a
 * route says of its pairs. docs/methods.md says what it can see. */
#pragma once

#include "base/problem.h"

typedef struct {
    const problem_t *problem;
    weights_t weights;
    index_t levels;   /* of probes: one for the norms, the others for the weights at some |w| */
    cx *sketch;       /* for each level, A G and then B G */
    const cx *traces; /* of A and A^2, if it has no entries here */
    struct spectral
        *spectral; /* for a selection in double precision; its factors may serve again */
    mag_t norm, norm_b;
    /* The thresholds are promised in the caller's units: the square of each, or NULL, and the
     * norms. */
    const mag_t *units2;
    mag_t callers_norm, callers_norm_b;
} check_t;

/* Before any route can change the matrices. It allocates in the caller's scope. */
int GENERIC(start_check)(csy_context *ctx, const problem_t *problem, weights_t weights,
                         check_t *check);

/* Below this many pairs, exact products cost no more than probes. */
enum { FEWEST_PROBED = 12 };

/* For vectors that will overwrite A: takes A G now, in the caller's scope. */
int GENERIC(sketch_matrices)(csy_context *ctx, const block_t *block, check_t *check);

/* CSY_GAVE_UP for a result that is not finite, or has lost an eigenvalue. CSY_FAILED_CHECK for any
 * other fault. Condition numbers, residuals and errors are raised to what was measured. */
int GENERIC(check_pairs)(csy_context *ctx, const check_t *check, pairs_t *pairs);

/* ---- What the files of this layer share ---- */

/* Y = M X for the scaled matrix, or for the identity if it has no entries. Y has no gaps. */
void GENERIC(check_apply)(const csy_context *ctx, const symmetric_t *m, index_t n, index_t count,
                          const cx *x, index_t ldx, cx *y);

/* C = A^T B or A B, where C is m by n without gaps, and k is the inner dimension. */
void GENERIC(check_multiply)(csy_context *ctx, bool transposed, index_t m, index_t n, index_t k,
                             const cx *a, index_t lda, const cx *b, index_t ldb, cx *c);

/* For all eigenvalues, without their vectors. */
int GENERIC(check_values)(csy_context *ctx, const check_t *check, const pairs_t *pairs);

/* For some of the pairs: CSY_FAILED_CHECK unless it is confirmed that no wanted one is missing. One
 * that may be wanted for all that its error shows is counted in the report's on_edge. */
#if defined(CSY_DOUBLE)
int csy_check_selection(csy_context *ctx, const check_t *check, const pairs_t *pairs);
#endif

/* The same for a wider problem and its pairs, both rounded. It factors for itself. */
int csy_check_rounded_selection(csy_context *ctx, const csy_double_problem *problem,
                                csy_double_pairs *pairs);

/* The |w| of a level above 0. They span the ratios of the weights. */
static inline mag_t level_size(const check_t *check, index_t level)
{
    const weights_t *w = &check->weights;
    mag_t share = check->levels > 2 ? (mag_t)(level - 1) / (mag_t)(check->levels - 2) : 0.5;
    return w->least * (mag_t)powl(w->most / w->least, share);
}
