#include "multiprecision/newton.h"
#include "band/band.h"
#include "base/sets.h"
#include "linalg/bases.h"
#include "linalg/threads.h"
#include "schur/schur.h"

/* A step gains about -log2(eps condition |A| / gap) bits. Closer values share a block. */
#define SMALLEST_GAP 2e-9

/* A block is solved anew. Beyond these shares of all columns, other routes are quicker. */
#define LARGEST_CLUSTER 0.5
#define LARGEST_APART 0.25

static bool is_frozen(const pairs_t *pairs, index_t j)
{
    return !(pairs->condition[j] <= FROZEN_CONDITION);
}

/* The frozen pairs are in the set of element n. */
static void find_clusters(const pairs_t *pairs, index_t *parent)
{
    index_t n = pairs->count;
    separate_all(n + 1, parent);
    for (index_t j = 0; j < n; j++) {
        double own = mag_min(pairs->condition[j], FROZEN_CONDITION);
        if (is_frozen(pairs, j))
            join_sets(parent, j, n);
        for (index_t i = 0; i < j; i++)
            if (size_of(pairs->w[i] - pairs->w[j]) <=
                SMALLEST_GAP * pairs->norm * (own + mag_min(pairs->condition[i], FROZEN_CONDITION)))
                join_sets(parent, i, j);
    }
}

/* order[k] is the pair for column k. */
static void list_blocks(newton_basis_t *b, index_t *parent, index_t *order)
{
    index_t n = b->n, frozen = find_root(parent, n), count = 0;
    for (int kind = 0; kind < 3; kind++) {
        for (index_t root = 0; root <= n; root++) {
            index_t size = 0;
            for (index_t j = 0; j < n && parent[root] == root; j++)
                size += find_root(parent, j) == root;
            if (size == 0 || kind != (root == frozen ? 2 : size > 1))
                continue;
            for (index_t j = 0, end = count + size; j < n; j++) {
                if (find_root(parent, j) == root) {
                    b->ends[count] = end;
                    order[count++] = j;
                }
            }
        }
        b->singles = kind == 0 ? count : b->singles;
        b->apart = kind == 1 ? count : b->apart;
    }
}

static bool blocks_pay(const newton_basis_t *b)
{
    for (index_t first = b->singles; first < b->apart; first = b->ends[first])
        if ((double)(b->ends[first] - first) > LARGEST_CLUSTER * (double)b->n)
            return false;
    return (double)(b->n - b->apart) <= LARGEST_APART * (double)b->n;
}

/* The other vectors span the complement of the frozen ones' invariant subspace, and know it far
 * better than those do. */
