/* Above double precision, all pairs of a problem without a B: lifted from double, or directly. */
#include "methods/attempts.h"
#include "methods/methods.h"
#include "methods/rough.h"
#include "methods/wide.h"
#include "multiprecision/rounding.h"
#include "multiprecision/routes.h"

enum {
    KEPT_BITS = 13, /* of the pairs beyond the results', so that the check sees no rounding */
    MOST_GRADED_BITS = 128
};

/* An eigenvalue of the start with this condition number has hardly a digit. The direct solve then
 * often loses more than its usual guard digits, and a second attempt costs more than a wider first.
 */
#define CONDITION_WITHOUT_DIGITS 1e13

/* A mean that leaves less than this share of |A| is taken out before A is rounded. */
#define DOMINANT_MEAN 0.125

/* For A = D M D, the span of D^2. Its entries are at least the diagonal ones, and at least the
 * squares of each row's largest. */
static long graded_bits_of(const band_t *a)
{
    long span = 0;
    for (index_t j = 0; j < a->n; j++) {
        long own = cx_largest_exponent(1, band_entry(a, j, j));
        index_t end = min_index(a->n, j + a->width + 1);
        for (index_t i = max_index(0, j - a->width); i < end && own < -span; i++) {
            long size = cx_largest_exponent(1, band_entry(a, i, j));
            own = size == LONG_MIN ? own : max_index(own, 2 * max_index(size, -MOST_GRADED_BITS));
        }
        span = own == LONG_MIN ? span : max_index(span, -own);
    }
    return min_index(span, MOST_GRADED_BITS);
}

/* It releases what an earlier route has left, and makes room for the pairs. */
static int start_route(task_t *t, wide_matrix_t *a)
{
    csy_context *ctx = t->ctx;
    const band_t band = band_of(&t->problem->a);
    *a = (wide_matrix_t){band, csy_mpc_band_norm(&band), graded_bits_of(&band)};
    csy_arena_release(ctx->arena, t->start);
    CSY_WITH(ctx, work_bits, quick_precision(ctx->bits + KEPT_BITS + 1));
    CSY_TRY(csy_mpc_new_pairs(ctx, t->pairs, band.n, band.n, t->problem->vectors));
    t->pairs->norm = a->norm;
    return CSYM_SUCCESS;
}

/* Returns the mean that it has taken out of the rounded matrix, if any. */
static double _Complex take_out_mean(const csy_context *ctx, const wide_matrix_t *a,
                                     const csy_double_symmetric *rounded)
{
    index_t n = a->band.n, step = rounded->ld + 1;
    double _Complex mean = 0;
    cx *entry = CX_TEMP(ctx);
    for (index_t j = 0; j < n; j++)
        mean += rounded->entries[j * step] / (double)n;
    cx_set_mag(entry, __real__ mean, __imag__ mean);
    if (cx_abs_squared(entry) * (mag_t)n <= (1 - DOMINANT_MEAN * DOMINANT_MEAN) * a->norm * a->norm)
        return 0;
    for (index_t j = 0; j < n; j++) {
        cx_set_mag(entry, __real__ mean, __imag__ mean);
        cx_sub(entry, band_entry(&a->band, j, j), entry);
        rounded->entries[j * step] = narrowed(entry);
    }
    return mean;
}

int csy_lift_wide(task_t *t, UNUSED int variant)
{
    csy_context *ctx = t->ctx;
    wide_matrix_t a;
    CSY_TRY(start_route(t, &a));
    CSY_SCOPE(ctx);
    csy_double_pairs start;
    newton_basis_t basis;
    csy_double_problem rounded = {.a = csy_round_matrix(ctx, &t->problem->a), .vectors = true};
    CSY_TRY(rounded.a.entries ? CSYM_SUCCESS : CSYM_NO_MEMORY);
    double _Complex mean = take_out_mean(ctx, &a, &rounded.a);
    CSY_TRY(csy_find_start(ctx, &rounded, &start));
    for (index_t j = 0; j < a.band.n; j++)
        t->lacks_start |= start.condition[j] > CONDITION_WITHOUT_DIGITS;
    CSY_TRY(csy_newton_basis(ctx, &rounded.a, &start, &basis));
    basis.mean = mean;
    return csy_lift(ctx, &a, &basis, csy_solve_cluster, t->pairs);
}

int csy_deflate_wide(task_t *t, UNUSED int variant)
{
    wide_matrix_t a;
    CSY_TRY(start_route(t, &a));
    return csy_solve_beside_level(t->ctx, &a, csy_solve_cluster, t->pairs);
}

int csy_solve_wide_directly(task_t *t, UNUSED int variant)
{
    csy_context *ctx = t->ctx;
    wide_matrix_t a;
    CSY_TRY(start_route(t, &a));
    int status = CSY_GAVE_UP;
    bool rotated = takes_rotations(&a.band);
    ctx->report.path |= rotated ? CSYM_PATH_BANDED : 0;
    attempt_t attempt = csy_first_attempt(ctx->bits + spare_bits_of(&a, false), t->lacks_start,
                                          rotated ? a.band.n : 0);
    while (attempt.number < MAX_ATTEMPTS) {
        CSY_WITH(ctx, work_bits, attempt.bits);
        ctx->report.working_bits = (int)attempt.bits;
        bool perturb = attempt.matrix == PERTURBED_MATRIX;
        long missing = 0;
        ctx->report.path |= perturb ? CSYM_PATH_FELL_BACK : 0;
        status = csy_solve_directly(ctx, &a, perturb, t->pairs, &missing);
        if (status == CSYM_SUCCESS && (missing == 0 || ctx->options.method == CSYM_FAST))
            return CSYM_SUCCESS;
        if (missing > 0) {
            status = CSY_GAVE_UP;
            ctx->report.path |= CSYM_PATH_REFINED;
            attempt = csy_attempt_with_more_bits(attempt, missing);
        } else if (csy_ends_solve(ctx, status)) {
            return status;
        } else {
            attempt = csy_attempt_after_breakdown(attempt, ctx->bits);
        }
    }
    return status;
}
