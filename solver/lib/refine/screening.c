/* Most eigenvalues of the tridiagonal matrix are accurate already. Random probes G find the others,
 * and only those get their vectors and Rayleigh quotients.
 *
 * For x = Z z and r = (A - w) x, the sketches a = G^T x and b = G^T r come from Z^T G and Z^T A G.
 * The error of w is x^T r, which the regression of b on a estimates. Student's distribution bounds
 * the error of that estimate by a share of |r| that falls with the number of probes.
 *
 * Where the errors are large, a basis Q first takes out the directions that hold most of them. The
 * part (Q^T x)^T (Q^T r) of the error is then known, and is corrected. The probes see the rest. */
#include "linalg/dense.h"
#include "linalg/probes.h"
#include "refine/refinement.h"

/* Minus the logarithm of 1e-12, the chance that one bound falls short. */
#define CONFIDENCE 27.6

typedef struct {
    double aa, bb; /* sums of squared moduli */
    cx ab, a2, b2; /* sums of products */
} sums_t;

typedef struct {
    refinement_t *s;
    const reduction_t *reduction;
    sums_t *sums, *known; /* from the probes, and from Q */
    index_t probes;
    double *basis; /* Q */
    index_t directions;
} screen_t;

static void add_sketch(sums_t *sums, index_t count, const cx *a, const cx *image, cx w)
{
    for (index_t k = 0; k < count; k++) {
        cx b = image[k] - times(w, a[k]);
        sums->aa += abs2(a[k]);
        sums->bb += abs2(b);
        sums->ab += times(a[k], b);
        sums->a2 += times(a[k], a[k]);
        sums->b2 += times(b, b);
    }
}

/* G has `count` real columns in the first half of `g`, which has room for as many again. */
static int add_sketches(const screen_t *screen, index_t count, view_t g, sums_t *sums)
{
    refinement_t *s = screen->s;
    index_t n = s->n;
    view_t sketch = new_view(s->ctx, 2 * count, n);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    csy_multiply_by_reals(n, count, matrix_of(s), g, view_at(g, 0, count));
    csy_widen_reals(n, count, g);
    CSY_TRY(csy_transform(s->ctx, screen->reduction, TO_TRIDIAGONAL, 2 * count, g));
    CSY_TRY(
        csy_product(s->ctx, CblasTrans, 2 * count, n, n, 1, g, vectors_of(s->pairs), 0, sketch));
    for (index_t j = 0; j < n; j++)
        add_sketch(&sums[j], count, column_of(sketch, j), column_of(sketch, j) + count,
                   s->pairs->w[j]);
    return CSYM_SUCCESS;
}

static int add_basis(screen_t *screen, index_t count)
{
    refinement_t *s = screen->s;
    int status = csy_aim_at_residuals(s, screen->reduction, count, screen->basis);
    if (status)
        return status == CSY_GAVE_UP ? CSYM_SUCCESS : status;
    CSY_SCOPE(s->ctx);
    view_t g = new_view(s->ctx, s->n, 2 * count);
    if (!g.data)
        return CSYM_NO_MEMORY;
    for (index_t k = 0; k < count; k++)
        __builtin_memcpy(column_of(g, k), &screen->basis[k * s->n], (size_t)s->n * sizeof(double));
    screen->directions = count;
    return add_sketches(screen, count, g, screen->known);
}

static int add_probes(screen_t *screen, index_t count)
{
    refinement_t *s = screen->s;
    CSY_SCOPE(s->ctx);
    index_t n = s->n, directions = screen->directions;
    view_t g = new_view(s->ctx, n, 2 * count);
    double *shares = CSY_NEW(s->ctx, double, directions *count + 1);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    for (index_t k = 0; k < count; k++)
        for (index_t i = 0; i < (n + 1) / 2; i++)
            column_of(g, k)[i] = M_SQRT2 * csy_gaussian(s->ctx); /* two real entries */
    if (directions) {
        csy_gemm(REAL_DOUBLE, directions, count, n, 1, (factor_t){screen->basis, n, CblasTrans},
                 (factor_t){g.data, 2 * g.ld, CblasNoTrans}, 0, shares, directions);
        csy_gemm(REAL_DOUBLE, n, count, directions, -1, (factor_t){screen->basis, n, CblasNoTrans},
                 (factor_t){shares, directions, CblasNoTrans}, 1, g.data, 2 * g.ld);
    }
    screen->probes += count;
    return add_sketches(screen, count, g, screen->sums);
}

