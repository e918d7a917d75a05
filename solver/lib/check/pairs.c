/* For random columns G, the sketch (A G)^T x - w (B G)^T x shows the length of a residual. For
 * random h, X^T B X h - h shows which vectors overlap others. */
#include "check/check.h"
#include "linalg/forms.h"

#include <csym/thresholds.h>

/* Probes, and the limit for their estimate in units of eps. A residual that the routes accept
 * exceeds it with a chance below 1e-12. One of ten times the threshold escapes with one of 4e-6. */
#if defined(CSY_MPC)
enum { PROBES = 2, PROBED_LIMIT = 2 }; /* guard digits leave residuals below 1/4 */
#else
enum { PROBES = NATIVE_PROBES, PROBED_LIMIT = 50 };
#endif

/* Leaves room for the rounding errors of a second opinion. */
#define EXACT_LIMIT (0.95 * CSYM_RESIDUAL_THRESHOLD)

/* The limit for a residual beside the weights, in units of eps. It rises with the worst condition
 * number, from these on. */
#define RELATIVE_LIMIT 100
#define BENIGN_CONDITION 10
#define BENIGN_WITHOUT_B 1e4

enum { OVERLAP_PROBES = 2, SUSPECTS = 4 };

typedef struct {
    csy_context *ctx;
    check_t check;
    pairs_t *pairs;
    mag_t eps, relative_limit;
    mag_t *length2;  /* |x|^2 */
    mag_t *weight_b; /* about |x|^T |B| |x|; 0 for an ill-conditioned pair, which may overlap */
} judge_t;

/* Of this variance, on a square. */
static void draw(csy_context *ctx, mag_t variance, cx *to)
{
    mag_t scale = mag_sqrt(1.5 * variance), re = csy_random_signed(&ctx->random);
    cx_set_mag(to, scale * re, scale * csy_random_signed(&ctx->random));
}

static mag_t weight_of(const check_t *check, index_t i, mag_t size)
{
    return check->weights.a[i] + size * check->weights.b[i] + DBL_MIN;
}

int GENERIC(sketch_matrices)(csy_context *ctx, check_t *check)
{
    const problem_t *p = check->problem;
    index_t n = p->a.n, size = n * PROBES;
    check->sketch = cx_array(ctx, 2 * size * check->levels);
    CSY_SCOPE(ctx);
    cx *g = cx_array(ctx, size);
    for (index_t level = 0; level < check->levels && !csy_exhausted(ctx); level++) {
        mag_t w = level ? level_size(check, level) : 0;
        for (index_t k = 0; k < size; k++)
            draw(ctx, level ? 1 / weight_of(check, k % n, w) : 1, &g[k]);
        GENERIC(check_apply)(ctx, &p->a, n, PROBES, g, n, &check->sketch[2 * size * level]);
        GENERIC(check_apply)(ctx, &p->b, n, PROBES, g, n, &check->sketch[2 * size * level + size]);
    }
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}

/* `misfit` is |r|^2. `weighted` is the same with each row over its weight at the eigenvalue `size`,
 * which need not be that of pair j. */
static void judge_residual(const judge_t *t, index_t j, mag_t limit, mag_t misfit, mag_t weighted,
                           mag_t size)
{
    pairs_t *pairs = t->pairs;
    const cx *x = &pairs->x[j * pairs->ldx];
    mag_t residual =
        misfit == 0 ? 0 : mag_sqrt(misfit / t->length2[j]) / residual_scale(pairs, &pairs->w[j]);
    mag_t own = t->check.weights.a ? cx_abs(&pairs->w[j]) : 0, weight = 0, ratio = 0, relative = 0;
    for (index_t i = 0; t->check.weights.a && t->weight_b[j] > 0 && i < pairs->rows; i++) {
        weight += weight_of(&t->check, i, own) * cx_abs_squared(&x[i]);
        ratio = mag_max(ratio, weight_of(&t->check, i, own) / weight_of(&t->check, i, size));
    }
    if (weight > 0)
        relative = mag_sqrt(weighted / ratio / weight);
    bool passes = residual <= limit * t->eps && relative <= t->relative_limit;
    if (!passes || limit == EXACT_LIMIT)
        pairs->residual[j] = mag_max(pairs->residual[j], residual);
    if (!passes && pairs->error[j] > 0)
        pairs->error[j] =
            mag_max(weight * relative, pairs->error[j] * mag_max(1, residual / t->eps));
    t->ctx->report.inaccurate += !passes;
}

