/* The `accurate` method in double precision: solve, check, and escalate as far as needed. */
#include "band/polish.h"
#include "methods/methods.h"
#include "methods/stages.h"
#include "refine/refinement.h"
#include "schur/schur.h"
#include "tridiagonal/tridiagonal.h"

/* Beyond this order, a dense solve in MPC would take many minutes that nobody asked for. */
enum { LARGEST_WIDENED = 600, GROWTH_PROBES = 2, MAX_ROUTES = 4 };

/* Only eigenvalues closer than this share of |A| are suspected of being defective, and it takes
 * this many times the condition limit to convict one, since two probes are a rough measure. */
#define SUSPECT_GAP 1e-5
#define PROBE_MARGIN 10

/* The usual backward error of unitary QR, as a share of |A|. */
#define QR_RESIDUAL (8 * DBL_EPSILON)

/* Whether the probes show an eigenvalue to be far beyond correcting, before X is paid for. */
static bool looks_defective(const spectrum_t *found, const pairs_t *pairs)
{
    const reduction_t *r = &found->reduction;
    for (index_t j = 0; j < r->n && r->probes.count; j++) {
        double length2 = 0;
        for (index_t k = 0; k < r->probes.count && found->gaps[j] < SUSPECT_GAP * r->norm; k++)
            length2 += abs2(dot_product(r->n, (cx *)&r->probes.data[k * r->probes.ld],
                                        column_of(vectors_of(pairs), j)));
        if (length2 > PROBE_MARGIN * mag_condition_limit(DBL_MANT_DIG) * (double)r->probes.count)
            return true;
    }
    return false;
}

static int solve_by_reduction(refinement_t *s)
{
    CSY_SCOPE(s->ctx);
    symmetric_t input = scaled_input(s);
    spectrum_t found;
    CSY_TRY(csy_find_spectrum(s->ctx, &input, s->r, s->n > LARGEST_UNPROBED ? GROWTH_PROBES : 0,
                              GIVE_UP_EARLY, &found, s->pairs));
    CSY_TRY(csy_tridiagonal_vectors(s->ctx, found.reduction.t, found.gaps, s->pairs));
    if (looks_defective(&found, s->pairs))
        return CSYM_INACCURATE;
    return csy_back_transform(s->ctx, &found.reduction, vectors_of(s->pairs));
}

static int by_reduction(refinement_t *s)
{
    CSY_TRY(solve_by_reduction(s));
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_refine);
    s->corrector = (corrector_t){csy_correct_by_transpose, false};
    bool done = false;
    CSY_TRY(csy_try_quotients(s, &done));
    return done ? CSYM_SUCCESS : csy_refine(s);
}

static int values_by_rotations(csy_context *ctx, const band_t *band, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    tridiagonal_t t = {band->n, cx_array(ctx, band->n), cx_array(ctx, band->n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    CSY_TRY(csy_double_reduce_band(ctx, band, t));
    csy_enter_stage(ctx, &ctx->report.seconds_iterate);
    return csy_tridiagonal_values(ctx, t, pairs->norm, pairs->w);
}

/* Rotations cannot restart, so after a breakdown the dense reduction takes over. The vectors'
 * place is still free to serve as its copy of the matrix. */
static int values_by_reflections(refinement_t *s)
{
    pairs_t values = *s->pairs;
    symmetric_t input = scaled_input(s);
    problem_t copy = {.a = input};
    copy.a.entries = values.x;
    copy.a.ld = values.ldx;
    values.x = NULL;
    csy_load_upper(s->ctx, &input, vectors_of(s->pairs), false);
    return csy_fast(s->ctx, &copy, &values);
}

static int solve_on_band(refinement_t *s)
{
    CSY_SCOPE(s->ctx);
    symmetric_t input = scaled_input(s);
    band_t band;
    CSY_TRY(csy_double_load_band(s->ctx, &band, &input));
    int status = values_by_rotations(s->ctx, &band, s->pairs);
    CSY_TRY(status == CSYM_BREAKDOWN ? values_by_reflections(s) : status);
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_vectors);
    return csy_polish_on_band(s->ctx, &band, FROZEN_CONDITION, s->pairs);
}

static int on_band(refinement_t *s)
{
    CSY_TRY(solve_on_band(s));
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_refine);
    s->corrector = (corrector_t){csy_correct_on_band, true};
    CSY_TRY(csy_refine(s));
    s->ctx->report.path |= CSYM_PATH_BANDED;
    return CSYM_SUCCESS;
}

static int by_unitary_qr(refinement_t *s)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    ctx->report.path |= CSYM_PATH_FELL_BACK;
    csy_enter_stage(ctx, &ctx->report.seconds_fallback);
    view_t t = s->values_only ? s->r : new_view(ctx, s->n, s->n + 1);
    view_t q = s->values_only ? (view_t){NULL, 1} : s->r;
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (csy_cancelled(ctx, "falling back", 0, 1))
        return CSYM_CANCELLED;
    copy_view(s->n, s->n, t, s->a);
    CSY_TRY(csy_schur_form(ctx, s->n, t, q, s->pairs->w));
    CSY_TRY(csy_schur_vectors(ctx, t, q, s->pairs));
    for (index_t j = 0; j < s->n; j++)
        s->pairs->residual[j] = QR_RESIDUAL;
    return s->values_only ? CSYM_SUCCESS : csy_refine_by_schur(s, t, q);
}

static int with_more_digits(refinement_t *s)
{
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_fallback);
    return csy_double_solve_widened(s->ctx, &(problem_t){.a = scaled_input(s), .vectors = true},
                                    s->pairs);
}

/* A route solves, checks and corrects. After any other failure than a final one, the next is tried.
 */
typedef int (*route_t)(refinement_t *);

static int plan_routes(index_t n, index_t width, remedies_t remedies, route_t *plan)
{
    bool all = remedies == ALL_REMEDIES;
    bool banded = all && width <= KERNEL_MAX_WIDTH && band_route_pays(n, width);
    bool band_first = banded && band_route_is_quicker(n, width);
    int count = 0;
    if (band_first)
        plan[count++] = on_band;
    plan[count++] = by_reduction;
    if (banded && !band_first)
        plan[count++] = on_band;
    if (all)
        plan[count++] = by_unitary_qr;
    if (all && (n <= LARGEST_WIDENED || banded))
        plan[count++] = with_more_digits;
    return count;
}

int csy_accurate(csy_context *ctx, const problem_t *problem, remedies_t remedies, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = problem->a.n;
    pairs_t own = *pairs;
    if (!problem->vectors) { /* eigenvalues are checked through their vectors */
        view_t x = new_view(ctx, n, n);
        own.x = x.data;
        own.ldx = x.ld;
    }
    refinement_t s;
    CSY_TRY(csy_start_refinement(ctx, problem, &own, &s));
    s.solve_small = csy_fast;
    pairs->norm = own.norm;

    route_t plan[MAX_ROUTES];
    int count = plan_routes(n, s.bandwidth, remedies, plan), status = CSYM_INACCURATE;
    for (int step = 0; step < count && !csy_ends_solve(ctx, status); step++)
        status = plan[step](&s);
    CSY_TRY(status);
    double limit = mag_condition_limit(ctx->bits);
    for (index_t j = 0; j < own.count && problem->vectors; j++)
        if (own.condition[j] > limit)
            csy_double_normalize(ctx, n, column_of(vectors_of(&own), j), 0);
    return CSYM_SUCCESS;
}
