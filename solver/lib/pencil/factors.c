#include "pencil/factors.h"
#include "linalg/dense.h"

#include <lapacke.h>

int csy_new_factors(csy_context *ctx, index_t n, bool diagonal, factors_t *f)
{
    *f = (factors_t){.n = n,
                     .l = diagonal ? (view_t){0} : new_view(ctx, n, n + 1),
                     .order = CSY_NEW(ctx, int, n),
                     .diagonal = cx_array(ctx, n),
                     .beside = cx_array(ctx, n),
                     .partner = CSY_NEW(ctx, index_t, n)};
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}

static cx inverse_root(cx pivot, double tiny)
{
    return inverse(root_of(size_of(pivot) > tiny ? pivot : tiny));
}

double csy_factor_diagonal(factors_t *f)
{
    double least = DBL_MAX;
    for (index_t i = 0; i < f->n; i++) {
        least = fmin(least, size_of(f->diagonal[i]));
        f->diagonal[i] = inverse_root(f->diagonal[i], DBL_EPSILON);
        f->beside[i] = 0;
        f->partner[i] = f->order[i] = (int)i;
    }
    return least;
}

/* T D T^T = I for D = (a b; b c), in which b is the largest. The sum or the difference of its rows
 * then gives a large first pivot. */
static void invert_block(factors_t *f, index_t i, cx a, cx b, cx c, double tiny)
{
    double sign = size_of(a + c + 2 * b) >= size_of(a + c - 2 * b) ? 1 : -1;
    cx first = inverse_root(a + c + 2 * sign * b, tiny), coupling = b + sign * c;
    cx multiplier = times(coupling, times(first, first));
    cx second = inverse_root(c - times(multiplier, coupling), tiny);
    f->diagonal[i] = first;
    f->beside[i] = sign * first;
    f->beside[i + 1] = -times(multiplier, second);
    f->diagonal[i + 1] = times(1 - sign * multiplier, second);
    f->partner[i] = i + 1;
    f->partner[i + 1] = i;
}

