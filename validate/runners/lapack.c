/* The runners on OpenBLAS. Each gets the workspace that it asks for, before any timing. */
#include "runners/runner.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

typedef struct {
    matrix_t input; /* for the baselines, whose vectors go to another array */
    matrix_t overlap;
    matrix_t work, reals, integers;
    int work_size, real_size, integer_size;
} lapack_state_t;

static void release_lapack(runner_t *self)
{
    lapack_state_t *state = self->state;
    matrix_free(&state->input);
    matrix_free(&state->overlap);
    matrix_free(&state->work);
    matrix_free(&state->reals);
    matrix_free(&state->integers);
}

static bool start_lapack(runner_t *runner, const char *name, request_t request, bool vectors,
                         void (*run)(runner_t *), message_t *why)
{
    if (!runner_start(runner, name, request, vectors, why))
        return false;
    runner->run = run;
    runner->release = release_lapack;
    runner->state = calloc(1, sizeof(lapack_state_t));
    return runner->state || FAIL(why, "not enough memory");
}

/* Makes the three work arrays, each with room for so many elements of any type. */
static bool allocate(runner_t *runner, int work, int reals, int integers, message_t *why)
{
    lapack_state_t *s = runner->state;
    precision_t precision = runner->request.a->precision;
    matrix_free(&s->work);
    matrix_free(&s->reals);
    matrix_free(&s->integers);
    s->work_size = work;
    s->real_size = reals;
    s->integer_size = integers;
    size_t complex_count =
        (size_t)abs(work) + (size_t)(matrix_places(&s->input) + matrix_places(&s->overlap));
    runner->solution.report.peak_bytes =
        entry_bytes(precision) * (complex_count + (size_t)abs(reals) / 2);
    return matrix_create(&s->work, precision, abs(work), 1, why) &&
           matrix_create(&s->reals, precision, abs(reals), 1, why) &&
           matrix_create(&s->integers, precision, abs(integers), 1, why);
}

static int queried_size(const matrix_t *answer)
{
    LOCAL_COMPLEX(size, 53);
    matrix_get(answer, 0, 0, size);
    return (int)mpfr_get_si(size->re, MPFR_RNDU) + 1;
}

static void load_baseline(runner_t *self)
{
    lapack_state_t *state = self->state;
    matrix_copy(&state->input, self->request.a);
    if (self->request.b)
        matrix_copy(&state->overlap, self->request.b);
}

static void solve_by_geevx(runner_t *self, char balancing)
{
    lapack_state_t *s = self->state;
    int n = (int)self->request.a->rows, ld = n > 0 ? n : 1, low = 0, high = 0, info = 0;
    char job = self->vectors ? 'V' : 'N';
    void *a = s->input.data, *w = self->solution.values.data, *x = self->solution.vectors.data;
    void *scale = self->solution.bounds.data, *unused = s->integers.data;
    if (self->request.a->precision.kind == SINGLE)
        info = LAPACKE_cgeevx_work(LAPACK_COL_MAJOR, balancing, 'N', job, 'N', n, a, ld, w, NULL, 1,
                                   x, ld, &low, &high, scale, unused, unused, unused, s->work.data,
                                   s->work_size, s->reals.data);
    else
        info = LAPACKE_zgeevx_work(LAPACK_COL_MAJOR, balancing, 'N', job, 'N', n, a, ld, w, NULL, 1,
                                   x, ld, &low, &high, scale, unused, unused, unused, s->work.data,
                                   s->work_size, s->reals.data);
    self->solution.status = info ? CSYM_NO_CONVERGENCE : CSYM_SUCCESS;
}

/* Balancing only permutes: scaling can never change a symmetric matrix, and would cost time. */
static void run_geevx(runner_t *self)
{
    solve_by_geevx(self, 'P');
}

/* With both kinds of balancing, this is xGEEV. */
static void run_inverse(runner_t *self)
{
    lapack_state_t *s = self->state;
    int n = (int)self->request.a->rows, ld = n > 0 ? n : 1, *pivots = s->integers.data;
    void *a = s->input.data, *b = s->overlap.data;
    int singular = self->request.a->precision.kind == SINGLE
                       ? LAPACKE_cgesv_work(LAPACK_COL_MAJOR, n, n, b, ld, pivots, a, ld)
                       : LAPACKE_zgesv_work(LAPACK_COL_MAJOR, n, n, b, ld, pivots, a, ld);
    const double *doubles = a;
    const float *floats = a;
    for (long k = 0; k < 2L * n * n && !singular; k++) /* LAPACK may not return from these */
        singular = !isfinite(self->request.a->precision.kind == SINGLE ? floats[k] : doubles[k]);
    self->solution.status = CSYM_SINGULAR_B;
    if (!singular)
        solve_by_geevx(self, 'B');
}

