/* Householder's reduction to Hessenberg form, a panel of columns at a time. A panel's reflections
 * are I - V T V^H. Each step needs B v, for the matrix B as the panel found it. That pass is bound
 * by memory, so it gives v^H B as well, which spares a matrix product. */
#include "kernels/kernels.h"
#include "linalg/dense.h"
#include "schur/schur.h"

#include <lapacke.h>
#include <string.h>

typedef struct {
    csy_context *ctx;
    index_t n, high;
    view_t h;
    index_t first, width; /* the panel's columns */
    /* The two factors of its update, with rows and columns numbered as in H: Y = B V T beside V,
     * and V^H above V^H B. */
    view_t left, right;
    view_t triangles; /* each panel's T, in the panel's own columns */
    view_t images;    /* each thread's share of B v, and then v^H B */
    view_t small;
} hessenberg_t;

static view_t v_of(const hessenberg_t *p)
{
    return view_at(p->left, p->first + 1, p->width);
}

static view_t y_of(const hessenberg_t *p)
{
    return view_at(p->left, p->first + 1, 0);
}

static view_t t_of(const hessenberg_t *p)
{
    return view_at(p->triangles, 0, p->first);
}

static index_t rows_of(const hessenberg_t *p)
{
    return p->high - p->first - 1;
}

/* y = alpha op(A) x + beta y */
static void times_vector(enum CBLAS_TRANSPOSE op, index_t rows, index_t columns, cx alpha, view_t a,
                         const cx *x, cx beta, cx *y)
{
    cblas_zgemv(CblasColMajor, op, (int)rows, (int)columns, &alpha, a.data, (int)a.ld, x, 1, &beta,
                y, 1);
}

/* A = A op(T) */
static void times_triangle(const hessenberg_t *p, enum CBLAS_TRANSPOSE op, index_t rows, view_t a)
{
    cx one = 1;
    cblas_ztrmm(CblasColMajor, CblasRight, CblasUpper, op, CblasNonUnit, (int)rows, (int)p->width,
                &one, t_of(p).data, (int)t_of(p).ld, a.data, (int)a.ld);
}

/* Column j of V, from the reflector that lies below the subdiagonal. */
static cx *load_reflector(const hessenberg_t *p, index_t j)
{
    cx *v = column_of(v_of(p), j);
    const cx *stored = view_at(p->h, p->first + 1, p->first + j).data;
    for (index_t i = 0; i < p->n - p->first - 1; i++)
        v[i] = i > j && i < rows_of(p) ? stored[i] : i == j;
    return v;
}

/* Applies the panel's first j reflections to its column j. */
static void catch_up(const hessenberg_t *p, index_t j, cx *column)
{
    cx *dots = p->small.data;
    times_vector(CblasNoTrans, rows_of(p), j, -1, y_of(p), column_of(p->right, p->first + j), 1,
                 column);
    times_vector(CblasConjTrans, rows_of(p), j, 1, v_of(p), column, 0, dots);
    cblas_ztrmv(CblasColMajor, CblasUpper, CblasConjTrans, CblasNonUnit, (int)j, t_of(p).data,
                (int)t_of(p).ld, dots, 1);
    times_vector(CblasNoTrans, rows_of(p), j, -1, v_of(p), dots, 1, column);
}

/* Every other pass goes backwards, and so starts with what is still in the cache. */
static void multiply_share(const hessenberg_t *p, index_t j, index_t share, index_t shares)
{
    index_t start = p->first + j + 1, count = p->n - start;
    index_t from = start + count * share / shares, end = start + count * (share + 1) / shares;
    cx *image = column_of(p->images, 1 + share), *v = column_of(p->left, p->width + j);
    panel_t b = {(pair_t *)view_at(p->h, p->first + 1, from).data, p->h.ld, end - from};
    memset(image, 0, (size_t)rows_of(p) * sizeof *image);
    p->ctx->kernels->both_products(rows_of(p), b, j % 2, (pair_t *)&v[p->first + 1],
                                   (pair_t *)&v[from], (pair_t *)image,
                                   (pair_t *)&p->images.data[from]);
}

