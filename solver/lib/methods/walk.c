#include "methods/walk.h"

#include <string.h>

bool GENERIC(is_route)(const char *name)
{
    const route_t *route = GENERIC(routes);
    while (route->name && strcmp(route->name, name) != 0)
        route++;
    return route->name;
}

static int take_routes(csy_context *ctx, const route_t *routes, unsigned facts, task_t *task,
                       const check_t *check, pairs_t *pairs, const char *only)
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
            status = csy_exhausted(ctx) ? CSYM_NO_MEMORY : status;
        }
        if (only && strcmp(only, route->name) == 0)
            break;
        status = only && has_result(status) ? CSY_GAVE_UP : status;
    }
    return status;
}

int GENERIC(walk)(csy_context *ctx, const route_t *routes, unsigned facts, task_t *task,
                  const check_t *check, pairs_t *pairs)
{
    const char *only = ctx->options.route;
    ctx->options.route = NULL; /* a route's own parts may go any way */
    int status = take_routes(ctx, routes, facts, task, check, pairs, only);
    ctx->options.route = only;
    return status;
}
