/* Without vectors, sums and products of all eigenvalues can still be held against the matrices. */
#include "band/band.h"
#include "check/check.h"
#include "structure/rows.h"

#include <csym/thresholds.h>

/* In units of eps: the relative error that a graded band's eigenvalue may have, on average. */
#define RELATIVE_LIMIT 100

/* The determinants are taken on this ray, which no symmetry of a spectrum favours. */
#define RAY_RE 0.62
#define RAY_IM 0.78

/* First-order theory falls short by a factor k near a Jordan block of order k. */
static mag_t allowed_error(const csy_context *ctx, const pairs_t *pairs, index_t j)
{
    mag_t eps = mag_epsilon(ctx->bits), condition = pairs->condition[j];
    mag_t error = pairs->error[j] > 0 ? error_of(pairs, j, eps) : condition * eps * pairs->norm;
    return CSYM_EIGENVALUE_THRESHOLD * error *
           (condition <= mag_condition_limit(ctx->bits) ? 1 : (mag_t)pairs->rows);
}

/* The sums of w and w^2 are the traces of A and A^2. */
static bool has_traces(const csy_context *ctx, const check_t *check, const pairs_t *pairs)
{
    const symmetric_t *a = &check->problem->a;
    cx *first = CX_TEMP(ctx), *second = CX_TEMP(ctx), *entry = CX_TEMP(ctx), *sum = CX_TEMP(ctx);
    mag_t allowed = 0, allowed_second = 0;
    if (!has_entries(a)) {
        cx_set(first, &check->traces[0]);
        cx_set(second, &check->traces[1]);
    }
    for (index_t j = 0; j < a->n; j++) {
        column_t column = has_entries(a) ? stored_column(a, j) : (column_t){0};
        cx_set_mag(sum, 0, 0);
        for (index_t i = 0; i < column.length; i++) {
            cx_scale(entry, &column.entries[i], -a->exponent);
            cx_addmul(sum, entry, entry);
        }
        cx_scale(entry, column.length ? symmetric_entry(a, j, j) : sum, -a->exponent);
        cx_add(sum, sum, sum);
        cx_submul(sum, entry, entry);
        cx_submul(sum, &pairs->w[j], &pairs->w[j]);
        cx_add(second, second, sum);
        cx_sub(entry, entry, &pairs->w[j]);
        cx_add(first, first, entry);
        mag_t error = mag_min(allowed_error(ctx, pairs, j), 2 * pairs->norm);
        allowed += error;
        allowed_second += error * 2 * pairs->norm;
    }
    return cx_abs(first) <= allowed && cx_abs(second) <= allowed_second;
}

/* The product of all w - z, over det(A - z B), is `product` times 2 to the returned power. */
static long divide_by_determinant(const csy_context *ctx, const check_t *check,
                                  const pairs_t *pairs, const cx *z, band_lu_t *lu, cx *product)
{
    const symmetric_t *a = &check->problem->a, *b = &check->problem->b;
    const band_t *band = lu->band;
    cx *term = CX_TEMP(ctx);
    long exponent = 0, *scales = lu->pivots; /* which bring the rows to one size */
    for (index_t j = 0; j < a->n; j++) {
        scales[j] = -ilogbl(check->weights.a[j] + cx_abs(z) * check->weights.b[j] + DBL_MIN) / 2;
        exponent += 2 * scales[j];
        for (index_t i = max_index(0, j - band->width); i <= j; i++) {
            cx *entry = band_entry(band, i, j);
            cx_set_mag(entry, 0, 0);
            cx_set_mag(term, i == j, 0);
            if (j - i <= a->bandwidth)
                cx_scale(entry, symmetric_entry(a, i, j), -a->exponent);
            if (has_entries(b) && j - i <= b->bandwidth)
                cx_scale(term, symmetric_entry(b, i, j), -b->exponent);
            cx_submul(entry, z, term);
            cx_scale(entry, entry, scales[i] + scales[j]);
        }
    }
    GENERIC(factor_band)(ctx, lu, CX_TEMP(ctx), mag_epsilon(2 * ctx->bits));
    cx_set_mag(product, 1, 0);
    for (index_t j = 0; j < a->n; j++) {
        cx_sub(term, lu->pivots[j] == j ? &pairs->w[j] : z, lu->pivots[j] == j ? z : &pairs->w[j]);
        cx_mul(product, product, term);
        cx_mul(product, product, lu_entry(lu, j, j));
        long own =
            cx_is_zero(product) || !cx_is_finite(product) ? 0 : cx_largest_exponent(1, product);
        cx_scale(product, product, -own);
        exponent += own;
    }
    return exponent;
}

/* That quotient is the same at every z. It shows the relative error of each value beyond |z|. */
static int check_determinants(csy_context *ctx, const check_t *check, const pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    band_t band;
    band_lu_t lu;
    cx *z = CX_TEMP(ctx), *first = CX_TEMP(ctx), *product = CX_TEMP(ctx), *gap = CX_TEMP(ctx);
    CSY_TRY(GENERIC(new_band)(ctx, &band, pairs->rows, bandwidth_of(check->problem)));
    CSY_TRY(GENERIC(new_band_lu)(ctx, &lu, &band));
    mag_t eps = mag_epsilon(ctx->bits), first_allowed = 0;
    for (long level = 0, first_exponent = 0; level < check->levels; level++) {
        mag_t size = level ? level_size(check, level) : 4 * check->weights.most, allowed = 0;
        cx_set_mag(z, RAY_RE * size, RAY_IM * size);
        long exponent = divide_by_determinant(ctx, check, pairs, z, &lu, level ? product : first);
        for (index_t j = 0; j < pairs->count; j++) {
            mag_t relative =
                RELATIVE_LIMIT * eps * pairs->condition[j] * (cx_abs(&pairs->w[j]) + size);
            cx_sub(gap, &pairs->w[j], z);
            allowed +=
                (relative + (pairs->error[j] > 0 ? allowed_error(ctx, pairs, j) : 0)) / cx_abs(gap);
        }
        if (level == 0) {
            first_exponent = exponent;
            first_allowed = allowed;
            continue;
        }
        cx_scale(product, product,
                 max_index(-DBL_MANT_DIG, min_index(exponent - first_exponent, DBL_MANT_DIG)));
        cx_sub(product, product, first);
        if (!(cx_abs(product) <= expm1l(allowed + first_allowed) * cx_abs(first)))
            ctx->report.inaccurate = 1;
    }
    return CSYM_SUCCESS;
}

int GENERIC(check_values)(csy_context *ctx, const check_t *check, const pairs_t *pairs)
{
    const problem_t *problem = check->problem;
    if (!has_b(problem) && !has_traces(ctx, check, pairs))
        return CSY_GAVE_UP;
    /* Only the routes for a long band leave a pencil or a graded matrix without its vectors. */
    if (check->weights.a || !has_b(problem))
        return check->weights.a ? check_determinants(ctx, check, pairs) : CSYM_SUCCESS;
    CSY_SCOPE(ctx);
    weights_t weights;
    check_t weighted;
    CSY_TRY(GENERIC(weigh_rows)(ctx, problem, NULL, &weights));
    CSY_TRY(GENERIC(start_check)(ctx, problem, weights, &weighted));
    return check_determinants(ctx, &weighted, pairs);
}
