/* The tuned inner loops, on doubles and on limbs. Their sources are compiled once per instruction
 * set, and a call picks a table that the CPU can run.
 *
 * The reduction uses real reflectors, which act on real and imaginary parts separately. Its
 * kernels therefore see a complex number as a pair of reals and multiply pair by pair; a real
 * vector is stored with each entry twice. */
#pragma once

#include "kernels/limbs.h"

typedef double pair_t __attribute__((vector_size(16), aligned(8), may_alias));

enum {
    KERNEL_PAD = 4,       /* pairs in the widest vector; panels are zero-padded to a multiple */
    KERNEL_MAX_LANES = 8, /* doubles in the widest vector */
    KERNEL_MAX_PANEL = 96,
    KERNEL_STEPS = 12,
    KERNEL_MAX_BULGES = 24,
    KERNEL_MAX_ADVANCE = 48,
    KERNEL_MAX_WINDOW = 2 * KERNEL_MAX_BULGES + KERNEL_MAX_ADVANCE
};

/* Vectors of pairs, side by side. */
typedef struct {
    pair_t *data;
    index_t ld;
    index_t count;
} panel_t;

/* The steps of a reduction. Step m, from 2 on, has two real reflectors of length m in the two parts
 * of column m, and a rotation of coordinates m - 2 and m - 1. They are applied in blocks of
 * KERNEL_STEPS, of which the first may be shorter. */
typedef struct {
    index_t n;
    const pair_t *reflectors;
    index_t ld;
    const double _Complex *cosines;
    const double _Complex *sines;
    const double *grams; /* for each block, the products of its reflectors above its rotations */
    index_t first_block; /* those before it are left out */
} steps_t;

enum { GRAM_SIZE = 4 * KERNEL_STEPS * KERNEL_STEPS };

/* The first step of a block; below 2 for a first block that is short. */
static inline index_t block_start(index_t n, index_t block)
{
    return 2 - (KERNEL_STEPS - (n - 2) % KERNEL_STEPS) % KERNEL_STEPS + block * KERNEL_STEPS;
}

/* The share of its gap by which a value may be polished, so that two never become one. */
#define POLISH_REACH 0.25

/* Up to `lanes` shifts of one tridiagonal or band matrix, and what a kernel finds for each. */
typedef struct {
    index_t count;
    double _Complex shift[KERNEL_MAX_LANES];
    double reach[KERNEL_MAX_LANES];          /* the largest correction that a shift may take */
    double _Complex slope[KERNEL_MAX_LANES]; /* det'(shift) / det(shift) */
    double residual[KERNEL_MAX_LANES];
    double condition[KERNEL_MAX_LANES];
    double square[KERNEL_MAX_LANES]; /* |x^T B x| / |x|^2 */
    double _Complex *vector[KERNEL_MAX_LANES];
} shifts_t;

/* Column j holds the diagonal entry and the `width` entries below it. */
typedef struct {
    index_t n;
    index_t width;
    const double _Complex *entries;
    const double *start;      /* n random reals */
    double tiny;              /* the smallest pivot allowed */
    double condition_limit;   /* above it, a shift gets the vector of least residual */
    const double _Complex *b; /* stored like the entries; NULL for the identity */
    /* With weights, each shift scales the rows and columns to one size. The pivots and residuals
     * are then those of the scaled pencil, and no vectors are written. */
    const double *a_weights, *b_weights;
} band_view_t;

/* A unitary rotation: it takes rows (x, y) to (c x + s y, c y - conj(s) x). */
typedef struct {
    double c, re, im;
} givens_t;

/* A Hessenberg or triangular matrix, and the unitary matrix that gathers its transformations. */
typedef struct {
    index_t n;
    double _Complex *h;
    index_t ldh;
    double _Complex *q; /* n rows, or NULL */
    index_t ldq;
} schur_t;

/* The same without its products by c, which is a third less work: it takes rows (x, y) to
 * (x + near y, y + far x), and leaves each row with a factor that is put in later (Gentleman). */
