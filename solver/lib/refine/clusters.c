/* Eigenvalues that their residuals cannot tell apart. Newton's step would divide by their
 * differences, so each such cluster is solved as a small problem of its own. */
#include "fast/stages.h"
#include "linalg/dense.h"
#include "linalg/input.h"
#include "refine/refinement.h"

/* Times the first-order error bound: beyond it, Newton's step converges quickly. */
#define CLUSTER_RADIUS 4

/* In units of n^2: the memory left beside A, R, X and the panels. */
#define CLUSTER_ROOM 0.6

enum { LARGE_CLUSTER_SHARE = 5 }; /* above n over this, its own residuals are too little room */

index_t csy_group_end(const refinement_t *s, index_t first)
{
    index_t end = first + 1;
    while (end < s->count && s->state[end].group == s->state[first].group)
        end++;
    return end;
}

static void gather_groups(refinement_t *s)
{
    index_t n = s->count;
    for (index_t first = 0, end = 1; first < n; first = end++)
        for (index_t j = end; j < n; j++)
            if (s->state[j].group == s->state[first].group && j != end++)
                csy_exchange_pairs(s, j, end - 1);
}

void csy_spare_multiple_values(refinement_t *s, double width)
{
    s->ctx->kernels->find_gaps(s->count, s->pairs->w, s->gaps);
    for (index_t j = 0; j < s->count && !s->pencil.weights.a; j++)
        s->state[j].marks |= s->gaps[j] <= width * s->pairs->norm ? CORRECTABLE : 0;
}

static double radius_of(const refinement_t *s, index_t j)
{
    const pairs_t *pairs = s->pairs;
    if (s->pencil.has_b || s->pencil.weights.a)
        return CLUSTER_RADIUS * s->state[j].weight * (s->state[j].relative + DBL_EPSILON) + DBL_MIN;
    double error = blur_of(pairs, s->origin.resolution, pairs->w[j]);
    if (s->origin.resolution == NORMWISE)
        error += pairs->residual[j] * pairs->norm + DBL_MIN;
    return CLUSTER_RADIUS * pairs->condition[j] * error;
}

/* Two pairs are coupled by the geometric mean of their weights. So one that has hardly a digit does
 * not draw in all the others. */
static bool are_coupled(const refinement_t *s, index_t i, index_t j)
{
    const pair_state_t *p = &s->state[i], *q = &s->state[j];
    double share = 2 * CLUSTER_RADIUS * (mag_max(p->relative, q->relative) + DBL_EPSILON);
    return modulus(s->pairs->w[i] - s->pairs->w[j]) <= share * sqrt(p->weight * q->weight);
}

int csy_find_clusters(refinement_t *s)
{
    CSY_SCOPE(s->ctx);
    const pairs_t *pairs = s->pairs;
    index_t n = s->count, links = 0, *parent = CSY_NEW(s->ctx, index_t, n);
    double *radius = CSY_NEW(s->ctx, double, n);
    CSY_TRY(agree_on(s->ctx, block_of(s), CSYM_SUCCESS));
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
            if (i != j && abs2(pairs->w[i] - pairs->w[j]) <= reach * reach && !is_frozen(s, i) &&
                (!s->pencil.has_b || are_coupled(s, i, j))) {
                join_sets(parent, i, j);
                links++;
            }
        }
    }
    for (index_t j = 0; j < n; j++)
        s->state[j].group = find_root(parent, j);
    if (links)
        gather_groups(s);
    return s->team ? s->team->follow(s) : CSYM_SUCCESS;
}

/* A cluster that lies on one process is given to the job in that one's own part. Then those that
 * are spread over several are given to all processes, in the whole. */
typedef int cluster_job_t(refinement_t *s, index_t first, index_t k, void *data);

static int for_each_cluster(refinement_t *s, cluster_job_t *job, void *data)
{
    const block_t *block = block_of(s);
    index_t largest = s->team ? s->largest_own_cluster : s->count;
    int status = CSYM_SUCCESS;
    for (index_t first = 0, k = 0; first < s->count && !status; first += k)
        if ((k = csy_group_end(s, first) - first) > 1 && k <= largest && is_here(block, first))
            status = job(own_part(s), first - first_here(block), k, data);
    CSY_TRY(reunite(s, status));
    for (index_t first = 0, k = 0; first < s->count && s->team; first += k)
        if ((k = csy_group_end(s, first) - first) > largest)
            CSY_TRY(job(s, first, k, data));
    return CSYM_SUCCESS;
}

