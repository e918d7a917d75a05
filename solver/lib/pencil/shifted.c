#include "pencil/shifted.h"
#include "kernels/kernels.h"
#include "linalg/callers_product.h"
#include "linalg/dense.h"
#include "linalg/probes.h"
#include "sparse/direct.h"

#include <lapacke.h>

/* In units of a typical eigenvalue's rounding error. */
#define LEAST_SHIFTED_PIVOT 1e-3

/* Pivots are chosen by size, which misleads where some rows are this much smaller than others. */
#define UNEVEN_ROWS 64

static bool is_wide(const pencil_t *pencil)
{
    return pencil->width >= SMALLEST_BLOCKED_LU;
}

int csy_new_shifted(csy_context *ctx, const pencil_t *pencil, shifted_t *s)
{
    *s = (shifted_t){.pencil = pencil};
    if (pencil->storage == AS_COLUMNS || pencil->storage == AS_PRODUCT)
        return CSYM_SUCCESS;
    bool uneven = pencil->weights.most > UNEVEN_ROWS * pencil->weights.least;
    s->scales = uneven ? CSY_NEW(ctx, double, pencil->n) : NULL;
    if (pencil->storage == AS_DENSE)
        return csy_new_factors(ctx, pencil->n, false, &s->dense);
    if (is_wide(pencil)) {
        s->wide = new_view(ctx, 3 * pencil->width + 1, pencil->n + 1);
        s->pivots = CSY_NEW(ctx, int, pencil->n);
        return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
    }
    CSY_TRY(s->scales ? csy_double_new_band(ctx, &s->scaled, pencil->n, pencil->width)
                      : CSYM_SUCCESS);
    CSY_TRY(csy_double_new_band_lu(ctx, &s->narrow, s->scales ? &s->scaled : &pencil->a.band));
    s->narrow.b = pencil->has_b && !s->scales ? &pencil->b.band : NULL;
    return CSYM_SUCCESS;
}

static cx shifted_entry(const shifted_t *s, cx z, index_t i, index_t j)
{
    const pencil_t *p = s->pencil;
    cx entry = operand_entry(&p->a, p->n, i, j);
    entry -= p->has_b || i == j ? times(z, operand_entry(&p->b, p->n, i, j)) : 0;
    return s->scales ? entry * s->scales[i] * s->scales[j] : entry;
}

static int factor_wide_band(shifted_t *s, cx z, double tiny)
{
    const pencil_t *p = s->pencil;
    int n = (int)p->n, width = (int)p->width;
    for (index_t j = 0; j < n; j++) {
        for (index_t row = 0, i = j - 2 * p->width; row <= 3 * p->width; row++, i++)
            column_of(s->wide, j)[row] =
                row >= width && i >= 0 && i < n ? shifted_entry(s, z, i, j) : 0;
    }
    LAPACKE_zgbtrf_work(LAPACK_COL_MAJOR, n, n, width, width, s->wide.data, (int)s->wide.ld,
                        s->pivots);
    for (index_t j = 0; j < n; j++)
        if (size_of(column_of(s->wide, j)[2 * p->width]) < tiny)
            column_of(s->wide, j)[2 * p->width] = tiny;
    return CSYM_SUCCESS;
}

int csy_factor_shifted(csy_context *ctx, shifted_t *s, cx z, double tiny)
{
    const pencil_t *p = s->pencil;
    if (p->storage == AS_PRODUCT)
        return CSYM_SUCCESS;
    if (p->storage == AS_COLUMNS)
        return csy_factor_sparse(ctx, &p->a.sparse, &p->b.sparse, z, tiny, &s->singular);
    ctx->report.factorizations++;
    for (index_t i = 0; s->scales && i < p->n; i++)
        s->scales[i] =
            power_of_two(-ilogb(p->weights.a[i] + modulus(z) * p->weights.b[i] + DBL_MIN) / 2);
    tiny = s->scales ? LEAST_SHIFTED_PIVOT * DBL_EPSILON : tiny;
    if (p->storage == AS_DENSE) {
        for (index_t j = 0; j < p->n; j++)
            for (index_t i = j; i < p->n; i++)
                column_of(s->dense.l, j)[i] = shifted_entry(s, z, i, j);
        return csy_factor_symmetric(ctx, &s->dense, tiny, 0, NULL);
    }
    if (is_wide(p))
        return factor_wide_band(s, z, tiny);
    for (index_t j = 0; s->scales && j < p->n; j++)
        for (index_t i = j; i < min_index(p->n, j + p->width + 1); i++)
            *band_entry(&s->scaled, i, j) = shifted_entry(s, z, i, j);
    csy_double_factor_band(ctx, &s->narrow, s->scales ? &(cx){0} : &z, tiny);
    return CSYM_SUCCESS;
}

typedef int64_t bits_t __attribute__((vector_size(sizeof(pair_t))));

