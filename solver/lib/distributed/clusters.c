/* The steps of refine/clusters.c on ScaLAPACK, for a cluster that is spread over the processes. Its
 * own problem goes down the usual route. */
#include "distributed/shares.h"

enum { MAX_DEPTH = 3 };

/* A cluster's own problem needs no more digits than this, and this share of the outer target. */
#define ROUGHEST_EPS 1e-10
#define INNER_SHARE 0.1

typedef struct {
    shares_t *shares;
    const team_t *team;
    index_t first, count;
    shared_t x, small; /* its vectors, and a square matrix */
} cluster_t;

/* In the caller's scope. */
static int take_cluster(shares_t *shares, index_t first, index_t count, cluster_t *c)
{
    const team_t *team = shares->team;
    *c = (cluster_t){shares,
                     team,
                     first,
                     count,
                     csy_new_dealt(team, shares->n, count),
                     csy_new_dealt(team, count, count)};
    return csy_take_part(team, &shares->x, first, &c->x);
}

/* The cluster's columns of `whole` become `part` times the columns of Y from `left` on. */
static int combine(const cluster_t *c, const shared_t *part, const shared_t *y, index_t left,
                   const shared_t *whole)
{
    CSY_SCOPE(c->team->ctx);
    shared_t product = csy_new_dealt(c->team, part->rows, c->count);
    TOGETHER(c->team, CSYM_SUCCESS);
    pzgemm_("N", "N", INT(part->rows), INT(c->count), INT(c->count), COMPLEX(1), WHOLE_OF(part),
            y->own.data, INT(1), INT(left + 1), y->desc, COMPLEX(0), WHOLE_OF(&product));
    return csy_return_part(c->team, &product, whole, c->first);
}

/* Of the small matrix, less so many times the identity. */
static double longest_column(const cluster_t *c, double diagonal)
{
    double longest = 0;
    for (index_t k = 0; k < columns_of(c->team, &c->small, c->team->rank); k++) {
        cx *column = column_of(c->small.own, k);
        column[global_column(c->team, &c->small, c->team->rank, k)] -= diagonal;
        longest = fmax(longest, sqrt(length_squared(c->count, column)));
    }
    return largest_of(c->team, longest);
}

static int orthonormalize(const cluster_t *c)
{
    CSY_SCOPE(c->team->ctx);
    index_t size = SHARED_BLOCK * (c->x.rows + c->count + (index_t)4 * SHARED_BLOCK);
    cx *tau = cx_array(c->team->ctx, c->count + size), *work = tau + c->count;
    int info = 0;
    TOGETHER(c->team, CSYM_SUCCESS);
    pzgeqrf_(INT(c->x.rows), INT(c->count), WHOLE_OF(&c->x), tau, work, INT(size), &info);
    pzungqr_(INT(c->x.rows), INT(c->count), INT(c->count), WHOLE_OF(&c->x), tau, work, INT(size),
             &info);
    return CSYM_SUCCESS;
}

/* Each complex entry becomes a real block of 2 by 2, so that it stays on its process, and each real
 * eigenvector is a complex one as it lies. */
int csy_shared_takagi_basis(refinement_t *whole, index_t first, index_t k)
{
    csy_context *ctx = whole->ctx;
    CSY_SCOPE(ctx);
    cluster_t cluster, *c = &cluster;
    CSY_TRY(take_cluster(shares_of(whole), first, k, c));
    CSY_TRY(orthonormalize(c));
    csy_multiply_dealt("T", &c->x, &c->x, &c->small);
    index_t own = columns_of(c->team, &c->small, c->team->rank);
    shared_t y = csy_dealt_in(c->team, k, 2 * k, new_view(ctx, k, 2 * own + 1));
    view_t g = new_view(ctx, k, 2 * own + 1);
    y.desc[DESC_NB] = 2 * SHARED_BLOCK;
    int real[DESC_LENGTH] = {BLOCK_CYCLIC,     c->team->context, 2 * (int)k, 2 * (int)k,
                             2 * SHARED_BLOCK, 2 * SHARED_BLOCK, 0,          0,
                             2 * (int)g.ld};
    index_t size = 8 * k * (own + (index_t)4 * SHARED_BLOCK) + 32 * k +
                   (index_t)16 * SHARED_BLOCK * SHARED_BLOCK,
            count = 14 * k + 8L * c->team->size + 2;
    double *values = CSY_NEW(ctx, double, 2 * k + size);
    int info = 0, *integers = CSY_NEW(ctx, int, count);
    TOGETHER(c->team, size > INT_MAX ? CSY_GAVE_UP : CSYM_SUCCESS);
    for (index_t j = 0; j < own; j++) {
        for (index_t i = 0; i < k; i++) {
            cx entry = column_of(c->small.own, j)[i];
            column_of(g, 2 * j)[i] = ~entry;
            column_of(g, 2 * j + 1)[i] = __builtin_complex(-__imag__ entry, -__real__ entry);
        }
    }
    pdsyevd_("V", "U", INT(2 * k), g.data, INT(1), INT(1), real, values, y.own.data, INT(1), INT(1),
             real, values + 2 * k, INT(size), integers, INT(count), &info, 1, 1);
    TOGETHER(c->team, info ? CSY_GAVE_UP : CSYM_SUCCESS);
    return combine(c, &c->x, &y, k, &c->shares->x);
}