/* As csy_takagi_basis, for x^T B y. */
static int takagi_basis_with_b(refinement_t *s, index_t first, index_t k)
{
    CSY_SCOPE(s->ctx);
    view_t x = view_at(vectors_of(s->pairs), 0, first), u = view_at(s->r, 0, first), bx;
    view_t gram = new_view(s->ctx, k, k);
    if (!gram.data)
        return CSYM_NO_MEMORY;
    copy_view(s->n, k, u, x);
    CSY_TRY(csy_orthonormalize(s->ctx, s->n, k, u));
    copy_view(s->n, k, x, u);
    CSY_TRY(csy_images(s, x, k, &bx));
    multiply(CblasTrans, k, k, s->n, 1, x, bx, 0, gram);
    CSY_TRY(csy_takagi_vectors(s->ctx, k, gram, (spare_t){0}));
    return csy_combine_columns(s->ctx, s->n, k, x, CblasNoTrans, gram);
}

/* The cluster's own residuals are the work space, or for a large cluster, all of them. */
static int rebase(refinement_t *s, index_t first, index_t k)
{
    bool large = !s->team && LARGE_CLUSTER_SHARE * k > s->n;
    spare_t own = {column_of(s->r, first), k * s->r.ld};
    CSY_TRY(s->team ? s->team->takagi_basis(s, first, k)
            : s->pencil.has_b
                ? takagi_basis_with_b(s, first, k)
                : csy_takagi_basis(s->ctx, s->n, k, view_at(vectors_of(s->pairs), 0, first),
                                   large ? all_of_r(s) : own));
    cx *w = &s->pairs->w[first], mean = 0;
    for (index_t j = 0; j < k; j++)
        mean += (w[j] - w[0]) / (double)k;
    mean += w[0];
    for (index_t j = 0; j < k; j++) {
        w[j] = mean;
        mark_as_changed(s, first + j);
    }
    for (index_t j = 0; j < s->count && large; j++)
        s->state[j].marks |= STALE;
    return CSYM_SUCCESS;
}

/* Makes a basis that is not far from X^T X = I more nearly so, by X (3 I - X^T X) / 2. That moves
 * each vector least (Loewdin), and squares the distance. Says what it found. */
static int improve_basis(refinement_t *s, index_t first, index_t k, basis_t *found)
{
    CSY_SCOPE(s->ctx);
    view_t x = view_at(vectors_of(s->pairs), 0, first), gram = new_view(s->ctx, k, k), bx;
    CSY_TRY(gram.data ? csy_images(s, x, k, &bx) : CSYM_NO_MEMORY);
    CSY_TRY(csy_product(s->ctx, CblasTrans, k, k, s->n, -0.5, x, bx, 0, gram));
    double worst = 0, total = 0;
    for (index_t j = 0; j < k; j++) {
        column_of(gram, j)[j] += 0.5;
        double distance2 = 4 * length_squared(k, column_of(gram, j));
        worst = mag_max(worst, distance2);
        total += distance2;
        column_of(gram, j)[j] += 1;
    }
    *found = !(total < NEAR_BASIS * NEAR_BASIS)            ? POOR_BASIS
             : worst > ORTHOGONAL_BASIS * ORTHOGONAL_BASIS ? IMPROVED_BASIS
                                                           : GOOD_BASIS;
    if (*found != IMPROVED_BASIS)
        return CSYM_SUCCESS;
    for (index_t j = first; j < first + k; j++)
        mark_as_changed(s, j);
    return csy_combine_columns(s->ctx, s->n, k, x, CblasNoTrans, gram);
}

/* A cluster's problem takes 2 k^2 numbers. What the limit of 4 n^2 leaves is less for values alone,
 * whose X is the library's own. Unitary QR needs no more room for a cluster, so it takes over. */
static bool has_room_for(const refinement_t *s, index_t k)
{
    double n = (double)s->n, apart = (double)s->origin.apart.count;
    double needed = 2 * (double)(k * k) + apart * (n + 2 * apart);
    return s->origin.stable || block_of(s) || s->n < SMALLEST_SURVEYED || s->pencil.has_b ||
           needed <= (CLUSTER_ROOM + !s->own_x) * n * n;
}

typedef struct {
    double condition_limit;
    index_t changed;
} rebasing_t;

static int rebase_if_poor(refinement_t *s, index_t first, index_t k, void *data)
{
    rebasing_t *job = data;
    if (!has_room_for(s, k))
        return CSY_GAVE_UP;
    /* Only a degenerate eigenvalue leaves the basis free to choose. */
    double condition = 0, width = 0;
    for (index_t j = first; j < first + k; j++) {
        condition = mag_max(condition, s->pairs->condition[j]);
        width = mag_max(width, size_of(s->pairs->w[j] - s->pairs->w[first]));
    }
    bool degenerate = width <= DEGENERATE_WIDTH * s->state[first].weight / s->state[first].weight_b;
    basis_t basis = degenerate && condition > job->condition_limit ? POOR_BASIS : GOOD_BASIS;
    if (basis == GOOD_BASIS && count_marked(s, first, first + k, UNCHECKED))
        CSY_TRY((s->team ? s->team->judge_basis : improve_basis)(s, first, k, &basis));
    job->changed += basis != GOOD_BASIS;
    return basis == POOR_BASIS ? rebase(s, first, k) : CSYM_SUCCESS;
}