typedef struct {
    double _Complex near, far;
} shear_t;

/* Some steps of a chain of bulges down rows `low` to `high`. In step t, bulge b is at the rotation
 * of rows low + t - 2 b and the next. The steps touch only rows `top` to `bottom` - 1. */
typedef struct {
    index_t low, high;
    index_t bulges;
    const double _Complex *shifts;
    index_t first_step, steps;
    index_t top, bottom;
    givens_t rotations[KERNEL_MAX_BULGES][KERNEL_MAX_ADVANCE];
    bool sheared; /* if not, a factor was too small, and only the rotations can be used */
    shear_t shears[KERNEL_MAX_BULGES][KERNEL_MAX_ADVANCE];
    double factors[KERNEL_MAX_WINDOW];
} chain_t;

/* The steps in which a bulge is between rows `low` and `high`, and its first row in the window. */
typedef struct {
    index_t first, end, line;
} bulge_path_t;

static inline bulge_path_t path_of_bulge(const chain_t *chain, index_t b)
{
    index_t start = chain->low + chain->first_step - 2 * b,
            first = max_index(0, chain->low - start);
    return (bulge_path_t){first, min_index(chain->steps, chain->high - start),
                          start + first - chain->top};
}

/* Neighbouring columns of a sparse L that share their rows. The first rows are their own. */
typedef struct {
    int first, width, height;
    int *rows;
    index_t start; /* of its entries, which lie row after row */
} supernode_t;

/* One row of two complex vectors. */
typedef double twin_t __attribute__((vector_size(32), aligned(8), may_alias));

/* C = alpha op(A) B, where C has n columns and B has k rows. */
typedef struct {
    bool transposed, conjugated;
    bool added; /* to what C holds */
    double alpha;
    index_t n, k;
    const double _Complex *a, *b;
    double _Complex *c;
    index_t lda, ldb, ldc;
    /* The lengths of B's columns, for a coarse product: one in single precision, which also drops
     * what is below eps in A or in a column of unit length. Or NULL. */
    const double *sizes;
} gemm_t;

enum {
    PRODUCT_DEPTH = 128,
    PRODUCT_TILE = 3 * KERNEL_MAX_LANES,
    PRODUCT_ROW_BYTES = sizeof(double) * 3 * PRODUCT_DEPTH
};

static inline index_t product_work_size(index_t rows)
{
    return 3 * round_up(rows, PRODUCT_TILE) * PRODUCT_DEPTH;
}

