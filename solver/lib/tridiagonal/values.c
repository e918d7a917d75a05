/* Eigenvalues of the tridiagonal matrix, by root-free QL. */
#include "kernels/kernels.h"
#include "tridiagonal/ql.h"
#include "tridiagonal/tridiagonal.h"

#include <string.h>

/* A sweep that cancels more than this is taken back and tried with another shift. */
#define FIRST_CANCELLATION_LIMIT 1e4

/* Couplings below this share of |A| are dropped: together they stay below its rounding error. */
#define DECOUPLED (DBL_EPSILON / 4)

enum {
    LIMIT_GROWTH = 4,      /* with each sweep that is taken back, so that the iteration goes on */
    PIPELINE_PATIENCE = 8, /* sweeps without a split, after which many shifts are given up, ... */
    SHIFT_PATIENCE = 16,   /* ... and after which Wilkinson's shift is taken to cycle */
    ROUGH_SWEEPS = 10      /* for each of the many shifts */
};

typedef struct {
    cx *d, *e2;
} squares_t;

static void copy_block(index_t n, squares_t to, squares_t from)
{
    memcpy(to.d, from.d, (size_t)n * sizeof(cx));
    memcpy(to.e2, from.e2, (size_t)n * sizeof(cx));
}

/* The test of ql.h, on squares. */
static index_t block_end(index_t n, squares_t t, index_t first, double tolerance2, double norm)
{
    index_t last = first;
    while (last < n - 1 && !is_negligible(size_of(t.e2[last]), abs2(t.d[last]), tolerance2,
                                          norm * norm * DIAGONAL_FLOOR * DIAGONAL_FLOOR))
        last++;
    return last;
}

static cx nearer_eigenvalue(squares_t t)
{
    cx half_gap = (t.d[1] - t.d[0]) / 2, root = root_of(times(half_gap, half_gap) + t.e2[0]);
    cx sum = __real__ times(root, ~half_gap) < 0 ? half_gap - root : half_gap + root;
    return abs2(sum) > DBL_MIN ? t.d[0] - times(t.e2[0], inverse(sum)) : t.d[0];
}

typedef struct {
    csy_context *ctx;
    double norm, tolerance2;
    squares_t saved;
    index_t budget; /* sweeps */
} iteration_t;

/* With one shift, or a shift for each lane. */
static bool try_sweep(iteration_t *it, index_t n, squares_t t, const cx *shifts, index_t count,
                      double limit)
{
    const csy_kernels *kernels = it->ctx->kernels;
    copy_block(n, it->saved, t);
    double cancellation = count == 1 ? kernels->ql_sweep(n, t.d, t.e2, *shifts)
                                     : kernels->ql_sweeps(n, t.d, t.e2, shifts);
    if (cancellation <= limit && cx_is_finite(&t.d[0]) && cx_is_finite(&t.e2[0]))
        return true;
    copy_block(n, t, it->saved);
    return false;
}

static int iterate(iteration_t *it, index_t n, squares_t t);

/* The shifts are the eigenvalues of the leading block, which is too small to recurse again. */
static bool try_many_shifts(iteration_t *it, index_t n, squares_t t)
{
    cx shifts[KERNEL_MAX_LANES], couplings[KERNEL_MAX_LANES];
    index_t lanes = it->ctx->kernels->lanes;
    iteration_t rough = *it;
    rough.tolerance2 = DBL_EPSILON;
    rough.budget = ROUGH_SWEEPS * lanes;
    copy_block(lanes, (squares_t){shifts, couplings}, t);
    return iterate(&rough, lanes, (squares_t){shifts, couplings}) == CSYM_SUCCESS &&
           try_sweep(it, n, t, shifts, lanes, FIRST_CANCELLATION_LIMIT);
}

shift_kind_t csy_next_shift(ql_history_t *history, index_t order)
{
    if (history->state == QL_TAKEN_BACK || ++history->sweeps == SHIFT_PATIENCE) {
        *history = (ql_history_t){QL_STALLED, 0};
        return RANDOM_SHIFT;
    }
    bool hopeful = history->state == QL_FRESH && history->sweeps < PIPELINE_PATIENCE;
    return hopeful && order >= SMALLEST_PIPELINED ? MANY_SHIFTS : WILKINSON_SHIFT;
}

static int iterate(iteration_t *it, index_t n, squares_t t)
{
    ql_history_t history = {QL_FRESH, 0};
    double limit = FIRST_CANCELLATION_LIMIT;
    for (index_t first = 0, previous_order = 0; first < n;) {
        index_t order = block_end(n, t, first, it->tolerance2, it->norm) - first + 1;
        squares_t block = {&t.d[first], &t.e2[first]};
        if (order == 2) {
            cx value = nearer_eigenvalue(block);
            block.d[1] += block.d[0] - value;
            block.d[0] = value;
        }
        if (order != previous_order || order <= 2) {
            history = (ql_history_t){QL_FRESH, 0};
            limit = FIRST_CANCELLATION_LIMIT;
        }
        previous_order = order;
        if (order <= 2) {
            first += order;
            continue;
        }
        if (it->budget == 0)
            return CSYM_NO_CONVERGENCE;
        if (order >= LONG_SWEEP && csy_cancelled(it->ctx, "iterating", first, n))
            return CSYM_CANCELLED;
        it->budget--;
        shift_kind_t kind = csy_next_shift(&history, order);
        if (kind == MANY_SHIFTS && try_many_shifts(it, order, block))
            continue;
        cx shift = nearer_eigenvalue(block);
        /* A random shift gets out of a cycle, and round a rotation that does not exist. */
        if (kind == RANDOM_SHIFT)
            shift += sqrt(size_of(block.e2[0]) + size_of(block.e2[order - 2])) *
                     csy_random_signed(&it->ctx->random);
        if (!try_sweep(it, order, block, &shift, 1, limit)) {
            limit *= LIMIT_GROWTH;
            history.state = QL_TAKEN_BACK;
        }
    }
    return CSYM_SUCCESS;
}

int csy_tridiagonal_values(csy_context *ctx, tridiagonal_t t, double norm, cx *w)
{
    CSY_SCOPE(ctx);
    index_t n = t.n;
    cx *e2 = cx_array(ctx, 3 * n);
    if (!e2)
        return CSYM_NO_MEMORY;
    for (index_t i = 0; i < n; i++) {
        if (size_of(t.e[i]) <= DECOUPLED * norm)
            t.e[i] = 0;
        w[i] = t.d[i];
        e2[i] = times(t.e[i], t.e[i]);
    }
    double tolerance = ctx->options.tolerance * DBL_EPSILON;
    iteration_t it = {ctx, norm, tolerance * tolerance, {e2 + n, e2 + 2 * n}, sweep_budget(ctx, n)};
    int status = iterate(&it, n, (squares_t){w, e2});
    ctx->report.sweeps += (int)(sweep_budget(ctx, n) - it.budget);
    return status;
}
