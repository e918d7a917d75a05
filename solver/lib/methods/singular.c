/* All pairs when B is singular. B x = t (A - z B) x has the same vectors, with t = 1 / (w - z), and
 * a regular matrix on its right. Infinite eigenvalues become zeros. */
#include "linalg/forms.h"
#include "linalg/input.h"
#include "methods/methods.h"
#include "structure/rows.h"

#if defined(CSY_MPC)
#include "methods/wide.h"
#endif

/* The size of z, as a share of a small typical eigenvalue. The reversed pencil then has nearly the
 * rounding errors of the given one. */
#define SHIFT_SHARE 0.125

/* In units of eps: the first floor for the pivots of A - z B, and its rise if that was too low. */
enum { FIRST_FLOOR = 4, FLOOR_RISE = 8, MAX_TRIES = 5 };

enum { ZERO_ERRORS = 16 }; /* a t within so many of its errors may be zero */

typedef struct {
    const problem_t *problem;
    cx *z;
    index_t count, *rows; /* that are kept, in rising order */
} reversal_t;

/* to = A - z B, or B alone, on the rows that are kept. */
static void fill(const csy_context *ctx, const reversal_t *r, bool b_alone, symmetric_t *to)
{
    const symmetric_t *a = &r->problem->a, *b = &r->problem->b;
    cx *term = CX_TEMP(ctx);
    for (index_t j = 0; j < r->count; j++) {
        for (index_t i = j; i < min_index(r->count, j + to->bandwidth + 1); i++) {
            index_t row = r->rows[i], column = r->rows[j];
            cx *entry = symmetric_entry(to, i, j);
            cx_set_mag(entry, 0, 0);
            cx_set_mag(term, 0, 0);
            if (row - column <= b->bandwidth)
                cx_scale(b_alone ? entry : term, symmetric_entry(b, row, column), -b->exponent);
            if (row - column <= a->bandwidth && !b_alone)
                cx_scale(entry, symmetric_entry(a, row, column), -a->exponent);
            cx_submul(entry, r->z, term);
        }
    }
}

/* Allocates the reversed pencil's pairs in the caller's scope, and gives their values as t. */
static int solve_reversed(csy_context *ctx, const reversal_t *r, pairs_t *found)
{
    index_t n = r->count, width = min_index(n - 1, bandwidth_of(r->problem)),
            size = n * (width + 1);
    cx *entries = cx_array(ctx, 2 * size);
    problem_t reversed = {.a = {AS_BAND, n, entries, width, .bandwidth = width}, .vectors = true};
    if (!entries)
        return CSYM_NO_MEMORY;
    reversed.b = reversed.a;
    reversed.b.entries += size;
    fill(ctx, r, true, &reversed.a);
    fill(ctx, r, false, &reversed.b);
    symmetric_t scanned = reversed.b;
    CSY_TRY(GENERIC(scan_input)(&scanned));
    for (index_t j = 0; j < n; j++)
        for (index_t i = j; i < min_index(n, j + width + 1); i++)
            cx_scale(symmetric_entry(&scanned, i, j), symmetric_entry(&scanned, i, j),
                     -scanned.exponent);
#if defined(CSY_MPC)
    CSY_TRY(csy_solve_wide(ctx, &reversed, n, false, found));
#else
    CSY_TRY(csy_double_new_pairs(ctx, found, n, n, true));
    CSY_TRY(csy_solve_inner(ctx, &reversed, found));
#endif
    for (index_t j = 0; j < n; j++) {
        cx_scale(&found->w[j], &found->w[j], -scanned.exponent);
        found->error[j] = mag_ldexp(found->error[j], (int)-scanned.exponent);
    }
    return CSYM_SUCCESS;
}

