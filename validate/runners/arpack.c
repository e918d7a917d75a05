/* The peer for a few pairs: ARPACK with SciPy's basis and csym's tolerance, on the quickest LU that
 * LAPACK has for the storage, or on MUMPS with csym's settings. The factorization is timed too, as
 * csym's is. */
#include "runners/runner.h"

bool has_arpack(void)
{
    return CSYM_HAS_ARPACK;
}

#if CSYM_HAS_ARPACK

#include "huge_pages.h"
#include "krylov_misfit.h"
#include "numbers/random.h"
#include "runners/sparse.h"

#include <arpack.h>
#include <cblas.h>
#include <complex.h>
#include <float.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

enum { LEAST_BASIS = 20, MOST_RESTARTS = 1000, SHIFT_AND_INVERT = 3 };

#define TOLERANCE (CSYM_KRYLOV_MISFIT * DBL_EPSILON)

typedef double complex number_t;

typedef struct {
    int n, count, basis, width; /* the last is DENSE_STORAGE, or that of the factored matrix */
    number_t *factors, *start, *residual, *v, *long_work, *short_work, *values;
    int *pivots;
    double *reals;
    bool is_sparse;
    sparse_solver_t *sparse; /* during a run */
} arpack_state_t;

static int short_length(const arpack_state_t *s)
{
    return 3 * s->basis * (s->basis + 2);
}

static long factor_rows(const arpack_state_t *s)
{
    return s->is_sparse ? 0 : s->width == DENSE_STORAGE ? s->n : 3L * s->width + 1;
}

/* A tridiagonal matrix is kept as its diagonals, from the lowest. */
static number_t *factor_entry(const arpack_state_t *s, long i, long j)
{
    if (s->width == 1)
        return &s->factors[(1 + j - i) * s->n + (i < j ? i : j)];
    return &s->factors[(s->width == DENSE_STORAGE ? i : 2L * s->width + i - j) +
                       j * factor_rows(s)];
}

/* A NULL matrix is the identity. */
static void add_to_factors(const arpack_state_t *s, number_t weight, const matrix_t *m)
{
    const number_t *entries = m ? m->data : NULL;
    for (long j = 0; j < s->n; j++) {
        if (!m) {
            *factor_entry(s, j, j) += weight;
        } else if (is_dense(m)) {
            cblas_zaxpy(s->n, &weight, &entries[j * s->n], 1, factor_entry(s, 0, j), 1);
        } else {
            for (long i = first_row(m, j); i < end_row_of(m, j); i = row_after(m, i, j))
                *factor_entry(s, i, j) += weight == 1 ? entries[matrix_place(m, i, j)]
                                                      : weight * entries[matrix_place(m, i, j)];
        }
    }
}

static int factor(const arpack_state_t *s)
{
    number_t *f = s->factors;
    long n = s->n;
    if (s->width == DENSE_STORAGE)
        return LAPACKE_zgetrf_work(LAPACK_COL_MAJOR, s->n, s->n, f, s->n, s->pivots);
    if (s->width == 1)
        return LAPACKE_zgttrf_work(s->n, f, f + n, f + 2 * n, f + 3 * n, s->pivots);
    return LAPACKE_zgbtrf_work(LAPACK_COL_MAJOR, s->n, s->n, s->width, s->width, f,
                               (int)factor_rows(s), s->pivots);
}

static void solve(const arpack_state_t *s, number_t *x)
{
    const number_t *f = s->factors;
    long n = s->n;
    if (s->sparse) {
        sparse_solve(s->sparse, x);
    } else if (s->width == DENSE_STORAGE) { /* ZGETRS is made for many vectors, and slow for one */
        LAPACKE_zlaswp_work(LAPACK_COL_MAJOR, 1, x, s->n, 1, s->n, s->pivots, 1);
        cblas_ztrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasUnit, s->n, f, s->n, x, 1);
        cblas_ztrsv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, s->n, f, s->n, x, 1);
    } else if (s->width == 1) {
        LAPACKE_zgttrs_work(LAPACK_COL_MAJOR, 'N', s->n, 1, f, f + n, f + 2 * n, f + 3 * n,
                            s->pivots, x, s->n);
    } else {
        LAPACKE_zgbtrs_work(LAPACK_COL_MAJOR, 'N', s->n, s->width, s->width, 1, f,
                            (int)factor_rows(s), s->pivots, x, s->n);
    }
}

static void apply(int n, const matrix_t *m, const number_t *x, number_t *y)
{
    const number_t one = 1, zero = 0;
    if (!m)
        memcpy(y, x, (size_t)n * sizeof *y);
    else if (m->starts)
        multiply_sparse(m, x, y);
    else if (m->stored)
        cblas_zgbmv(CblasColMajor, CblasNoTrans, n, n, (int)matrix_width(m), (int)matrix_width(m),
                    &one, m->data, (int)m->stored, x, 1, &zero, y, 1);
    else
        cblas_zgemv(CblasColMajor, CblasTrans, n, n, &one, m->data, n, x, 1, &zero, y, 1);
}

