/* For random columns G, the sketch (A G)^T x - w (B G)^T x shows the length of a residual. For
 * random h, X^T B X h - h shows which vectors overlap others. */
#include "check/check.h"
#include "linalg/forms.h"
#include "structure/rows.h"
#if defined(CSY_MPC)
#include "multiprecision/rounding.h"
#endif

#include <csym/thresholds.h>

/* Probes, and the limit for their estimate in units of eps. A residual that the routes accept
 * exceeds it with a chance below 1e-12. One of ten times the threshold escapes with one of 4e-6. */
#if defined(CSY_MPC)
enum { PROBES = 2, PROBED_LIMIT = 2 }; /* guard digits leave residuals below 1/4 */
#else
enum { PROBES = 6, PROBED_LIMIT = 50 };
#endif

/* Of the overlaps: random vectors, and the pairs whose own overlaps are then computed. */
enum { OVERLAP_PROBES = 2, SUSPECTS = 4 };

/* The probes hardly ever overrate a residual by more. */
#define PROBED_EXCESS 4

/* Leaves room for the rounding errors of a second opinion. */
#define EXACT_LIMIT (0.95 * CSYM_RESIDUAL_THRESHOLD)

/* The limit for a residual beside the weights, in units of eps. It rises with the worst condition
 * number, from these on. */
#define RELATIVE_LIMIT 100
#define BENIGN_CONDITION 10
#define BENIGN_WITHOUT_B 1e4

typedef struct {
    csy_context *ctx;
    check_t check;
    pairs_t *pairs;
    index_t total; /* of the pairs, with those of other processes */
    mag_t eps, relative_limit;
    mag_t *length2;  /* |x|^2, in the caller's units */
    mag_t *weight_b; /* about |x|^T |B| |x|; 0 for an ill-conditioned pair, which may overlap */
} judge_t;

/* Of this variance, on a square. */
static inline void draw(csy_context *ctx, mag_t variance, cx *to)
{
    mag_t scale = mag_sqrt(1.5 * variance), re = csy_random_signed(&ctx->random);
    cx_set_mag(to, scale * re, scale * csy_random_signed(&ctx->random));
}

static mag_t weight_of(const check_t *check, index_t i, mag_t size)
{
    return check->weights.a[i] + size * check->weights.b[i] + DBL_MIN;
}

static mag_t unit2_of(const check_t *check, index_t i)
{
    return check->units2 ? check->units2[i] : 1;
}

