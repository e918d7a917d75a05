/* A spectrum of a few degenerate levels, checked without any eigenvector. Inverse iteration on T
 * applies a level's projector P to random probes G. With Y = P G, the small matrix Y^T (A - w) Y is
 * G^T (A - w) P G, up to the square of the errors in Y. So it shows the norm of (A - w) P, and no
 * eigenvalue of the level is further from w than that. */
#include "band/band.h"
#include "linalg/dense.h"
#include "linalg/probes.h"
#include "refine/refinement.h"

/* As a share of |A|: how far a shift stays from its level. All copies of the eigenvalue then look
 * alike from it, and other levels are still much further away. */
#define OFFSET (100 * LIKELY_CLUSTER)

enum { PASSES = 2 };

typedef struct {
    cx value;
    index_t copies;
    double condition; /* the root of the mean square */
    double error;
} level_t;

static index_t level_of(const pairs_t *pairs, index_t j, const level_t *levels, index_t count)
{
    index_t k = 0;
    while (k < count && !(size_of(pairs->w[j] - levels[k].value) <= LIKELY_CLUSTER * pairs->norm))
        k++;
    return k;
}

/* Their number, or 0 if they are more than `most`. */
static index_t find_levels(const pairs_t *pairs, index_t most, level_t *levels, index_t *labels)
{
    index_t count = 0;
    for (index_t j = 0; j < pairs->count; j++) {
        labels[j] = level_of(pairs, j, levels, count);
        if (labels[j] == most)
            return 0;
        if (labels[j] == count)
            levels[count++] = (level_t){.value = pairs->w[j]};
        levels[labels[j]].copies++;
    }
    return count;
}

static void project(const refinement_t *s, band_lu_t *lu, cx value, index_t count, view_t y)
{
    double offset = OFFSET * s->pairs->norm;
    cx shift = value - offset;
    csy_double_factor_band(s->ctx, lu, &shift, DBL_EPSILON * offset);
    for (index_t k = 0; k < count * PASSES; k++) {
        cx *column = column_of(y, k / PASSES);
        scale_vector(s->n, ldexp(offset, -(int)csy_double_solve_band(s->ctx, lu, column)), column);
    }
}

/* Moves the value to where the probes see the least of (A - w) P. `y` has room for A Y. */
static int measure_level(refinement_t *s, probing_t probing, view_t y, level_t *level)
{
    CSY_SCOPE(s->ctx);
    index_t n = s->n, p = probing.count;
    view_t r = view_at(y, 0, p), seen = {cx_array(s->ctx, 2 * p * p), p};
    if (!seen.data)
        return CSYM_NO_MEMORY;
    double length2 = 0;
    multiply(CblasNoTrans, n, p, n, 1, matrix_of(s), y, 0, r);
    for (index_t k = 0; k < p; k++) {
        add_multiple(n, -level->value, column_of(y, k), column_of(r, k));
        length2 += length_squared(n, column_of(y, k));
    }
    multiply(CblasTrans, p, 2 * p, n, 1, y, y, 0, seen);
    cx *gram = seen.data, *misfit = column_of(seen, p), change = 0;
    cblas_zdotc_sub((int)(p * p), gram, 1, misfit, 1, &change);
    change /= length_squared(p * p, gram);
    add_multiple(p * p, -change, gram, misfit);
    level->value += change;
    level->condition = sqrt(mag_max(length2 / (double)(p * level->copies), 1));
    /* The probes come in from both sides. */
    level->error =
        probing.safety * probing.safety * sqrt(length_squared(p * p, misfit)) / (double)p;
    return CSYM_SUCCESS;
}

static bool passes(const refinement_t *s, const level_t *level)
{
    double worst_condition = level->condition * sqrt((double)level->copies);
    return level->error <= allowed_value_error(s) * level->condition &&
           (!s->sharpen || level->error <= SHARP_ENOUGH * modulus(level->value)) &&
           worst_condition < NEAR_LIMIT * mag_condition_limit(s->ctx->bits);
}

static int check_levels(refinement_t *s, const reduction_t *reduction, index_t count,
                        level_t *levels, bool *passed)
{
    csy_context *ctx = s->ctx;
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    probing_t probing = THIRTY_TWO_GAUSSIAN_PROBES;
    index_t n = s->n, p = probing.count;
    view_t g = new_view(ctx, n, p), y = new_view(ctx, n, 2 * p);
    band_t t;
    band_lu_t lu;
    CSY_TRY(csy_double_band_of_tridiagonal(ctx, &t, reduction->t));
    CSY_TRY(csy_double_new_band_lu(ctx, &lu, &t));
    for (index_t k = 0; k < p; k++)
        for (index_t i = 0; i < n; i++)
            column_of(g, k)[i] = csy_gaussian(ctx);
    CSY_TRY(csy_transform(ctx, reduction, TO_TRIDIAGONAL, p, g));
    *passed = true;
    for (index_t k = 0; k < count && *passed; k++) {
        copy_view(n, p, y, g);
        project(s, &lu, levels[k].value, p, y);
        CSY_TRY(csy_transform(ctx, reduction, FROM_TRIDIAGONAL, p, y));
        CSY_TRY(measure_level(s, probing, y, &levels[k]));
        *passed = passes(s, &levels[k]);
    }
    csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    return CSYM_SUCCESS;
}

int csy_screen_levels(refinement_t *s, const reduction_t *reduction, bool *done)
{
    CSY_SCOPE(s->ctx);
    pairs_t *pairs = s->pairs;
    level_t *levels = CSY_NEW(s->ctx, level_t, most_levels(s->n));
    index_t *labels = CSY_NEW(s->ctx, index_t, s->n);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    index_t count = find_levels(pairs, most_levels(s->n), levels, labels);
    CSY_TRY(count ? check_levels(s, reduction, count, levels, done) : CSYM_SUCCESS);
    for (index_t j = 0; j < s->n && *done; j++) {
        const level_t *level = &levels[labels[j]];
        pairs->w[j] = level->value;
        pairs->condition[j] = level->condition;
        pairs->residual[j] = level->error / (level->condition * pairs->norm);
    }
    return CSYM_SUCCESS;
}
