#include "sparse/direct.h"

#if CSYM_HAS_MUMPS

#include "sparse/enclosure.h"
#include "sparse/ldl.h"

#include <stdlib.h>

/* Delayed pivots need more work space than the analysis foresees. It doubles with each try. */
enum { MAX_TRIES = 12 };

/* Pivots that spare fill let errors grow. Above the first backward error, each solve is refined
 * once. Above the second, that would not do, and MUMPS gets to choose the pivots. */
#define STABLE_ENOUGH (8 * DBL_EPSILON)
#define REFINABLE (1e4 * DBL_EPSILON)

/* MUMPS adds repeated entries, so those of -z B simply follow those of A. Indices count from 1. */
struct csy_sparse_factors {
    ZMUMPS_STRUC_C id;
    ldl_t own; /* empty once this pattern has needed pivoting, since MUMPS then keeps its memory */
    bool analysed, factored;
    long era;
    double backward_error; /* of a solve with these factors */
    cx entries[];
};

typedef struct csy_sparse_factors instance_t;

static int run(instance_t *f, int job)
{
    return csy_run_enclosed(&f->id, &f->era, job);
}

/* Section 8 of its manual has the codes. -51 and -69 are sizes beyond 32-bit integers. */
static int status_of(int code)
{
    return code >= 0 ? CSYM_SUCCESS
           : code == -5 || code == -7 || code == MUMPS_NO_MEMORY || code == -51 || code == -69
               ? CSYM_NO_MEMORY
               : CSY_GAVE_UP;
}

static bool needs_more_space(int code)
{
    return code == -8 || code == -9 || code == -11 || code == -14 || code == -17 || code == -20;
}

static bool means_singular(int code)
{
    return code == -6 || code == -10;
}

const char *csy_sparse_solver(void)
{
    return "MUMPS " MUMPS_VERSION;
}

static void free_factors(instance_t *f)
{
    run(f, MUMPS_END);
    csy_free_ldl(&f->own);
    free(f);
}

static index_t count_entries(const symmetric_t *m)
{
    return m->starts ? m->starts[m->n] : 0;
}

/* Gives the workspace an instance for so many entries, unless it has one. */
static int keep_instance(csym_workspace *w, index_t n, index_t count)
{
    if (w->factors && w->factors->era == csy_mumps_era() && w->factors->id.n == n &&
        w->factors->id.nnz == count)
        return CSYM_SUCCESS;
    if (w->factors)
        free_factors(w->factors);
    w->factor_bytes = 0;
    w->free_factors = free_factors;
    instance_t *f = w->factors =
        calloc(1, sizeof *f + (size_t)count * (sizeof(cx) + 2 * sizeof(MUMPS_INT)));
    if (!f || run(f, MUMPS_START) < 0) {
        free(f);
        w->factors = NULL;
        return CSYM_NO_MEMORY;
    }
    f->id.n = (MUMPS_INT)n;
    f->id.nnz = count;
    f->id.a = (ZMUMPS_COMPLEX *)f->entries;
    f->id.irn = (MUMPS_INT *)&f->entries[count];
    f->id.jcn = f->id.irn + count;
    return CSYM_SUCCESS;
}

/* Enters factor M - shift I from place `first` on, and notes what that outdates. */
static void enter(instance_t *f, index_t first, const symmetric_t *m, cx factor, cx shift)
{
    for (int j = 0; has_entries(m) && j < m->n; j++) {
        for (index_t k = m->starts[j]; k < m->starts[j + 1]; k++) {
            cx entry = times(factor, m->entries[k]) - (m->rows[k] == j ? shift : 0);
            f->analysed &= f->id.irn[first + k] == m->rows[k] + 1 && f->id.jcn[first + k] == j + 1;
            f->factored &= f->analysed && f->entries[first + k] == entry;
            f->id.irn[first + k] = m->rows[k] + 1;
            f->id.jcn[first + k] = j + 1;
            f->entries[first + k] = entry;
        }
    }
}

/* The sum of the entries' sizes in each row; without `weighted`, their number. */
static double *sum_rows(csy_context *ctx, const instance_t *f, bool weighted)
{
    double *sums = CSY_NEW(ctx, double, f->id.n);
    for (index_t i = 0; sums && i < f->id.n; i++)
        sums[i] = 0;
    for (index_t k = 0; sums && k < f->id.nnz; k++) {
        double size = weighted ? size_of(f->entries[k]) : 1;
        sums[f->id.irn[k] - 1] += size;
        sums[f->id.jcn[k] - 1] += size;
    }
    return sums;
}