static int find_last_block(csy_context *ctx, const symmetric_t *a, newton_basis_t *b)
{
    index_t n = b->n, k = n - b->apart;
    b->s = cx_array(ctx, k * k);
    b->t = cx_array(ctx, k * (k + 1));
    b->q = cx_array(ctx, k * (k + 1));
    CSY_SCOPE(ctx);
    spare_t spare = {.size = max_index(n * (k + 1), takagi_work(k))};
    spare.data = cx_array(ctx, spare.size + n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    view_t others = {b->x, n}, u = view_at(others, 0, b->apart), work = {spare.data, n};
    for (index_t i = 0; i < n * k; i++)
        u.data[i] = csy_random_signed(&ctx->random);
    for (int pass = 0; pass < 2; pass++) { /* the second removes the first one's rounding errors */
        multiply(CblasTrans, b->apart, k, n, 1, others, u, 0, work);
        multiply(CblasNoTrans, n, k, b->apart, -1, others, work, 1, u);
        CSY_TRY(csy_takagi_basis(ctx, n, k, u, spare));
    }
    const band_t band = band_of(a);
    for (index_t j = 0; j < k; j++) {
        if (!(csy_double_normalize(ctx, n, column_of(u, j), FROZEN_CONDITION) <= FROZEN_CONDITION))
            return CSY_GAVE_UP;
        csy_double_multiply_band(&band, column_of(u, j), column_of(work, j));
    }
    multiply(CblasTrans, k, k, n, 1, u, work, 0, (view_t){b->s, k});
    copy_view(k, k, (view_t){b->t, k}, (view_t){b->s, k});
    csy_context inner = csy_inner_context(ctx, k);
    return csy_schur_form(&inner, k, (view_t){b->t, k}, (view_t){b->q, k}, spare.data);
}

int csy_newton_basis(csy_context *ctx, const symmetric_t *a, pairs_t *pairs, newton_basis_t *b)
{
    index_t n = pairs->count;
    *b = (newton_basis_t){n, .ends = CSY_NEW(ctx, index_t, n), .gaps = CSY_NEW(ctx, double, n),
                          .x = pairs->x, .w = pairs->w};
    index_t *parent = CSY_NEW(ctx, index_t, n + 1), *order = CSY_NEW(ctx, index_t, n);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    find_clusters(pairs, parent);
    list_blocks(b, parent, order);
    if (!blocks_pay(b))
        return CSY_GAVE_UP;
    for (index_t j = 0; j < n; j++) {
        index_t place = order[j];
        while (place < j) /* where the exchanges so far have put it */
            place = order[place];
        if (place != j)
            csy_double_swap_pairs(ctx, pairs, j, place);
    }
    for (index_t j = 0; j < n; j++) {
        b->gaps[j] = DBL_MAX;
        for (index_t i = 0; i < n; i++)
            if (b->ends[i] != b->ends[j])
                b->gaps[j] = mag_min(b->gaps[j], size_of(b->w[i] - b->w[j]));
    }
    return b->apart < n ? find_last_block(ctx, a, b) : CSYM_SUCCESS;
}

void csy_newton_start(const newton_basis_t *b, index_t first, index_t count, cx *s)
{
    index_t rows = first < b->singles ? 1 : count;
    for (index_t k = 0; k < rows * count; k++)
        s[k] = first == b->apart ? b->s[k] : 0;
    for (index_t j = 0; j < count; j++)
        s[rows > 1 ? j + j * rows : j] += b->mean + (first == b->apart ? 0 : b->w[first + j]);
}

/* z = sign (w - S)^-1 z, for the last block. `y` has its order. */
static void solve_last_block(const newton_basis_t *b, cx w, double sign, cx *z, index_t step, cx *y)
{
    index_t k = b->n - b->apart;
    for (index_t j = 0; j < k; j++) {
        y[j] = 0;
        for (index_t i = 0; i < k; i++)
            y[j] += times(~b->q[i + j * k], z[i * step]);
    }
    for (index_t j = k - 1; j >= 0; j--) {
        y[j] = times(y[j], inverse(w - b->t[j + j * k]));
        for (index_t i = 0; i < j; i++)
            y[i] += times(b->t[i + j * k], y[j]);
    }
    for (index_t i = 0; i < k; i++) {
        cx sum = 0;
        for (index_t j = 0; j < k; j++)
            sum += times(b->q[i + j * k], y[j]);
        z[i * step] = sign * sum;
    }
}

/* Column j of X^T R becomes that of the step, but for what the last block's columns need. */
static void divide_by_gaps(const newton_basis_t *b, index_t j, cx *z, cx *y)
{
    for (index_t i = 0; i < b->apart && j < b->apart; i++)
        z[i] = b->ends[i] == b->ends[j] ? 0 : times(z[i], inverse(b->w[j] - b->w[i]));
    if (j < b->apart)
        solve_last_block(b, b->w[j], 1, &z[b->apart], 1, y);
    for (index_t i = b->apart; i < b->n && j >= b->apart; i++)
        z[i] = 0;
}

int csy_newton_step(csy_context *ctx, const newton_basis_t *b, index_t first, index_t count, cx *r,
                    cx *s)
{
    CSY_SCOPE(ctx);
    index_t n = b->n, k = n - b->apart;
    view_t x = {b->x, n}, z = new_view(ctx, n, count);
    cx *y = cx_array(ctx, k * ctx->threads);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    multiply(CblasTrans, n, count, n, 1, x, (view_t){r, n}, 0, z);
    for (index_t j = 0; j < count; j++) {
        const cx *own = column_of(z, j) + first;
        if (first < b->singles)
            s[j] = own[j];
        for (index_t i = 0; i < count && first >= b->singles; i++)
            s[i + j * count] = b->ends[first + i] == b->ends[first + j] ? own[i] : 0;
    }
    FOR_EACH(ctx, j, count, 1,
             divide_by_gaps(b, first + j, column_of(z, j), &y[k * thread_slot(ctx)]));
    FOR_EACH(ctx, i, first == b->apart ? b->apart : 0, 1,
             solve_last_block(b, b->w[i], -1, &z.data[i], z.ld, &y[k * thread_slot(ctx)]));
    multiply(CblasNoTrans, n, count, n, 1, x, z, 0, (view_t){r, n});
    return CSYM_SUCCESS;
}
