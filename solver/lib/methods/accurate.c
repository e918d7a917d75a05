#include "refine/refinement.h"

/* Beyond this order, a dense solve in MPC would take many minutes that nobody asked for. */
enum { LARGEST_WIDENED = 600 };

static int by_reduction(refinement_t *s)
{
    input_t input = scaled_input(s);
    CSY_TRY(csy_fast_vectors(s->ctx, &input, s->r, GIVE_UP_EARLY, s->pairs));
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_refine);
    s->correct = csy_correct_by_transpose;
    s->allows_frozen = false;
    bool done = false;
    CSY_TRY(csy_try_quotients(s, &done));
    return done ? CSYM_SUCCESS : csy_refine(s);
}

static int on_band(refinement_t *s)
{
    input_t input = scaled_input(s);
    CSY_TRY(csy_solve_on_band(s->ctx, &input, s->pairs));
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_refine);
    s->correct = csy_correct_on_band;
    s->allows_frozen = true;
    CSY_TRY(csy_refine(s));
    s->ctx->report.path |= CSYM_PATH_BANDED;
    return CSYM_SUCCESS;
}

static int by_unitary_qr(refinement_t *s)
{
    s->ctx->report.path |= CSYM_PATH_FELL_BACK;
    return csy_solve_unitary(s);
}

static int with_more_digits(refinement_t *s)
{
    input_t input = scaled_input(s);
    csy_enter_stage(s->ctx, &s->ctx->report.seconds_fallback);
    return csy_double_solve_widened(s->ctx, &input, s->pairs);
}

typedef int (*remedy_t)(refinement_t *);

static int plan_remedies(const refinement_t *s, remedies_t remedies, remedy_t *plan)
{
    index_t width = s->bandwidth, n = s->n;
    /* The band costs O(n^2 width^2). Tridiagonal input needs no reduction, so it goes second. */
    bool banded = remedies == ALL_REMEDIES && width <= KERNEL_MAX_WIDTH &&
                  (width <= 4 || 4 * width * width <= n);
    bool band_first = banded && width > 1 && 12 * width * width <= n;
    int count = 0;
    if (band_first)
        plan[count++] = on_band;
    plan[count++] = by_reduction;
    if (banded && !band_first)
        plan[count++] = on_band;
    if (remedies == ALL_REMEDIES)
        plan[count++] = by_unitary_qr;
    if (remedies == ALL_REMEDIES && (n <= LARGEST_WIDENED || banded))
        plan[count++] = with_more_digits;
    return count;
}

int csy_accurate(csy_context *ctx, const input_t *input, remedies_t remedies, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = input->n;
    pairs_t own = *pairs;
    if (!pairs->x) { /* eigenvalues are checked through their vectors */
        view_t x = new_view(ctx, n, n);
        own.x = x.data;
        own.ldx = x.ld;
    }
    /* r has a spare column: inside LAPACK, OpenBLAS 0.3.21's zgemv can read past a matrix. */
    refinement_t s = {.ctx = ctx,
                      .n = n,
                      .a = new_view(ctx, n, n),
                      .bandwidth = input->bandwidth,
                      .pairs = &own,
                      .values_only = !pairs->x,
                      .eps = fmax(DBL_EPSILON, mag_epsilon(ctx->bits + 8)),
                      .r = new_view(ctx, n, n + 1),
                      .rayleigh = cx_array(ctx, n),
                      .gaps = CSY_NEW(ctx, double, n),
                      .group = CSY_NEW(ctx, index_t, n),
                      .origin = CSY_NEW(ctx, index_t, n)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    pairs->norm = own.norm = csy_load_upper(ctx, input, s.a, true);

    for (index_t j = 0; j < n; j++)
        s.origin[j] = j;

    remedy_t plan[4];
    int count = plan_remedies(&s, remedies, plan), status = CSYM_INACCURATE;
    for (int step = 0; step < count && !csy_is_final(status); step++) {
        status = plan[step](&s);
        if (status == CSYM_NO_CONVERGENCE && ctx->options.max_iterations)
            break; /* the caller's limit binds every remedy */
    }
    CSY_TRY(status);
    double limit = mag_condition_limit(ctx->bits);
    for (index_t j = 0; j < n && !s.values_only; j++)
        if (own.condition[j] > limit)
            csy_double_normalize(ctx, n, column_of(vectors_of(&own), j), 0);
    return CSYM_SUCCESS;
}
