/* Limits of the correction, on one process or many. */
#pragma once

/* Times the residual target: nearly all of the threshold. Nothing more will improve a frozen pair,
 * so this is taken of it. */
#define NEAR_MISS 1.15

/* From a residual of this share of |A|, or this condition number, Newton's steps lead anywhere. */
#define HOPELESS_CONDITION 1e8
#define HOPELESS_RESIDUAL 1e-3

/* Above this condition number, the rounding errors of plain residuals keep a cluster from reaching
 * the target. */
#define SENSITIVE_CONDITION 300

/* A cluster narrower than this share of |A| may be one eigenvalue, spread by rounding. */
#define DEGENERATE_WIDTH (1e3 * DBL_EPSILON)

/* A degenerate eigenvalue must not look ill-conditioned through a poor choice of basis. It gets a
 * new one above this condition number, or this share of the precision's limit. */
#define BASIS_CONDITION 1e3
#define BASIS_SHARE 0.125

/* Once a step is taken at all, it also serves the pairs above this share of the target. That keeps
 * room in their residuals for mending. */
#define WORTH_A_STEP 0.25

/* In units of n eps: with the residual target, it keeps x_i^T A x_j within the threshold too. */
#define ALLOWED_OVERLAP (0.6 * CSYM_ORTHOGONALITY_THRESHOLD)

/* Sizes of X^T X - I: of a column, up to which X^T serves as the inverse, and of the whole, up to
 * which a step towards the nearest orthogonal basis converges quickly. */
#define ORTHOGONAL_BASIS 1e-4
#define NEAR_BASIS 0.3

/* The rounding error of one entry of X^T R, in units of eps |A| / sqrt(n). */
#define PLAIN_NOISE 0.5
#define PRECISE_NOISE 1e-4