static void reduce_column(const hessenberg_t *p, index_t j)
{
    index_t rows = rows_of(p), shares = rows >= SMALLEST_SHARED ? p->ctx->threads : 1;
    cx *column = view_at(p->h, p->first + 1, p->first + j).data, *y = column_of(y_of(p), j),
       *t = column_of(t_of(p), j), tau = 0;
    if (j > 0)
        catch_up(p, j, column);
    LAPACKE_zlarfg_work((int)(rows - j), &column[j], &column[j + 1], 1, &tau);
    const cx *v = load_reflector(p, j);
    FOR_EACH(p->ctx, share, shares, 1, multiply_share(p, j, share, shares));
    memcpy(y, column_of(p->images, 1), (size_t)rows * sizeof *y);
    for (index_t share = 1; share < shares; share++)
        add_multiple(rows, 1, column_of(p->images, 1 + share), y);
    for (index_t i = p->first + 1; i < p->n; i++) {
        column_of(p->right, i)[j] = ~v[i - p->first - 1];
        column_of(p->right, i)[p->width + j] = i > p->first + j ? p->images.data[i] : 0;
    }
    if (j > 0) {
        times_vector(CblasConjTrans, rows, j, 1, v_of(p), v, 0, t);
        times_vector(CblasNoTrans, rows, j, -1, y_of(p), t, 1, y);
        cblas_ztrmv(CblasColMajor, CblasUpper, CblasNoTrans, CblasNonUnit, (int)j, t_of(p).data,
                    (int)t_of(p).ld, t, 1);
    }
    scale_vector(rows, tau, y);
    scale_vector(j, -tau, t);
    t[j] = tau;
}

/* Applies the panel's reflections from the right, to so many rows of M. */
static int reflect_columns(const hessenberg_t *p, index_t rows, view_t m)
{
    view_t own = view_at(m, 0, p->first + 1), images = p->left;
    CSY_TRY(
        csy_product(p->ctx, CblasNoTrans, rows, p->width, rows_of(p), 1, own, v_of(p), 0, images));
    times_triangle(p, CblasNoTrans, rows, images);
    return csy_product(p->ctx, CblasNoTrans, rows, rows_of(p), p->width, -1, images,
                       view_at(p->right, 0, p->first + 1), 1, own);
}

/* With U = V T^H, B loses (Y - U V^H Y) V^H + U V^H B. */
static int update_rest(const hessenberg_t *p)
{
    index_t rows = rows_of(p), next = p->first + p->width;
    CSY_TRY(csy_product(p->ctx, CblasConjTrans, p->width, p->width, rows, 1, v_of(p), y_of(p), 0,
                        p->small));
    times_triangle(p, CblasConjTrans, rows, v_of(p));
    CSY_TRY(csy_product(p->ctx, CblasNoTrans, rows, p->width, p->width, -1, v_of(p), p->small, 1,
                        y_of(p)));
    return csy_product(p->ctx, CblasNoTrans, rows, p->n - next, 2 * p->width, -1, y_of(p),
                       view_at(p->right, 0, next), 1, view_at(p->h, p->first + 1, next));
}

/* From the last panel to the first, each meets only its own rows and columns of Q. */
static int form_q(hessenberg_t *p, index_t width, view_t q)
{
    set_identity(p->n, p->n, q);
    for (p->first = round_up(p->high - 1, width) - width; p->first >= 0; p->first -= width) {
        index_t rows = rows_of(p);
        view_t rest = view_at(q, p->first + 1, p->first + 1);
        p->width = min_index(width, rows);
        for (index_t j = 0; j < p->width; j++)
            load_reflector(p, j);
        CSY_TRY(csy_product(p->ctx, CblasConjTrans, p->width, rows, rows, 1, v_of(p), rest, 0,
                            p->right));
        times_triangle(p, CblasNoTrans, rows, v_of(p));
        CSY_TRY(csy_product(p->ctx, CblasNoTrans, rows, rows, p->width, -1, v_of(p), p->right, 1,
                            rest));
    }
    return CSYM_SUCCESS;
}

int csy_hessenberg_form(csy_context *ctx, index_t n, index_t high, view_t h, view_t q,
                        bool has_basis)
{
    CSY_SCOPE(ctx);
    index_t width = hessenberg_panel(n);
    hessenberg_t p = {ctx,
                      n,
                      high,
                      h,
                      .left = new_view(ctx, n, 2 * width + 1),
                      .right = new_view(ctx, 2 * width, n + 1),
                      .triangles = new_view(ctx, width, n + 1),
                      .images = new_view(ctx, n, 1 + ctx->threads),
                      .small = new_view(ctx, width, width + 1)};
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (; p.first < high - 1; p.first += width) {
        if (csy_cancelled(ctx, "unitary QR", 0, 1))
            return CSYM_CANCELLED;
        p.width = min_index(width, rows_of(&p));
        for (index_t j = 0; j < p.width; j++)
            reduce_column(&p, j);
        CSY_TRY(reflect_columns(&p, p.first + 1, h));
        CSY_TRY(update_rest(&p));
        if (has_basis) {
            for (index_t j = 0; j < p.width; j++)
                load_reflector(&p, j);
            CSY_TRY(reflect_columns(&p, n, q));
        }
    }
    CSY_TRY(q.data && !has_basis ? form_q(&p, width, q) : CSYM_SUCCESS);
    for (index_t j = 0; j + 2 < n; j++)
        memset(&column_of(h, j)[j + 2], 0, (size_t)(n - j - 2) * sizeof(cx));
    return CSYM_SUCCESS;
}
