/* P(w) x = 0, as a symmetric pencil for the vectors (x, w x, w^2 x, ...).
 *
 * One such pencil needs the last coefficient to be regular, and another the first. Their sum, with
 * a weight b for the second, needs only that no eigenvalue has b w^(degree - 1) = 1 (Mackey,
 * Mackey, Mehl and Mehrmann). So it serves for a singular mass and for rigid motions alike. */
#include "drivers/polynomial.h"
#include "drivers/foreign.h"
#include "drivers/others.h"
#include "linalg/forms.h"
#include "sparse/sparse.h"
#include "structure/rows.h"

/* The first and last coefficients get one size (Fan, Lin and Van Dooren). */
static int read_polynomial(csy_context *ctx, const csym_problem *given, polynomial_t *p)
{
    index_t d = given->degree, first = -1, last = -1;
    *p = (polynomial_t){given->n, d, CSY_NEW(ctx, symmetric_t, d + 1), CSY_NEW(ctx, mag_t, d + 1),
                        .size = LONG_MIN};
    long *sizes = CSY_NEW(ctx, long, d + 1);
    for (index_t k = 0; k <= d; k++) {
        CSY_TRY(csy_exhausted(ctx)
                    ? CSYM_NO_MEMORY
                    : GENERIC(read_matrix)(ctx, given, given->coefficients[k], &p->c[k]));
        p->norms[k] = GENERIC(norm_in_units)(ctx, &p->c[k], NULL);
        sizes[k] = p->norms[k] > 0 ? p->c[k].exponent + ilogbl(p->norms[k]) : 0;
        last = p->norms[k] > 0 ? k : last;
        first = first < 0 ? last : first;
    }
    p->stretch = last > first ? (sizes[first] - sizes[last]) / (last - first) : 0;
    for (index_t k = 0; k <= d; k++)
        if (p->norms[k] > 0 || last < 0)
            p->size = max_index(p->size, sizes[k] + k * p->stretch);
    p->size += (p->size - p->stretch) & 1;
    for (index_t k = 0; k <= d; k++) {
        long shift = k * p->stretch - p->size;
        p->norms[k] = mag_ldexp(p->norms[k], (int)max_index(INT_MIN, p->c[k].exponent + shift));
        CSY_TRY(GENERIC(scale_columns)(ctx, &p->c[k], NULL, p->norms[k] > 0 ? shift : 0));
    }
    return CSYM_SUCCESS;
}

typedef struct {
    index_t k; /* of the coefficient; negative for none */
    int sign;
} term_t;

/* Block (i, j) of A or B in the first pencil. The second is that of the reversed polynomial. */
static term_t term_of(index_t d, bool of_b, bool second, index_t i, index_t j)
{
    if (second) {
        of_b = !of_b;
        i = d - 1 - i;
        j = d - 1 - j;
    }
    index_t k = i + j + of_b;
    if (k > d || (!of_b && (i == 0) != (j == 0)))
        return (term_t){-1, 0};
    return (term_t){second ? d - k : k, k == 0 ? -1 : 1};
}

/* The blocks are interleaved, which keeps a band narrow. Without room this only counts. */
static index_t list_entries(const polynomial_t *p, bool of_b, const cx *weight, int *starts,
                            int *rows, cx *entries)
{
    index_t d = p->degree, count = 0;
    for (index_t column = 0; column < p->n * d; column++) {
        for (index_t block = 0; block < 2 * d; block++) {
            term_t term = term_of(d, of_b, block % 2, block / 2, column % d);
            column_t from = term.k < 0 ? (column_t){0} : stored_column(&p->c[term.k], column / d);
            for (index_t k = 0; k < from.length && entries; k++) {
                cx *to = &entries[count + k];
                rows[count + k] = (int)(row_in(from, k) * d + block / 2);
                (term.sign < 0 ? cx_neg : cx_set)(to, &from.entries[k]);
                if (block % 2)
                    cx_mul(to, to, weight);
            }
            count += from.length;
        }
        if (starts)
            starts[column + 1] = (int)count;
    }
    return count;
}

static int linearize(csy_context *ctx, const polynomial_t *p, bool of_b, int form, csym_matrix *to)
{
    /* Away from both axes, and in the half plane where a stable structure has no eigenvalue. */
    cx *weight = CX_TEMP(ctx);
    cx_set_mag(weight, form ? 0.375 : 0.75, form ? 0.875 : -0.625);
    index_t count = list_entries(p, of_b, weight, NULL, NULL, NULL);
    if (count > INT_MAX)
        return CSYM_NO_MEMORY;
    int *starts = CSY_NEW(ctx, int, p->n * p->degree + 1), *rows = CSY_NEW(ctx, int, count);
    cx *entries = cx_array(ctx, count);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    starts[0] = 0;
    list_entries(p, of_b, weight, starts, rows, entries);
    *to = (csym_matrix){entries, .starts = starts, .rows = rows};
    return CSYM_SUCCESS;
}