int csy_judge_shared_basis(refinement_t *whole, index_t first, index_t count, basis_t *found)
{
    CSY_SCOPE(whole->ctx);
    cluster_t c;
    CSY_TRY(take_cluster(shares_of(whole), first, count, &c));
    csy_multiply_dealt("T", &c.x, &c.x, &c.small);
    *found = longest_column(&c, 1) <= ORTHOGONAL_BASIS ? GOOD_BASIS : POOR_BASIS;
    return CSYM_SUCCESS;
}

/* From X^T R. Sets *coupled unless it is diagonal. */
static int project(const cluster_t *c, double rounding, bool *coupled)
{
    const team_t *team = c->team;
    CSY_SCOPE(team->ctx);
    shared_t mirror = csy_new_dealt(team, c->count, c->count);
    TOGETHER(team, CSYM_SUCCESS);
    pztranu_(INT(c->count), INT(c->count), COMPLEX(1), WHOLE_OF(&c->small), COMPLEX(0),
             WHOLE_OF(&mirror));
    for (index_t k = 0; k < columns_of(team, &mirror, team->rank); k++)
        *coupled |= csy_project_column(&c->shares->whole, c->first,
                                       global_column(team, &mirror, team->rank, k), rounding,
                                       column_of(c->small.own, k), column_of(mirror.own, k), 1);
    *coupled = largest_of(team, *coupled) > 0;
    return CSYM_SUCCESS;
}

/* Rayleigh-Ritz on X^T (A - centre) X. */
int csy_resolve_shared_cluster(refinement_t *whole, index_t first, index_t count, double rounding)
{
    shares_t *shares = shares_of(whole);
    const team_t *team = shares->team;
    CSY_SCOPE(team->ctx);
    cluster_t c;
    shared_t r = csy_new_dealt(team, shares->n, count),
             residuals = beside_vectors(shares, shares->s.r);
    bool coupled = false;
    CSY_TRY(take_cluster(shares, first, count, &c));
    CSY_TRY(csy_take_part(team, &residuals, first, &r));
    csy_multiply_dealt("T", &c.x, &r, &c.small);
    if (rounding == PLAIN_NOISE &&
        longest_column(&c, 0) <= residual_target(whole) * shares->all.norm / 4)
        return CSYM_SUCCESS;
    CSY_TRY(project(&c, rounding, &coupled));
    if (!coupled || shares->depth == MAX_DEPTH)
        return coupled ? CSY_GAVE_UP : CSYM_SUCCESS;
    cx *w = &shares->all.w[first], centre = w[0];
    for (index_t k = 0; k < columns_of(team, &r, team->rank); k++)
        add_multiple(shares->n, w[global_column(team, &r, team->rank, k)] - centre,
                     column_of(c.x.own, k), column_of(r.own, k));

    given_t given = {count, c.small.own.data, c.small.desc, true, 0};
    shares_t inner;
    CSY_TRY(csy_scan_given(team, &given));
    CSY_TRY(csy_start_shares(team, &given, false, &inner));
    inner.depth = shares->depth + 1;
    double share = shares->all.norm / ldexp(inner.all.norm, (int)given.exponent);
    inner.whole.eps =
        fmax(DBL_EPSILON, fmin(ROUGHEST_EPS, INNER_SHARE * shares->whole.eps * share));
    CSY_TRY(csy_shares_by_reduction(&inner, 0));
    CSY_TRY(csy_take_part(team, &inner.x, 0, &c.small));
    for (index_t j = 0; j < count; j++) {
        cx_scale(&w[j], &inner.all.w[j], given.exponent);
        w[j] += centre;
    }
    CSY_TRY(combine(&c, &c.x, &c.small, 0, &shares->x));
    CSY_TRY(combine(&c, &r, &c.small, 0, &residuals));
    for (index_t j = first, own = first - shares->block.first; j < first + count; j++, own++)
        if (is_here(&shares->block, j))
            csy_measure_resolved(&shares->s, own, centre, column_of(shares->x.own, own));
    return reunite(whole, CSYM_SUCCESS);
}
