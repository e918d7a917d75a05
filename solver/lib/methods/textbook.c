/* The paper's algorithm as printed, and its variants. Nothing is corrected, but the error is
 * estimated: for a few random rows G, the products G X and G A X show the sizes of each vector
 * and its residual in O(n^2). Without vectors, G and G A are carried along in place of X. */
#include "linalg/input.h"
#include "linalg/probes.h"
#include "methods/methods.h"
#include "reduce/householder.h"
#include "tridiagonal/ql.h"

#define PROBING FOUR_COMPLEX_PROBES
#define PROBES PROBING.count
#define PROBE_ROWS (2 * PROBES)

/* to = `rows` rows of probes, times x */
static void apply_probes(index_t rows, index_t n, const cx *probes, const cx *x, cx *restrict to)
{
    for (index_t p = 0; p < rows; p++)
        cx_set_mag(&to[p], 0, 0);
    for (index_t i = 0; i < n; i++)
        for (index_t p = 0; p < rows; p++)
            cx_addmul(&to[p], &probes[p + i * PROBE_ROWS], &x[i]);
}

static void draw_probes(csy_context *ctx, index_t n, const cx *a, cx *probes)
{
    for (index_t j = 0; j < n; j++)
        for (index_t p = 0; p < PROBES; p++)
            GENERIC(draw_probe_entry)(ctx, &probes[p + j * PROBE_ROWS]);
    for (index_t j = 0; j < n; j++)
        apply_probes(PROBES, n, probes, &a[j * n], &probes[PROBES + j * PROBE_ROWS]);
}

/* `scratch` has PROBE_ROWS elements. */
static void estimate_errors(const csy_context *ctx, cx *probes, cx *scratch, pairs_t *pairs)
{
    for (index_t j = 0; j < pairs->count; j++) {
        cx *sketch = pairs->x ? scratch : &probes[j * PROBE_ROWS];
        mag_t length_squared = pairs->x ? 0 : GENERIC(probed_length_squared)(PROBING, sketch);
        pairs->condition[j] = length_squared;
        if (pairs->x) {
            cx *x = &pairs->x[j * pairs->ldx];
            pairs->condition[j] =
                GENERIC(normalize)(ctx, pairs->rows, x, mag_condition_limit(ctx->bits));
            length_squared = GENERIC(norm_squared)(pairs->rows, x);
            apply_probes(PROBE_ROWS, pairs->rows, probes, x, sketch);
        }
        pairs->residual[j] =
            GENERIC(probed_residual)(PROBING, sketch, &pairs->w[j], length_squared, pairs->norm);
    }
}

static void reverse(const csy_context *ctx, index_t count, cx *x, index_t stride)
{
    cx *temp = CX_TEMP(ctx);
    for (index_t i = 0; i < count / 2; i++)
        cx_swap(&x[i * stride], &x[(count - 1 - i) * stride], temp);
}

static void reverse_columns(const csy_context *ctx, index_t n, carried_t carried)
{
    for (index_t i = 0; i < carried.rows; i++)
        reverse(ctx, n, &carried.y[i], carried.ld);
}

/* QR is QL on the matrix with its rows and columns in reverse order. */
static int diagonalize(csy_context *ctx, cx *a, carried_t carried, pairs_t *pairs)
{
    index_t n = pairs->count;
    int method = ctx->options.method;
    if (method == CSYM_PLAIN_QL || method == CSYM_PLAIN_QR) {
        csy_enter_stage(ctx, &ctx->report.seconds_iterate);
        if (method == CSYM_PLAIN_QR) {
            reverse(ctx, n * n, a, 1);
            reverse_columns(ctx, n, carried);
        }
        return ON_WIDTH(plain_ql)(ctx, n, a, pairs->norm, pairs->w, carried);
    }
    tridiagonal_t t = {n, pairs->w, cx_array(ctx, n)};
    if (!t.e)
        return CSYM_NO_MEMORY;
    CSY_TRY(ON_WIDTH(tridiagonalize)(ctx, a, n, pairs->norm, t, carried));
    csy_enter_stage(ctx, &ctx->report.seconds_iterate);
    if (method == CSYM_TEXTBOOK_QR) {
        reverse(ctx, n, t.d, 1);
        reverse(ctx, n - 1, t.e, 1);
        reverse_columns(ctx, n, carried);
    }
    return ON_WIDTH(ql)(ctx, t, pairs->norm, carried);
}

int ON_WIDTH(papers_loops)(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    index_t n = problem->a.n;
    cx *a = cx_array(ctx, n * n), *probes = cx_array(ctx, PROBE_ROWS * (n + 1));
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    pairs->norm = GENERIC(load_input)(&problem->a, a, n);
    draw_probes(ctx, n, a, probes);
    carried_t carried = {probes, PROBE_ROWS, PROBE_ROWS};
    if (problem->vectors) {
        carried = (carried_t){pairs->x, n, pairs->ldx};
        for (index_t j = 0; j < n; j++)
            for (index_t i = 0; i < n; i++)
                cx_set_mag(&pairs->x[i + j * pairs->ldx], i == j, 0);
    }
    CSY_TRY(diagonalize(ctx, a, carried, pairs));
    estimate_errors(ctx, probes, &probes[PROBE_ROWS * n], pairs);
    return CSYM_SUCCESS;
}
