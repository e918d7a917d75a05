/* Eigenvalues that their residuals cannot tell apart. Newton's step would divide by their
 * differences, so each such cluster is solved as a small problem of its own. */
#include "linalg/input.h"
#include "refine/refinement.h"

#include <lapacke.h>

/* Times the first-order error bound: beyond it, Newton's step converges quickly. */
#define CLUSTER_RADIUS 4

/* A basis is far from orthogonal if a column of X^T X - I has a square above this. */
#define POOR_BASIS 1e-8

/* A cluster narrower than this share of |A| may be one eigenvalue, spread by rounding. */
#define DEGENERATE_WIDTH (1e3 * DBL_EPSILON)

/* The rounding error of one entry of X^T R, in units of eps |A| / sqrt(n). */
#define PLAIN_NOISE 0.5
#define PRECISE_NOISE 1e-4

static index_t find_root(index_t *parent, index_t j)
{
    while (parent[j] != j)
        j = parent[j] = parent[parent[j]];
    return j;
}

static void swap_indices(index_t *values, index_t j, index_t k)
{
    index_t value = values[j];
    values[j] = values[k];
    values[k] = value;
}

static void exchange_pairs(refinement_t *s, index_t j, index_t k, bool with_residuals)
{
    csy_double_swap_pairs(s->ctx, s->pairs, j, k);
    swap_indices(s->group, j, k);
    swap_indices(s->origin, j, k);
    if (with_residuals) {
        cblas_zswap((int)s->n, column_of(s->r, j), 1, column_of(s->r, k), 1);
        cx_swap(&s->rayleigh[j], &s->rayleigh[k], CX_TEMP(s->ctx));
    }
}

int csy_find_clusters(refinement_t *s, bool with_residuals)
{
    CSY_SCOPE(s->ctx);
    const pairs_t *pairs = s->pairs;
    index_t n = s->n, links = 0;
    double *radius = CSY_NEW(s->ctx, double, n);
    if (!radius)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++) {
        s->group[j] = j;
        radius[j] =
            CLUSTER_RADIUS * pairs->condition[j] * (pairs->residual[j] + DBL_EPSILON) * pairs->norm;
    }
    s->ctx->kernels->find_gaps(n, pairs->w, s->gaps);
    for (index_t j = 0; j < n; j++) {
        if (is_frozen(s, j) || s->gaps[j] > 2 * radius[j])
            continue;
        for (index_t i = 0; i < n; i++) {
            double reach = radius[i] + radius[j];
            if (i != j && abs2(pairs->w[i] - pairs->w[j]) <= reach * reach && !is_frozen(s, i)) {
                s->group[find_root(s->group, i)] = find_root(s->group, j);
                links++;
            }
        }
    }
    for (index_t j = 0; j < n && links; j++)
        s->group[j] = find_root(s->group, j);
    for (index_t first = 0, end = 1; first < n && links; first = end++) {
        for (index_t j = end; j < n; j++)
            if (s->group[j] == s->group[first] && j != end++)
                exchange_pairs(s, j, end - 1, with_residuals);
        for (index_t j = first; j < end; j++)
            s->group[j] = first;
    }
    return CSYM_SUCCESS;
}

/* An orthonormal basis U has U^T U = V S V^T with unitary V (Takagi), and the columns of
 * U conj(V) are orthogonal in both products. V comes from a real problem of twice the order. */
