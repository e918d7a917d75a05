/* Eigenvalues that their residuals cannot tell apart. Newton's step would divide by their
 * differences, so each such cluster is solved as a small problem of its own. */
#include "linalg/input.h"
#include "refine/refinement.h"

/* Times the first-order error bound: beyond it, Newton's step converges quickly. */
#define CLUSTER_RADIUS 4

/* A basis is far from orthogonal if a column of X^T X - I has a square above this. */
#define POOR_BASIS 1e-8

/* A cluster narrower than this share of |A| may be one eigenvalue, spread by rounding. */
#define DEGENERATE_WIDTH (1e3 * DBL_EPSILON)

/* The rounding error of one entry of X^T R, in units of eps |A| / sqrt(n). */
#define PLAIN_NOISE 0.5
#define PRECISE_NOISE 1e-4

enum { LARGE_CLUSTER_SHARE = 5 }; /* above n over this, its own residuals are too little room */

static index_t find_root(index_t *parent, index_t j)
{
    while (parent[j] != j)
        j = parent[j] = parent[parent[j]];
    return j;
}

/* The end of the cluster that starts at `first`. */
static index_t group_end(const refinement_t *s, index_t first)
{
    index_t end = first + 1;
    while (end < s->n && s->state[end].group == s->state[first].group)
        end++;
    return end;
}

static double radius_of(const refinement_t *s, index_t j)
{
    const pairs_t *pairs = s->pairs;
    double error = blur_of(pairs, s->origin.resolution, pairs->w[j]);
    if (s->origin.resolution == NORMWISE)
        error += pairs->residual[j] * pairs->norm + DBL_MIN;
    return CLUSTER_RADIUS * pairs->condition[j] * error;
}

int csy_find_clusters(refinement_t *s)
{
    CSY_SCOPE(s->ctx);
    const pairs_t *pairs = s->pairs;
    index_t n = s->n, links = 0, *parent = CSY_NEW(s->ctx, index_t, n);
    double *radius = CSY_NEW(s->ctx, double, n);
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++) {
        parent[j] = j;
        radius[j] = radius_of(s, j);
    }
    s->ctx->kernels->find_gaps(n, pairs->w, s->gaps);
    for (index_t j = 0; j < n; j++) {
        if (is_frozen(s, j) || radius[j] == 0 || s->gaps[j] > 2 * radius[j])
            continue;
        for (index_t i = 0; i < n; i++) {
            double reach = radius[i] + radius[j];
            if (i != j && abs2(pairs->w[i] - pairs->w[j]) <= reach * reach && !is_frozen(s, i)) {
                parent[find_root(parent, i)] = find_root(parent, j);
                links++;
            }
        }
    }
    for (index_t j = 0; j < n; j++)
        s->state[j].group = find_root(parent, j);
    for (index_t first = 0, end = 1; first < n && links; first = end++)
        for (index_t j = end; j < n; j++)
            if (s->state[j].group == s->state[first].group && j != end++)
                csy_exchange_pairs(s, j, end - 1);
    return CSYM_SUCCESS;
}

/* The cluster's own residuals are the work space, or for a large cluster, all of them. */
static int rebase(refinement_t *s, index_t first, index_t k)
{
    view_t x = view_at(vectors_of(s->pairs), 0, first), own = view_at(s->r, 0, first);
    copy_view(s->n, k, own, x);
    CSY_TRY(csy_orthonormalize(s->ctx, s->n, k, own));
    copy_view(s->n, k, x, own);
    bool large = LARGE_CLUSTER_SHARE * k > s->n;
    CSY_TRY(csy_takagi_basis(s->ctx, s->n, k, x,
                             large ? all_of_r(s) : (spare_t){own.data, k * own.ld}));
    cx *w = &s->pairs->w[first], mean = 0;
    for (index_t j = 0; j < k; j++)
        mean += (w[j] - w[0]) / (double)k;
    mean += w[0];
    for (index_t j = 0; j < k; j++) {
        w[j] = mean;
        s->state[first + j].marks |= STALE | UNCHECKED;
    }
    for (index_t j = 0; j < s->n && large; j++)
        s->state[j].marks |= STALE;
    return CSYM_SUCCESS;
}

/* Sets *poor if X^T X is far from I. */
static int check_basis(refinement_t *s, index_t first, index_t k, bool *poor)
{
    CSY_SCOPE(s->ctx);
    index_t width = min_index(k, panel_width(s->n));
    view_t x = view_at(vectors_of(s->pairs), 0, first), gram = new_view(s->ctx, k, width);
    if (!gram.data)
        return CSYM_NO_MEMORY;
    for (index_t left = 0; left < k; left += width) {
        index_t count = min_index(width, k - left);
        multiply(CblasTrans, left + count, count, s->n, 1, x, view_at(x, 0, left), 0, gram);
        for (index_t j = 0; j < count; j++)
            *poor |= !(length_squared(left + j, column_of(gram, j)) +
                           abs2(column_of(gram, j)[left + j] - 1) <
                       POOR_BASIS);
    }
    return CSYM_SUCCESS;
}