int csy_rebase_clusters(refinement_t *s, double condition_limit, bool *changed)
{
    rebasing_t job = {condition_limit, 0};
    CSY_TRY(for_each_cluster(s, rebase_if_poor, &job));
    *changed = total_of(block_of(s), job.changed) > 0;
    return CSYM_SUCCESS;
}

/* Without what is only the residual's rounding: diagonalizing that would mix the vectors for
 * nothing. */
bool csy_project_column(const refinement_t *s, index_t first, index_t j, double rounding,
                        cx *column, const cx *row, index_t stride)
{
    const pair_state_t *own = &s->state[first];
    double noise = DBL_EPSILON / sqrt((double)s->n) * rounding;
    bool coupled = false;
    column[j] += s->pairs->w[first + j] - s->pairs->w[first];
    for (index_t i = 0; i < j; i++) {
        cx entry = (column[i] + row[i * stride]) / 2;
        bool significant = abs2(entry) > noise * noise * own[i].weight * own[j].weight;
        column[i] = significant ? entry : 0;
        coupled |= significant;
    }
    return coupled;
}

void csy_measure_resolved(refinement_t *s, index_t j, cx centre, const cx *bx)
{
    add_multiple(s->n, centre - s->pairs->w[j], bx, column_of(s->r, j));
    s->pairs->condition[j] = csy_spread(s->n, column_of(vectors_of(s->pairs), j), bx);
    csy_measure_residual(s, j, bx);
    s->state[j].marks |= UNCHECKED;
}

/* B's entries are tiny beside |A|, so little accuracy is needed. B is overwritten. */
static int solve_projected(const refinement_t *s, index_t k, view_t b, pairs_t *small)
{
    csy_context inner = csy_inner_context(s->ctx, k);
    problem_t problem = {.a = {AS_DENSE, k, b.data, b.ld, .upper = true}, .vectors = true};
    CSY_TRY(csy_double_scan_input(&problem.a));
    small->x = b.data;
    small->ldx = b.ld;
    CSY_SCOPE(&inner);
    CSY_TRY(csy_fast(&inner, &problem, small));
    for (index_t j = 0; j < k; j++) {
        cx_scale(&small->w[j], &small->w[j], problem.a.exponent);
        if (!(small->condition[j] <= mag_condition_limit(inner.bits)))
            return CSY_GAVE_UP;
    }
    return CSYM_SUCCESS;
}

static int resolve(refinement_t *s, index_t first, index_t k, double rounding)
{
    CSY_SCOPE(s->ctx);
    pairs_t small;
    view_t b = new_view(s->ctx, k, k);
    CSY_TRY(csy_double_new_pairs(s->ctx, &small, k, k, false));
    view_t x = view_at(vectors_of(s->pairs), 0, first), r = view_at(s->r, 0, first), bx;
    CSY_TRY(csy_product(s->ctx, CblasTrans, k, k, s->n, 1, x, r, 0, b));
    bool coupled = false;
    for (index_t j = 0; j < k; j++)
        coupled |= csy_project_column(s, first, j, rounding, column_of(b, j), &b.data[j], b.ld);
    if (!coupled)
        return CSYM_SUCCESS;
    CSY_TRY(solve_projected(s, k, b, &small));

    /* Columns of (A - centre B) X combine like those of X. */
    cx *w = &s->pairs->w[first], centre = w[0];
    CSY_TRY(csy_images(s, x, k, &bx));
    for (index_t j = 0; j < k; j++)
        add_multiple(s->n, w[j] - centre, column_of(bx, j), column_of(r, j));
    CSY_TRY(csy_combine_columns(s->ctx, s->n, k, x, CblasNoTrans, b));
    CSY_TRY(csy_combine_columns(s->ctx, s->n, k, r, CblasNoTrans, b));
    if (s->pencil.has_b)
        CSY_TRY(csy_combine_columns(s->ctx, s->n, k, bx, CblasNoTrans, b));
    for (index_t j = 0; j < k; j++) {
        w[j] = centre + small.w[j];
        csy_measure_resolved(s, first + j, centre, column_of(bx, j));
    }
    return CSYM_SUCCESS;
}

static int resolve_if_chosen(refinement_t *s, index_t first, index_t k, void *precise)
{
    index_t chosen = count_marked(s, first, first + k, CHOSEN);
    double rounding = *(bool *)precise && chosen == k ? PRECISE_NOISE : PLAIN_NOISE;
    return chosen ? (s->team ? s->team->resolve : resolve)(s, first, k, rounding) : CSYM_SUCCESS;
}

int csy_resolve_clusters(refinement_t *s, bool precise)
{
    return for_each_cluster(s, resolve_if_chosen, &precise);
}
