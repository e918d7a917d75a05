/* xGEEV and xGEEVX, compiled for each precision. Whatever is not plainly a symmetric matrix with
 * right arguments goes to LAPACK as it came, so queries and XERBLA are LAPACK's own. */
#include "libraries.h"

#include <csym/csym.h>

#include <complex.h>
#include <fenv.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#if defined(CSY_SINGLE)
typedef float real_t;
typedef float complex number_t;
#define NAMED(name) c##name
#define PREFIX "c"
#define DRIVER csym_csyevx
#define EPS FLT_EPSILON
#else
typedef double real_t;
typedef double complex number_t;
#define NAMED(name) z##name
#define PREFIX "z"
#define DRIVER csym_zsyevx
#define EPS DBL_EPSILON
#endif

/* In units of eps: how far mirror entries may differ, beside the largest entry of the lesser of
 * their rows; and all of them together, in the Frobenius norm. */
enum { ENTRY_ROUNDING = 64, TOTAL_ROUNDING = 8 };

/* If there is no LAPACK at all. A positive INFO says that there are no results. */
enum { NO_LAPACK = 1 };

typedef struct {
    char jobvl, jobvr;
    int n;
    const number_t *a;
    int lda;
    number_t *w, *vl;
    int ldvl;
    number_t *vr;
    int ldvr, lwork;
    real_t *rwork;
    bool permutes;
    real_t *rconde, *abnrm; /* or NULL */
} call_t;

static bool is_among(char letter, const char *capitals)
{
    return letter && strchr(capitals, letter >= 'a' ? letter - 'a' + 'A' : letter);
}

static bool has_room(char job, int ld, int n)
{
    return is_among(job, "NV") && ld >= (is_among(job, "V") ? n : 1);
}

static real_t size_of(number_t z)
{
    return (real_t)(fabs(creal(z)) / 2 + fabs(cimag(z)) / 2);
}

/* Most other matrices show it in their second column. LAPACK gives a diagonal matrix's entries in
 * their order, and its balancing reports rows that stand alone, so those are left to it. */
static bool is_for_csym(const call_t *c)
{
    if (c->n < 2 || c->lda < c->n || c->lwork / 2 < c->n || !has_room(c->jobvl, c->ldvl, c->n) ||
        !has_room(c->jobvr, c->ldvr, c->n))
        return false;
    real_t *largest = c->rwork;
    double scale = 0, sums[2] = {0}; /* of the squares of differences and of entries, over scale */
    int alone = 0;
    for (ptrdiff_t j = 0; j < c->n; j++) {
        const number_t *column = &c->a[j * c->lda];
        real_t beside = 0;
        for (ptrdiff_t i = 0; i < c->n; i++)
            beside = i != j && size_of(column[i]) > beside ? size_of(column[i]) : beside;
        alone += beside == 0;
        largest[j] = size_of(column[j]) > beside ? size_of(column[j]) : beside;
        if (largest[j] > scale) {
            for (int k = 0; k < 2; k++)
                sums[k] *= scale / largest[j] * (scale / largest[j]);
            scale = largest[j];
        }
        for (ptrdiff_t i = 0; i <= j && scale > 0; i++) {
            real_t difference = size_of(column[i] / 2 - c->a[j + i * c->lda] / 2);
            real_t lesser = largest[i] < largest[j] ? largest[i] : largest[j];
            if (!(difference <= ENTRY_ROUNDING * EPS / 2 * lesser))
                return false;
            sums[0] += 4 * (difference / scale) * (difference / scale);
            sums[1] += (size_of(column[i]) / scale) * (size_of(column[i]) / scale);
        }
    }
    return sums[0] <= TOTAL_ROUNDING * EPS * TOTAL_ROUNDING * EPS * sums[1] &&
           alone < (c->permutes ? 1 : c->n);
}

/* Unit length, with the largest entry real. The left vector is the conjugate of the right one. */
static void give_vector(const call_t *c, ptrdiff_t j, const number_t *x)
{
    double length2 = 0, largest = -1;
    double complex square = 0;
    ptrdiff_t leading = 0;
    for (ptrdiff_t i = 0; i < c->n; i++) {
        double re = creal(x[i]), im = cimag(x[i]), own = re * re + im * im;
        leading = own > largest ? i : leading;
        largest = own > largest ? own : largest;
        length2 += own;
        square += __builtin_complex(re * re - im * im, 2 * re * im);
    }
    if (c->rconde)
        c->rconde[j] = (real_t)(cabs(square) / length2);
    double complex factor = conj(x[leading]) / sqrt(largest * length2);
    bool left = is_among(c->jobvl, "V"), right = is_among(c->jobvr, "V");
    for (ptrdiff_t i = 0; i < c->n; i++) {
        number_t entry = (number_t)(i == leading ? sqrt(largest / length2) : factor * x[i]);
        if (left)
            c->vl[i + j * c->ldvl] = (number_t)conj(entry);
        if (right)
            c->vr[i + j * c->ldvr] = entry;
    }
}

static real_t norm_of(const call_t *c)
{
    double norm = 0;
    for (ptrdiff_t j = 0; j < c->n; j++) {
        double sum = 0;
        for (ptrdiff_t i = 0; i < c->n; i++)
            sum += cabs(c->a[i + j * c->lda]);
        norm = sum > norm ? sum : norm;
    }
    return (real_t)norm;
}

