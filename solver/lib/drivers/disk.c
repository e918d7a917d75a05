/* All eigenvalues in a disk. The routes find those within a little more than its radius. */
#include "check/estimates.h"
#include "drivers/drive.h"
#include "linalg/input.h"
#include "methods/methods.h"

/* As a share of the radius: how far beyond the edge eigenvalues are looked at. */
#define MARGIN 0x1p-10

/* What the rounding of the point and the radius leaves open. */
static mag_t edge_blur(const csy_context *ctx, const cx *point, mag_t radius)
{
    return mag_epsilon(ctx->bits) * cx_size(point) + 2 * DBL_EPSILON * radius;
}

mag_t GENERIC(disk_reach)(const csy_context *ctx, const cx *point, mag_t radius)
{
    return mag_min(mag_max(radius * (1 + MARGIN) + 8 * edge_blur(ctx, point, radius), 0x1p-400),
                   0x1p400);
}

/* Above double precision, each pair costs too much to find more of them than needed. */
index_t GENERIC(disk_room)(const csy_context *ctx, index_t n, index_t room)
{
    room = room ? max_index(2 * room, ctx->report.found + 1) : FIRST_DISK_ROOM;
    bool all_are_cheap =
        ctx->bits <= DBL_MANT_DIG &&
        (n <= LARGEST_WHOLE_DISK || (n <= LARGEST_UNASKED_DENSE && !krylov_pays(n, n, room)));
    return all_are_cheap || !is_tuned(ctx) ? n : min_index(room, n);
}

/* One that rounding may have carried over the edge is kept. */
void GENERIC(keep_disk)(csy_context *ctx, const cx *point, mag_t radius, pairs_t *pairs)
{
    csym_report *report = &ctx->report;
    mag_t blur = edge_blur(ctx, point, radius);
    index_t kept = 0;
    for (index_t j = 0; j < pairs->count; j++) {
        if (is_infinite(pairs, j))
            continue;
        mag_t beyond = GENERIC(distance)(ctx, &pairs->w[j], point) - radius,
              error = GENERIC(error_estimate)(ctx, pairs, j);
        report->on_edge += mag_fabs(beyond) <= error + blur;
        if (beyond <= mag_min(error, MARGIN * radius) + blur && kept++ != j)
            GENERIC(swap_pairs)(ctx, pairs, j, kept - 1);
    }
    pairs->count = kept;
    report->not_orthogonal = (int)min_index(report->not_orthogonal, kept);
    report->inaccurate = (int)min_index(report->inaccurate, kept);
}