int csy_rebase_clusters(refinement_t *s, double condition_limit, bool *changed)
{
    for (index_t first = 0, end = 0; first < s->n; first = end) {
        end = group_end(s, first);
        if (end - first == 1)
            continue;
        /* Only a degenerate eigenvalue leaves the basis free to choose. */
        double condition = 0, width = 0;
        unsigned marks = 0;
        for (index_t j = first; j < end; j++) {
            marks |= s->state[j].marks;
            condition = mag_max(condition, s->pairs->condition[j]);
            width = mag_max(width, size_of(s->pairs->w[j] - s->pairs->w[first]));
        }
        bool poor = condition > condition_limit && width <= DEGENERATE_WIDTH * s->pairs->norm;
        if (!poor && marks & UNCHECKED)
            CSY_TRY(check_basis(s, first, end - first, &poor));
        if (poor)
            CSY_TRY(rebase(s, first, end - first));
        *changed |= poor;
    }
    return CSYM_SUCCESS;
}

/* The upper triangle of X^T (A - w[first]) X, without what is only the residual's rounding:
 * diagonalizing that would mix the vectors for nothing. False if it is diagonal. */
static bool project(const refinement_t *s, index_t first, index_t k, bool precise, view_t b)
{
    const double *condition = &s->pairs->condition[first];
    double noise =
        DBL_EPSILON * s->pairs->norm / sqrt((double)s->n) * (precise ? PRECISE_NOISE : PLAIN_NOISE);
    bool coupled = false;
    multiply(CblasTrans, k, k, s->n, 1, view_at(vectors_of(s->pairs), 0, first),
             view_at(s->r, 0, first), 0, b);
    for (index_t j = 0; j < k; j++) {
        column_of(b, j)[j] += s->pairs->w[first + j] - s->pairs->w[first];
        for (index_t i = 0; i < j; i++) {
            cx entry = (column_of(b, j)[i] + column_of(b, i)[j]) / 2;
            bool significant = abs2(entry) > noise * noise * condition[i] * condition[j];
            column_of(b, j)[i] = significant ? entry : 0;
            coupled |= significant;
        }
    }
    return coupled;
}

/* B's entries are tiny beside |A|, so little accuracy is needed. B is overwritten. */
static int solve_projected(const refinement_t *s, index_t k, view_t b, pairs_t *small)
{
    csy_context inner = csy_inner_context(s->ctx, k);
    problem_t problem = {.a = {.n = k, .entries = b.data, .ld = b.ld, .upper = true},
                         .vectors = true};
    CSY_TRY(csy_double_scan_input(&problem.a));
    small->x = b.data;
    small->ldx = b.ld;
    CSY_SCOPE(&inner);
    CSY_TRY(s->solve_small(&inner, &problem, small));
    for (index_t j = 0; j < k; j++) {
        cx_scale(&small->w[j], &small->w[j], problem.a.exponent);
        if (!(small->condition[j] <= mag_condition_limit(inner.bits)))
            return CSYM_INACCURATE;
    }
    return CSYM_SUCCESS;
}

static int resolve(refinement_t *s, index_t first, index_t k, bool precise)
{
    CSY_SCOPE(s->ctx);
    pairs_t small;
    view_t b = new_view(s->ctx, k, k);
    CSY_TRY(csy_double_new_pairs(s->ctx, &small, k, k, false));
    if (!project(s, first, k, precise, b))
        return CSYM_SUCCESS;
    CSY_TRY(solve_projected(s, k, b, &small));

    /* Columns of (A - centre) X combine like those of X. */
    view_t x = view_at(vectors_of(s->pairs), 0, first), r = view_at(s->r, 0, first);
    cx *w = &s->pairs->w[first], centre = w[0];
    for (index_t j = 0; j < k; j++)
        add_multiple(s->n, w[j] - centre, column_of(x, j), column_of(r, j));
    CSY_TRY(csy_combine_columns(s->ctx, s->n, k, x, CblasNoTrans, b));
    CSY_TRY(csy_combine_columns(s->ctx, s->n, k, r, CblasNoTrans, b));
    for (index_t j = 0; j < k; j++) {
        w[j] = centre + small.w[j];
        add_multiple(s->n, centre - w[j], column_of(x, j), column_of(r, j));
        s->pairs->condition[first + j] = length_squared(s->n, column_of(x, j));
        csy_measure_residual(s, first + j);
        s->state[first + j].marks |= UNCHECKED;
    }
    return CSYM_SUCCESS;
}

int csy_resolve_clusters(refinement_t *s, bool precise)
{
    for (index_t first = 0, end = 0; first < s->n; first = end) {
        end = group_end(s, first);
        index_t chosen = 0;
        for (index_t j = first; j < end; j++)
            chosen += (s->state[j].marks & CHOSEN) != 0;
        if (end - first > 1 && chosen)
            CSY_TRY(resolve(s, first, end - first, precise && chosen == end - first));
    }
    return CSYM_SUCCESS;
}
