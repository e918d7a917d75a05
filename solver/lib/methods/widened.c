/* Solves with more digits, and rounds. Growth would use up most of single precision's, so it works
 * in double. Quad works in MPC, which is as quick as binary128 in software. */
#include "linalg/threads.h"
#include "methods/methods.h"

#if defined(CSY_SINGLE)
#define WIDE(name) csy_double_##name
#define set_wide(to, from, exponent) (*(to) = (double _Complex) * (from)*power_of_two(exponent))
#define set_narrow(to, from) (*(to) = (cx) * (from))
#define new_wide(ctx, count) CSY_NEW(ctx, double _Complex, count)
enum { ALWAYS_A_BAND = false };
#else
#include "methods/wide.h"
#define WIDE(name) csy_mpc_##name
#define set_wide(to, from, exponent) (cx_to_mpc(to, from), mpc_mul_2si(to, to, exponent, MPC_RNDNN))
#define set_narrow cx_from_mpc
#define new_wide csy_new_wide_numbers
enum { ALWAYS_A_BAND = true };
#endif

static int widen_columns(csy_context *ctx, const symmetric_t *a, WIDE(symmetric) * wide)
{
    *wide = (WIDE(symmetric)){AS_COLUMNS,
                              a->n,
                              new_wide(ctx, a->starts[a->n]),
                              .bandwidth = a->bandwidth,
                              .starts = a->starts,
                              .rows = a->rows};
    for (index_t k = 0; k < a->starts[a->n] && wide->entries; k++)
        set_wide(&wide->entries[k], &a->entries[k], -a->exponent);
    return wide->entries ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

static void widen_column(const symmetric_t *a, index_t j, const WIDE(symmetric) * wide)
{
    for (index_t i = j; i < min_index(a->n, j + wide->ld + 1); i++)
        set_wide(&wide->entries[i + j * wide->ld], symmetric_entry(a, i, j), -a->exponent);
}

static void narrow_vector(const WIDE(pairs) * found, index_t j, const pairs_t *pairs)
{
    for (index_t i = 0; i < pairs->rows; i++)
        set_narrow(&pairs->x[i + j * pairs->ldx], &found->x[i + j * found->ldx]);
}

/* A scaled lower triangle. The tuned routes read the storage as the caller's wish. */
static int widen(csy_context *ctx, const symmetric_t *a, WIDE(symmetric) * wide)
{
    if (a->storage == AS_COLUMNS)
        return widen_columns(ctx, a, wide);
    index_t n = a->n, ld = a->storage == AS_BAND || ALWAYS_A_BAND ? a->bandwidth : n;
    *wide =
        (WIDE(symmetric)){ld < n && !is_tuned(ctx) ? AS_BAND : a->storage, n,
                          new_wide(ctx, n * min_index(n, ld + 1)), ld, .bandwidth = a->bandwidth};
    FOR_EACH(ctx, j, wide->entries ? n : 0, 1, widen_column(a, j, wide));
    return wide->entries ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

int GENERIC(tuned)(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows, count = pairs->count;
    const selection_t *wanted = &problem->wanted;
    __auto_type point = new_wide(ctx, 1 + n * wanted->starts);
    WIDE(problem)
    wide = {.wanted = {wanted->kind, point, point + 1, n, wanted->starts, wanted->reach},
            .units = problem->units,
            .singular_b = problem->singular_b,
            .vectors = problem->vectors};
    CSY_TRY(point ? widen(ctx, &problem->a, &wide.a) : CSYM_NO_MEMORY);
    CSY_TRY(has_b(problem) ? widen(ctx, &problem->b, &wide.b) : CSYM_SUCCESS);
    set_wide(point, wanted->point, 0);
    for (index_t k = 0; k < n * wanted->starts; k++)
        set_wide(&point[1 + k], &wanted->start[k % n + k / n * wanted->ldstart], 0);
#if defined(CSY_SINGLE)
    csy_double_pairs found = {n,
                              count,
                              new_wide(ctx, count),
                              NULL,
                              n,
                              pairs->condition,
                              pairs->residual,
                              .error = pairs->error};
    if (problem->vectors)
        found.x = wide.a.storage == AS_DENSE ? wide.a.entries : new_wide(ctx, n * count);
    CSY_TRY(csy_exhausted(ctx) ? CSYM_NO_MEMORY : csy_double_tuned(ctx, &wide, &found));
#else
    csy_mpc_pairs found;
    CSY_TRY(csy_solve_wide(ctx, &wide, count, true, &found));
#endif
    pairs->count = count = min_index(count, found.count);
    pairs->norm = (mag_t)found.norm;
    pairs->norm_b = (mag_t)found.norm_b;
    for (index_t j = 0; j < count; j++) {
        set_narrow(&pairs->w[j], &found.w[j]);
        pairs->condition[j] = (mag_t)found.condition[j];
        pairs->residual[j] = (mag_t)found.residual[j];
        pairs->error[j] = (mag_t)found.error[j];
    }
    FOR_EACH(ctx, j, problem->vectors ? count : 0, 1, narrow_vector(&found, j, pairs));
    return CSYM_SUCCESS;
}