/* The operator is (A - z B)^-1 B, or B^-1 A for the largest. */
static void run_arpack(runner_t *self)
{
    arpack_state_t *s = self->state;
    request_t r = self->request;
    solution_t *out = &self->solution;
    bool nearest = r.wanted.select == CSYM_NEAREST, factored = nearest || r.b;
    number_t point = *(number_t *)out->point.data;
    int step = 0, info = 1, places[14] = {0};
    int settings[11] = {[0] = 1, [2] = MOST_RESTARTS, [6] = nearest ? SHIFT_AND_INVERT : 1};
    out->status = CSYM_BREAKDOWN;
    if (factored && s->is_sparse) {
        if (!(s->sparse =
                  sparse_factor(nearest ? r.a : r.b, nearest ? point : 0, nearest ? r.b : NULL)))
            return;
    } else if (factored) {
        memset(s->factors, 0, (size_t)(factor_rows(s) * s->n) * sizeof(number_t));
        add_to_factors(s, 1, nearest ? r.a : r.b);
        if (nearest)
            add_to_factors(s, -point, r.b);
        if (factor(s))
            return;
    }
    memcpy(s->residual, s->start, (size_t)s->n * sizeof(number_t));
    for (;;) {
        znaupd_c(&step, "I", s->n, "LM", s->count, TOLERANCE, s->residual, s->basis, s->v, s->n,
                 settings, places, s->long_work, s->short_work, short_length(s), s->reals, &info);
        if (abs(step) != 1)
            break;
        apply(s->n, nearest ? r.b : r.a, &s->long_work[places[0] - 1],
              &s->long_work[places[1] - 1]);
        if (factored)
            solve(s, &s->long_work[places[1] - 1]);
    }
    sparse_release(s->sparse);
    s->sparse = NULL;
    if (info == 0)
        zneupd_c(self->vectors, "A", s->pivots + s->n, s->values, s->v, s->n, point,
                 s->values + s->basis + 1, "I", s->n, "LM", s->count, TOLERANCE, s->residual,
                 s->basis, s->v, s->n, settings, places, s->long_work, s->short_work,
                 short_length(s), s->reals, &info);
    out->status = info || settings[4] < s->count ? CSYM_NO_CONVERGENCE : CSYM_SUCCESS;
}

static void fetch_arpack(runner_t *self)
{
    const arpack_state_t *s = self->state;
    memcpy(self->solution.values.data, s->values, (size_t)s->count * sizeof(number_t));
    if (self->vectors)
        memcpy(self->solution.vectors.data, s->v,
               (size_t)s->n * (size_t)s->count * sizeof(number_t));
}

static void release_arpack(runner_t *self)
{
    arpack_state_t *s = self->state;
    free(s->factors);
    free(s->pivots);
    free(s->reals);
}

static long width_of(const matrix_t *m)
{
    return m->starts ? matrix_bandwidth(m) : matrix_width(m);
}

static int factored_width(request_t r)
{
    if (is_dense(r.a) || (r.b && is_dense(r.b)))
        return DENSE_STORAGE;
    long a = width_of(r.a), b = r.b ? width_of(r.b) : 0;
    return (int)(a > b ? a : b);
}

bool arpack_runner(runner_t *runner, request_t request, bool vectors, message_t *why)
{
    if (!runner_start_selected(runner, "arpack", request, vectors, why))
        return false;
    int n = (int)request.a->rows, count = (int)result_count(request),
        basis = 2 * count + 1 > LEAST_BASIS ? 2 * count + 1 : LEAST_BASIS;
    if (count > n - 2)
        return FAIL(why, "ARPACK finds at most n - 2 pairs, and %d of %d are wanted", count, n);
    arpack_state_t *s = runner->state = malloc(sizeof *s);
    if (!s)
        return FAIL(why, "not enough memory");
    *s = (arpack_state_t){
        .n = n, .count = count, .basis = basis < n ? basis : n, .width = factored_width(request)};
    bool has_columns = request.a->starts || (request.b && request.b->starts);
    s->is_sparse = CSYM_HAS_MUMPS && has_columns && s->width != DENSE_STORAGE;
    runner->run = run_arpack;
    runner->fetch = fetch_arpack;
    runner->release = release_arpack;
    long length = n,
         total = (factor_rows(s) + s->basis + 5) * length + short_length(s) + 3L * s->basis + 1;
    s->factors = prefer_huge_pages(calloc((size_t)total, sizeof(number_t)),
                                   (size_t)total * sizeof(number_t));
    s->pivots = calloc((size_t)(length + s->basis), sizeof(int));
    s->reals = calloc((size_t)s->basis, sizeof(double));
    if (!s->factors || !s->pivots || !s->reals)
        return FAIL(why, "not enough memory");
    s->start = s->factors + factor_rows(s) * length;
    s->residual = s->start + length;
    s->v = s->residual + length;
    s->long_work = s->v + s->basis * length;
    s->short_work = s->long_work + 3 * length;
    s->values = s->short_work + short_length(s);
    runner->solution.report.peak_bytes = (size_t)total * sizeof(number_t);
    uint64_t random = 1;
    for (long k = 0; k < 2 * length; k++)
        ((double *)s->start)[k] = random_signed(&random);
    return true;
}

#else

bool arpack_runner(runner_t *runner, request_t request, bool vectors, message_t *why)
{
    *runner = (runner_t){.request = request, .vectors = vectors};
    return FAIL(why, "this build has no ARPACK");
}

#endif
