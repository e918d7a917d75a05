/* The final check. Each process hands its own pairs to that of check/, with a sketch of the
 * caller's entries. What remains is overlaps between processes, or for values alone, the traces. */
#include "check/check.h"
#include "distributed/shares.h"

#include <string.h>

static cx draw(uint64_t *random)
{
    double re = csy_random_signed(random);
    return sqrt(1.5) * __builtin_complex(re, csy_random_signed(random));
}

static void add_images(index_t n, index_t i, index_t j, cx entry, const cx *g, cx *images)
{
    for (index_t k = 0; k < NATIVE_PROBES * n; k += n) {
        images[k + i] += times(entry, g[k + j]);
        images[k + j] += i == j ? 0 : times(entry, g[k + i]);
    }
}

static int check_own_pairs(const given_t *given, shares_t *shares)
{
    const team_t *team = shares->team;
    csy_context *ctx = team->ctx;
    CSY_SCOPE(ctx);
    index_t n = shares->n, size = NATIVE_PROBES * n;
    cx *sketch = cx_array(ctx, 2 * size), *g = sketch + size;
    TOGETHER(team, CSYM_SUCCESS);
    MPI_Bcast(&ctx->random, 1, MPI_UINT64_T, 0, team->comm);
    for (index_t k = 0; k < size; k++) {
        sketch[k] = 0;
        g[k] = draw(&ctx->random);
    }
    FOR_EACH_GIVEN(given, add_images(n, i, j, entry, g, sketch));
    add_up(team, 2 * size, (double *)sketch);
    problem_t problem = {.a.n = n};
    int status = shares->own.count
                     ? csy_double_check_pairs(ctx,
                                              &(check_t){&problem, .levels = 1, .sketch = sketch,
                                                         .norm = shares->all.norm,
                                                         .callers_norm = shares->all.norm},
                                              &shares->own)
                     : CSYM_SUCCESS;
    TOGETHER(team, status == CSY_FAILED_CHECK ? CSYM_SUCCESS : status);
    double faults[] = {ctx->report.inaccurate, ctx->report.not_orthogonal};
    add_up(team, 2, faults);
    ctx->report.inaccurate = (int)faults[0];
    ctx->report.not_orthogonal = (int)faults[1];
    csy_tell_all(shares);
    return CSYM_SUCCESS;
}

/* |x|^2, or 0 for an ill-conditioned pair, which may overlap. */
static double weight_of(const shares_t *shares, index_t k)
{
    return shares->own.condition[k] <= mag_condition_limit(DBL_MANT_DIG)
               ? length_squared(shares->n, column_of(shares->x.own, k))
               : 0;
}

/* Many small overlaps can add up in a probe, so the worst suspects get theirs one by one. */
static int check_overlaps(shares_t *shares)
{
    const team_t *team = shares->team;
    csy_context *ctx = team->ctx;
    CSY_SCOPE(ctx);
    index_t n = shares->n, count = shares->own.count, first = shares->starts[team->rank];
    cx *h = cx_array(ctx, count + n), *v = h + count;
    double *sums = CSY_NEW(ctx, double, n),
           limit = CSYM_ORTHOGONALITY_THRESHOLD * (double)n * DBL_EPSILON;
    TOGETHER(team, CSYM_SUCCESS);
    memset(sums, 0, (size_t)n * sizeof *sums);
    uint64_t random = ctx->random + (uint64_t)team->rank * 0x2545f4914f6cdd1dU;
    for (int probe = 0; probe < OVERLAP_PROBES; probe++) {
        memset(v, 0, (size_t)n * sizeof *v);
        for (index_t k = 0; k < count; k++) {
            h[k] = weight_of(shares, k) > 0 ? draw(&random) / sqrt(weight_of(shares, k)) : 0;
            add_multiple(n, h[k], column_of(shares->x.own, k), v);
        }
        add_up(team, 2 * n, (double *)v);
        for (index_t k = 0; k < count; k++)
            if (h[k] != 0)
                sums[first + k] += abs2(dot_product(n, column_of(shares->x.own, k), v) - h[k]) /
                                   weight_of(shares, k);
    }
    add_up(team, n, sums);
    for (int suspect = 0; suspect < SUSPECTS; suspect++) {
        index_t worst = (index_t)cblas_idamax((int)n, sums, 1);
        if (sums[worst] <= limit * limit / 2)
            break;
        sums[worst] = 0;
        const cx *x = csy_show_piece(team, &shares->x, csy_home_of(team, &shares->x, worst), 1, n,
                                     (view_t){v, n})
                          .view.data;
        double found = 0, allowed = limit * limit * length_squared(n, x);
        for (index_t k = 0; k < count; k++)
            found += weight_of(shares, k) > 0 &&
                     !(abs2(dot_product(n, column_of(shares->x.own, k), x) -
                            (first + k == worst)) <= allowed * weight_of(shares, k));
        add_up(team, 1, &found);
        ctx->report.not_orthogonal =
            (int)fmax(ctx->report.not_orthogonal, found > 0 ? fmin(found + 1, (double)n) : 0);
    }
    return CSYM_SUCCESS;
}

static void add_to_traces(cx entry, bool diagonal, long double _Complex traces[2])
{
    traces[0] += diagonal ? entry : 0;
    traces[1] += (diagonal ? 1 : 2) * times(entry, entry);
}

/* The sums of w and w^2 may be off by what each eigenvalue is allowed. */
static int check_traces(const given_t *given, const shares_t *shares)
{
    const pairs_t *all = &shares->all;
    long double _Complex traces[2] = {0};
    FOR_EACH_GIVEN(given, add_to_traces(entry, i == j, traces));
    cx sums[2] = {(cx)traces[0], (cx)traces[1]};
    add_up(shares->team, 4, (double *)sums);
    double allowed = 0;
    for (index_t j = 0; j < shares->n; j++) {
        sums[0] -= all->w[j];
        sums[1] -= times(all->w[j], all->w[j]);
        allowed += all->norm * fmin(1, CSYM_EIGENVALUE_THRESHOLD * DBL_EPSILON * all->condition[j]);
    }
    return modulus(sums[0]) <= allowed && modulus(sums[1]) <= 2 * allowed * all->norm ? CSYM_SUCCESS
                                                                                      : CSY_GAVE_UP;
}

int csy_check_shares(const given_t *given, shares_t *shares)
{
    const csym_report *report = &shares->team->ctx->report;
    if (shares->whole.values_only) {
        TOGETHER(shares->team, check_traces(given, shares));
    } else {
        CSY_TRY(check_own_pairs(given, shares));
        CSY_TRY(check_overlaps(shares));
    }
    return report->inaccurate || report->not_orthogonal ? CSY_FAILED_CHECK : CSYM_SUCCESS;
}
