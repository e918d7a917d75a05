#include "methods/fast.h"

enum {
    SKETCH_ROWS = 2 * PROBE_COUNT,
    SKETCH_COLUMNS = 64,  /* vectors held at once when only values are wanted */
    LARGEST_UNPROBED = 24 /* too few steps for the basis to grow unnoticed */
};

/* Four real probes can underestimate a norm; this covers all but a few cases in 10^5. */
#define PROBE_SAFETY 8

/* The growth allowed in each attempt. Random matrices rarely pass 50. Growth that survives a
 * random start belongs to the matrix, so only a breakdown is worth another. */
static const double persistent_limits[] = {50, 1e15, 1e15, 1e15};
static const double impatient_limits[] = {50, 1e5};

/* Reduces and finds the eigenvalues, restarting as needed. Without an input to load again, the
 * matrix is rebuilt from the failed reduction. */
static int find_values(csy_context *ctx, const input_t *input, reduction_t *r, patience_t patience,
                       cx *w)
{
    const double *limits = patience == PERSIST ? persistent_limits : impatient_limits;
    size_t attempts =
        (patience == PERSIST ? sizeof persistent_limits : sizeof impatient_limits) / sizeof *limits;
    int status = CSYM_BREAKDOWN;
    for (size_t attempt = 0; attempt < attempts && status == CSYM_BREAKDOWN; attempt++) {
        csy_enter_stage(ctx, &ctx->report.seconds_reduce);
        if (attempt > 0 && input)
            csy_load_upper(ctx, input, r->a, false);
        else if (attempt > 0)
            CSY_TRY(csy_undo_reduction(ctx, r));
        if (attempt == 0 || input) /* undone probes still belong to the matrix as given */
            csy_start_probes(ctx, r);
        if (attempt > 0)
            CSY_TRY(csy_restart_reduction(ctx, r));
        status = csy_reduce(ctx, r, limits[attempt]);
    }
    CSY_TRY(status);
    csy_enter_stage(ctx, &ctx->report.seconds_iterate);
    return csy_tridiagonal_values(ctx, r->t, r->norm, w);
}

/* With Z^T G and Z^T A G at hand, the vectors z of T give G^T x and G^T A x for x = Z z. That
 * shows the size of x and of its residual without forming either. */
static void estimate(const reduction_t *r, view_t z, index_t first, index_t end, view_t sketch,
                     pairs_t *pairs)
{
    multiply(CblasTrans, SKETCH_ROWS, end - first, r->n, 1,
             (view_t){(cx *)r->probes.data, r->probes.ld}, z, 0, sketch);
    for (index_t j = first; j < end; j++) {
        cx *x = column_of(sketch, j - first), *image = x + PROBE_COUNT;
        const cx *own = column_of(z, j - first);
        add_multiple(PROBE_COUNT, -pairs->w[j], x, image);
        double length2 = length_squared(PROBE_COUNT, x),
               misfit2 = length_squared(PROBE_COUNT, image);
        pairs->residual[j] = misfit2 > 0 ? PROBE_SAFETY * sqrt(misfit2 / length2) / r->norm : 0;
        if (r->transformed && !pairs->x)
            pairs->condition[j] =
                length2 / PROBE_COUNT / (modulus(dot_product(r->n, own, own)) + DBL_MIN);
    }
}

/* Whether the probes show an eigenvalue to be far beyond correcting, before X is paid for. */
static bool looks_defective(const reduction_t *r, const double *gaps, const pairs_t *pairs)
{
    for (index_t j = 0; j < r->n && r->probes.count; j++) {
        double length2 = 0;
        for (index_t k = 0; k < r->probes.count && gaps[j] < 1e-5 * r->norm; k++)
            length2 += abs2(dot_product(r->n, (cx *)&r->probes.data[k * r->probes.ld],
                                        column_of(vectors_of(pairs), j)));
        if (length2 > 10 * mag_condition_limit(DBL_MANT_DIG) * (double)r->probes.count)
            return true;
    }
    return false;
}

int csy_fast_vectors(csy_context *ctx, const input_t *input, view_t work, patience_t patience,
                     pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->n;
    index_t probes = patience == PERSIST ? SKETCH_ROWS : n > LARGEST_UNPROBED ? 2 : 0;
    view_t x = vectors_of(pairs), sketch = new_view(ctx, probes, n);
    double *gaps = CSY_NEW(ctx, double, n);
    reduction_t r;
    pairs->norm = csy_load_upper(ctx, input, work, false);
    CSY_TRY(csy_new_reduction(ctx, &r, n, work, pairs->norm, probes));
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    CSY_TRY(find_values(ctx, input, &r, patience, pairs->w));

    csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    ctx->kernels->find_gaps(n, pairs->w, gaps);
    CSY_TRY(csy_twisted_vectors(ctx, r.t, gaps, 0, n, pairs, x));
    CSY_TRY(csy_separate_in_blocks(ctx, r.t, gaps, pairs));
    if (patience == PERSIST)
        estimate(&r, x, 0, n, sketch, pairs);
    else if (looks_defective(&r, gaps, pairs))
        return CSYM_INACCURATE;
    return csy_back_transform(ctx, &r, x);
}

/* In the caller's own triangle, with O(n) memory. */
static int values_in_place(csy_context *ctx, const input_t *input, pairs_t *pairs)
{
    index_t n = input->n;
    view_t a = {input->a, input->lda};
    view_t z = new_view(ctx, n, SKETCH_COLUMNS),
           sketch = new_view(ctx, SKETCH_ROWS, SKETCH_COLUMNS);
    double *gaps = CSY_NEW(ctx, double, n);
    reduction_t r;
    pairs->norm = csy_load_upper(ctx, input, a, false);
    CSY_TRY(csy_new_reduction(ctx, &r, n, a, pairs->norm, SKETCH_ROWS));
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    CSY_TRY(find_values(ctx, NULL, &r, PERSIST, pairs->w));

    csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    ctx->kernels->find_gaps(n, pairs->w, gaps);
    for (index_t first = 0; first < n; first += SKETCH_COLUMNS) {
        index_t end = min_index(n, first + SKETCH_COLUMNS);
        CSY_TRY(csy_twisted_vectors(ctx, r.t, gaps, first, end, pairs, z));
        estimate(&r, z, first, end, sketch, pairs);
    }
    return CSYM_SUCCESS;
}

int csy_fast(csy_context *ctx, const input_t *input, pairs_t *pairs)
{
    index_t n = input->n;
    if (pairs->x) {
        view_t work = new_view(ctx, n, n);
        if (!work.data)
            return CSYM_NO_MEMORY;
        CSY_TRY(csy_fast_vectors(ctx, input, work, PERSIST, pairs));
        csy_normalize_vectors(ctx, pairs, mag_condition_limit(ctx->bits));
        return CSYM_SUCCESS;
    }
    /* The kernels work on the upper triangle, so a lower one changes places with it meanwhile. */
    input_t upper = *input;
    upper.upper = true;
    if (!input->upper)
        csy_transpose(ctx, n, (view_t){input->a, input->lda});
    int status = values_in_place(ctx, &upper, pairs);
    if (!input->upper)
        csy_transpose(ctx, n, (view_t){input->a, input->lda});
    return status;
}
