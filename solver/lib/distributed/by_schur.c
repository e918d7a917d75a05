/* The route that is backward stable whatever the conditioning: ScaLAPACK's Hessenberg QR. The
 * vectors are not those of PZTREVC, which does not guard against overflow. */
#include "distributed/shares.h"
#include "methods/routes.h"

#include <string.h>

/* A vector is scaled down when an entry passes this. */
#define LARGE_ENTRY 1e100
#define LEAST_GAP 1e-50

/* PZLAHQR needs a square grid to be of use. The processes beyond it wait. */
static int on_square_grid(const team_t *team, int context, const shared_t *t, const shared_t *q,
                          cx *w)
{
    CSY_SCOPE(team->ctx);
    index_t n = t->rows;
    int desc[DESC_LENGTH] = {BLOCK_CYCLIC, context, (int)n, (int)n, SHARED_BLOCK,
                             SHARED_BLOCK, 0,       0,      1};
    dealt_t rows = {1, 1, 0}, columns = rows;
    bool inside = context != NO_CONTEXT;
    if (inside)
        deal_of(desc, &rows, &columns);
    desc[DESC_LLD] = (int)padded_length(inside ? dealt_length(rows, n) + 1 : 1);
    index_t size = desc[DESC_LLD] * (inside ? dealt_length(columns, n) + 1 : 1);
    TOGETHER(team, fits_scalapack(size, 1) ? CSYM_SUCCESS : CSYM_TOO_FEW_PROCESSES);
    cx *own = cx_array(team->ctx, 2 * size),
       *work = cx_array(team->ctx, inside ? schur_work(n, desc) : 0);
    TOGETHER(team, CSYM_SUCCESS);
    csy_copy_between(team, n, t->own.data, t->desc, own, desc);
    TOGETHER(team, inside && schur_by_scalapack(n, own, own + size, desc, w, work)
                       ? CSYM_NO_CONVERGENCE
                       : CSYM_SUCCESS);
    csy_copy_between(team, n, own, desc, t->own.data, t->desc);
    csy_copy_between(team, n, own + size, desc, q->own.data, q->desc);
    return CSYM_SUCCESS;
}

static int find_schur_form(shares_t *shares, const shared_t *t, const shared_t *q)
{
    const team_t *team = shares->team;
    index_t n = shares->n;
    int side = (int)fmax(1, fmin(sqrt(team->size), (double)n / (2 * SHARED_BLOCK)));
    int context = new_grid(team->comm, side, side);
    int status = on_square_grid(team, context, t, q, shares->all.w);
    if (context != NO_CONTEXT)
        Cblacs_gridexit(context);
    CSY_TRY(status);
    memset(shares->all.w, 0, (size_t)n * sizeof(cx));
    for (index_t k = 0; k < columns_of(team, t, team->rank); k++) {
        index_t j = global_column(team, t, team->rank, k);
        shares->all.w[j] = column_of(t->own, k)[j];
    }
    add_up(team, 2 * n, (double *)shares->all.w);
    return CSYM_SUCCESS;
}

/* M = (I - v v^T) M */
static void reflect(const team_t *team, const cx *v, const shared_t *m)
{
    for (index_t k = 0; k < columns_of(team, m, team->rank); k++)
        add_multiple(m->rows, -dot_product(m->rows, v, column_of(m->own, k)), v,
                     column_of(m->own, k));
}

/* For a block of order 2 with equal diagonal entries, PZLAHQR takes a rotation that is not unitary.
 * Exact structure, such as a Jordan block's, leads to those. A random reflection takes it away. */
static int find_reflected_form(shares_t *shares, const shared_t *t, const shared_t *q)
{
    const team_t *team = shares->team;
    CSY_SCOPE(team->ctx);
    index_t n = shares->n, count = columns_of(team, t, team->rank);
    cx *v = cx_array(team->ctx, 2 * n), *image = v + n;
    TOGETHER(team, CSYM_SUCCESS);
    for (index_t i = 0; i < 2 * n; i++)
        v[i] = i < n && team->rank == 0 ? csy_random_signed(&team->ctx->random) : 0;
    add_up(team, 2 * n, (double *)v);
    scale_vector(n, sqrt(2 / length_squared(n, v)), v);
    copy_view(n, count, t->own, shares->a.own);
    reflect(team, v, t);
    for (index_t k = 0; k < count; k++)
        add_multiple(n, v[global_column(team, t, team->rank, k)], column_of(t->own, k), image);
    add_up(team, 2 * n, (double *)image);
    for (index_t k = 0; k < count; k++)
        add_multiple(n, -v[global_column(team, t, team->rank, k)], image, column_of(t->own, k));
    CSY_TRY(find_schur_form(shares, t, q));
    reflect(team, v, q);
    return CSYM_SUCCESS;
}

/* The rows of one vector that belong to T's columns `top` on. Those of a right vector run upwards
 * from its own row j, and those of a left one downwards. */