/* Counts the pairs that overlap pair j, given B x. `work` has an element for each pair. */
static void judge_overlaps_of(const judge_t *t, index_t j, const cx *bx, cx *work)
{
    const pairs_t *pairs = t->pairs;
    mag_t limit = CSYM_ORTHOGONALITY_THRESHOLD * (mag_t)pairs->rows * t->eps;
    cx *one = CX_TEMP(t->ctx);
    int found = 0, *reported = &t->ctx->report.not_orthogonal;
    GENERIC(check_multiply)
    (true, pairs->count, 1, pairs->rows, pairs->x, pairs->ldx, bx, pairs->rows, work);
    cx_set_mag(one, 1, 0);
    cx_sub(&work[j], &work[j], one);
    for (index_t i = 0; i < pairs->count && t->weight_b[j] > 0; i++)
        found += t->weight_b[i] > 0 &&
                 !(cx_abs_squared(&work[i]) <= limit * limit * t->weight_b[i] * t->weight_b[j]);
    *reported = (int)max_index(*reported, found ? min_index(pairs->count, found + 1) : 0);
}

static int judge_exactly(const judge_t *t)
{
    const pairs_t *pairs = t->pairs;
    index_t n = pairs->rows;
    cx *ax = cx_array(t->ctx, n * (pairs->count + 1)), *image = ax + n * pairs->count;
    if (!ax)
        return CSYM_NO_MEMORY;
    GENERIC(check_apply)(t->ctx, &t->check.problem->a, n, pairs->count, pairs->x, pairs->ldx, ax);
    for (index_t j = 0; j < pairs->count; j++, ax += n) {
        mag_t size = t->check.weights.a ? cx_abs(&pairs->w[j]) : 0, weighted = 0;
        const cx *x = &pairs->x[j * pairs->ldx], *bx = has_b(t->check.problem) ? image : x;
        if (bx == image)
            GENERIC(check_apply)(t->ctx, &t->check.problem->b, n, 1, x, n, image);
        for (index_t i = 0; i < n; i++) {
            cx_submul(&ax[i], &pairs->w[j], &bx[i]);
            weighted +=
                t->check.weights.a ? cx_abs_squared(&ax[i]) / weight_of(&t->check, i, size) : 0;
        }
        judge_residual(t, j, EXACT_LIMIT, GENERIC(norm_squared)(n, ax), weighted, size);
        judge_overlaps_of(t, j, bx, ax);
    }
    return CSYM_SUCCESS;
}

/* The mean square of a residual's sketch, from those of A x and B x. */
static mag_t sketched_misfit(cx *seen, const cx *w)
{
    for (index_t k = 0; k < PROBES; k++)
        cx_submul(&seen[k], w, &seen[k + PROBES]);
    return GENERIC(norm_squared)(PROBES, seen) / PROBES;
}

/* Each pair meets the probes without weights, and those of the level that is nearest to it. */
static int probed_residuals(judge_t *t)
{
    const pairs_t *pairs = t->pairs;
    check_t *check = &t->check;
    index_t n = pairs->rows, rows = (index_t)2 * PROBES;
    CSY_TRY(check->sketch ? CSYM_SUCCESS : GENERIC(sketch_matrices)(t->ctx, check));
    cx *seen = cx_array(t->ctx, rows * pairs->count);
    mag_t *sizes = CSY_NEW(t->ctx, mag_t, check->levels);
    if (csy_exhausted(t->ctx))
        return CSYM_NO_MEMORY;
    for (index_t level = 0; level < check->levels; level++)
        sizes[level] = level ? level_size(check, level) : 0;
    GENERIC(check_multiply)
    (true, rows, pairs->count, n, check->sketch, n, pairs->x, pairs->ldx, seen);
    for (index_t j = 0; j < pairs->count; j++, seen += rows) {
        index_t level = check->levels - 1;
        mag_t size = cx_abs(&pairs->w[j]), misfit = sketched_misfit(seen, &pairs->w[j]);
        while (level > 1 && size * size < sizes[level] * sizes[level - 1])
            level--;
        const cx *own = &check->sketch[level * rows * n], *x = &pairs->x[j * pairs->ldx];
        if (level)
            GENERIC(check_multiply)(true, rows, 1, n, own, n, x, n, seen);
        judge_residual(t, j, PROBED_LIMIT, misfit,
                       level ? sketched_misfit(seen, &pairs->w[j]) : misfit, sizes[level]);
    }
    return CSYM_SUCCESS;
}

