/* The smallest or largest real or imaginary parts of a large matrix, without all its eigenvalues.
 *
 * Those lie in a box, by Gershgorin's bounds for the real and for the imaginary part of A. The
 * search finds the ones nearest to the middle of the wanted side. It is complete once its disk
 * covers all of the box up to the last that is wanted. */
#include "base/tuning.h"
#include "drivers/foreign.h"
#include "drivers/others.h"
#include "linalg/input.h"
#include "methods/methods.h"

enum { SPARE_PAIRS = 6, GROWTH = 4, MAX_SEARCHES = 3 };

/* On the scale of the scaled matrices. Index 0 is for real parts. */
typedef struct {
    mag_t least[2], most[2];
    bool is_sure; /* with a B that is not diagonal and positive, it is only a guess */
} box_t;

static mag_t part_of(const csy_context *ctx, const symmetric_t *m, const cx *entry, int part)
{
    cx *scaled = CX_TEMP(ctx);
    cx_scale(scaled, entry, -m->exponent);
    return part ? cx_imag(scaled) : cx_real(scaled);
}

static int find_box(csy_context *ctx, const symmetric_t *a, const symmetric_t *b, box_t *box)
{
    CSY_SCOPE(ctx);
    index_t n = a->n;
    mag_t *radii = CSY_NEW(ctx, mag_t, n);
    *box = (box_t){{DBL_MAX, DBL_MAX}, {-DBL_MAX, -DBL_MAX}, b->bandwidth == 0};
    for (int part = 0; part < 2 && radii; part++) {
        for (index_t j = 0; j < n; j++)
            radii[j] = 0;
        for (index_t j = 0; j < n; j++) {
            column_t column = stored_column(a, j);
            for (index_t k = 1; k < column.length; k++) {
                mag_t size = mag_fabs(part_of(ctx, a, &column.entries[k], part));
                radii[j] += size;
                radii[row_in(column, k)] += size;
            }
            const cx *own = has_entries(b) ? symmetric_entry(b, j, j) : NULL;
            mag_t mass = own ? part_of(ctx, b, own, 0) : 1,
                  centre = part_of(ctx, a, column.entries, part);
            mag_t radius = radii[j] + 8 * DBL_EPSILON * (radii[j] + mag_fabs(centre));
            box->is_sure &= mass > 0 && (!own || cx_imag(own) == 0);
            if (mass > 0) {
                box->least[part] = mag_min(box->least[part], (centre - radius) / mass);
                box->most[part] = mag_max(box->most[part], (centre + radius) / mass);
            }
        }
        if (box->least[part] > box->most[part])
            box->least[part] = box->most[part] = 0;
    }
    return radii ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

/* Sorts the pairs from the most wanted on, and says whether none can be missing from the first. */
static int is_complete(csy_context *ctx, const csym_problem *given, const box_t *box, long exponent,
                       const cx *point, pairs_t *pairs, bool *complete)
{
    int along = given->select >= CSYM_SMALLEST_IMAG;
    selection_t wanted = {given->select, .point = point};
    cx *offset = CX_TEMP(ctx);
    mag_t reach = 0, depth = 0;
    CSY_TRY(GENERIC(put_wanted_first)(ctx, pairs, &wanted));
    for (index_t j = 0; j < pairs->count; j++) {
        mag_t error = mag_ldexp(pairs->error[j], (int)-exponent);
        cx_sub(offset, &pairs->w[j], point);
        cx_scale(offset, offset, -exponent);
        reach = mag_max(reach, cx_abs(offset) - error);
        if (j < given->count)
            depth = mag_max(depth, mag_fabs(along ? cx_imag(offset) : cx_real(offset)) + error);
    }
    *complete = box->is_sure && !ctx->report.unconfirmed && !ctx->report.on_edge &&
                hypotl(depth, (box->most[!along] - box->least[!along]) / 2) < reach;
    return CSYM_SUCCESS;
}

static int deliver_first(csy_context *ctx, csym_problem *given, bool complete, pairs_t *pairs)
{
    csym_report *report = &ctx->report;
    pairs->count = given->count;
    CSY_TRY(GENERIC(sort_pairs)(ctx, pairs));
    report->ill_conditioned = 0;
    for (index_t j = 0; j < pairs->count; j++) {
        bool ill_conditioned = pairs->condition[j] > mag_condition_limit(ctx->bits);
        pairs->error[j] = mag_ldexp(pairs->error[j], (int)(cx_working_bits(ctx) - ctx->bits));
        report->ill_conditioned += ill_conditioned;
        if (ill_conditioned) /* single precision's limit is lower than that of the search */
            GENERIC(normalize)(ctx, pairs->rows, &pairs->x[j * pairs->ldx], 0);
    }
    report->inaccurate = (int)min_index(report->inaccurate, pairs->count);
    report->not_orthogonal = (int)min_index(report->not_orthogonal, pairs->count);
    report->on_edge = 0;
    report->unconfirmed = !complete;
    return GENERIC(write_pairs)(ctx, given, pairs, 0);
}

/* The caller's inverse fixes the point, and nothing bounds the spectrum. */
static int search_with_products(csy_context *ctx, csym_problem *given)
{
    csym_problem nearest = *given;
    pairs_t pairs;
    nearest.select = CSYM_NEAREST;
    nearest.count = (int)min_index(given->n, GROWTH * (index_t)given->count + SPARE_PAIRS);
    CSY_TRY(GENERIC(solve_own)(ctx, nearest, &pairs));
    CSY_TRY(
        GENERIC(put_wanted_first)(ctx, &pairs, &(selection_t){given->select, .point = pairs.w}));
    return deliver_first(ctx, given, false, &pairs);
}

int GENERIC(search_end)(csy_context *ctx, csym_problem *given)
{
    CSY_SCOPE(ctx);
    CSY_WITH(ctx, work_bits, entry_bits(ctx));
    index_t n = given->n, count = 2 * (index_t)given->count + SPARE_PAIRS;
    bool dense = given->a && !given->a_starts && !given->a_diagonals;
    if (dense || !is_tuned(ctx) || n <= LARGEST_WHOLE_END || !krylov_pays(n, SPARSE_WIDTH, count))
        return CSY_GAVE_UP;
    if (given->a_product)
        return given->inverse && n > LARGEST_SPREAD_END ? search_with_products(ctx, given)
                                                        : CSY_GAVE_UP;
    symmetric_t a, b = {0};
    box_t box;
    CSY_TRY(GENERIC(read_matrix)(ctx, given, a_of(given), &a));
    CSY_TRY(given->b ? GENERIC(read_matrix)(ctx, given, b_of(given), &b) : CSYM_SUCCESS);
    CSY_TRY(find_box(ctx, &a, &b, &box));
    bool all_pay = all_values_pay(n, max_index(a.bandwidth, b.bandwidth));
    if (all_pay && !box.is_sure)
        return CSY_GAVE_UP;
    int along = given->select >= CSYM_SMALLEST_IMAG;
    mag_t side = (given->select - CSYM_SMALLEST_REAL) % 2 ? box.most[along] : box.least[along],
          middle = (box.least[!along] + box.most[!along]) / 2;
    cx *point = CX_TEMP(ctx);
    cx_set_mag(point, along ? middle : side, along ? side : middle);
    cx_scale(point, point, a.exponent - b.exponent);
    csym_problem nearest = pencil_of(n, as_given(&a), as_given(&b));
    nearest.select = CSYM_NEAREST;
    nearest.point = point;
    csy_mark start = csy_arena_mark(ctx->arena);
    for (int searches = 1;; searches++, count *= GROWTH) {
        pairs_t pairs;
        bool complete = false;
        nearest.count = (int)count;
        csy_arena_release(ctx->arena, start);
        int status = GENERIC(solve_own)(ctx, nearest, &pairs);
        CSY_TRY(all_pay && !csy_ends_solve(ctx, status) ? CSY_GAVE_UP : status);
        CSY_TRY(is_complete(ctx, given, &box, a.exponent - b.exponent, point, &pairs, &complete));
        bool last = searches == MAX_SEARCHES || !box.is_sure ||
                    !krylov_pays(n, SPARSE_WIDTH, GROWTH * count);
        if (complete || last)
            return complete || !all_pay ? deliver_first(ctx, given, complete, &pairs) : CSY_GAVE_UP;
    }
}