/* The ordering of least fill takes a time of n^2 where a row is nearly full. */
static int analyse(csy_context *ctx, instance_t *f)
{
    CSY_SCOPE(ctx);
    const double *lengths = sum_rows(ctx, f, false);
    if (!lengths)
        return CSYM_NO_MEMORY;
    if (csy_cancelled(ctx, "ordering", 0, 1))
        return CSYM_CANCELLED;
    bool has_full_row = lengths[cblas_idamax(f->id.n, lengths, 1)] > 10 * sqrt(f->id.n);
    f->id.ICNTL(7) = has_full_row ? MUMPS_QAMD : MUMPS_AMF;
    f->id.ICNTL(14) = 20;
    ctx->report.analyses++;
    CSY_TRY(status_of(run(f, MUMPS_ANALYSE)));
    /* Planning takes a step for each entry of L. A negative count is in millions. */
    double entries = f->id.INFOG(20) < 0 ? -1e6 * f->id.INFOG(20) : f->id.INFOG(20);
    CSY_TRY(csy_foresee_memory(ctx, entries * sizeof(cx)));
    CSY_TRY(csy_plan_ldl(ctx, (pattern_t){f->id.n, f->id.nnz, f->id.irn, f->id.jcn}, f->id.sym_perm,
                         &f->own));
    f->analysed = true;
    return CSYM_SUCCESS;
}

static int move_diagonal(csy_context *ctx, instance_t *f, const symmetric_t *a, double tiny,
                         int times_before)
{
    CSY_SCOPE(ctx);
    const double *sizes = sum_rows(ctx, f, true);
    for (index_t j = 0; sizes && j < a->n; j++) {
        double size = ldexp(sizes[j] > 0 ? DBL_EPSILON * sizes[j] : tiny, times_before);
        f->entries[a->starts[j]] +=
            __builtin_complex(size * (1 + csy_random_signed(&ctx->random) / 2), size / 2);
    }
    return sizes ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

static int substitute(csy_context *ctx, instance_t *f, index_t count, view_t x)
{
    if (f->own.entries)
        return csy_solve_ldl(ctx, &f->own, count, x);
    f->id.rhs = (ZMUMPS_COMPLEX *)x.data;
    f->id.nrhs = (MUMPS_INT)count;
    f->id.lrhs = (MUMPS_INT)x.ld;
    return status_of(run(f, MUMPS_SOLVE));
}

/* Solves in place, and leaves the residuals in r. */
static int solve_with_residuals(csy_context *ctx, instance_t *f, index_t count, view_t x, view_t r)
{
    if (!r.data)
        return CSYM_NO_MEMORY;
    copy_view(f->id.n, count, r, x);
    CSY_TRY(substitute(ctx, f, count, x));
    for (index_t column = 0; column < count; column++) {
        cx *own = column_of(x, column), *misfit = column_of(r, column);
        for (index_t k = 0; k < f->id.nnz; k++) {
            index_t i = f->id.irn[k] - 1, j = f->id.jcn[k] - 1;
            misfit[i] -= times(f->entries[k], own[j]);
            misfit[j] -= i == j ? 0 : times(f->entries[k], own[i]);
        }
    }
    return CSYM_SUCCESS;
}

/* With each row beside its own entries. It leaves the call's random stream as it was, so that kept
 * factors give the results of new ones. */
static int measure_factors(csy_context *ctx, instance_t *f)
{
    CSY_SCOPE(ctx);
    const double *sizes = sum_rows(ctx, f, true);
    view_t x = new_view(ctx, f->id.n, 1), r = new_view(ctx, f->id.n, 1);
    uint64_t random = ctx->random;
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < f->id.n; i++)
        x.data[i] = csy_random_signed(&random) * sqrt(sizes[i]);
    CSY_TRY(solve_with_residuals(ctx, f, 1, x, r));
    double misfit = 0, weight = DBL_MIN;
    for (index_t i = 0; i < f->id.n; i++) {
        misfit += abs2(r.data[i]) / (sizes[i] + DBL_MIN);
        weight += abs2(x.data[i]) * sizes[i];
    }
    f->backward_error = real_is_finite(misfit + weight) ? sqrt(misfit / weight) : 1;
    return CSYM_SUCCESS;
}