/* Many small overlaps can add up in a probe, so the worst suspects get theirs one by one. */
static int probe_overlaps(const judge_t *t)
{
    csy_context *ctx = t->ctx;
    const pairs_t *pairs = t->pairs;
    const symmetric_t *b = &t->check.problem->b;
    index_t n = pairs->rows, count = pairs->count, worst = 0;
    cx *h = cx_array(ctx, count + 2 * n), *v = h + count, *bv = v + n;
    mag_t *sums = CSY_NEW(ctx, mag_t, count),
          limit = CSYM_ORTHOGONALITY_THRESHOLD * (mag_t)n * t->eps;
    for (int probe = 0; probe < OVERLAP_PROBES && !csy_exhausted(ctx); probe++) {
        for (index_t j = 0; j < count; j++)
            draw(ctx, t->weight_b[j] > 0 ? 1 / t->weight_b[j] : 0, &h[j]);
        GENERIC(check_multiply)(false, n, 1, count, pairs->x, pairs->ldx, h, count, v);
        GENERIC(check_apply)(ctx, b, n, 1, v, n, bv);
        GENERIC(check_multiply)(true, count, 1, n, pairs->x, pairs->ldx, bv, n, v);
        for (index_t j = 0; j < count; j++) {
            cx_sub(&v[j], &v[j], &h[j]);
            sums[j] = (probe ? sums[j] : 0) +
                      (t->weight_b[j] > 0 ? cx_abs_squared(&v[j]) / t->weight_b[j] : 0);
        }
    }
    for (int suspect = 0; suspect < SUSPECTS && !csy_exhausted(ctx); suspect++) {
        if (suspect > 0)
            sums[worst] = 0;
        for (index_t j = 0; j < count; j++)
            worst = sums[j] > sums[worst] ? j : worst;
        if (sums[worst] <= limit * limit / 2)
            break;
        GENERIC(check_apply)(ctx, b, n, 1, &pairs->x[worst * pairs->ldx], n, bv);
        judge_overlaps_of(t, worst, bv, v);
    }
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}

static int check_vectors(csy_context *ctx, const check_t *check, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    const mag_t *b = check->weights.b;
    mag_t *sizes = CSY_NEW(ctx, mag_t, 2 * pairs->count),
          worst = has_b(check->problem) ? BENIGN_CONDITION : BENIGN_WITHOUT_B;
    judge_t t = {ctx, *check, pairs, mag_epsilon(ctx->bits), 0, sizes, sizes + pairs->count};
    if (!sizes)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < pairs->count; j++) {
        const cx *x = &pairs->x[j * pairs->ldx];
        t.length2[j] = GENERIC(norm_squared)(pairs->rows, x);
        if (!(t.length2[j] > 0 && t.length2[j] * DBL_MIN < 4)) /* NaN and infinity too */
            return CSY_GAVE_UP;
        mag_t unit2 = t.length2[j] * (has_b(check->problem) ? pairs->norm_b : 1), by_rows = 0;
        for (index_t i = 0; b && i < pairs->rows; i++)
            by_rows += b[i] * cx_abs_squared(&x[i]);
        unit2 = b ? mag_min(unit2, by_rows) : unit2;
        t.weight_b[j] = pairs->condition[j] <= mag_condition_limit(ctx->bits) ? unit2 : 0;
        worst = mag_max(worst, pairs->condition[j]);
    }
    t.relative_limit = RELATIVE_LIMIT * t.eps * worst / BENIGN_CONDITION;
    if (!check->sketch && pairs->count < FEWEST_PROBED)
        return judge_exactly(&t);
    CSY_TRY(probed_residuals(&t));
    return probe_overlaps(&t);
}

int GENERIC(check_pairs)(csy_context *ctx, const check_t *check, pairs_t *pairs)
{
    if (cx_largest_exponent(pairs->count, pairs->w) == LONG_MAX)
        return CSY_GAVE_UP;
    pairs_t finite = *pairs;
    while (finite.count > 0 && check->problem->singular_b && is_infinite(pairs, finite.count - 1))
        finite.count--;
    if (pairs->x)
        CSY_TRY(finite.count ? check_vectors(ctx, check, &finite) : CSYM_SUCCESS);
    else if (pairs->count == pairs->rows)
        CSY_TRY(GENERIC(check_values)(ctx, check, pairs));
    return ctx->report.inaccurate || ctx->report.not_orthogonal ? CSY_FAILED_CHECK : CSYM_SUCCESS;
}
