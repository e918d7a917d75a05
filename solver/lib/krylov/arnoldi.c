#include "kernels/kernels.h"
#include "krylov/krylov.h"
#include "linalg/probes.h"

#include <string.h>

enum { MAX_PROJECTIONS = 4 };

/* A vector that keeps less of its length is no longer orthogonal to what was removed before. */
#define KEPT_SHARE 0.3

/* Op V = V H holds however orthogonal V is, so a smaller overlap is not worth a pass over V. */
#define HARMLESS_OVERLAP 1e-12

/* Of a start that the caller guides. It lets no eigenvalue hide, since convergence magnifies the
 * wanted ones by far more than its reciprocal. */
#define RANDOM_SHARE 1e-5

#define TWO_COLUMNS(view, top) \
    ((pair_t *const[]){(pair_t *)view_at(view, top, 0).data, (pair_t *)view_at(view, top, 1).data})

/* W -= V C if there is a C, then D = V^H W if there is a D. A slab of V is read from memory once.
 */
static void pass_over(const csy_kernels *kernels, index_t n, index_t m, view_t v, index_t count,
                      view_t w, view_t c, view_t d)
{
    const cx one = 1, minus_one = -1;
    index_t height = round_up(CACHED_BASIS / m + 1, 16);
    for (index_t j = 0; j < count && d.data; j++)
        memset(column_of(d, j), 0, (size_t)m * sizeof(cx));
    for (index_t top = 0; top < n; top += height) {
        int rows = (int)min_index(height, n - top);
        panel_t slab = {(pair_t *)&v.data[top], v.ld, m};
        if (count == 2 && c.data)
            kernels->basis_subtract(rows, slab, TWO_COLUMNS(c, 0), TWO_COLUMNS(w, top));
        if (count == 2 && d.data)
            kernels->basis_dots(rows, slab, TWO_COLUMNS(w, top), TWO_COLUMNS(d, 0));
        for (index_t j = 0; j < count && count != 2; j++) {
            cx *part = view_at(w, top, j).data;
            if (c.data)
                cblas_zgemv(CblasColMajor, CblasNoTrans, rows, (int)m, &minus_one, &v.data[top],
                            (int)v.ld, column_of(c, j), 1, &one, part, 1);
            if (d.data)
                cblas_zgemv(CblasColMajor, CblasConjTrans, rows, (int)m, &one, &v.data[top],
                            (int)v.ld, part, 1, &one, column_of(d, j), 1);
        }
    }
}

/* Gram-Schmidt of `count` columns from `first` on against columns `from` to `first` - 1, until what
 * is left of the overlaps is harmless. Two passes are not enough where the operator has a low rank
 * and leaves nothing new. Adds the coefficients to those rows of `h`. */
static int project(arnoldi_t *k, index_t from, index_t first, index_t count, view_t h)
{
    CSY_SCOPE(k->ctx);
    index_t n = k->pencil->n, m = first - from;
    view_t parts[] = {new_view(k->ctx, m + 1, count), new_view(k->ctx, m + 1, count)};
    if (csy_exhausted(k->ctx) || m == 0)
        return csy_exhausted(k->ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
    view_t v = view_at(k->v, 0, from), w = view_at(k->v, 0, first);
    pass_over(k->ctx->kernels, n, m, v, count, w, (view_t){0}, parts[0]);
    bool harmless = false;
    for (int pass = 0; pass < MAX_PROJECTIONS && !harmless; pass++) {
        view_t taken = parts[pass % 2], left = parts[1 - pass % 2];
        pass_over(k->ctx->kernels, n, m, v, count, w, taken, left);
        harmless = true;
        for (index_t j = 0; j < count; j++) {
            harmless &= length_squared(m, column_of(left, j)) <=
                        HARMLESS_OVERLAP * HARMLESS_OVERLAP * length_squared(n, column_of(w, j));
            if (h.data)
                add_multiple(m, 1, column_of(taken, j), view_at(h, from, j).data);
        }
    }
    return CSYM_SUCCESS;
}

static void draw_vector(arnoldi_t *k, cx *x)
{
    for (index_t i = 0; i < k->pencil->n; i++)
        csy_double_draw_probe_entry(k->ctx, &x[i]);
}

/* Makes the block from `first` on orthonormal, and orthogonal to all before it. Where only rounding
 * errors are left, an invariant subspace has been found, and a random vector goes on. */
static int orthonormalize_block(arnoldi_t *k, index_t first, view_t h)
{
    int n = (int)k->pencil->n;
    double given[BLOCK];
    for (index_t j = 0; j < BLOCK; j++)
        given[j] = sqrt(length_squared(n, column_of(k->v, first + j)));
    if (!real_is_finite(given[0] + given[BLOCK - 1]))
        return CSYM_BREAKDOWN;
    CSY_TRY(project(k, 0, first, BLOCK, h));
    for (index_t j = 0; j < BLOCK; j++) {
        cx *w = column_of(k->v, first + j);
        view_t own = h.data ? view_at(h, 0, j) : h;
        double length = sqrt(length_squared(n, w));
        bool settled = false;
        for (int pass = 0; pass < MAX_PROJECTIONS && !settled; pass++) {
            if (!(length > DBL_EPSILON * given[j])) {
                draw_vector(k, w);
                own.data = NULL;
                length = given[j] = DBL_MAX;
            }
            double before = length;
            CSY_TRY(project(k, pass == 0 && before < DBL_MAX ? first : 0, first + j, 1, own));
            length = sqrt(length_squared(n, w));
            given[j] = before == DBL_MAX ? length : given[j];
            settled = length > KEPT_SHARE * before;
        }
        if (!settled)
            return CSYM_BREAKDOWN;
        cblas_dscal(2 * n, 1 / length, (double *)w, 1);
        if (own.data)
            own.data[first + j] = length;
    }
    return CSYM_SUCCESS;
}

int csy_start_block(arnoldi_t *k, const selection_t *guesses)
{
    index_t n = k->pencil->n;
    for (index_t j = 0; j < BLOCK; j++) {
        cx *x = column_of(k->v, k->size + j);
        draw_vector(k, x);
        double weight = sqrt((double)n) / RANDOM_SHARE;
        for (index_t g = 0; guesses && g < guesses->starts; g++) {
            const cx *guess = &guesses->start[g * guesses->ldstart];
            double length = cblas_dznrm2((int)n, guess, 1);
            if (length > weight / DBL_MAX * 0x1p8 && length < DBL_MAX)
                add_multiple(n, csy_gaussian(k->ctx) * (weight / length), guess, x);
        }
    }
    return orthonormalize_block(k, k->size, (view_t){0});
}

int csy_extend_basis(arnoldi_t *k)
{
    view_t last = view_at(k->v, 0, k->size), next = view_at(last, 0, BLOCK),
           h = view_at(k->h, 0, k->size);
    CSY_TRY(csy_apply_spectral(k->ctx, k->op, BLOCK, last, next));
    k->ctx->report.krylov_vectors += BLOCK;
    k->size += BLOCK;
    for (index_t j = 0; j < BLOCK; j++)
        memset(column_of(h, j), 0, (size_t)(k->capacity + BLOCK) * sizeof(cx));
    return orthonormalize_block(k, k->size, h);
}