typedef struct csy_kernels {
    int variant;
    index_t lanes;

    /* u[k] += B v[k], k = 0, 1, for the share of B's upper triangle in columns first to end - 1.
     * `first` is a multiple of KERNEL_PAD. */
    void (*symmetric_product)(index_t first, index_t end, bool backwards, const pair_t *b,
                              index_t ld, const pair_t *const v[2], pair_t *const u[2]);

    /* B -= sum over p of panel[p] panel[p ^ 1]^T, on the same part of B. */
    void (*symmetric_update)(index_t first, index_t end, pair_t *b, index_t ld, panel_t panel);

    /* dots[k][p] = panel[p] . v[k] over m rows, which the zero padding lets it round up. */
    void (*panel_dots)(index_t m, panel_t panel, const pair_t *const v[2], pair_t *const dots[2]);

    /* u -= sum over p of weights[p] panel[p], on exactly m rows. */
    void (*panel_combine)(index_t m, panel_t panel, const pair_t *weights, pair_t *u);

    /* dots[k] += V^H w[k], and w[k] -= V weights[k], in complex numbers on exactly so many rows. */
    void (*basis_dots)(index_t rows, panel_t basis, pair_t *const w[2], pair_t *const dots[2]);
    void (*basis_subtract)(index_t rows, panel_t basis, pair_t *const weights[2],
                           pair_t *const w[2]);

    /* y += B weights, and z = v^H B, in complex numbers on exactly so many rows. */
    void (*both_products)(index_t rows, panel_t b, bool backwards, const pair_t *v,
                          const pair_t *weights, pair_t *y, pair_t *z);

    /* X = (L D L^T)^-1 X. The diagonal of the entries holds that of D^-1. */
    void (*sparse_solve)(index_t count, const supernode_t *nodes, const pair_t *entries, twin_t *x);

    /* X = Z X, or Z^T X, for up to 2 lanes columns. `work` has 4 n lanes doubles. */
    void (*apply_steps)(const steps_t *steps, bool transposed, index_t columns, double _Complex *x,
                        index_t ld, double *work);

    /* Some rows of a product, for k > 0. `work` has product_work_size doubles, for half as many
     * rows if the product is coarse. */
    void (*product_rows)(const gemm_t *product, index_t top, index_t rows, double *work);

    /* One root-free QL sweep on n entries; e2 holds squares. Returns the largest cancellation. */
    double (*ql_sweep)(index_t n, double _Complex *d, double _Complex *e2, double _Complex shift);

    /* The same for `lanes` shifts in turn. The result is huge where only ql_sweep can go on. */
    double (*ql_sweeps)(index_t n, double _Complex *d, double _Complex *e2,
                        const double _Complex *shifts);

    /* gaps[j] is the distance from w[j] to the nearest other value. */
    void (*find_gaps)(index_t n, const double _Complex *w, double *gaps);

    /* Polishes the shifts and writes their vectors, scaled to x^T x = 1 if that is possible.
     * Gives each condition number. `work` has 8 n lanes doubles. */
    void (*twisted_vectors)(index_t n, const double _Complex *d, const double _Complex *e,
                            shifts_t *shifts, double *work);

    /* Gives each slope. `work` has band_work_size doubles. */
    void (*band_slopes)(const band_view_t *band, shifts_t *shifts, double *work);

    /* Gives each residual, condition number and square, and polishes the well-conditioned shifts.
     * Writes the vectors if they have a place, which they may only without a B. */
    void (*band_vectors)(const band_view_t *band, shifts_t *shifts, double *work);

    /* One QR sweep with one shift on rows `low` to `high`, applied everywhere. */
    void (*qr_sweep)(const schur_t *s, index_t low, index_t high, double _Complex shift);

    /* Moves a triangular matrix's eigenvalue up the diagonal. */
    void (*raise_eigenvalue)(const schur_t *s, index_t from, index_t to);

    /* Takes a chain's steps inside its window, and records the rotations. */
    void (*chase_bulges)(const schur_t *s, chain_t *chain);

    /* Applies them to the window's rows in `count` columns, or else to its columns in `count` rows.
     * `block` starts at the window's first row or column. */
    void (*apply_chain)(const chain_t *chain, bool to_rows, index_t count, double _Complex *block,
                        index_t ld);

    /* Rows `top` to `end` - 1 of a product; `top` is a multiple of LIMB_ROW_GROUP. */
    void (*limb_product)(const limb_product_t *product, index_t top, index_t end);

    /* An e for which every part in column j is below 2^e, if its exponent is 0; or NO_SIZE. */
    long (*limb_size)(const fixed_t *m, index_t j);

    /* Column j becomes the sum of the terms, which may include it, and must be below 1/2. */
    void (*limb_sum)(const fixed_t *to, index_t j, index_t count, const limb_term_t *terms);

    /* On tiles in floating point, where `to` may be an operand. The sum is a + sign b. */
    void (*float_multiply)(index_t limbs, double *to, const double *a, const double *b);
    void (*float_add)(index_t limbs, double *to, const double *a, double sign, const double *b);
} csy_kernels;

static inline index_t band_work_size(index_t n, index_t width)
{
    index_t window = 4 * (width + 2) * (2 * width + 1);
    return (window + (n + 2 * width + 1) * (7 * width + 11)) * KERNEL_MAX_LANES;
}

/* The last two exist only on x86-64. */
extern const csy_kernels csy_baseline_kernels, csy_avx2_kernels, csy_avx512_kernels;

/* NULL if the variant is unknown, or this CPU cannot run it. */
const csy_kernels *csy_select_kernels(int variant);
