/* What can be learned of matrices that are only products: their size, and whether they are what the
 * caller says. */
#include "drivers/drive.h"
#include "linalg/callers_product.h"
#include "linalg/input.h"
#include "linalg/probes.h"
#include "linalg/views.h"
#include "methods/methods.h"
#include "pencil/spectral.h"

enum { PROBES = 6 };

/* The probes' estimate of a norm is lowered to this share, since thresholds are relative to it. */
#define CAUTION 0.7

/* As a share of the norm: the asymmetry that rounding may explain. */
#define ROUNDED_ASYMMETRY 1e-12

static view_t draw_probes(csy_context *ctx, index_t n, index_t count, index_t spare)
{
    view_t g = {cx_array(ctx, n * (count + spare)), n};
    for (index_t k = 0; g.data && k < n * count; k++)
        g.data[k] = __builtin_complex(copysign(M_SQRT1_2, csy_random_signed(&ctx->random)),
                                      copysign(M_SQRT1_2, csy_random_signed(&ctx->random)));
    return g;
}

/* For entries of unit size, |M g| shows the Frobenius norm of M, and g^T M h - h^T M g that of
 * M - M^T. */
static int probe_product(csy_context *ctx, index_t n, product_t *m)
{
    CSY_SCOPE(ctx);
    view_t g = draw_probes(ctx, n, PROBES, PROBES);
    if (!g.data)
        return CSYM_NO_MEMORY;
    view_t images = view_at(g, 0, PROBES);
    CSY_TRY(csy_call_product(m, n, PROBES, g.data, n, images.data, n));
    long exponent = cx_largest_exponent(n * PROBES, images.data);
    m->exponent = exponent == LONG_MIN ? 0 : exponent + (exponent & 1);
    double sum = 0;
    for (index_t k = 0; k < n * PROBES; k++) {
        cx_scale(&images.data[k], &images.data[k], -m->exponent);
        sum += abs2(images.data[k]);
    }
    m->norm = CAUTION * sqrt(sum / PROBES);
    for (index_t j = 1; j < PROBES; j++) {
        cx difference = 0;
        for (index_t i = 0; i < n; i++)
            difference += times(column_of(g, j - 1)[i], column_of(images, j)[i]) -
                          times(column_of(g, j)[i], column_of(images, j - 1)[i]);
        if (modulus(difference) > ROUNDED_ASYMMETRY * m->norm)
            return CSYM_NOT_SYMMETRIC;
    }
    return CSYM_SUCCESS;
}

static int write_out(csy_context *ctx, symmetric_t *m)
{
    index_t n = m->n;
    product_t unscaled = *m->product;
    unscaled.exponent = 0;
    CSY_TRY(csy_foresee_memory(ctx, 5.0 * sizeof(cx) * (double)n * (double)n));
    *m = (symmetric_t){AS_DENSE, n, cx_array(ctx, n * n), .ld = n};
    CSY_SCOPE(ctx);
    cx *unit = cx_array(ctx, n);
    for (index_t j = 0; j < n && !csy_exhausted(ctx); j++) {
        if (csy_cancelled(ctx, "forming the matrix", j, n))
            return CSYM_CANCELLED;
        for (index_t i = 0; i < n; i++)
            unit[i] = i == j;
        CSY_TRY(csy_call_product(&unscaled, n, 1, unit, n, &m->entries[j * n], n));
    }
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : csy_double_scan_input(m);
}

static int enter_product(csy_context *ctx, index_t n, bool stays, product_t *product,
                         symmetric_t *m)
{
    CSY_TRY(probe_product(ctx, n, product));
    *m = (symmetric_t){AS_PRODUCT, n, .bandwidth = n - 1, .exponent = product->exponent,
                       .product = product};
    return stays ? CSYM_SUCCESS : write_out(ctx, m);
}

int csy_enter_products(csy_context *ctx, const csym_problem *given, plan_t *plan,
                       problem_t *problem)
{
    index_t n = given->n;
    bool stays = !plan->spread && is_tuned(ctx) && krylov_pays(n, SPARSE_WIDTH, plan->count);
    plan->a = plan->b = plan->inverse = (product_t){.data = given->data, .failure = &plan->failure};
    plan->a.apply = given->a_product;
    plan->b.apply = given->b_product;
    plan->inverse.apply = given->inverse;
    CSY_TRY(enter_product(ctx, n, stays, &plan->a, &problem->a));
    CSY_TRY(given->b_product ? enter_product(ctx, n, stays, &plan->b, &problem->b) : CSYM_SUCCESS);
    plan->may_spread = stays && n <= largest_spread(problem);
    return CSYM_SUCCESS;
}

int csy_probe_inverse(csy_context *ctx, plan_t *plan, problem_t *problem)
{
    CSY_SCOPE(ctx);
    bool shifted = problem->wanted.kind == CSYM_NEAREST;
    if (!shifted && !has_b(problem))
        return CSYM_SUCCESS;
    index_t n = problem->a.n;
    const product_t *first = shifted ? &plan->a : &plan->b;
    plan->inverse.exponent = -first->exponent;
    problem->inverse = &plan->inverse;
    view_t g = draw_probes(ctx, n, 1, 2);
    if (!g.data)
        return CSYM_NO_MEMORY;
    cx *x = column_of(g, 1), *image = column_of(g, 2), z = shifted ? *problem->wanted.point : 0;
    CSY_TRY(csy_call_product(&plan->inverse, n, 1, g.data, n, x, n));
    CSY_TRY(csy_call_product(first, n, 1, x, n, image, n));
    add_multiple(n, -1, image, g.data);
    if (shifted && has_b(problem))
        CSY_TRY(csy_call_product(&plan->b, n, 1, x, n, image, n));
    add_multiple(n, z, has_b(problem) ? image : x, g.data);
    double root = sqrt((double)n),
           norm = first->norm + modulus(z) * (has_b(problem) ? plan->b.norm : root);
    return cblas_dznrm2((int)n, g.data, 1) <=
                   ROUGH_SOLVE * (root + norm / root * cblas_dznrm2((int)n, x, 1))
               ? CSYM_SUCCESS
               : CSYM_WRONG_INVERSE;
}