int GENERIC(start_check)(csy_context *ctx, const problem_t *problem, weights_t weights,
                         check_t *check)
{
    enum { BITS_APART = 8, MOST_LEVELS = 16 };
    *check = (check_t){problem, weights, .levels = 1,
                       .norm = GENERIC(norm_in_units)(ctx, &problem->a, NULL)};
    if (weights.a)
        check->levels =
            2 + min_index(MOST_LEVELS,
                          (ilogbl(weights.most / weights.least) + BITS_APART / 2) / BITS_APART);
    if (has_b(problem))
        check->norm_b = mag_max(GENERIC(norm_in_units)(ctx, &problem->b, NULL), DBL_MIN);
    check->callers_norm = check->norm;
    check->callers_norm_b = check->norm_b;
    if (!problem->units)
        return CSYM_SUCCESS;
    check->units2 = GENERIC(square_units)(ctx, problem);
    check->callers_norm = GENERIC(norm_in_units)(ctx, &problem->a, check->units2);
    check->callers_norm_b = GENERIC(norm_in_units)(ctx, &problem->b, check->units2);
    return check->units2 ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

/* Each process draws some rows of G. */
int GENERIC(sketch_matrices)(csy_context *ctx, const block_t *block, check_t *check)
{
    const problem_t *p = check->problem;
    index_t n = p->a.n, size = n * PROBES;
    check->sketch = cx_array(ctx, 2 * size * check->levels);
    CSY_SCOPE(ctx);
    cx *g = cx_array(ctx, size);
    CSY_TRY(agree_on(ctx, block, CSYM_SUCCESS));
    for (index_t level = 0; level < check->levels; level++) {
        mag_t w = level ? level_size(check, level) : 0;
        for (index_t k = 0; k < size; k++)
            draw(ctx,
                 is_here(block, k % n) /
                     (level ? weight_of(check, k % n, w) : unit2_of(check, k % n)),
                 &g[k]);
        sum_over(block, 2 * size, g);
        GENERIC(check_apply)(ctx, &p->a, n, PROBES, g, n, &check->sketch[2 * size * level]);
        GENERIC(check_apply)(ctx, &p->b, n, PROBES, g, n, &check->sketch[2 * size * level + size]);
    }
    return CSYM_SUCCESS;
}

/* `misfit` is |r|^2 in the caller's units. `weighted` is the same with each row over its weight at
 * the eigenvalue `size`, which need not be that of pair j. */
static void judge_residual(const judge_t *t, index_t j, mag_t limit, mag_t misfit, mag_t weighted,
                           mag_t size)
{
    pairs_t *pairs = t->pairs;
    const cx *x = &pairs->x[j * pairs->ldx];
    bool with_b = has_b(t->check.problem);
    mag_t own = with_b || t->check.weights.a ? cx_abs(&pairs->w[j]) : 0, weight = 0, ratio = 0,
          relative = 0;
    mag_t scale = t->check.callers_norm + own * t->check.callers_norm_b;
    mag_t residual = misfit == 0 ? 0 : mag_sqrt(misfit / t->length2[j]) / scale;
    /* Where a pencil's rows outrun the digits, a pair may go by the norms, if its error says so. */
    bool by_rows =
        t->check.weights.a && t->weight_b[j] > 0 &&
        !(with_b && outruns_digits(&t->check.weights, t->ctx->bits) &&
          pairs->error[j] >= t->eps / 2 * pairs->norm * GENERIC(norm_squared)(pairs->rows, x));
    for (index_t i = 0; by_rows && i < pairs->rows; i++) {
        weight += weight_of(&t->check, i, own) * cx_abs_squared(&x[i]);
        ratio = mag_max(ratio, weight_of(&t->check, i, own) / weight_of(&t->check, i, size));
    }
    if (weight > 0)
        relative = mag_sqrt(weighted / ratio / weight);
    bool passes = residual <= limit * t->eps && relative <= t->relative_limit;
    pairs->residual[j] = mag_max(
        pairs->residual[j], !passes || limit == EXACT_LIMIT ? residual : residual / PROBED_EXCESS);
    /* With x^T B x = 1, this is the least that first-order theory allows. */
    if (t->weight_b[j] > 0 &&
        (weight > 0 ? with_b || pairs->error[j] > 0 : with_b && !t->check.weights.a))
        pairs->error[j] = mag_max(
            pairs->error[j], (t->eps / 2 + (weight > 0 ? relative : residual) / PROBED_EXCESS) *
                                 (weight > 0 ? weight : scale * t->length2[j]));
    if (!passes && pairs->error[j] > 0)
        pairs->error[j] =
            mag_max(weight * relative, pairs->error[j] * mag_max(1, residual / t->eps));
    t->ctx->report.inaccurate += !passes;
}

/* Counts the pairs that overlap pair j, given B x. It lies before or behind them if another process
 * has it. `work` has an element for each pair. */
static void judge_overlaps_of(const judge_t *t, index_t j, const cx *bx, cx *work)
{
    const pairs_t *pairs = t->pairs;
    mag_t limit = CSYM_ORTHOGONALITY_THRESHOLD * (mag_t)pairs->rows * t->eps;
    cx *one = CX_TEMP(t->ctx);
    index_t found = 0;
    int *reported = &t->ctx->report.not_orthogonal;
    GENERIC(check_multiply)
    (t->ctx, true, pairs->count, 1, pairs->rows, pairs->x, pairs->ldx, bx, pairs->rows, work);
    cx_set_mag(one, 1, 0);
    if (j >= 0 && j < pairs->count)
        cx_sub(&work[j], &work[j], one);
    for (index_t i = 0; i < pairs->count && t->weight_b[j] > 0; i++)
        found += t->weight_b[i] > 0 &&
                 !(cx_abs_squared(&work[i]) <= limit * limit * t->weight_b[i] * t->weight_b[j]);
    found = total_of(pairs->block, found);
    *reported = (int)max_index(*reported, found ? min_index(t->total, found + 1) : 0);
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
        for (index_t i = 0; i < n; i++)
            cx_submul(&ax[i], &pairs->w[j], &bx[i]);
        mag_t misfit = t->check.units2 ? 0 : GENERIC(norm_squared)(n, ax);
        for (index_t i = 0; t->check.weights.a && i < n; i++) {
            weighted += cx_abs_squared(&ax[i]) / weight_of(&t->check, i, size);
            misfit += t->check.units2 ? cx_abs_squared(&ax[i]) / t->check.units2[i] : 0;
        }
        judge_residual(t, j, EXACT_LIMIT, misfit, weighted, size);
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
    CSY_TRY(check->sketch ? CSYM_SUCCESS : GENERIC(sketch_matrices)(t->ctx, pairs->block, check));
    cx *seen = cx_array(t->ctx, rows * pairs->count);
    mag_t *sizes = CSY_NEW(t->ctx, mag_t, check->levels);
    if (csy_exhausted(t->ctx))
        return CSYM_NO_MEMORY;
    for (index_t level = 0; level < check->levels; level++)
        sizes[level] = level ? level_size(check, level) : 0;
    GENERIC(check_multiply)
    (t->ctx, true, rows, pairs->count, n, check->sketch, n, pairs->x, pairs->ldx, seen);
    for (index_t j = 0; j < pairs->count; j++, seen += rows) {
        index_t level = check->levels - 1;
        mag_t size = cx_abs(&pairs->w[j]), misfit = sketched_misfit(seen, &pairs->w[j]);
        while (level > 1 && size * size < sizes[level] * sizes[level - 1])
            level--;
        const cx *own = &check->sketch[level * rows * n], *x = &pairs->x[j * pairs->ldx];
        if (level)
            GENERIC(check_multiply)(t->ctx, true, rows, 1, n, own, n, x, n, seen);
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
    const block_t *block = pairs->block;
    index_t n = pairs->rows, count = pairs->count, first = first_here(block), worst = 0;
    cx *h = cx_array(ctx, count + 2 * n), *v = h + count, *bv = v + n, *zero = CX_TEMP(ctx);
    mag_t *sums = CSY_NEW(ctx, mag_t, t->total),
          limit = CSYM_ORTHOGONALITY_THRESHOLD * (mag_t)n * t->eps;
    CSY_TRY(agree_on(ctx, block, CSYM_SUCCESS));
    for (int probe = 0; probe < OVERLAP_PROBES; probe++) {
        for (index_t j = 0; j < count; j++)
            draw(ctx, t->weight_b[j] > 0 ? 1 / t->weight_b[j] : 0, &h[j]);
        GENERIC(check_multiply)(t->ctx, false, n, 1, count, pairs->x, pairs->ldx, h, count, v);
        sum_over(block, 2 * n, v);
        GENERIC(check_apply)(ctx, b, n, 1, v, n, bv);
        GENERIC(check_multiply)(t->ctx, true, count, 1, n, pairs->x, pairs->ldx, bv, n, v);
        for (index_t j = 0; j < count; j++) {
            cx_sub(&v[j], &v[j], &h[j]);
            sums[first + j] = (probe ? sums[first + j] : 0) +
                              (t->weight_b[j] > 0 ? cx_abs_squared(&v[j]) / t->weight_b[j] : 0);
        }
    }
    exchange_over(block, sums);
    for (int suspect = 0; suspect < SUSPECTS; suspect++) {
        for (index_t j = 0; j < t->total; j++)
            worst = sums[j] > sums[worst] ? j : worst;
        if (sums[worst] <= limit * limit / 2)
            break;
        for (index_t i = 0; i < n; i++)
            cx_set(&v[i],
                   is_here(block, worst) ? &pairs->x[i + (worst - first) * pairs->ldx] : zero);
        sum_over(block, 2 * n, v);
        GENERIC(check_apply)(ctx, b, n, 1, v, n, bv);
        judge_overlaps_of(t, worst - first, bv, v);
        sums[worst] = 0;
    }
    return CSYM_SUCCESS;
}

static int check_vectors(csy_context *ctx, const check_t *check, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    const mag_t *b = check->weights.b, limit = mag_condition_limit(ctx->bits);
    bool with_b = has_b(check->problem);
    const block_t *block = pairs->block;
    index_t total = block ? block->total : pairs->count;
    mag_t *sizes = CSY_NEW(ctx, mag_t, total + pairs->count),
          worst = with_b ? BENIGN_CONDITION : BENIGN_WITHOUT_B;
    CSY_TRY(agree_on(ctx, block, CSYM_SUCCESS));
    judge_t t = {ctx,
                 *check,
                 pairs,
                 total,
                 mag_epsilon(ctx->bits),
                 0,
                 sizes + total,
                 sizes + first_here(block)};
    bool finite = true;
    for (index_t j = 0; j < pairs->count; j++) {
        const cx *x = &pairs->x[j * pairs->ldx];
        t.length2[j] = GENERIC(norm_squared)(pairs->rows, x);
        finite &= t.length2[j] > 0 && t.length2[j] * DBL_MIN < 4; /* false for NaN too */
        mag_t callers2 = check->units2 ? 0 : t.length2[j], by_rows = 0;
        for (index_t i = 0; b && i < pairs->rows; i++) {
            by_rows += b[i] * cx_abs_squared(&x[i]);
            callers2 += check->units2 ? check->units2[i] * cx_abs_squared(&x[i]) : 0;
        }
        mag_t unit2 = with_b
                          ? mag_min(t.length2[j] * check->norm_b, callers2 * check->callers_norm_b)
                          : callers2;
        /* Any other pair has x^T x = 1, as the overlaps will show, or else it causes a warning. */
        if (!with_b && pairs->condition[j] <= limit)
            pairs->condition[j] = mag_max(pairs->condition[j], t.length2[j]);
        t.weight_b[j] = pairs->condition[j] > limit ? 0 : b ? mag_min(unit2, by_rows) : unit2;
        t.length2[j] = callers2;
        worst = mag_max(worst, pairs->condition[j]);
    }
    t.relative_limit = RELATIVE_LIMIT * t.eps * worst / BENIGN_CONDITION;
    CSY_TRY(agree_on(ctx, block, finite ? CSYM_SUCCESS : CSY_GAVE_UP));
    exchange_over(block, sizes);
    if (!check->sketch && !block && pairs->count < FEWEST_PROBED)
        return judge_exactly(&t);
    CSY_TRY(agree_on(ctx, block, probed_residuals(&t)));
    ctx->report.inaccurate = (int)total_of(block, ctx->report.inaccurate);
    return probe_overlaps(&t);
}

/* B must all but annihilate their vectors. Those of a Jordan block come only so near. */
static int check_infinite(csy_context *ctx, const check_t *check, const pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows;
    cx *h = cx_array(ctx, pairs->count + 2 * n), *v = h + pairs->count, *bv = v + n;
    if (!h)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < pairs->count; j++) {
        if (cx_largest_exponent(n, &pairs->x[j * pairs->ldx]) == LONG_MAX)
            return CSY_GAVE_UP;
        draw(ctx, 1, &h[j]);
    }
    GENERIC(check_multiply)
    (ctx, false, n, 1, pairs->count, pairs->x, pairs->ldx, h, pairs->count, v);
    GENERIC(check_apply)(ctx, &check->problem->b, n, 1, v, n, bv);
    mag_t length2 = 0, image2 = 0;
    for (index_t i = 0; i < n; i++) {
        length2 += cx_abs_squared(&v[i]) * unit2_of(check, i);
        image2 += cx_abs_squared(&bv[i]) / unit2_of(check, i);
    }
    return image2 <= mag_sqrt(mag_epsilon(ctx->bits)) * length2 * check->callers_norm_b *
                         check->callers_norm_b
               ? CSYM_SUCCESS
               : CSY_GAVE_UP;
}

#if defined(CSY_MPC)
/* What double precision leaves open, another route can settle with the digits that were asked for.
 */
static int csy_check_selection(csy_context *ctx, const check_t *check, const pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    csy_double_problem problem;
    csy_double_pairs rounded;
    CSY_TRY(csy_round_problem(ctx, check->problem, &problem));
    CSY_TRY(csy_round_pairs(ctx, pairs, &rounded));
    CSY_TRY(csy_check_rounded_selection(ctx, &problem, &rounded));
    return ctx->report.on_edge ? CSY_FAILED_CHECK : CSYM_SUCCESS;
}
#endif

int GENERIC(check_pairs)(csy_context *ctx, const check_t *check, pairs_t *pairs)
{
    if (total_of(pairs->block, cx_largest_exponent(pairs->count, pairs->w) == LONG_MAX))
        return CSY_GAVE_UP;
    pairs->norm = check->norm;
    pairs->norm_b = check->norm_b;
    pairs_t finite = *pairs;
    while (finite.count > 0 && check->problem->singular_b && is_infinite(pairs, finite.count - 1))
        finite.count--;
    /* Those of a singular pencil belong to its regular part, and it causes a warning anyway. */
    if (pairs->x && finite.count < pairs->count && !ctx->report.indeterminate) {
        pairs_t infinite = pairs_from(pairs, finite.count, pairs->count - finite.count);
        CSY_TRY(check_infinite(ctx, check, &infinite));
    }
    if (pairs->x)
        CSY_TRY(finite.count || pairs->block ? check_vectors(ctx, check, &finite) : CSYM_SUCCESS);
    else if (pairs->count == pairs->rows)
        CSY_TRY(GENERIC(check_values)(ctx, check, pairs));
    if (ctx->report.inaccurate || ctx->report.not_orthogonal)
        return CSY_FAILED_CHECK;
    /* An end of the spectrum is taken from all eigenvalues, which have had their own check. */
    int kind = check->problem->wanted.kind;
    bool selected = pairs->count < pairs->rows && kind != CSYM_ALL && !is_an_end(kind);
    return selected && !pairs->confirmed ? csy_check_selection(ctx, check, pairs) : CSYM_SUCCESS;
}
