#include "linalg/dense.h"
#include "reduce/reduction.h"

/* The growth allowed in each attempt. Random matrices rarely pass 50. Growth that survives a random
 * start belongs to the matrix, so only a breakdown is worth another. */
static const growth_limits_t persistent_limits[] = {
    {50, 50}, {1e15, 1e15}, {1e15, 1e15}, {1e15, 1e15}};

/* Beyond this, the errors are too large to correct. A poor start, such as the last axis of a
 * Toeplitz matrix, gets there at any stage, just as a hopeless matrix does. A second try costs
 * about a tenth of unitary QR, and can save more than half of it. */
#define CORRECTABLE_GROWTH 1e5

static const growth_limits_t impatient_limits[] = {{50, CORRECTABLE_GROWTH},
                                                   {CORRECTABLE_GROWTH, CORRECTABLE_GROWTH}};

int csy_reduce_with_restarts(csy_context *ctx, reduction_t *r, const symmetric_t *input,
                             patience_t patience)
{
    const growth_limits_t *limits = patience == PERSIST ? persistent_limits : impatient_limits;
    size_t attempts =
        (patience == PERSIST ? sizeof persistent_limits : sizeof impatient_limits) / sizeof *limits;
    int status = CSYM_BREAKDOWN;
    for (size_t attempt = 0; attempt < attempts && status == CSYM_BREAKDOWN; attempt++) {
        if (attempt > 0 && r->sharing)
            r->sharing->reload(r->sharing);
        else if (attempt > 0 && input)
            csy_load_upper(ctx, input, r->a, false);
        else if (attempt > 0)
            CSY_TRY(csy_undo_reduction(ctx, r));
        if (attempt == 0 || input ||
            r->sharing) /* undone probes still belong to the matrix as given */
            csy_start_probes(ctx, r);
        /* In a basis of modes, the largest row meets the others smoothly. The basis then grows
         * without bound along any curved spectrum, however well conditioned. */
        if (attempt > 0 || r->grading)
            CSY_TRY(csy_restart_reduction(ctx, r));
        ctx->report.restarts += attempt > 0;
        ctx->report.path |= attempt > 0 ? CSYM_PATH_RESTARTED : 0;
        status = csy_reduce(ctx, r, limits[attempt]);
    }
    return status;
}
