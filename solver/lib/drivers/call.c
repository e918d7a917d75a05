#include "drivers/call.h"
#include "base/tuning.h"
#include "kernels/kernels.h"
#include "methods/walk.h"

#include <math.h>
#include <omp.h>
#include <string.h>

enum { LARGEST_STRUCT = 4096 }; /* a larger `size` was never initialised */

static bool plausible_size(size_t size)
{
    return size >= sizeof(size_t) && size <= LARGEST_STRUCT;
}

bool csy_read_struct(void *own, size_t own_size, const void *given)
{
    size_t size = *(const size_t *)given;
    if (!plausible_size(size))
        return false;
    memset(own, 0, own_size);
    memcpy(own, given, size < own_size ? size : own_size);
    for (size_t i = own_size; i < size; i++)
        if (((const char *)given)[i])
            return false;
    return true;
}

static bool read_options(csym_options *own, const csym_options *given)
{
    if (!csy_read_struct(own, sizeof *own, given))
        return false;
    return own->method >= CSYM_ACCURATE && own->method <= CSYM_PLAIN_QR && own->tolerance >= 0 &&
           isfinite(own->tolerance) && own->max_iterations >= 0 && own->reserved == 0 &&
           (!own->route || csy_double_is_route(own->route) || csy_mpc_is_route(own->route));
}

int csy_context_begin(csy_context *ctx, index_t n, long bits, const csym_options *options,
                      const csym_report *report)
{
    *ctx = (csy_context){.bits = bits, .work_bits = bits};
    if (options && !read_options(&ctx->options, options))
        return WRONG_OPTIONS;
    ctx->kernels = csy_select_kernels(ctx->options.kernels);
    if (!ctx->kernels)
        return WRONG_OPTIONS;
    if (report && !plausible_size(report->size))
        return WRONG_REPORT;

    if (ctx->options.tolerance == 0)
        ctx->options.tolerance = 1;
    ctx->random = ctx->options.seed;
    ctx->report.kernels = ctx->kernels->variant;
    ctx->report.working_bits = (int)bits;
    ctx->report.growth = 1;
    ctx->arena = ctx->options.workspace ? ctx->options.workspace : &ctx->own_arena;
    csy_arena_reset(ctx->arena, FIRST_BLOCK_BYTES);

    /* The thread count is a setting of the calling thread alone, and OpenBLAS follows it. */
    ctx->callers_threads = omp_get_max_threads();
    ctx->serial =
        ctx->callers_threads > 1 && (n < SMALLEST_THREADED || omp_in_parallel() || csy_is_forked());
    ctx->threads = ctx->callers_threads > 1 && !ctx->serial && csy_blas_shares_threads()
                       ? ctx->callers_threads
                       : 1;
    if (ctx->serial)
        omp_set_num_threads(1);
    if (report)
        csy_start_clock(ctx);
    return 0;
}

void csy_context_end(csy_context *ctx, csym_report *report)
{
    if (ctx->serial)
        omp_set_num_threads(ctx->callers_threads);
    ctx->report.peak_bytes =
        ctx->arena->peak + (ctx->report.path & CSYM_PATH_SPARSE ? ctx->arena->factor_bytes : 0);
    if (ctx->options.workspace)
        csy_arena_reset(ctx->arena, ctx->arena->peak);
    else
        csy_arena_free(ctx->arena);
    if (report) {
        csy_enter_stage(ctx, NULL);
        ctx->report.size = report->size;
        memcpy(report, &ctx->report, report->size < sizeof *report ? report->size : sizeof *report);
    }
}

void csy_forget_result(csym_report *r)
{
    r->path = r->ill_conditioned = r->inaccurate = r->not_orthogonal = r->deflated = r->set_apart =
        0;
    r->infinite = r->indeterminate = r->found = r->on_edge = r->unconfirmed = 0;
    r->residual = 0;
}

csy_range_t csy_widen_range(void)
{
    csy_range_t range = {mpfr_get_emin(), mpfr_get_emax(), mpfr_flags_save()};
    mpfr_set_emin(mpfr_get_emin_min());
    mpfr_set_emax(mpfr_get_emax_max());
    return range;
}

void csy_restore_range(csy_range_t range)
{
    mpfr_set_emin(range.least);
    mpfr_set_emax(range.most);
    mpfr_flags_restore(range.flags, MPFR_FLAGS_ALL);
}
