/* Steps for one pair at a time, towards a solution of (A - w) step = -r. Unlike the step in
 * correct.c, they need no basis for the ill-conditioned part of the spectrum. */
#include "refine/refinement.h"

/* As a share of |A|: a pivot whose raise is lost even in precise residuals' steps. */
#define NEGLIGIBLE_PIVOT (DBL_EPSILON / 1024)

/* As a share of the vector: beyond it, the terms that Newton leaves out are as large. */
#define LONGEST_STEP 0.25

/* A shorter step changes x^T B x by rounding errors only. */
#define NEGLIGIBLE_STEP 1e-8

/* Smoothing starts within this factor of the target, and goes on while a pass leaves less than
 * this share; that bounds the number of passes. */
#define SMOOTHING_REACH 100
#define SMOOTHING_GAIN 0.9

void csy_deflate(refinement_t *s, index_t j)
{
    view_t x = vectors_of(s->pairs);
    cx *r = column_of(s->r, j);
    for (index_t i = 0; i < s->count; i++)
        if (s->state[i].group == s->state[j].group)
            add_multiple(s->n, -dot_product(s->n, column_of(x, i), r), column_of(x, i), r);
}

int csy_substitute(const refinement_t *s, index_t order, view_t t, index_t first, index_t count,
                   view_t y)
{
    CSY_SCOPE(s->ctx);
    index_t *row_labels = CSY_NEW(s->ctx, index_t, order + count);
    if (!row_labels)
        return CSYM_NO_MEMORY;
    index_t *labels = row_labels + order;
    for (index_t j = 0; j < s->n; j++)
        if (s->state[j].schur_row >= 0)
            row_labels[s->state[j].schur_row] = s->state[j].group;
    for (index_t j = 0; j < count; j++)
        labels[j] = s->state[first + j].group;
    shifted_systems_t systems = {count,   &s->pairs->w[first], labels, row_labels, 0, NORMWISE,
                                 s->pairs};
    return csy_solve_shifted(s->ctx, order, t, &systems, y);
}

void csy_take_steps(refinement_t *s, index_t count)
{
    for (index_t j = 0; j < count; j++) {
        /* A long step means that the eigenvalue lies amid ill-conditioned ones. */
        double length2 = length_squared(s->n, column_of(s->r, j));
        if (!(length2 < LONGEST_STEP * LONGEST_STEP * s->state[j].length2))
            continue;
        if (!(length2 < NEGLIGIBLE_STEP * NEGLIGIBLE_STEP * s->state[j].length2))
            s->state[j].marks &= ~(unsigned)NORMALIZED;
        add_multiple(s->n, 1, column_of(s->r, j), column_of(vectors_of(s->pairs), j));
        s->pairs->w[j] += is_frozen(s, j) ? 0 : s->state[j].rayleigh;
    }
}

int csy_correct_on_band(refinement_t *s, index_t count)
{
    CSY_SCOPE(s->ctx);
    symmetric_t input = scaled_input(s);
    band_t band;
    band_lu_t lu;
    CSY_TRY(csy_double_load_band(s->ctx, &band, &input, input.bandwidth));
    CSY_TRY(csy_double_new_band_lu(s->ctx, &lu, &band));
    for (index_t j = 0; j < count; j++) {
        cx *r = column_of(s->r, j);
        csy_deflate(s, j);
        csy_double_factor_band(s->ctx, &lu, &s->pairs->w[j], NEGLIGIBLE_PIVOT * s->pairs->norm);
        cblas_zdscal((int)s->n, -ldexp(1, (int)-csy_double_solve_band(s->ctx, &lu, r)), r, 1);
        csy_deflate(s, j);
    }
    csy_take_steps(s, count);
    return CSYM_SUCCESS;
}