/* If A - z B is singular too, it is so at every z. Its independent rows give the regular part. */
static int keep_independent_rows(csy_context *ctx, reversal_t *r, mag_t floor)
{
    CSY_SCOPE(ctx);
    index_t n = r->count, rank = 0, *order = CSY_NEW(ctx, index_t, n);
    symmetric_t shifted = {AS_DENSE, n, cx_array(ctx, n * n), n, .bandwidth = n - 1};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    fill(ctx, r, false, &shifted);
    for (index_t i = 0; i < n; i++)
        order[i] = i;
    CSY_TRY(GENERIC(eliminate)(ctx, n, shifted.entries, NULL, floor, order, &rank));
    for (index_t k = rank; k < n; k++)
        r->rows[order[k]] = -1;
    for (index_t i = r->count = 0; i < n; i++)
        if (r->rows[i] >= 0)
            r->rows[r->count++] = r->rows[i];
    return CSYM_SUCCESS;
}

/* The finite pairs come first. Rows that were dropped stay zero, and so do the vectors that stand
 * for them. */
static index_t turn_back(const csy_context *ctx, const reversal_t *r, const pairs_t *found,
                         mag_t least, pairs_t *pairs)
{
    mag_t eps = mag_epsilon(ctx->bits);
    index_t finite = 0, last = r->count;
    for (index_t j = 0; j < pairs->count; j++) {
        cx_set_mag(&pairs->w[j], 1, 0);
        cx_scale(&pairs->w[j], &pairs->w[j], 4 * ctx->bits + 100);
        pairs->condition[j] = pairs->residual[j] = pairs->error[j] = 0;
        for (index_t i = 0; i < pairs->rows; i++)
            cx_set_mag(&pairs->x[i + j * pairs->ldx], 0, 0);
    }
    for (index_t k = 0; k < r->count; k++) {
        /* The second limit leaves room for Jordan blocks, which constraints give. */
        mag_t size = cx_abs(&found->w[k]);
        bool infinite = size <= ZERO_ERRORS * error_of(found, k, eps) &&
                        size * least <= mag_sqrt(mag_sqrt(eps));
        index_t j = infinite ? --last : finite++;
        for (index_t i = 0; i < r->count; i++)
            cx_set(&pairs->x[r->rows[i] + j * pairs->ldx], &found->x[i + k * found->ldx]);
        if (infinite) {
            GENERIC(normalize)(ctx, pairs->rows, &pairs->x[j * pairs->ldx], 0);
        } else {
            cx_inverse(&pairs->w[j], &found->w[k]);
            cx_add(&pairs->w[j], &pairs->w[j], r->z);
        }
    }
    return finite;
}

int GENERIC(solve_reversed)(csy_context *ctx, const problem_t *problem, mag_t least, int turn,
                            pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = problem->a.n;
    reversal_t r = {problem, CX_TEMP(ctx), n, CSY_NEW(ctx, index_t, n)};
    pairs_t found = {0};
    if (!r.rows)
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < n; i++)
        r.rows[i] = i;
    /* Away from both axes, along which most spectra lie. */
    cx_set_mag(r.z, SHIFT_SHARE * least * (turn ? -0.43 : -0.79),
               SHIFT_SHARE * least * (turn ? -0.9 : 0.61));
    csy_mark start = csy_arena_mark(ctx->arena);
    int status = solve_reversed(ctx, &r, &found);
    mag_t floor = FIRST_FLOOR * mag_epsilon(ctx->bits);
    for (int tries = 0; tries < MAX_TRIES && status == CSYM_SINGULAR_B; tries++) {
        csy_arena_release(ctx->arena, start);
        CSY_TRY(keep_independent_rows(ctx, &r, floor));
        status = r.count ? solve_reversed(ctx, &r, &found) : CSYM_SUCCESS;
        floor *= FLOOR_RISE;
    }
    CSY_TRY(status);
    ctx->report.not_orthogonal = 0;
    ctx->report.indeterminate = (int)(n - r.count);
    pairs->count = turn_back(ctx, &r, &found, least, pairs);
    return CSYM_SUCCESS;
}
