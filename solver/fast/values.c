/* Eigenvalues of the tridiagonal matrix, by root-free QL. */
#include "fast/fast.h"

#include <string.h>

/* A sweep that cancels more than this is taken back and tried with another shift. */
#define FIRST_CANCELLATION_LIMIT 1e4

typedef struct {
    cx *d, *e2;
} squares_t;

static void copy_block(index_t n, squares_t to, squares_t from)
{
    memcpy(to.d, from.d, (size_t)n * sizeof(cx));
    memcpy(to.e2, from.e2, (size_t)n * sizeof(cx));
}

/* The test of generic/stages.h, on squares. */
static index_t block_end(index_t n, squares_t t, index_t first, double tolerance2, double norm)
{
    index_t last = first;
    while (last < n - 1 &&
           !is_negligible(size_of(t.e2[last]), abs2(t.d[last]), tolerance2, norm * norm * 0x1p-20))
        last++;
    return last;
}

static cx nearer_eigenvalue(squares_t t)
{
    cx half_gap = (t.d[1] - t.d[0]) / 2, root = root_of(times(half_gap, half_gap) + t.e2[0]);
    cx sum = __real__ times(root, ~half_gap) < 0 ? half_gap - root : half_gap + root;
    return abs2(sum) > DBL_MIN ? t.d[0] - times(t.e2[0], inverse(sum)) : t.d[0];
}

static bool try_sweep(const csy_context *ctx, index_t n, squares_t t, squares_t saved, cx shift,
                      double limit)
{
    copy_block(n, saved, t);
    double cancellation = ctx->kernels->ql_sweep(n, t.d, t.e2, shift);
    if (cancellation <= limit && cx_is_finite(&t.d[0]) && cx_is_finite(&t.e2[0]))
        return true;
    copy_block(n, t, saved);
    return false;
}

int csy_tridiagonal_values(csy_context *ctx, tridiagonal_t t, double norm, cx *w)
{
    CSY_SCOPE(ctx);
    index_t n = t.n, budget = sweep_budget(ctx, n), stalled = 0;
    cx *work = cx_array(ctx, 3 * n);
    if (!work)
        return CSYM_NO_MEMORY;
    squares_t all = {w, work}, saved = {work + n, work + 2 * n};
    for (index_t i = 0; i < n; i++) {
        if (size_of(t.e[i]) <= DBL_EPSILON * norm / 4)
            t.e[i] = 0;
        w[i] = t.d[i];
        all.e2[i] = times(t.e[i], t.e[i]);
    }
    double tolerance = ctx->options.tolerance * DBL_EPSILON, limit = FIRST_CANCELLATION_LIMIT;
    for (index_t first = 0; first < n;) {
        index_t order = block_end(n, all, first, tolerance * tolerance, norm) - first + 1;
        squares_t block = {&w[first], &all.e2[first]};
        if (order <= 2) {
            if (order == 2) {
                cx value = nearer_eigenvalue(block);
                block.d[1] += block.d[0] - value;
                block.d[0] = value;
            }
            first += order;
            stalled = 0;
            limit = FIRST_CANCELLATION_LIMIT;
            continue;
        }
        if (budget-- == 0)
            return CSYM_NO_CONVERGENCE;
        ctx->report.sweeps++;
        cx shift = nearer_eigenvalue(block);
        /* A random shift gets out of a cycle, and round a rotation that does not exist. */
        if (++stalled % 16 == 0)
            shift += sqrt(size_of(block.e2[0])) * csy_random_signed(&ctx->random);
        if (!try_sweep(ctx, order, block, saved, shift, limit)) {
            limit *= 4;
            stalled = 15;
        }
    }
    return CSYM_SUCCESS;
}

void csy_find_gaps(const csy_context *ctx, index_t n, const cx *w, double *gaps)
{
    PARALLEL_FOR(ctx)
    for (index_t j = 0; j < n; j++) {
        double below = DBL_MAX, above = DBL_MAX;
#pragma omp simd reduction(min : below)
        for (index_t i = 0; i < j; i++)
            below = mag_min(below, abs2(w[i] - w[j]));
#pragma omp simd reduction(min : above)
        for (index_t i = j + 1; i < n; i++)
            above = mag_min(above, abs2(w[i] - w[j]));
        gaps[j] = sqrt(mag_min(below, above));
    }
}