static int make_room(csy_context *ctx, const instance_t *f, double factor_bytes)
{
    double bytes = factor_bytes + (double)f->id.nnz * (sizeof(cx) + 2 * sizeof(MUMPS_INT));
    CSY_TRY(csy_foresee_memory(ctx, bytes));
    ctx->arena->factor_bytes = (size_t)bytes;
    return csy_cancelled(ctx, "factoring", 0, 1) ? CSYM_CANCELLED : CSYM_SUCCESS;
}

static int factor_in_order(csy_context *ctx, instance_t *f)
{
    CSY_TRY(make_room(ctx, f, (double)f->own.bytes));
    CSY_TRY(csy_factor_ldl(ctx, &f->own, f->id.nnz, f->entries));
    CSY_TRY(measure_factors(ctx, f));
    return f->backward_error <= REFINABLE ? CSYM_SUCCESS : CSY_GAVE_UP;
}

static int factor_with_pivoting(csy_context *ctx, instance_t *f, const symmetric_t *a, double tiny,
                                bool *singular)
{
    csy_free_ldl(&f->own);
    for (int tries = 0, moves = 0; tries < MAX_TRIES; tries++) {
        /* INFOG(16) is in millions of bytes, for a margin of 20% on the work space. */
        CSY_TRY(make_room(ctx, f, 1e6 * f->id.INFOG(16) * (100 + f->id.ICNTL(14)) / 120));
        int code = run(f, MUMPS_FACTOR);
        *singular |= means_singular(code);
        if (code >= 0)
            return measure_factors(ctx, f);
        if (needs_more_space(code))
            f->id.ICNTL(14) = 2 * f->id.ICNTL(14) + 100;
        else
            CSY_TRY(means_singular(code) ? move_diagonal(ctx, f, a, tiny, moves++)
                                         : status_of(code));
    }
    return CSY_GAVE_UP;
}

int csy_factor_sparse(csy_context *ctx, const symmetric_t *a, const symmetric_t *b, cx z,
                      double tiny, bool *singular)
{
    CSY_TRY(keep_instance(ctx->arena, a->n, count_entries(a) + count_entries(b)));
    instance_t *f = ctx->arena->factors;
    enter(f, 0, a, 1, has_entries(b) ? 0 : z);
    enter(f, count_entries(a), b, -z, 0);
    *singular = false;
    if (f->factored)
        return CSYM_SUCCESS;
    CSY_TRY(f->analysed ? CSYM_SUCCESS : analyse(ctx, f));
    ctx->report.factorizations++;
    int status = f->own.nodes ? factor_in_order(ctx, f) : CSY_GAVE_UP;
    CSY_TRY(status == CSY_GAVE_UP ? factor_with_pivoting(ctx, f, a, tiny, singular) : status);
    f->factored = true;
    return CSYM_SUCCESS;
}

static int solve_and_refine(csy_context *ctx, instance_t *f, index_t count, view_t x)
{
    CSY_SCOPE(ctx);
    view_t r = new_view(ctx, f->id.n, count);
    CSY_TRY(solve_with_residuals(ctx, f, count, x, r));
    CSY_TRY(substitute(ctx, f, count, r));
    for (index_t j = 0; j < count; j++)
        add_multiple(f->id.n, 1, column_of(r, j), column_of(x, j));
    return CSYM_SUCCESS;
}

int csy_solve_sparse(csy_context *ctx, index_t count, view_t x)
{
    enum { MOST_COLUMNS = 16 };
    instance_t *f = ctx->arena->factors;
    index_t width = max_index(1, min_index(MOST_COLUMNS, INT_MAX / 2 / x.ld)); /* 32-bit counts */
    for (index_t left = 0; left < count; left += width)
        CSY_TRY((f->backward_error <= STABLE_ENOUGH ? substitute : solve_and_refine)(
            ctx, f, min_index(width, count - left), view_at(x, 0, left)));
    return CSYM_SUCCESS;
}

#else

const char *csy_sparse_solver(void)
{
    return NULL;
}

int csy_factor_sparse(UNUSED csy_context *ctx, UNUSED const symmetric_t *a,
                      UNUSED const symmetric_t *b, UNUSED cx z, UNUSED double tiny,
                      UNUSED bool *singular)
{
    return CSYM_NO_SPARSE_SOLVER;
}

int csy_solve_sparse(UNUSED csy_context *ctx, UNUSED index_t count, UNUSED view_t x)
{
    return CSYM_NO_SPARSE_SOLVER;
}

#endif
