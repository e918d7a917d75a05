/* The usual route. The serial reduction runs on every process, and leaves the matrix to the
 * functions here. Each process then finds its own share of the vectors. */
#include "band/band.h"
#include "distributed/shares.h"
#include "tridiagonal/tridiagonal.h"

#include <string.h>

enum { STEPS_AT_ONCE = 16 * KERNEL_STEPS };

/* As a share of |A|: values closer than this may get the same twisted vector. */
#define CLOSE 1e-9

typedef struct {
    sharing_t sharing; /* first, so that its address is this one's */
    const shares_t *shares;
    shared_t work;
    view_t window; /* the columns from `first` on that are left, as all see them */
    index_t first;
    pair_t *sums;
} reducing_t;

/* As if column j of a matrix lay at the start of the view. */
static view_t placed_at(view_t view, index_t j)
{
    return view_at(view, 0, -j);
}

/* Runs a statement for each `block` of columns `left` to `end` - 1 that this process keeps for
 * itself. */
#define FOR_EACH_BLOCK(r, m, statement)                                                          \
    for (index_t local = 0, left = 0;                                                            \
         (left = global_column(team, &(r)->work, team->rank, local)) < min_index(m, (r)->first); \
         local += SHARED_BLOCK) {                                                                \
        view_t block = placed_at(view_at((r)->work.own, 0, local), left);                        \
        index_t end = min_index(m, left + SHARED_BLOCK);                                         \
        statement;                                                                               \
    }

static void multiply_shared(sharing_t *self, index_t m, const pair_t *const v[2],
                            pair_t *const u[2])
{
    reducing_t *r = (reducing_t *)self;
    const team_t *team = r->shares->team;
    const csy_kernels *kernels = team->ctx->kernels;
    view_t window = placed_at(r->window, r->first);
    FOR_EACH_BLOCK(
        r, m, kernels->symmetric_product(left, end, false, (pair_t *)block.data, block.ld, v, u));
    if (r->first < m && csy_home_of(team, &r->work, r->first).rank == team->rank)
        kernels->symmetric_product(r->first, m, false, (pair_t *)window.data, window.ld, v, u);
    for (index_t k = 0; k < 2; k++)
        memcpy(&r->sums[k * m], u[k], (size_t)m * sizeof(pair_t));
    add_up(team, 4 * m, (double *)r->sums);
    for (index_t k = 0; k < 2; k++)
        memcpy(u[k], &r->sums[k * m], (size_t)m * sizeof(pair_t));
}

static void update_shared(sharing_t *self, index_t m, panel_t panel)
{
    reducing_t *r = (reducing_t *)self;
    const team_t *team = r->shares->team;
    const csy_kernels *kernels = team->ctx->kernels;
    view_t window = placed_at(r->window, r->first);
    FOR_EACH_BLOCK(r, m,
                   kernels->symmetric_update(left, end, (pair_t *)block.data, block.ld, panel));
    if (r->first < m)
        kernels->symmetric_update(r->first, m, (pair_t *)window.data, window.ld, panel);
}

/* The column that was reduced last goes home, and the window takes in the next block if need be. */
static view_t advance_window(sharing_t *self, index_t m)
{
    reducing_t *r = (reducing_t *)self;
    const team_t *team = r->shares->team;
    index_t n = r->work.rows;
    home_t done = csy_home_of(team, &r->work, m + 1);
    if (m + 1 < n && done.rank == team->rank)
        copy_view(n, 1, view_at(r->work.own, 0, done.local),
                  view_at(r->window, 0, m + 1 - r->first));
    while (r->first > max_index(m - 2, 0)) {
        copy_view(n, max_index(m + 1 - r->first, 0), view_at(r->window, 0, SHARED_BLOCK),
                  r->window);
        r->first -= SHARED_BLOCK;
        index_t count = min_index(SHARED_BLOCK, n - r->first), rows = r->first + count;
        piece_t piece = csy_show_piece(team, &r->work, csy_home_of(team, &r->work, r->first), count,
                                       rows, r->window);
        if (piece.first.rank == team->rank)
            copy_view(rows, count, r->window, piece.view);
    }
    return placed_at(r->window, r->first);
}

static void reload_shared(sharing_t *self)
{
    reducing_t *r = (reducing_t *)self;
    const shares_t *shares = r->shares;
    copy_view(shares->n, columns_of(shares->team, &r->work, shares->team->rank), r->work.own,
              shares->a.own);
    r->first = round_up(shares->n, SHARED_BLOCK);
}

static int agree_on_reduction(sharing_t *self, int status)
{
    return csy_agree(((reducing_t *)self)->shares->team, status);
}

/* Random vectors beside close values of one block span their subspace, whoever has the others. */
static int renew_close_vectors(shares_t *shares, tridiagonal_t t, index_t top, index_t bottom)
{
    csy_context *ctx = shares->team->ctx;
    CSY_SCOPE(ctx);
    index_t first = shares->starts[shares->team->rank], order = bottom - top;
    double rounding = DBL_EPSILON * shares->all.norm;
    band_t band;
    band_lu_t lu;
    CSY_TRY(
        csy_double_band_of_tridiagonal(ctx, &band, (tridiagonal_t){order, t.d + top, t.e + top}));
    CSY_TRY(csy_double_new_band_lu(ctx, &lu, &band));
    for (index_t j = max_index(first, top); j < min_index(first + shares->own.count, bottom); j++) {
        if (shares->whole.gaps[j] > CLOSE * shares->all.norm)
            continue;
        uint64_t random = ~ctx->random + (uint64_t)j * STREAM_DISTANCE;
        cx *x = view_at(shares->x.own, top, j - first).data,
           shift = shares->all.w[j] + CROWDED_OFFSET * rounding;
        for (index_t i = 0; i < order; i++)
            x[i] = csy_random_signed(&random);
        csy_double_factor_band(ctx, &lu, &shift, LEAST_PIVOT * rounding);
        csy_double_solve_band(ctx, &lu, x);
        cblas_zdscal((int)order, 1 / cblas_dznrm2((int)order, x, 1), x, 1);
    }
    return CSYM_SUCCESS;
}

