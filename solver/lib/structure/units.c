/* The units in which a pencil's rows have one size. The search starts from the diagonals, which
 * scale with the units, so it ends in the same place whatever units it was given. */
#include "structure/rows.h"

enum { MAX_PASSES = 12, MAX_REACH = 4 /* from a row without a diagonal to one that has it */ };

/* A pass that changes no factor by more than this is the last. */
#define SETTLED 1.1

typedef struct {
    const csy_context *ctx;
    symmetric_t a, b;
    mag_t *factors, *a_rows, *b_rows;
    mag_t ratio;            /* a typical eigenvalue, by which B counts beside A */
    long double of_largest; /* the ratio of their largest entries, nearly */
} balance_t;

/* The geometric mean, over the rows that have both. One matrix may stand in for a zero with a tiny
 * number, as on walls or in a potential's tail. Such a row would drag the mean away from every
 * eigenvalue that the caller's norms can resolve. */
static void find_ratio(balance_t *s)
{
    double sum = 0, count = 0;
    mag_t eps = mag_epsilon(max_index(s->ctx->bits, DBL_MANT_DIG));
    for (index_t i = 0; i < s->a.n; i++) {
        long double ratio = (long double)s->a_rows[i] / s->b_rows[i] / s->of_largest;
        if (s->a_rows[i] > 0 && s->b_rows[i] > 0 && ratio > eps && ratio < 1 / eps) {
            sum += (double)log2l(ratio * s->of_largest);
            count++;
        }
    }
    s->ratio = count > 0 ? (mag_t)exp2l(sum / count) : s->ratio;
}

static void sum_rows(balance_t *s)
{
    GENERIC(row_sizes)(s->ctx, &s->a, SUM_OF_ROW, s->factors, s->a_rows);
    GENERIC(row_sizes)(s->ctx, &s->b, SUM_OF_ROW, s->factors, s->b_rows);
}

static void start_from_diagonals(balance_t *s)
{
    cx *entry = CX_TEMP(s->ctx);
    index_t n = s->a.n, unknown = 0;
    for (index_t i = 0; i < n; i++) {
        cx_scale(entry, symmetric_entry(&s->a, i, i), -s->a.exponent);
        s->a_rows[i] = cx_size(entry);
        cx_scale(entry, symmetric_entry(&s->b, i, i), -s->b.exponent);
        s->b_rows[i] = cx_size(entry);
    }
    find_ratio(s);
    for (index_t i = 0; i < n; i++) {
        mag_t size = s->a_rows[i] + s->ratio * s->b_rows[i];
        s->factors[i] = size > DBL_MIN ? 1 / mag_sqrt(size) : 0;
        unknown += s->factors[i] == 0;
    }
    /* A constraint takes its unit from the unknowns that it binds. */
    for (int reach = 1; reach <= MAX_REACH && unknown; reach++) {
        sum_rows(s);
        for (index_t i = unknown = 0; i < n; i++) {
            mag_t size = s->a_rows[i] + s->ratio * s->b_rows[i];
            if (s->factors[i] == 0)
                s->factors[i] = size > DBL_MIN ? 1 / size : reach == MAX_REACH;
            unknown += s->factors[i] == 0;
        }
    }
}

int GENERIC(find_units)(csy_context *ctx, const problem_t *problem, long lead, long *exponents,
                        long *b_exponent)
{
    CSY_SCOPE(ctx);
    index_t n = problem->a.n;
    mag_t *all = CSY_NEW(ctx, mag_t, 3 * n), change = DBL_MAX;
    if (!all)
        return CSYM_NO_MEMORY;
    balance_t s = {ctx, problem->a, problem->b, all, all + n, all + 2 * n, 1, ldexpl(1, (int)lead)};
    start_from_diagonals(&s);
    /* Sinkhorn and Knopp's iteration evens out what a diagonal has by chance. */
    for (int pass = 0; pass < MAX_PASSES && change > SETTLED; pass++) {
        sum_rows(&s);
        find_ratio(&s);
        mag_t least = DBL_MAX, most = 0;
        for (index_t i = 0; i < n; i++) {
            mag_t size = mag_sqrt(s.factors[i] * (s.a_rows[i] + s.ratio * s.b_rows[i]));
            s.factors[i] /= size > 0 ? size : 1;
            least = size > 0 ? mag_min(least, size) : least;
            most = mag_max(most, size);
        }
        change = most / least;
    }
    for (index_t i = 0; i < n; i++)
        exponents[i] =
            ilogbl(s.factors[0]) + ilogbl((long double)s.factors[i] / s.factors[0] * M_SQRT2);
    *b_exponent = ilogbl(s.ratio);
    return CSYM_SUCCESS;
}