/* The denominators go to solution.bounds. */
static void run_ggev3(runner_t *self)
{
    lapack_state_t *s = self->state;
    int n = (int)self->request.a->rows, ld = n > 0 ? n : 1, info = 0;
    char job = self->vectors ? 'V' : 'N';
    void *a = s->input.data, *b = s->overlap.data, *w = self->solution.values.data,
         *x = self->solution.vectors.data, *beta = self->solution.bounds.data;
    if (self->request.a->precision.kind == SINGLE)
        info = LAPACKE_cggev3_work(LAPACK_COL_MAJOR, 'N', job, n, a, ld, b, ld, w, beta, NULL, 1, x,
                                   ld, s->work.data, s->work_size, s->reals.data);
    else
        info = LAPACKE_zggev3_work(LAPACK_COL_MAJOR, 'N', job, n, a, ld, b, ld, w, beta, NULL, 1, x,
                                   ld, s->work.data, s->work_size, s->reals.data);
    self->solution.status = info ? CSYM_NO_CONVERGENCE : CSYM_SUCCESS;
}

static void fetch_ggev3(runner_t *self)
{
    solution_t *s = &self->solution;
    LOCAL_COMPLEX(value, s->values.precision.bits);
    LOCAL_COMPLEX(beta, s->values.precision.bits);
    for (long j = 0; j < s->values.rows && has_results(s->status); j++) {
        matrix_get(&s->values, j, 0, value);
        matrix_get(&s->bounds, j, 0, beta);
        mpc_div(value, value, beta, MPC_RNDNN);
        matrix_set(&s->values, j, 0, value);
        s->status =
            is_finite_number(value) || self->request.singular_b ? s->status : CSYM_SINGULAR_B;
    }
    /* As csym gives them: infinite values last. Their vectors are not judged. */
    for (long j = 0, last = s->values.rows - 1; j <= last && has_results(s->status); j++) {
        matrix_get(&s->values, j, 0, value);
        if (is_finite_number(value))
            continue;
        matrix_copy_place(&s->values, j, &s->values, last);
        for (long i = 0; self->vectors && i < s->vectors.rows; i++)
            matrix_copy_place(&s->vectors, matrix_place(&s->vectors, i, j), &s->vectors,
                              matrix_place(&s->vectors, i, last));
        mpc_set_d(value, INFINITY, MPC_RNDNN);
        matrix_set(&s->values, last--, 0, value);
        j--;
    }
}

static bool start_baseline(runner_t *runner, const char *name, request_t request, bool vectors,
                           void (*run)(runner_t *), message_t *why)
{
    precision_t precision = request.a->precision;
    int n = (int)request.a->rows, reals = (request.b ? 8 : 2) * n;
    if (!start_lapack(runner, name, request, vectors, run, why))
        return false;
    lapack_state_t *state = runner->state;
    runner->load = load_baseline;
    runner->fetch = run == run_ggev3 ? fetch_ggev3 : NULL;
    if (!matrix_spread(&state->input, precision, request.a, why) ||
        (request.b && !matrix_spread(&state->overlap, precision, request.b, why)) ||
        !allocate(runner, -1, reals, n, why))
        return false;
    (run == run_ggev3 ? run_ggev3 : run_geevx)(runner);
    return allocate(runner, queried_size(&state->work), reals, n, why);
}

bool baseline_runner(runner_t *runner, request_t request, bool vectors, message_t *why)
{
    static const char *const names[2][2] = {{"cgeevx", "zgeevx"}, {"cggev3", "zggev3"}};
    precision_t precision = request.a->precision;
    if (precision.kind > DOUBLE)
        return arb_runner(runner, request, vectors, why);
    return start_baseline(runner, names[!!request.b][precision.kind == DOUBLE], request, vectors,
                          request.b ? run_ggev3 : run_geevx, why);
}

bool inverse_runner(runner_t *runner, request_t request, bool vectors, message_t *why)
{
    const char *name = request.a->precision.kind == DOUBLE ? "zgesv+zgeev" : "cgesv+cgeev";
    return start_baseline(runner, name, request, vectors, run_inverse, why);
}

static void run_zgemm(runner_t *self)
{
    int n = (int)self->request.a->rows, ld = n > 0 ? n : 1;
    const double one[] = {1, 0}, zero[] = {0, 0};
    cblas_zgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, n, n, one, self->request.a->data, ld,
                self->request.a->data, ld, zero, self->solution.vectors.data, ld);
}

bool zgemm_runner(runner_t *runner, const matrix_t *a, message_t *why)
{
    return start_lapack(runner, "zgemm", (request_t){.a = a}, false, run_zgemm, why);
}

static void run_zheevd(runner_t *self)
{
    lapack_state_t *s = self->state;
    int n = (int)self->request.a->rows;
    int info = LAPACKE_zheevd_work(LAPACK_COL_MAJOR, self->vectors ? 'V' : 'N', 'L', n,
                                   self->solution.vectors.data, n > 0 ? n : 1,
                                   self->solution.bounds.data, s->work.data, s->work_size,
                                   s->reals.data, s->real_size, s->integers.data, s->integer_size);
    self->solution.status = info ? CSYM_NO_CONVERGENCE : CSYM_SUCCESS;
}

bool zheevd_runner(runner_t *runner, const matrix_t *a, bool vectors, message_t *why)
{
    if (!start_lapack(runner, "zheevd", (request_t){.a = a}, vectors, run_zheevd, why) ||
        !allocate(runner, -1, -1, -1, why))
        return false;
    lapack_state_t *state = runner->state;
    run_zheevd(runner);
    /* The query leaves no room for the blocked back-transformation, which would slow it. */
    return allocate(runner, queried_size(&state->work) + 64 * (int)a->rows + 8192,
                    queried_size(&state->reals), *(int *)state->integers.data, why);
}
