#include "methods/walk.h"

int GENERIC(walk)(csy_context *ctx, const route_t *routes, unsigned facts, task_t *task,
                  const check_t *check, pairs_t *pairs)
{
    csym_report *report = &ctx->report;
    const csym_report before = check ? (csym_report){0} : *report;
    int status = CSY_GAVE_UP;
    for (const route_t *route = routes; route->name && !csy_ends_solve(ctx, status); route++) {
        if ((facts & (route->needs | route->shuns)) != route->needs)
            continue;
        bool applies = !route->test || route->test(task);
        if (csy_exhausted(ctx))
            return CSYM_NO_MEMORY;
        if (!applies)
            continue;
        /* The counts of work go on, but these describe one result. */
        report->path = before.path;
        report->not_orthogonal = before.not_orthogonal;
        report->deflated = before.deflated;
        report->set_apart = before.set_apart;
        report->inaccurate = report->indeterminate = report->on_edge = report->unconfirmed = 0;
        status = route->run(task, route->variant);
        if (csy_exhausted(ctx)) /* whatever the route has made of that */
            return CSYM_NO_MEMORY;
        report->route = route->name; /* after the run, which may have walked a table itself */
        if (status == CSYM_SUCCESS && check) {
            CSY_WITH(ctx, work_bits, pairs->bits);
            csy_enter_stage(ctx, &report->seconds_refine);
            status = GENERIC(check_pairs)(ctx, check, pairs);
        }
    }
    return status;
}