/* Ill-conditioned eigenvalues are results like LAPACK's. One that failed csym's check is not. */
static bool solve(const call_t *c)
{
    static symbol_t driver = {"csym_" PREFIX "syevx", NULL};
    __typeof__(DRIVER) *call = NULL;
    *(void **)&call = csy_from_csym(&driver);
    ptrdiff_t n = c->n;
    bool vectors = is_among(c->jobvl, "V") || is_among(c->jobvr, "V");
    number_t *x = call ? malloc((size_t)(n * n) * sizeof *x) : NULL;
    if (!x)
        return false;
    for (ptrdiff_t j = 0; j < n; j++) {
        for (ptrdiff_t i = 0; i <= j; i++) {
            number_t own = c->a[i + j * c->lda];
            x[i + j * n] = own + (c->a[j + i * c->lda] - own) / 2;
        }
    }
    csym_report report = CSYM_REPORT_INIT;
    int status = call(vectors ? 'V' : 'N', 'U', c->n, x, c->n, c->w, NULL, NULL, NULL, &report);
    bool solved = status >= 0 && status <= CSYM_WARNING && !report.inaccurate;
    for (ptrdiff_t j = 0; j < n && solved && vectors; j++)
        give_vector(c, j, &x[j * n]);
    if (solved && c->abnrm)
        *c->abnrm = norm_of(c);
    free(x);
    return solved;
}

/* A program may trap floating-point exceptions, or report them at its end. */
static bool takes(call_t c)
{
    fenv_t environment;
    feholdexcept(&environment);
    bool taken = is_for_csym(&c) && solve(&c);
    fesetenv(&environment);
    return taken;
}

/* Whether this thread is inside the LAPACK that a call was passed to. */
static _Thread_local bool passing_on;

// clang-format off
#define GEEV_PARAMETERS const char *jobvl, const char *jobvr, const int *n, number_t *a,          \
    const int *lda, number_t *w, number_t *vl, const int *ldvl, number_t *vr, const int *ldvr,    \
    number_t *work, const int *lwork, real_t *rwork, int *info
#define GEEVX_PARAMETERS const char *balanc, const char *jobvl, const char *jobvr,                \
    const char *sense, const int *n, number_t *a, const int *lda, number_t *w, number_t *vl,      \
    const int *ldvl, number_t *vr, const int *ldvr, int *ilo, int *ihi, real_t *scale,            \
    real_t *abnrm, real_t *rconde, real_t *rcondv, number_t *work, const int *lwork,              \
    real_t *rwork, int *info
// clang-format on

/* Fortran adds the lengths of the texts, which callers in C may leave out. So they are not read. */
CSYM_API void NAMED(geev_)(GEEV_PARAMETERS), NAMED(geevx_)(GEEVX_PARAMETERS);

/* After a solve by csym, LAPACK gets a query, which leaves its best LWORK in WORK(1). */
static const int query = -1;

void NAMED(geev_)(GEEV_PARAMETERS)
{
    static symbol_t symbol = {PREFIX "geev_", NULL};
    void (*lapack)(GEEV_PARAMETERS, size_t, size_t) = NULL;
    bool again = passing_on;
    bool taken = !again && takes((call_t){*jobvl, *jobvr, *n, a, *lda, w, vl, *ldvl, vr, *ldvr,
                                          *lwork, .rwork = rwork});
    if (!again && *lwork != query)
        csy_count_call(taken);
    *(void **)&lapack = csy_from_lapack(&symbol, __builtin_return_address(0), again);
    *info = taken ? 0 : NO_LAPACK;
    passing_on = true;
    if (lapack)
        lapack(jobvl, jobvr, n, a, lda, w, vl, ldvl, vr, ldvr, work, taken ? &query : lwork, rwork,
               info, 1, 1);
    passing_on = again;
}

void NAMED(geevx_)(GEEVX_PARAMETERS)
{
    static symbol_t symbol = {PREFIX "geevx_", NULL};
    void (*lapack)(GEEVX_PARAMETERS, size_t, size_t, size_t, size_t) = NULL;
    bool again = passing_on;
    bool conditions = is_among(*sense, "E") && is_among(*jobvl, "V") && is_among(*jobvr, "V");
    bool taken = !again && is_among(*balanc, "NPSB") && (conditions || is_among(*sense, "N")) &&
                 takes((call_t){*jobvl, *jobvr, *n, a, *lda, w, vl, *ldvl, vr, *ldvr, *lwork, rwork,
                                is_among(*balanc, "PB"), conditions ? rconde : NULL, abnrm});
    if (!again && *lwork != query)
        csy_count_call(taken);
    *(void **)&lapack = csy_from_lapack(&symbol, __builtin_return_address(0), again);
    *info = taken ? 0 : NO_LAPACK;
    passing_on = true;
    if (lapack)
        lapack(balanc, jobvl, jobvr, sense, n, a, lda, w, vl, ldvl, vr, ldvr, ilo, ihi, scale,
               abnrm, rconde, rcondv, work, taken ? &query : lwork, rwork, info, 1, 1, 1, 1);
    passing_on = again;
    if (!taken)
        return;
    *ilo = 1; /* a symmetric matrix is balanced already */
    *ihi = *n;
    for (int j = 0; j < *n; j++)
        scale[j] = 1;
}
