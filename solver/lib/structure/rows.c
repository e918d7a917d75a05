#include "structure/rows.h"

static mag_t joined(row_size_t kind, mag_t size, mag_t more)
{
    return kind == SUM_OF_ROW ? size + more : mag_max(size, more);
}

static void sparse_row_sizes(const csy_context *ctx, const symmetric_t *a, row_size_t kind,
                             const mag_t *factors, mag_t *to)
{
    cx *scaled = CX_TEMP(ctx);
    for (index_t j = 0; j < a->n; j++) {
        for (index_t k = a->starts[j]; k < a->starts[j + 1]; k++) {
            index_t i = a->rows[k];
            cx_scale(scaled, &a->entries[k], -a->exponent);
            to[j] = joined(kind, to[j], cx_size(scaled) * factors[i]);
            if (i != j)
                to[i] = joined(kind, to[i], cx_size(scaled) * factors[j]);
        }
    }
}

void GENERIC(row_sizes)(const csy_context *ctx, const symmetric_t *a, row_size_t kind,
                        const mag_t *factors, mag_t *to)
{
    enum { STRIP = 64 }; /* entries whose sizes are found at once, in a loop that has no branch */
    cx *scaled = CX_TEMP(ctx);
    mag_t sizes[STRIP];
    for (index_t j = 0; j < a->n; j++)
        to[j] = 0;
    if (a->storage == AS_COLUMNS) {
        sparse_row_sizes(ctx, a, kind, factors, to);
        return;
    }
    for (index_t j = 0; j < a->n; j++) {
        column_t column = stored_column(a, j);
        mag_t sum = 0, largest = 0, before = to[j], factor = factors[j];
        for (index_t top = 0; top < column.length; top += STRIP) {
            index_t count = min_index(STRIP, column.length - top);
            const mag_t *others = &factors[column.first + top];
            mag_t *own = &to[column.first + top];
            for (index_t k = 0; k < count; k++) {
                cx_scale(scaled, &column.entries[top + k], -a->exponent);
                sizes[k] = cx_size(scaled);
            }
#pragma omp simd reduction(+ : sum) reduction(max : largest)
            for (index_t k = 0; k < count; k++) {
                mag_t across = sizes[k] * factor, down = sizes[k] * others[k];
                own[k] = kind == SUM_OF_ROW ? own[k] + across : mag_max(own[k], across);
                sum += down;
                largest = largest > down ? largest : down;
            }
        }
        to[j] = kind == SUM_OF_ROW ? before + sum : mag_max(before, largest);
    }
}

int GENERIC(equilibrate)(csy_context *ctx, const symmetric_t *a, long *exponents)
{
    enum { MAX_PASSES = 24 }; /* each halves the distance from the goal */
    CSY_SCOPE(ctx);
    mag_t *factors = CSY_NEW(ctx, mag_t, 2 * a->n), *largest = factors + a->n;
    for (int pass = 0, changed = 1; factors && pass < MAX_PASSES && changed; pass++) {
        for (index_t j = 0; j < a->n; j++)
            factors[j] = mag_ldexp(1, (int)(exponents[j] = pass ? exponents[j] : 0));
        GENERIC(row_sizes)(ctx, a, LARGEST_OF_ROW, factors, largest);
        for (index_t j = changed = 0; j < a->n; j++) {
            int step = largest[j] > 0 ? -ilogbl(largest[j] * factors[j]) / 2 : 0;
            exponents[j] += step;
            changed |= step;
        }
    }
    return factors ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

int GENERIC(weigh_rows)(csy_context *ctx, const problem_t *problem, const mag_t *d,
                        weights_t *weights)
{
    index_t n = problem->a.n;
    mag_t *a = CSY_NEW(ctx, mag_t, n), *b = CSY_NEW(ctx, mag_t, n),
          *factors = CSY_NEW(ctx, mag_t, n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < n; i++)
        b[i] = factors[i] = d && d[i] > 0 ? 1 / d[i] : 1;
    GENERIC(row_sizes)(ctx, &problem->a, SUM_OF_ROW, factors, a);
    if (has_b(problem))
        GENERIC(row_sizes)(ctx, &problem->b, SUM_OF_ROW, factors, b);
    *weights = (weights_t){a, b, DBL_MAX, 0};
    for (index_t i = 0; i < n; i++) {
        a[i] /= factors[i];
        b[i] /= factors[i];
        if (a[i] > 0 && b[i] > 0) {
            weights->least = mag_min(weights->least, a[i] / b[i]);
            weights->most = mag_max(weights->most, a[i] / b[i]);
        }
    }
    if (weights->most == 0)
        weights->least = weights->most = 1;
    for (index_t i = 0; i < n; i++) /* the residual of a zero row is not relative to nothing */
        a[i] = a[i] > 0 ? a[i] : weights->least * b[i];
    return CSYM_SUCCESS;
}

mag_t *GENERIC(square_units)(csy_context *ctx, const problem_t *problem)
{
    enum { MOST_BITS = 200 }; /* keeps products in range; larger units only make a test laxer */
    long least = LONG_MAX;
    mag_t *units2 = problem->units ? CSY_NEW(ctx, mag_t, problem->a.n) : NULL;
    for (index_t i = 0; units2 && i < problem->a.n; i++)
        least = min_index(least, problem->units[i]);
    for (index_t i = 0; units2 && i < problem->a.n; i++)
        units2[i] = power_of_two(2 * min_index(problem->units[i] - least, MOST_BITS));
    return units2;
}

mag_t GENERIC(norm_in_units)(const csy_context *ctx, const symmetric_t *m, const mag_t *units2)
{
    cx *entry = CX_TEMP(ctx);
    mag_t sum = 0;
    for (index_t j = 0; has_entries(m) && j < m->n; j++) {
        column_t column = stored_column(m, j);
        mag_t own = 0;
        for (index_t k = 0; k < column.length; k++) {
            index_t i = row_in(column, k);
            cx_scale(entry, &column.entries[k], -m->exponent);
            mag_t square = (i == j ? 1 : 2) * cx_abs_squared(entry);
            own += units2 ? square / units2[i] : square;
        }
        sum += units2 ? own / units2[j] : own;
    }
    return m->storage == AS_PRODUCT ? m->product->norm : mag_sqrt(sum);
}
