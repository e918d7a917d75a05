/* Cheap looks at a scaled double-precision matrix that tell which route will pay. A view has both
 * triangles. A wrong answer costs time, and never accuracy beside |A|. */
#pragma once

#include "linalg/bases.h"

/* Orders the rows by the groups that no entry connects, each in its own order, and returns the
 * number of groups. Group g ends before ends[g], and `ends` has 2 n elements. */
index_t csy_find_components(index_t n, view_t a, index_t bandwidth, index_t *order, index_t *ends);

/* From this span of D^2 on, residuals must be small row by row. */
#define STRONG_GRADING 1e5

/* Estimates the D of A = D M D, where M's entries are at most 1, and returns the span of D^2.
 * `scratch` has n elements. */
double csy_find_grading(const csy_context *ctx, const symmetric_t *a, double *d, double *scratch);

/* Orders the rows by falling d. */
void csy_order_by_size(index_t n, const double *d, index_t *order);

/* The reflection that takes index j to sum - j, modulo n. */
typedef struct {
    index_t n, sum;
    double odd_share; /* of |A|: the 2-norm of the part that it does not keep */
} mirror_t;

static inline index_t image_of(mirror_t m, index_t j)
{
    return j <= m.sum ? m.sum - j : m.sum + m.n - j;
}

/* Looks for one that keeps all but the allowed share of A, and with d, nearly all of M. `work` is n
 * by n + 2. */
bool csy_find_mirror(csy_context *ctx, index_t n, view_t a, double norm, const double *d,
                     double allowed, view_t work, mirror_t *found);

/* Lists an index for each basis vector of this parity, 1 or -1, and returns their number. */
index_t csy_mirror_members(mirror_t m, int parity, index_t *members);

/* The upper triangle of A in that basis. */
void csy_fold(mirror_t m, int parity, index_t count, const index_t *members, view_t a, view_t half);

/* Replaces a vector's coordinates in that basis by its n entries. */
void csy_unfold(mirror_t m, int parity, index_t count, const index_t *members, cx *x, cx *scratch);

/* Whether A commutes with its conjugate. Then it has real eigenvectors. */
int csy_is_normal(csy_context *ctx, index_t n, view_t a, bool *normal);

/* Whether A is near a multiple of I but for a rank below 3 n / 8.
 * `noise` is the share of |A| that rounding has left in it. `scratch` is n by n. */
typedef struct {
    bool found;
    cx value;
} low_rank_t;

int csy_find_low_rank(csy_context *ctx, index_t n, view_t a, double noise, view_t scratch,
                      low_rank_t *low_rank);

/* Whether A, or with d the matrix M, has several singular values far below its norm. `spare` may be
 * empty. */
int csy_is_nearly_singular(csy_context *ctx, const symmetric_t *a, const double *d, spare_t spare,
                           bool *singular);

typedef struct {
    index_t kept; /* columns of Q that are needed; n if it did not pay to go on */
    double rest;  /* an estimate of the 2-norm of A times the other columns */
} compression_t;

/* Finds a real orthogonal Q such that A maps all but its first columns to less than `cut`. A is
 * overwritten by A Q. Q goes to `q`, whole or only those first columns. */
int csy_compress(csy_context *ctx, index_t n, view_t a, double cut, bool whole, view_t q,
                 compression_t *found);