/* Solving for the change and not for the new vector keeps the factors' own errors out of it. */
int csy_correct_by_factoring(refinement_t *s, index_t count)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    shifted_t solver;
    view_t image = new_view(ctx, s->n, 1);
    CSY_TRY(image.data ? csy_new_shifted(ctx, &s->pencil, &solver) : CSYM_NO_MEMORY);
    for (index_t j = 0; j < count; j++) {
        if (csy_cancelled(ctx, "finding vectors", j, count))
            return CSYM_CANCELLED;
        view_t x = view_at(vectors_of(s->pairs), 0, j), r = view_at(s->r, 0, j);
        s->pairs->w[j] += is_frozen(s, j) ? 0 : s->state[j].rayleigh;
        mark_as_changed(s, j);
        CSY_TRY(csy_factor_beside(ctx, &solver, s->pairs->w[j]));
        if (is_frozen(s, j)) {
            CSY_TRY(csy_least_residual_vectors(ctx, &solver, 1, x));
            continue;
        }
        CSY_TRY(csy_apply(ctx, &s->pencil.b, s->n, 1, x, image));
        add_multiple(s->n, -s->state[j].rayleigh, image.data, r.data);
        CSY_TRY(csy_solve_with_shifted(ctx, &solver, false, 1, r));
        add_multiple(s->n, -1, r.data, x.data);
    }
    return CSYM_SUCCESS;
}

int csy_correct_by_solving(refinement_t *s, const shifted_t *solver, index_t count)
{
    CSY_TRY(count ? csy_solve_with_shifted(s->ctx, solver, false, count, s->r) : CSYM_SUCCESS);
    for (index_t j = 0; j < count; j++) {
        add_multiple(s->n, -1, column_of(s->r, j), column_of(vectors_of(s->pairs), j));
        mark_as_changed(s, j);
    }
    return CSYM_SUCCESS;
}

/* to = (A - w B) x, which leaves B x in `image`. */
static int apply_shifted(const refinement_t *s, cx w, cx *x, cx *image, cx *to)
{
    CSY_TRY(csy_apply(s->ctx, &s->pencil.a, s->n, 1, (view_t){x, s->n}, (view_t){to, s->n}));
    CSY_TRY(csy_apply(s->ctx, &s->pencil.b, s->n, 1, (view_t){x, s->n}, (view_t){image, s->n}));
    add_multiple(s->n, -w, image, to);
    return CSYM_SUCCESS;
}

/* One step of steepest descent on |(A - w B) x|. */
static int descend(refinement_t *s, index_t j, view_t work)
{
    CSY_SCOPE(s->ctx);
    index_t n = s->n;
    cx *r = column_of(s->r, j), *direction = work.data, *change = column_of(work, 1),
       *image = column_of(work, 2);
    view_t bx;
    for (index_t i = 0; i < n; i++)
        change[i] = ~r[i];
    CSY_TRY(apply_shifted(s, s->pairs->w[j], change, image, direction));
    csy_conjugate(n, 1, work); /* (A - w B)^H r, by symmetry */
    CSY_TRY(apply_shifted(s, s->pairs->w[j], direction, image, change));
    double length = length_squared(n, direction) / (length_squared(n, change) + DBL_MIN);
    add_multiple(n, -length, direction, column_of(vectors_of(s->pairs), j));
    add_multiple(n, -length, change, r);
    CSY_TRY(csy_images(s, view_at(vectors_of(s->pairs), 0, j), 1, &bx));
    csy_measure_residual(s, j, bx.data);
    return CSYM_SUCCESS;
}

int csy_smooth_residuals(refinement_t *s, index_t count)
{
    CSY_SCOPE(s->ctx);
    view_t work = new_view(s->ctx, s->n, 3);
    for (index_t j = 0; work.data && j < count; j++) {
        const double *residual = &s->pairs->residual[j];
        for (double limit = SMOOTHING_REACH * residual_target(s);
             *residual > residual_target(s) && *residual < limit;) {
            limit = SMOOTHING_GAIN * *residual;
            CSY_TRY(descend(s, j, work));
        }
    }
    return work.data ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}
