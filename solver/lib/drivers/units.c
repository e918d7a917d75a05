/* A pencil is solved in units of its own, which differ from the caller's by powers of two. */
#include "drivers/drive.h"
#include "linalg/forms.h"
#include "linalg/input.h"
#include "sparse/sparse.h"
#include "structure/rows.h"

/* Units that differ by no more stay the caller's, in which the thresholds are promised. */
enum { HARMLESS_BITS = 2 };

/* M becomes a copy of 2^shift D M D. */
static int change_units(csy_context *ctx, symmetric_t *m, const long *exponents, long shift)
{
    if (m->storage == AS_COLUMNS) {
        CSY_TRY(GENERIC(scale_columns)(ctx, m, exponents, shift));
        return GENERIC(scan_input)(m);
    }
    index_t n = m->n, ld = m->storage == AS_BAND ? m->bandwidth : n;
    symmetric_t copy = {m->storage, n, cx_array(ctx, n * min_index(n, ld + 1)), ld,
                        .bandwidth = m->bandwidth};
    if (!copy.entries)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++)
        for (index_t i = j; i < min_index(n, j + ld + 1); i++)
            cx_scale(&copy.entries[i + j * ld], symmetric_entry(m, i, j),
                     exponents[i] + exponents[j] + shift);
    *m = copy;
    return GENERIC(scan_input)(m);
}

int GENERIC(enter_units)(csy_context *ctx, problem_t *problem, units_t *units)
{
    index_t n = problem->a.n;
    selection_t *wanted = &problem->wanted;
    long *exponents = CSY_NEW(ctx, long, n), b_exponent = 0;
    problem_t sized = *problem;
    if (sizeof(real_t) <
        sizeof(double)) /* their sizes are in range as they are, but may not be once scaled */
        sized.a.exponent = sized.b.exponent = 0;
    long lead = problem->a.exponent - sized.a.exponent - (problem->b.exponent - sized.b.exponent);
    CSY_TRY(exponents ? GENERIC(find_units)(ctx, &sized, lead, exponents, &b_exponent)
                      : CSYM_NO_MEMORY);
    long least = exponents[0], most = least;
    for (index_t i = 1; i < n; i++) {
        least = min_index(least, exponents[i]);
        most = max_index(most, exponents[i]);
    }
    if (most - least <= HARMLESS_BITS)
        return CSYM_SUCCESS;
    problem->units = units->exponents = exponents;
    b_exponent -= sized.b.exponent;
    units->a = sized.a.exponent;
    units->b = (b_exponent & 1) - b_exponent;
    CSY_TRY(change_units(ctx, &problem->a, exponents, -units->a));
    CSY_TRY(change_units(ctx, &problem->b, exponents, -units->b));
    cx *start = cx_array(ctx, n * wanted->starts);
    for (index_t k = 0; start && k < n * wanted->starts; k++)
        cx_scale(&start[k], &wanted->start[k % n + k / n * wanted->ldstart],
                 exponents[0] - exponents[k % n]);
    wanted->start = start;
    wanted->ldstart = n;
    return start ? CSYM_SUCCESS : CSYM_NO_MEMORY;
}

void GENERIC(leave_units)(const csy_context *ctx, const units_t *units, bool unit_length, index_t n,
                          cx *x)
{
    long exponent = units->b / 2; /* X^T B X = I was reached for the scaled B */
    if (unit_length && !units->exponents)
        return;
    for (index_t i = 0; unit_length && i < n; i++) {
        long own =
            cx_is_zero(&x[i]) ? LONG_MIN : cx_largest_exponent(1, &x[i]) + units->exponents[i];
        exponent = i ? max_index(exponent, own) : own;
    }
    for (index_t i = 0; i < n && exponent != LONG_MIN && (exponent || units->exponents); i++)
        cx_scale(&x[i], &x[i], (units->exponents ? units->exponents[i] : 0) - exponent);
    if (unit_length && exponent != LONG_MIN)
        GENERIC(normalize)(ctx, n, x, 0);
}