static void substitute_block(const shares_t *shares, piece_t t, index_t top, index_t j, bool left,
                             cx *y)
{
    index_t n = shares->n;
    const pairs_t *all = &shares->all;
    double blur = blur_of(&shares->own, shares->whole.origin.resolution, all->w[j]) + LEAST_GAP;
    for (index_t turn = 0; turn < t.count; turn++) {
        index_t k = left ? turn : t.count - 1 - turn, i = top + k;
        const cx *column = view_at(t.view, top, k).data;
        cx pivot = all->w[i] - all->w[j];
        if (left ? i < j : i > j)
            continue;
        y[i] -= left ? dot_product(k, column, &y[top]) : 0;
        y[i] = i == j ? 1 : times(y[i], inverse(size_of(pivot) > blur ? pivot : blur));
        if (size_of(y[i]) > LARGE_ENTRY)
            cblas_zdscal((int)n, 1 / size_of(y[i]), y, 1);
        add_multiple(left ? 0 : k, -y[i], column, &y[top]);
    }
}

/* Y gets the right vectors of T, or the conjugates of those of T^T. */
static int find_triangular_vectors(const shares_t *shares, const shared_t *t, bool left,
                                   const shared_t *y)
{
    const team_t *team = shares->team;
    CSY_SCOPE(team->ctx);
    index_t n = shares->n, count = columns_of(team, y, team->rank),
            blocks = (n - 1) / SHARED_BLOCK + 1;
    view_t room = new_view(team->ctx, n, SHARED_BLOCK + 1);
    TOGETHER(team, CSYM_SUCCESS);
    memset(y->own.data, 0, (size_t)(count * y->own.ld) * sizeof(cx));
    for (index_t turn = 0; turn < blocks; turn++) {
        index_t top = (left ? turn : blocks - 1 - turn) * SHARED_BLOCK,
                width = min_index(SHARED_BLOCK, n - top);
        piece_t piece =
            csy_show_piece(team, t, csy_home_of(team, t, top), width, top + width, room);
        view_t own = view_at(y->own, top, 0);
        if (left && top && count)
            multiply(CblasTrans, width, count, top, -1, piece.view, y->own, 1, own);
        for (index_t k = 0; k < count; k++)
            substitute_block(shares, piece, top, global_column(team, y, team->rank, k), left,
                             column_of(y->own, k));
        if (!left && top && count)
            multiply(CblasNoTrans, top, count, width, -1, piece.view, own, 1, y->own);
    }
    for (index_t k = 0; k < count; k++)
        cblas_zdscal((int)n, 1 / cblas_dznrm2((int)n, column_of(y->own, k), 1),
                     column_of(y->own, k), 1);
    csy_conjugate(left ? n : 0, count, y->own);
    return CSYM_SUCCESS;
}

/* T goes to `t`. Both of `work` are overwritten. */
static int find_revealing_form(shares_t *shares, const shared_t *t, const shared_t *q,
                               const shared_t work[2], index_t *rank)
{
    CSY_TRY(csy_reveal_rank(shares, q, t, work, rank));
    CSY_TRY(find_schur_form(shares, t, &work[0]));
    csy_multiply_dealt("N", q, &work[0], &work[1]);
    copy_view(shares->n, columns_of(shares->team, q, shares->team->rank), q->own, work[1].own);
    return CSYM_SUCCESS;
}

/* The mean of right and left vectors overlaps others only to second order: see schur/vectors.c. */
static int find_pairs(shares_t *shares, resolution_t resolution)
{
    const team_t *team = shares->team;
    csy_context *ctx = team->ctx;
    CSY_SCOPE(ctx);
    index_t n = shares->n, rank = n;
    ctx->report.path |= CSYM_PATH_FELL_BACK;
    csy_enter_stage(ctx, &ctx->report.seconds_fallback);
    csy_share_evenly(
        shares, (origin_t){csy_correct_by_transpose, .stable = true, .resolution = resolution});
    shared_t t = csy_new_dealt(team, n, n), q = csy_new_dealt(team, n, n),
             y = csy_dealt_in(team, n, n, shares->x.own),
             left = csy_dealt_in(team, n, n, shares->s.r),
             right = csy_dealt_in(team, n, n, shares->s.spare);
    TOGETHER(team, CSYM_SUCCESS);
    CSY_TRY(resolution == GRADED
                ? find_revealing_form(shares, &t, &q, (shared_t[]){y, right}, &rank)
                : find_reflected_form(shares, &t, &q));
    CSY_TRY(find_triangular_vectors(shares, &t, false, &y));
    csy_multiply_dealt("N", &q, &y, &right);
    CSY_TRY(find_triangular_vectors(shares, &t, true, &y));
    csy_multiply_dealt("N", &q, &y, &left);
    for (index_t k = 0; k < columns_of(team, &right, team->rank); k++) {
        view_t x = view_at(right.own, 0, k);
        if (global_column(team, &right, team->rank, k) >= rank) {
            copy_view(n, 1, x, view_at(q.own, 0, k));
            csy_conjugate(n, 1, x);
        } else if (FROZEN_CONDITION * modulus(dot_product(n, x.data, x.data)) >=
                   length_squared(n, x.data)) {
            csy_take_mean(n, x.data, column_of(left.own, k));
        }
    }
    CSY_TRY(csy_take_part(team, &right, 0, &shares->x));
    return rank < n ? csy_shared_takagi_basis(&shares->whole, rank, n - rank) : CSYM_SUCCESS;
}

int csy_shares_by_unitary_qr(shares_t *shares, int form)
{
    CSY_TRY(find_pairs(shares, form == REVEALING_FORM ? GRADED : NORMWISE));
    if (form != REVEALING_FORM && shares->whole.values_only)
        return csy_measure_pairs(&shares->whole);
    return (form == MENDED_FORM ? csy_settle : csy_refine)(&shares->whole);
}