static int solve_pencil(csy_context *ctx, const csym_problem *given, const polynomial_t *p,
                        int form, pairs_t *pairs)
{
    enum { WIDEST_BITS = 900 };
    csym_matrix a, b;
    cx *point = CX_TEMP(ctx);
    CSY_TRY(linearize(ctx, p, false, form, &a));
    CSY_TRY(linearize(ctx, p, true, form, &b));
    if (given->point)
        GENERIC(read_number)(given, given->point, 0, point);
    long size = cx_largest_exponent(1, point),
         radius = given->radius > 0 ? ilogb(given->radius) : 0;
    if (size != LONG_MIN && size != LONG_MAX)
        cx_scale(point, point, min_index(-p->stretch, WIDEST_BITS - size));
    radius = max_index(-WIDEST_BITS, min_index(radius - p->stretch, WIDEST_BITS)) - radius;
    csym_problem pencil = pencil_of(p->n * p->degree, a, b);
    pencil.select = given->select;
    pencil.count = given->count;
    pencil.point = point;
    pencil.radius = ldexp(given->radius, (int)radius);
    pencil.singular_b = true;
    return GENERIC(solve_own)(ctx, pencil, pairs);
}

/* X becomes the largest block of each vector, in place. */
static void extract_vectors(const polynomial_t *p, pairs_t *pairs)
{
    for (index_t j = 0; j < pairs->count; j++) {
        const cx *y = &pairs->x[j * pairs->ldx + (excess_of(&pairs->w[j]) > 0 ? p->degree - 1 : 0)];
        for (index_t i = 0; i < p->n; i++)
            cx_set(&pairs->x[i + j * p->n], &y[i * p->degree]);
    }
    pairs->rows = pairs->ldx = p->n;
}

/* Counts the doubtful pairs for the results' precision, and returns those that fail. An error grows
 * by the bits that the pencil had beyond that, since it covers the rounding of the entries too. */
static int judge(csy_context *ctx, long more_bits, pairs_t *finite)
{
    csym_report *report = &ctx->report;
    mag_t eps = mag_epsilon(ctx->bits), limit = mag_condition_limit(ctx->bits);
    int failed = 0, inaccurate = 0;
    report->ill_conditioned = 0;
    report->residual = 0;
    for (index_t j = 0; j < finite->count; j++) {
        mag_t size = cx_abs(&finite->w[j]), residual = finite->residual[j] / eps;
        bool ill_conditioned = finite->condition[j] > limit,
             fails = !(residual <= POLYNOMIAL_LIMIT);
        mag_t error = finite->error[j] = mag_ldexp(finite->error[j], (int)more_bits);
        finite->condition[j] = mag_min(finite->condition[j], 1 / eps);
        report->ill_conditioned += ill_conditioned;
        report->residual = (double)mag_max(report->residual, mag_min(residual, DBL_MAX));
        inaccurate += fails || (!ill_conditioned && error < size && error * limit > size);
        failed += fails;
    }
    report->inaccurate = (int)max_index(report->inaccurate, inaccurate);
    return failed;
}

int GENERIC(try_polynomial)(csy_context *ctx, csym_problem *given, polynomial_try_t try)
{
    CSY_SCOPE(ctx);
    CSY_WITH(ctx, work_bits, try.bits);
    polynomial_t p;
    pairs_t pairs;
    CSY_TRY(read_polynomial(ctx, given, &p));
    CSY_TRY(solve_pencil(ctx, given, &p, try.form, &pairs));
    csy_enter_stage(ctx, &ctx->report.seconds_refine);
    for (index_t k = 0; k <= p.degree; k++) {
        CSY_TRY(GENERIC(spread_if_full)(ctx, &p.c[k]));
        p.c[k].exponent = 0;
    }
    extract_vectors(&p, &pairs);
    pairs_t finite = pairs_from(&pairs, 0, pairs.count - ctx->report.infinite);
    CSY_TRY(GENERIC(measure_roots)(ctx, &p, &finite));
    CSY_TRY(given->select == CSYM_ALL ? GENERIC(correct_roots)(ctx, &p, &finite) : CSYM_SUCCESS);
    if ((judge(ctx, try.bits - ctx->bits, &finite) || ctx->report.indeterminate) && !try.last)
        return CSY_FAILED_CHECK;
    for (index_t j = 0; j < pairs.count; j++) {
        cx *x = &pairs.x[j * p.n];
        if (j >= finite.count && cx_largest_exponent(p.n, x) != LONG_MIN)
            GENERIC(normalize)(ctx, p.n, x, 0);
        for (index_t i = 0; i < p.n && !is_unit_vector(ctx, &pairs, j); i++)
            cx_scale(&x[i], &x[i], (p.stretch - p.size) / 2);
        GENERIC(fix_phase)(ctx, is_unit_vector(ctx, &pairs, j), p.n, x);
    }
    return GENERIC(write_pairs)(ctx, given, &pairs, p.stretch);
}