static inline pair_t times_pair(cx a, pair_t z)
{
    return __real__ a * z + (pair_t){-__imag__ a, __imag__ a} * (pair_t){z[1], z[0]};
}

/* A solve on a narrow band waits for its own last result, so a second column costs next to nothing.
 * Every row is exchanged, perhaps with itself, since a branch on random pivots would cost more. */
static inline __attribute__((always_inline)) void solve_narrow(const band_lu_t *lu, index_t count,
                                                               view_t x)
{
    index_t n = lu->band->n, width = lu->band->width, stride = 3 * width + 1;
    cx own[2];
    for (index_t k = 0; k < n; k++) {
        index_t pivot = lu->pivots[k], rows = min_index(width, n - 1 - k);
        for (index_t j = 0; j < count; j++) {
            own[j] = column_of(x, j)[pivot];
            column_of(x, j)[pivot] = column_of(x, j)[k];
            column_of(x, j)[k] = own[j];
        }
        for (index_t r = 1; r <= rows; r++) {
            cx multiplier = lu->rows[(k + r) * stride + width - r];
            for (index_t j = 0; j < count; j++)
                column_of(x, j)[k + r] -= times(multiplier, own[j]);
        }
    }
    for (index_t k = n - 1; k >= 0; k--) {
        const cx *row = &lu->rows[k * stride + width];
        for (index_t j = 0; j < count; j++)
            own[j] = column_of(x, j)[k];
        for (index_t c = min_index(2 * width, n - 1 - k); c > 0; c--)
            for (index_t j = 0; j < count; j++)
                own[j] -= times(row[c], column_of(x, j)[k + c]);
        for (index_t j = 0; j < count; j++)
            column_of(x, j)[k] = times(own[j], row[0]);
    }
}

/* The same on three diagonals, where what a row waits for can stay in registers. */
static inline __attribute__((always_inline)) void solve_tridiagonal(const band_lu_t *lu,
                                                                    index_t count, view_t x)
{
    index_t n = lu->band->n;
    pair_t *columns = (pair_t *)x.data;
    pair_t last[] = {columns[0], columns[(count - 1) * x.ld]}, before[2] = {0};
    for (index_t k = 0; k + 1 < n; k++) {
        bits_t exchanged = {k - lu->pivots[k], k - lu->pivots[k]}; /* all bits, or none */
        for (index_t j = 0; j < count; j++) {
            pair_t next = columns[j * x.ld + k + 1];
            bits_t change = ((bits_t)last[j] ^ (bits_t)next) & exchanged;
            pair_t own = columns[j * x.ld + k] = (pair_t)((bits_t)last[j] ^ change);
            last[j] = (pair_t)((bits_t)next ^ change) - times_pair(*lu_entry(lu, k + 1, k), own);
        }
    }
    for (index_t j = 0; j < count; j++)
        last[j] = columns[j * x.ld + n - 1] = times_pair(*lu_entry(lu, n - 1, n - 1), last[j]);
    for (index_t k = n - 2; k >= 0; k--) {
        const cx *row = lu_entry(lu, k, k), corner = k + 2 < n ? row[2] : 0;
        for (index_t j = 0; j < count; j++) {
            pair_t rest = columns[j * x.ld + k] - times_pair(corner, before[j]);
            before[j] = last[j];
            last[j] = columns[j * x.ld + k] =
                times_pair(row[0], rest - times_pair(row[1], last[j]));
        }
    }
}

/* For one column or two. That number is a constant, so the loops over them unroll. */
static inline __attribute__((always_inline)) void solve_columns(const band_lu_t *lu, index_t count,
                                                                view_t x)
{
    if (lu->band->width == 1)
        solve_tridiagonal(lu, count, x);
    else
        solve_narrow(lu, count, x);
}

static int solve_by_caller(csy_context *ctx, const pencil_t *p, index_t count, view_t x)
{
    CSY_SCOPE(ctx);
    view_t given = {cx_array(ctx, 2 * p->n * count), p->n};
    if (!given.data)
        return CSYM_NO_MEMORY;
    view_t solved = view_at(given, 0, count);
    copy_view(p->n, count, given, x);
    CSY_TRY(csy_call_product(p->inverse, p->n, count, given.data, p->n, solved.data, p->n));
    copy_view(p->n, count, x, solved);
    return CSYM_SUCCESS;
}

static int substitute(csy_context *ctx, const shifted_t *s, bool any_scale, index_t count, view_t x)
{
    int n = (int)s->pencil->n, width = (int)s->pencil->width;
    if (s->pencil->storage == AS_PRODUCT)
        return solve_by_caller(ctx, s->pencil, count, x);
    if (s->pencil->storage == AS_COLUMNS)
        return csy_solve_sparse(ctx, count, x);
    if (s->pencil->storage == AS_DENSE)
        return csy_solve_factored(ctx, &s->dense, count, x);
    if (is_wide(s->pencil))
        LAPACKE_zgbtrs_work(LAPACK_COL_MAJOR, 'N', n, width, width, (int)count, s->wide.data,
                            (int)s->wide.ld, s->pivots, x.data, (int)x.ld);
    for (index_t j = 0; j < count && !is_wide(s->pencil); j += any_scale ? 1 : 2) {
        view_t own = view_at(x, 0, j);
        if (any_scale)
            csy_double_solve_band(ctx, &s->narrow, own.data);
        else if (j + 1 < count)
            solve_columns(&s->narrow, 2, own);
        else
            solve_columns(&s->narrow, 1, own);
    }
    return CSYM_SUCCESS;
}