static int rebase(refinement_t *s, index_t first, index_t k)
{
    csy_context *ctx = s->ctx;
    CSY_SCOPE(ctx);
    int n = (int)s->n, order = 2 * (int)k, work_size = 80 * order;
    view_t x = view_at(vectors_of(s->pairs), 0, first), u = new_view(ctx, n, k + 1);
    view_t gram = new_view(ctx, k, k);
    cx *tau = cx_array(ctx, k), *work = cx_array(ctx, work_size);
    double *real = CSY_NEW(ctx, double, 4 * k * k), *values = CSY_NEW(ctx, double, order);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    copy_view(n, k, u, x);
    LAPACKE_zgeqrf_work(LAPACK_COL_MAJOR, n, (int)k, u.data, (int)u.ld, tau, work, work_size);
    LAPACKE_zungqr_work(LAPACK_COL_MAJOR, n, (int)k, (int)k, u.data, (int)u.ld, tau, work,
                        work_size);
    multiply(CblasTrans, k, k, n, 1, u, u, 0, gram);
    cx mean = 0;
    for (index_t j = 0; j < k; j++) {
        mean += (s->pairs->w[first + j] - s->pairs->w[first]) / (double)k;
        for (index_t i = 0; i < k; i++) {
            cx entry = column_of(gram, j)[i];
            real[i + j * order] = __real__ entry;
            real[i + (k + j) * order] = -__imag__ entry;
            real[k + i + (k + j) * order] = -__real__ entry;
        }
    }
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', order, real, order, values, (double *)work,
                           2 * work_size))
        return CSYM_INACCURATE;
    mean += s->pairs->w[first];
    for (index_t j = 0; j < k; j++) {
        s->pairs->w[first + j] = mean;
        const double *vector = &real[(k + j) * order];
        for (index_t i = 0; i < k; i++)
            column_of(gram, j)[i] = __builtin_complex(vector[i], vector[k + i]);
    }
    multiply(CblasNoTrans, n, k, k, 1, u, gram, 0, x);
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

int csy_rebase_clusters(refinement_t *s, double condition_limit, bool orthogonal, bool *changed)
{
    for (index_t first = 0, end = 0; first < s->n; first = end) {
        end = group_end(s, first);
        if (end - first == 1)
            continue;
        /* Only a degenerate eigenvalue leaves the basis free to choose. */
        double condition = 0, width = 0;
        for (index_t j = first; j < end; j++) {
            condition = mag_max(condition, s->pairs->condition[j]);
            width = mag_max(width, size_of(s->pairs->w[j] - s->pairs->w[first]));
        }
        bool poor = condition > condition_limit && width <= DEGENERATE_WIDTH * s->pairs->norm;
        if (!orthogonal)
            CSY_TRY(check_basis(s, first, end - first, &poor));
        if (poor)
            CSY_TRY(rebase(s, first, end - first));
        *changed |= poor;
    }
    return CSYM_SUCCESS;
}

/* The upper triangle of X^T (A - w[first]) X, without what is only the residual's rounding:
 * diagonalizing that would mix the vectors for nothing. False if it is diagonal. */
static bool project(const refinement_t *s, index_t first, index_t k, view_t b)
{
    const double *condition = &s->pairs->condition[first];
    double noise = DBL_EPSILON * s->pairs->norm / sqrt((double)s->n) *
                   (s->precise ? PRECISE_NOISE : PLAIN_NOISE);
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

static int resolve(refinement_t *s, index_t first, index_t k)
{
    CSY_SCOPE(s->ctx);
    pairs_t small;
    view_t b = new_view(s->ctx, k, k);
    CSY_TRY(csy_double_new_pairs(s->ctx, &small, k, k, false));
    if (!project(s, first, k, b))
        return CSYM_SUCCESS;
    CSY_TRY(solve_projected(s, k, b, &small));

    /* Columns of (A - centre) X combine like those of X. */
    view_t x = view_at(vectors_of(s->pairs), 0, first), r = view_at(s->r, 0, first);
    cx *w = &s->pairs->w[first], centre = w[0];
    for (index_t j = 0; j < k; j++)
        add_multiple(s->n, w[j] - centre, column_of(x, j), column_of(r, j));
    CSY_TRY(csy_combine_columns(s->ctx, s->n, k, x, b));
    CSY_TRY(csy_combine_columns(s->ctx, s->n, k, r, b));
    for (index_t j = 0; j < k; j++) {
        w[j] = centre + small.w[j];
        add_multiple(s->n, centre - w[j], column_of(x, j), column_of(r, j));
        s->pairs->condition[first + j] = length_squared(s->n, column_of(x, j));
        csy_measure_residual(s, first + j);
    }
    return CSYM_SUCCESS;
}

int csy_resolve_clusters(refinement_t *s)
{
    for (index_t first = 0, end = 0; first < s->n; first = end) {
        end = group_end(s, first);
        bool misses = s->precise;
        for (index_t j = first; j < end; j++)
            misses |= s->pairs->residual[j] > residual_target(s);
        if (end - first > 1 && misses)
            CSY_TRY(resolve(s, first, end - first));
    }
    return CSYM_SUCCESS;
}