int csy_factor_symmetric(csy_context *ctx, factors_t *f, double tiny, double norm, double *rcond)
{
    CSY_SCOPE(ctx);
    int n = (int)f->n, ld = (int)f->l.ld, size = lapack_work(n), *swaps = CSY_NEW(ctx, int, n);
    cx *below = cx_array(ctx, n), *work = cx_array(ctx, size + n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    f->real_l = NULL;
    LAPACKE_zsytrf_rk_work(LAPACK_COL_MAJOR, 'L', n, f->l.data, ld, below, swaps, work, size);
    if (rcond)
        LAPACKE_zsycon_3_work(LAPACK_COL_MAJOR, 'L', n, f->l.data, ld, below, swaps, norm, rcond,
                              work);
    for (int i = 0; i < n; i++)
        f->order[i] = i;
    for (int i = 0; i < n; i++) {
        int other = abs(swaps[i]) - 1, own = f->order[i];
        f->order[i] = f->order[other];
        f->order[other] = own;
    }
    for (index_t i = 0; i<n; i += swaps[i]> 0 ? 1 : 2) {
        f->diagonal[i] = inverse_root(column_of(f->l, i)[i], tiny);
        f->beside[i] = 0;
        f->partner[i] = i;
        if (swaps[i] < 0)
            invert_block(f, i, column_of(f->l, i)[i], below[i], column_of(f->l, i + 1)[i + 1],
                         tiny);
    }
    return CSYM_SUCCESS;
}

/* Pivoting sorts the scales of an ill-conditioned matrix. The standard problem is then graded, and
 * keeps the digits of its small eigenvalues. */
int csy_factor_definite(csy_context *ctx, factors_t *f, double norm, double *rcond)
{
    CSY_SCOPE(ctx);
    int n = (int)f->n, rank = 0, *integers = CSY_NEW(ctx, int, n);
    double *real = (double *)f->l.data, *work = CSY_NEW(ctx, double, 3 * f->n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++) {
        for (index_t i = j; i < n; i++) {
            if (__imag__ column_of(f->l, j)[i] != 0)
                return CSYM_BREAKDOWN;
            real[i + j * n] = __real__ column_of(f->l, j)[i];
        }
    }
    if (LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', n, real, n, f->order, &rank, 0, work))
        return CSYM_BREAKDOWN;
    LAPACKE_dpocon_work(LAPACK_COL_MAJOR, 'L', n, real, n, norm, rcond, work, integers);
    for (index_t i = 0; i < n; i++)
        f->order[i]--;
    f->real_l = real;
    return CSYM_SUCCESS;
}

/* Applies T or T^T to the first `count` items, each of `length` consecutive numbers. */
static void mix(const factors_t *f, bool transposed, index_t count, index_t length, view_t items)
{
    for (index_t i = 0; i < count; i++) {
        index_t k = f->partner[i];
        cx *x = column_of(items, i), *y = column_of(items, k);
        cx to_x = f->beside[transposed ? k : i], to_y = f->beside[transposed ? i : k];
        for (index_t t = 0; k >= i && t < length; t++) {
            cx first = times(f->diagonal[i], x[t]) + times(to_x, y[t]);
            y[t] = times(f->diagonal[k], y[t]) + times(to_y, x[t]);
            x[t] = first;
        }
    }
}

/* One panel of the solve with L or L^T. */
static void substitute(const factors_t *f, bool transposed, index_t left, cx *x)
{
    int width = (int)min_index(SOLVE_PANEL, f->n - left), below = (int)(f->n - left) - width;
    const cx *block = view_at(f->l, left, left).data, one = 1, minus_one = -1;
    enum CBLAS_TRANSPOSE op = transposed ? CblasTrans : CblasNoTrans;
    cx *own = &x[left], *rest = own + width;
    if (transposed && below)
        cblas_zgemv(CblasColMajor, op, below, width, &minus_one, block + width, (int)f->l.ld, rest,
                    1, &one, own, 1);
    cblas_ztrsv(CblasColMajor, CblasLower, op, CblasUnit, width, block, (int)f->l.ld, own, 1);
    if (!transposed && below)
        cblas_zgemv(CblasColMajor, op, below, width, &minus_one, block + width, (int)f->l.ld, own,
                    1, &one, rest, 1);
}

int csy_solve_factored(csy_context *ctx, const factors_t *f, index_t count, view_t x)
{
    CSY_SCOPE(ctx);
    index_t n = f->n;
    view_t y = new_view(ctx, n, count + 1);
    if (!y.data)
        return CSYM_NO_MEMORY;
    for (index_t k = 0; k < count; k++)
        for (index_t i = 0; i < n; i++)
            column_of(y, k)[i] = column_of(x, k)[f->order[i]];
    for (index_t left = 0; left < n; left += SOLVE_PANEL)
        for (index_t k = 0; k < count; k++)
            substitute(f, false, left, column_of(y, k));
    for (index_t k = 0; k < count; k++) {
        mix(f, false, n, 1, (view_t){column_of(y, k), 1});
        mix(f, true, n, 1, (view_t){column_of(y, k), 1});
    }
    for (index_t left = round_up(n, SOLVE_PANEL) - SOLVE_PANEL; left >= 0; left -= SOLVE_PANEL)
        for (index_t k = 0; k < count; k++)
            substitute(f, true, left, column_of(y, k));
    for (index_t k = 0; k < count; k++)
        for (index_t i = 0; i < n; i++)
            column_of(x, k)[f->order[i]] = column_of(y, k)[i];
    return CSYM_SUCCESS;
}

/* M = M F^-T, or M F^-1, on its first columns. From the right, a real L sees the two parts of M as
 * rows of one real matrix. */
static void divide_from_right(const factors_t *f, enum CBLAS_TRANSPOSE op, index_t rows,
                              index_t columns, view_t m)
{
    const cx one = 1;
    if (f->real_l) {
        cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, op, CblasNonUnit, 2 * (int)rows,
                    (int)columns, 1, f->real_l, (int)f->n, (double *)m.data, 2 * (int)m.ld);
        return;
    }
    columns = max_index(columns, f->partner[columns - 1] + 1);
    if (op == CblasNoTrans)
        mix(f, true, columns, rows, m);
    cblas_ztrsm(CblasColMajor, CblasRight, CblasLower, op, CblasUnit, (int)rows, (int)columns, &one,
                f->l.data, (int)f->l.ld, m.data, (int)m.ld);
    if (op == CblasTrans)
        mix(f, false, columns, rows, m);
}

/* For a diagonal F: the rows from `top` on. */
static void divide_column(const factors_t *f, index_t top, cx factor, cx *restrict column)
{
    for (index_t i = top; i < f->n; i++)
        column[i] = times(column[i], times(f->diagonal[i], factor));
}

void csy_to_standard_form(const csy_context *ctx, const factors_t *f, view_t m)
{
    index_t n = f->n, height = panel_width(n);
    if (!f->l.data) {
        FOR_EACH(ctx, j, n, 1, divide_column(f, j, f->diagonal[j], column_of(m, j)));
        return;
    }
    divide_from_right(f, CblasTrans, n, n, m);
    csy_transpose(ctx, n, m);
    for (index_t top = 0; top < n; top += height)
        divide_from_right(f, CblasTrans, min_index(height, n - top), min_index(n, top + height),
                          view_at(m, top, 0));
}

void csy_from_standard_form(const csy_context *ctx, const factors_t *f, view_t y)
{
    if (!f->l.data) {
        FOR_EACH(ctx, j, f->n, 1, divide_column(f, 0, 1, column_of(y, j)));
        return;
    }
    csy_transpose(ctx, f->n, y);
    divide_from_right(f, CblasNoTrans, f->n, f->n, y);
    csy_transpose(ctx, f->n, y);
}