static void scale_rows(const shifted_t *s, index_t count, view_t x)
{
    for (index_t j = 0; s->scales && j < count; j++)
        for (index_t i = 0; i < s->pencil->n; i++)
            column_of(x, j)[i] *= s->scales[i];
}

int csy_solve_with_shifted(csy_context *ctx, const shifted_t *s, bool any_scale, index_t count,
                           view_t x)
{
    scale_rows(s, count, x);
    CSY_TRY(substitute(ctx, s, any_scale, count, x));
    scale_rows(s, count, x);
    return CSYM_SUCCESS;
}

int csy_factor_beside(csy_context *ctx, shifted_t *s, cx w)
{
    const pencil_t *p = s->pencil;
    double rounding = DBL_EPSILON * (p->a.norm > 0 ? typical_size(p, w) : 1);
    double unit = p->has_b ? p->b.norm / sqrt((double)p->n) : 1;
    return csy_factor_shifted(ctx, s, w + CROWDED_OFFSET * rounding,
                              LEAST_SHIFTED_PIVOT * rounding * unit);
}

/* For a symmetric matrix, solving with the conjugate is a step towards the singular vector. */
int csy_least_residual_vectors(csy_context *ctx, const shifted_t *s, index_t count, view_t x)
{
    int n = (int)s->pencil->n;
    for (index_t j = 0; j < count; j++)
        for (index_t i = 0; i < n; i++)
            column_of(x, j)[i] = csy_random_signed(&ctx->random);
    for (int pass = 0; pass < 2; pass++) {
        csy_conjugate(n, count, x);
        CSY_TRY(csy_solve_with_shifted(ctx, s, true, count, x));
        for (index_t j = 0; j < count; j++) {
            if (cx_largest_exponent(n, column_of(x, j)) == LONG_MAX)
                return CSY_GAVE_UP;
            cblas_zdscal(n, 1 / (cblas_dznrm2(n, column_of(x, j), 1) + DBL_MIN), column_of(x, j),
                         1);
        }
    }
    return CSYM_SUCCESS;
}

/* Whether M x is within so many rounding errors of zero, beside the rows that x sees. */
static int annihilates(csy_context *ctx, const pencil_t *p, const operand_t *m, double errors,
                       view_t x, bool *found)
{
    CSY_TRY(csy_apply(ctx, m, p->n, 1, x, view_at(x, 0, 1)));
    const double *weights = m == &p->a ? p->weights.a : p->weights.b;
    double size = 0, eps = errors * mag_epsilon(ctx->bits);
    for (index_t j = 0; j < p->n; j++)
        size += abs2(x.data[j] * (!weights ? m->norm : weights[j] > 0 ? weights[j] : 1));
    *found = length_squared(p->n, column_of(x, 1)) <= eps * eps * size;
    return CSYM_SUCCESS;
}

int csy_find_common_null(csy_context *ctx, const shifted_t *s, bool *found)
{
    enum { ERRORS = 256 };
    CSY_SCOPE(ctx);
    const pencil_t *p = s->pencil;
    view_t x = new_view(ctx, p->n, 2);
    CSY_TRY(x.data ? csy_least_residual_vectors(ctx, s, 1, x) : CSYM_NO_MEMORY);
    CSY_TRY(annihilates(ctx, p, &p->b, ERRORS, x, found));
    return *found ? annihilates(ctx, p, &p->a, ERRORS, x, found) : CSYM_SUCCESS;
}

int csy_check_b(csy_context *ctx, const pencil_t *pencil)
{
    CSY_SCOPE(ctx);
    index_t n = pencil->n;
    pencil_t b = b_alone(pencil);
    shifted_t solver;
    view_t x = new_view(ctx, n, 2);
    CSY_TRY(csy_new_shifted(ctx, &b, &solver));
    CSY_TRY(csy_factor_shifted(ctx, &solver, 0, DBL_EPSILON * DBL_EPSILON));
    int status = solver.singular ? CSY_GAVE_UP : csy_least_residual_vectors(ctx, &solver, 1, x);
    CSY_TRY(status == CSY_GAVE_UP ? CSYM_SINGULAR_B : status);
    bool singular = false;
    CSY_TRY(annihilates(ctx, pencil, &pencil->b, 0.5, x, &singular));
    return singular ? CSYM_SINGULAR_B : CSYM_SUCCESS;
}