static int find_own_vectors(shares_t *shares, tridiagonal_t t)
{
    csy_context *ctx = shares->team->ctx;
    index_t first = shares->starts[shares->team->rank], end = first + shares->own.count;
    double *gaps = shares->whole.gaps;
    for (index_t top = 0, bottom = 0; top < end; top = bottom) {
        for (bottom = top + 1; t.e[bottom - 1] != 0;)
            bottom++;
        if (bottom <= first)
            continue;
        index_t from = max_index(first, top);
        ctx->kernels->find_gaps(bottom - top, &shares->all.w[top], &gaps[top]);
        CSY_TRY(csy_twisted_vectors(ctx, t, gaps, from, min_index(end, bottom), &shares->all,
                                    view_at(shares->x.own, 0, from - first)));
        CSY_TRY(bottom - top > 1 ? renew_close_vectors(shares, t, top, bottom) : CSYM_SUCCESS);
    }
    return CSYM_SUCCESS;
}

static int apply_steps(shares_t *shares, reduction_t *part)
{
    csy_context *ctx = shares->team->ctx;
    CSY_SCOPE(ctx);
    CSY_TRY(csy_prepare_transform(ctx, part));
    return csy_transform(ctx, part, FROM_TRIDIAGONAL, shares->own.count, shares->x.own);
}

/* The reflectors pass by all processes, from the shortest to the longest. */
static int transform_own_vectors(shares_t *shares, const reduction_t *reduction,
                                 const shared_t *work)
{
    const team_t *team = shares->team;
    CSY_SCOPE(team->ctx);
    index_t n = shares->n;
    view_t room = new_view(team->ctx, n, min_index(n, STEPS_AT_ONCE) + KERNEL_STEPS);
    TOGETHER(team, CSYM_SUCCESS);
    memset(room.data, 0,
           (size_t)(room.ld * (min_index(n, STEPS_AT_ONCE) + KERNEL_STEPS)) * sizeof(cx));
    for (index_t block = 0, first = 2; first < n || block == 0;
         block += STEPS_AT_ONCE / KERNEL_STEPS) {
        index_t end = min_index(n, block_start(n, block) + STEPS_AT_ONCE);
        for (index_t j = first, count = 0; j < end; j += count) {
            count = min_index(end - j, SHARED_BLOCK - j % SHARED_BLOCK);
            view_t place = view_at(room, 0, j - first);
            piece_t piece =
                csy_show_piece(team, work, csy_home_of(team, work, j), count, j + count, place);
            if (piece.first.rank == team->rank)
                copy_view(j + count, count, place, piece.view);
        }
        reduction_t part = *reduction;
        part.n = end;
        part.a = placed_at(room, first);
        part.first_block = block;
        part.restarted &= end == n;
        TOGETHER(team, apply_steps(shares, &part));
        first = end;
    }
    return CSYM_SUCCESS;
}

static int find_pairs(shares_t *shares)
{
    const team_t *team = shares->team;
    csy_context *ctx = team->ctx;
    CSY_SCOPE(ctx);
    index_t n = shares->n;
    reducing_t r = {
        {multiply_shared, update_shared, advance_window, reload_shared, agree_on_reduction},
        shares,
        csy_dealt_in(team, n, n, shares->s.spare),
        new_view(ctx, n, SHARED_BLOCK + 3),
        .sums = CSY_NEW(ctx, pair_t, 2 * n)};
    reduction_t reduction;
    TOGETHER(team,
             csy_new_reduction(ctx, &reduction, n, r.window, shares->all.norm, GROWTH_PROBES));
    memset(r.window.data, 0, (size_t)(r.window.ld * (SHARED_BLOCK + 3)) * sizeof(cx));
    reduction.sharing = &r.sharing;
    reload_shared(&r.sharing);
    csy_enter_stage(ctx, &ctx->report.seconds_reduce);
    MPI_Bcast(&ctx->random, 1, MPI_UINT64_T, 0, team->comm);
    TOGETHER(team, csy_reduce_with_restarts(ctx, &reduction, NULL, GIVE_UP_EARLY));

    csy_enter_stage(ctx, &ctx->report.seconds_iterate);
    TOGETHER(team, csy_tridiagonal_values(ctx, reduction.t, shares->all.norm, shares->all.w));
    MPI_Bcast(shares->all.w, (int)n, MPI_C_DOUBLE_COMPLEX, 0, team->comm);
    csy_enter_stage(ctx, &ctx->report.seconds_vectors);
    csy_share_evenly(shares,
                     (origin_t){csy_correct_by_transpose, .promising = shares->whole.values_only});
    TOGETHER(team, find_own_vectors(shares, reduction.t));
    return transform_own_vectors(shares, &reduction, &r.work);
}

int csy_shares_by_reduction(shares_t *shares, UNUSED int variant)
{
    refinement_t *whole = &shares->whole;
    bool done = false;
    CSY_TRY(find_pairs(shares));
    csy_enter_stage(whole->ctx, &whole->ctx->report.seconds_refine);
    csy_spare_multiple_values(whole, CLOSE);
    CSY_TRY(whole->values_only ? csy_accept_quotients(shares, &done) : CSYM_SUCCESS);
    return done ? CSYM_SUCCESS : csy_refine(whole);
}