/* |x|^2, with the probes' part taken by this share. */
static double length_squared_of(const screen_t *screen, index_t j, double share)
{
    return screen->known[j].aa + share * screen->sums[j].aa / (double)screen->probes;
}

/* The bound on the regression's error with so many probes, in units of |r| / |x|. */
static double regression_error(index_t probes)
{
    return sqrt(expm1(2 * CONFIDENCE / (double)(probes - 2)));
}

/* Bounds the error of w_j, over its condition number. The regression's error is spread over two
 * directions, except as far as x and r are real. */
static double error_bound(const sums_t *sums, double regression, bool with_estimate)
{
    double spread =
        (1 + modulus(sums->a2) / sums->aa * modulus(sums->b2) / (sums->bb + DBL_MIN)) / 2;
    return regression * sqrt(spread * sums->bb / sums->aa) +
           (with_estimate ? modulus(sums->ab) / sums->aa : 0);
}

static double allowed_error(const screen_t *screen, index_t j)
{
    const refinement_t *s = screen->s;
    double allowed = allowed_value_error(s);
    double condition = length_squared_of(screen, j, 1);
    if (!(condition < NEAR_LIMIT * mag_condition_limit(s->ctx->bits)))
        return -1;
    return s->sharpen ? mag_min(allowed, SHARP_ENOUGH * modulus(s->pairs->w[j]) / condition)
                      : allowed;
}

/* The number of probes that costs least, together with the vectors that it will leave doubtful. */
static index_t best_count(const screen_t *screen)
{
    index_t n = screen->s->n, best = screen->probes, least = PTRDIFF_MAX;
    double *room = screen->s->gaps;
    for (index_t j = 0; j < n; j++)
        room[j] = allowed_error(screen, j) / (error_bound(&screen->sums[j], 1, false) + DBL_MIN);
    for (index_t probes = screen->probes; PROBE_COST * probes < least; probes += PROBE_STEP) {
        double needed = regression_error(probes) + sqrt(2 / (double)probes);
        index_t cost = PROBE_COST * probes;
        for (index_t j = 0; j < n; j++)
            cost += !(room[j] >= needed);
        best = cost < least ? probes : best;
        least = min_index(least, cost);
    }
    return best;
}

/* Sets each condition number and a bound on each residual. Keeps the bound on the error where
 * Rayleigh's correction will be, and marks the pairs for which it is too large. */
static void judge(const screen_t *screen)
{
    refinement_t *s = screen->s;
    double regression = regression_error(screen->probes);
    double safety = exp(CONFIDENCE / (double)screen->probes + 0.5); /* from chi-squared */
    for (index_t j = 0; j < s->n; j++) {
        const sums_t *sums = &screen->sums[j];
        double bound = error_bound(sums, regression, true);
        s->pairs->condition[j] = mag_max(1, length_squared_of(screen, j, 1));
        double known = screen->known[j].bb / length_squared_of(screen, j, 1 / (safety * safety));
        csy_set_residual(s, j, s->pairs->condition[j],
                         sqrt(known + safety * safety * sums->bb / sums->aa) / s->pairs->norm);
        s->state[j].rayleigh = bound;
        s->state[j].marks |= bound <= allowed_error(screen, j) ? 0 : UNSCREENED;
    }
}

