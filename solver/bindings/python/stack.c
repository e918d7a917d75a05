#include "base/tuning.h"
#include "drivers/call.h"
#include "glue.h"
#include "kernels/kernels.h"
#include "memory_limits.h"

#include <mpfr.h>
#include <omp.h>

int csym_python_threads(void)
{
    return csy_is_forked() ? 1 : omp_get_max_threads();
}

int csym_python_can_run(int kernels)
{
    return csy_select_kernels(kernels) != NULL;
}

double csym_python_memory(void)
{
    return memory_at_hand(0);
}

static int is_cancelled(void *batch, const char *stage, double fraction)
{
    if (stage && ((batch_t *)batch)->count == 1) {
        atomic_store_explicit(&((batch_t *)batch)->stage, stage, memory_order_relaxed);
        atomic_store_explicit(&((batch_t *)batch)->fraction, fraction, memory_order_relaxed);
    }
    return atomic_load_explicit(&((batch_t *)batch)->cancelled, memory_order_relaxed);
}

static void *moved(const void *first, ptrdiff_t bytes)
{
    return first ? (char *)first + bytes : NULL;
}

static void solve_one(batch_t *batch, ptrdiff_t k, csym_workspace *workspace)
{
    csym_problem p = batch->first;
    const csym_options options = {.size = sizeof options,
                                  .method = batch->method,
                                  .kernels = batch->kernels,
                                  .workspace = workspace,
                                  .progress = is_cancelled,
                                  .progress_data = batch};
    csym_report *report = batch->reports ? &batch->reports[k] : NULL;
    p.a = moved(p.a, k * batch->a_step);
    p.b = moved(p.b, k * batch->b_step);
    p.point = moved(p.point, k * batch->point_step);
    p.start = moved(p.start, k * batch->start_step);
    p.w = moved(p.w, k * batch->w_step);
    p.x = moved(p.x, k * batch->x_step);
    p.condition = moved(p.condition, k * batch->bounds_step);
    p.error = moved(p.error, k * batch->bounds_step);
    batch->statuses[k] =
        is_cancelled(batch, NULL, 0) ? CSYM_CANCELLED : csym_solve(&p, &options, report);
}

/* Threads take whole matrices, unless there are too few of them and each can use threads itself. */
static bool shares_out(const batch_t *batch)
{
    bool threaded = batch->first.n >= SMALLEST_THREADED && batch->first.precision <= CSYM_SINGLE;
    return batch->threads > 1 && batch->count >= (threaded ? batch->threads : 2) &&
           csy_blas_shares_threads();
}

/* Takes the next matrix until none is left. */
static void solve_stack(batch_t *batch, atomic_ptrdiff_t *next)
{
    csym_workspace *workspace = batch->count > 1 ? csym_workspace_create() : NULL;
    for (ptrdiff_t k = 0; (k = atomic_fetch_add(next, 1)) < batch->count;) {
        solve_one(batch, k, workspace ? workspace : batch->workspace);
        if (k % 16 == 0 || batch->first.n >= SMALLEST_THREADED) /* threads share its cache line */
            atomic_store_explicit(&batch->finished, k + 1, memory_order_relaxed);
    }
    csym_workspace_destroy(workspace);
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); /* this thread may be about to end */
}

void csym_python_solve(batch_t *batch)
{
    atomic_ptrdiff_t next = 0;
    omp_set_num_threads(batch->threads);
    if (!shares_out(batch)) {
        solve_stack(batch, &next);
        return;
    }
#pragma omp parallel
    solve_stack(batch, &next);
}
