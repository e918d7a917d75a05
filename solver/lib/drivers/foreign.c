#include "drivers/foreign.h"
#include "base/quad.h"
#include "linalg/input.h"
#include "sparse/sparse.h"

void GENERIC(read_number)(const csym_problem *given, const void *array, index_t k, cx *to)
{
    if (given->precision == CSYM_SINGLE)
        cx_set_mag(to, ((const float *)array)[2 * k], ((const float *)array)[2 * k + 1]);
    else if (given->precision == OWN_PRECISION)
        cx_set(to, (const cx *)array + k);
#if defined(CSY_MPC)
    else if (given->precision == CSYM_DOUBLE)
        cx_set_mag(to, ((const double *)array)[2 * k], ((const double *)array)[2 * k + 1]);
    for (int part = 0; part < 2 && given->precision == CSYM_QUAD; part++)
        csy_quad_to_mpfr(part ? to->im : to->re, ((const csym_quad *)array)[2 * k + part]);
#endif
}

/* Element k of a real array. */
static void write_real(const csym_problem *given, void *array, index_t k, const real_t *x)
{
#if defined(CSY_MPC)
    if (given->precision == CSYM_SINGLE)
        ((float *)array)[k] = mpfr_get_flt(x, MPFR_RNDN);
    else if (given->precision == CSYM_DOUBLE)
        ((double *)array)[k] = mpfr_get_d(x, MPFR_RNDN);
    else if (given->precision == CSYM_QUAD)
        ((csym_quad *)array)[k] = csy_quad_from_mpfr(x);
    else
        mpfr_set((mpfr_ptr)array + k, x, MPFR_RNDN);
#else
    if (given->precision == CSYM_SINGLE)
        ((float *)array)[k] = (float)*x;
    else
        ((double *)array)[k] = *x;
#endif
}

void GENERIC(write_number)(const csym_problem *given, void *array, index_t k, const cx *from)
{
    write_real(given, array, 2 * k, (const real_t *)from);
    write_real(given, array, 2 * k + 1, (const real_t *)from + 1);
}

int GENERIC(read_matrix)(csy_context *ctx, const csym_problem *given, csym_matrix matrix,
                         symmetric_t *to)
{
    static __typeof__(csy_double_compress_given) *const compress[] = {
        [CSYM_DOUBLE] = csy_double_compress_given,
        [CSYM_SINGLE] = csy_single_compress_given,
        [CSYM_QUAD] = csy_quad_compress_given,
        [CSYM_MPC] = csy_mpc_compress_given};
    CSY_TRY(compress[given->precision](ctx, given, &matrix));
    index_t count = matrix.starts[given->n];
    bool own = given->precision == OWN_PRECISION;
    *to = (symmetric_t){AS_COLUMNS, given->n, own ? (cx *)matrix.entries : cx_array(ctx, count),
                        .starts = matrix.starts, .rows = matrix.rows};
    for (index_t k = 0; k < count && to->entries && !own; k++)
        GENERIC(read_number)(given, matrix.entries, k, &to->entries[k]);
    return to->entries ? GENERIC(scan_input)(to) : CSYM_NO_MEMORY;
}

int GENERIC(spread_if_full)(csy_context *ctx, symmetric_t *m)
{
    bool full = 16 * (index_t)m->starts[m->n] > m->n * m->n;
    return full ? GENERIC(spread_columns)(ctx, m, NULL, m->n - 1) : CSYM_SUCCESS;
}

/* A csym_make_room, whose data is a context. The bounds lie in one array. */
static int make_room(void *context, csym_problem *problem)
{
    csy_context *ctx = context;
    problem->w = cx_array(ctx, problem->count);
    problem->x = cx_array(ctx, (index_t)problem->n * problem->count);
    problem->ldx = problem->n;
    problem->condition = cx_array(ctx, problem->count);
    problem->error = problem->condition ? (real_t *)problem->condition + problem->count : NULL;
    return csy_exhausted(ctx);
}

static mag_t bound_at(const csym_problem *problem, index_t k)
{
    const cx *both = (const cx *)problem->condition + k / 2;
    return k % 2 ? cx_imag(both) : cx_real(both);
}

static int solve_in_room(csy_context *ctx, csy_context *room, csym_problem problem, pairs_t *pairs)
{
    bool disk = problem.select == CSYM_WITHIN;
    problem.precision = OWN_PRECISION;
    problem.count = disk ? 1 : (int)csy_result_count(&problem);
    CSY_TRY(make_room(disk ? room : ctx, &problem) ? CSYM_NO_MEMORY : CSYM_SUCCESS);
    if (disk) {
        problem.make_room = make_room;
        problem.data = room;
    }
    CSY_WITH(ctx, bits, cx_working_bits(ctx));
    int status = GENERIC(drive)(ctx, &problem);
    CSY_TRY(status == CSYM_WARNING ? CSYM_SUCCESS : status);
    CSY_TRY(GENERIC(new_pairs)(ctx, pairs, problem.n, problem.count, disk));
    pairs->x = disk ? pairs->x : problem.x;
    for (index_t k = 0; disk && k < pairs->rows * pairs->count; k++)
        cx_set(&pairs->x[k], (cx *)problem.x + k);
    for (index_t j = 0; j < pairs->count; j++) {
        cx_set(&pairs->w[j], (cx *)problem.w + j);
        pairs->condition[j] = bound_at(&problem, j);
        pairs->error[j] = bound_at(&problem, pairs->count + j);
        pairs->residual[j] = 0;
    }
    return CSYM_SUCCESS;
}

/* A disk asks for room while the arena is in use, so it gets an arena of its own. */
int GENERIC(solve_own)(csy_context *ctx, csym_problem problem, pairs_t *pairs)
{
    csym_workspace arena = {0};
    csy_context room = *ctx;
    room.arena = &arena;
    csy_forget_result(&ctx->report);
    int status = solve_in_room(ctx, &room, problem, pairs);
    csy_arena_free(&arena);
    return status;
}

int GENERIC(write_pairs)(csy_context *ctx, csym_problem *given, const pairs_t *pairs, long exponent)
{
    cx *z = CX_TEMP(ctx);
    real_t *bound = (real_t *)z;
    ctx->report.found = (int)pairs->count;
    CSY_TRY(csy_ask_for_room(given, pairs->count));
    for (index_t j = 0; j < pairs->count; j++) {
        cx_scale(z, &pairs->w[j], exponent);
        GENERIC(write_number)(given, given->w, j, z);
        GENERIC(read_number)(given, given->w, j, z);
        if (cx_is_finite(&pairs->w[j]) && !cx_is_finite(z))
            return CSYM_OVERFLOW;
        for (index_t i = 0; given->x && i < pairs->rows; i++)
            GENERIC(write_number)
        (given, given->x, i + j * given->ldx, &pairs->x[i + j * pairs->ldx]);
        real_set_bound(bound, pairs->condition[j], 0);
        if (given->condition)
            write_real(given, given->condition, j, bound);
        real_set_bound(bound, pairs->error[j], exponent);
        if (given->error)
            write_real(given, given->error, j, bound);
    }
    return csy_status_of(&ctx->report);
}