/* With r = U x for the upper triangle U, x^T (A - w) x = x^T (2 r - (diagonal + w) x). */
static void finish_quotient(refinement_t *s, const cx *diagonal, index_t j, cx *r)
{
    const cx *x = column_of(vectors_of(s->pairs), j);
    cx w = s->pairs->w[j];
    for (index_t i = 0; i < s->n; i++)
        r[i] = 2 * r[i] - times(diagonal[i] + w, x[i]);
    s->state[j].rayleigh = dot_product(s->n, x, r);
}

/* Of the first pairs, from half of a matrix product. */
static int find_quotients(refinement_t *s, index_t count)
{
    CSY_SCOPE(s->ctx);
    index_t n = s->n;
    cx *diagonal = cx_array(s->ctx, n), one = 1;
    if (!diagonal)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++)
        diagonal[j] = column_of(matrix_of(s), j)[j];
    copy_view(n, count, s->r, vectors_of(s->pairs));
    cblas_ztrmm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, (int)n,
                (int)count, &one, matrix_of(s).data, (int)matrix_of(s).ld, s->r.data, (int)s->r.ld);
    FOR_EACH(s->ctx, j, count, 1, finish_quotient(s, diagonal, j, column_of(s->r, j)));
    return CSYM_SUCCESS;
}

/* Sets *simple unless some pair is in a cluster, or its first-order error is not all. */
static int screen_pairs(refinement_t *s, const reduction_t *reduction, bool *simple)
{
    CSY_SCOPE(s->ctx);
    index_t directions = s->eps == DBL_EPSILON ? aimed_directions(s->n, reduction->growth) : 0;
    screen_t screen = {s, reduction, CSY_NEW(s->ctx, sums_t, 2 * s->n),
                       .basis = CSY_NEW(s->ctx, double, s->n *directions + 1)};
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    __builtin_memset(screen.sums, 0, 2 * (size_t)s->n * sizeof *screen.sums);
    screen.known = screen.sums + s->n;
    CSY_TRY(directions ? add_basis(&screen, directions) : CSYM_SUCCESS);
    CSY_TRY(add_probes(&screen, first_probes(s->n, directions)));
    for (index_t wanted = best_count(&screen); screen.probes < wanted;)
        CSY_TRY(add_probes(&screen, min_index(wanted - screen.probes,
                                              round_up(panel_width(s->n) / 2, PROBE_STEP))));
    judge(&screen);

    index_t doubtful = 0;
    CSY_TRY(csy_find_clusters(s));
    for (index_t j = 0; j < s->n; j++)
        if (!(s->pairs->condition[j] < NEAR_LIMIT * FROZEN_CONDITION) ||
            (j > 0 && s->state[j].group == s->state[j - 1].group))
            return CSYM_SUCCESS;
    CSY_TRY(csy_choose_doubtful(s, &doubtful));
    *simple = doubtful == 0;
    for (index_t j = 0; j < s->n && *simple; j++)
        s->pairs->w[j] += screen.known[j].ab;
    return CSYM_SUCCESS;
}

int csy_screen_values(refinement_t *s, const reduction_t *reduction, const double *gaps, bool *done)
{
    pairs_t *pairs = s->pairs;
    for (index_t j = 0; j < s->n; j++)
        if (gaps[j] < LIKELY_CLUSTER * pairs->norm)
            return CSYM_SUCCESS;
    CSY_TRY(screen_pairs(s, reduction, done));
    if (!*done)
        return CSYM_SUCCESS;

    index_t count = csy_bring_forward(s, UNSCREENED);
    CSY_TRY(csy_transform(s->ctx, reduction, FROM_TRIDIAGONAL, count, vectors_of(pairs)));
    csy_normalize_pairs(s, count, vectors_of(pairs));
    if (count > 0) /* the reflectors, in r, are done with */
        CSY_TRY(find_quotients(s, count));
    for (index_t j = count; j < s->n; j++)
        pairs->residual[j] = __real__ s->state[j].rayleigh / pairs->norm + QUOTIENT_ERROR * s->eps;
    csy_take_quotients(s, count);
    s->ctx->report.path |= count ? CSYM_PATH_REFINED : 0;
    return CSYM_SUCCESS;
}
