/* The caller's matrix, on the caller's grid. */
#include "check/check.h"
#include "distributed/shares.h"

#include <string.h>

/* Runs a statement for each scaled `entry` (i, j) that this process holds of the triangle. */
#define FOR_EACH_GIVEN(given, statement)                                                     \
    do {                                                                                     \
        dealt_t rows, columns;                                                               \
        deal_of((given)->desc, &rows, &columns);                                             \
        index_t height = dealt_length(rows, (given)->n);                                     \
        for (index_t right = 0; right < dealt_length(columns, (given)->n); right++) {        \
            for (index_t down = 0, j = dealt_index(columns, right); down < height; down++) { \
                index_t i = dealt_index(rows, down);                                         \
                if ((given)->upper ? i > j : i < j)                                          \
                    continue;                                                                \
                cx entry;                                                                    \
                cx_scale(&entry, &(given)->entries[down + right * (given)->desc[DESC_LLD]],  \
                         -(given)->exponent);                                                \
                statement;                                                                   \
            }                                                                                \
        }                                                                                    \
    } while (0)

int csy_scan_given(const team_t *team, given_t *given)
{
    long exponent = LONG_MIN;
    given->exponent = 0;
    FOR_EACH_GIVEN(given, exponent = max_index(exponent, cx_largest_exponent(1, &entry)));
    MPI_Allreduce(MPI_IN_PLACE, &exponent, 1, MPI_LONG, MPI_MAX, team->comm);
    given->exponent = exponent == LONG_MIN ? 0 : exponent;
    return exponent == LONG_MAX ? CSYM_NOT_FINITE : CSYM_SUCCESS;
}

double csy_load_given(const team_t *team, const given_t *given, const shared_t *a, view_t scratch)
{
    index_t n = given->n, count = columns_of(team, a, team->rank),
            width = (index_t)SHARED_BLOCK * team->size;
    shared_t mirror = csy_dealt_in(team, n, n, scratch);
    csy_copy_between(team, n, given->entries, given->desc, a->own.data, a->desc);
    for (index_t k = 0; k < count; k++) {
        cx *column = column_of(a->own, k);
        for (index_t i = 0, j = global_column(team, a, team->rank, k); i < n; i++)
            cx_scale(&column[i], (given->upper ? i > j : i < j) ? &(cx){0} : &column[i],
                     -given->exponent);
        for (index_t i = 0; i < n; i++)
            column_of(scratch, k)[i] = 0;
    }
    for (index_t left = 0; left < n; left += width)
        pztranu_(INT(n), INT(min_index(width, n - left)), COMPLEX(1), a->own.data, INT(left + 1),
                 INT(1), a->desc, COMPLEX(0), scratch.data, INT(1), INT(left + 1), mirror.desc);
    double sum = 0;
    for (index_t k = 0; k < count; k++) {
        column_of(scratch, k)[global_column(team, a, team->rank, k)] = 0;
        add_multiple(n, 1, column_of(scratch, k), column_of(a->own, k));
        sum += length_squared(n, column_of(a->own, k));
    }
    add_up(team, 1, &sum);
    return sqrt(sum);
}

static void add_images(index_t n, index_t i, index_t j, cx entry, index_t count, const cx *x, cx *y)
{
    for (index_t k = 0; k < count * n; k += n) {
        y[k + i] += times(entry, x[k + j]);
        y[k + j] += i == j ? 0 : times(entry, x[k + i]);
    }
}

/* For vectors that are the same on all processes. */
static int apply_given(void *data, int count, const void *x, void *y)
{
    const shares_t *shares = data;
    memset(y, 0, (size_t)(count * shares->n) * sizeof(cx));
    FOR_EACH_GIVEN(shares->given, add_images(shares->n, i, j, entry, count, x, y));
    add_up(shares->team, 2 * shares->n * count, y);
    return 0;
}

/* The traces of A, A^2 and A^H A. */
static void add_to_traces(cx entry, bool diagonal, long double _Complex traces[3])
{
    traces[0] += diagonal ? entry : 0;
    traces[1] += (diagonal ? 1 : 2) * times(entry, entry);
    traces[2] += (diagonal ? 1 : 2) * abs2(entry);
}

int csy_check_shares(shares_t *shares)
{
    csy_context *ctx = shares->team->ctx;
    long double _Complex own[3] = {0};
    FOR_EACH_GIVEN(shares->given, add_to_traces(entry, i == j, own));
    cx traces[] = {(cx)own[0], (cx)own[1], (cx)own[2]};
    add_up(shares->team, 6, (double *)traces);
    int fault = 0;
    product_t a = {apply_given, shares, .norm = sqrt(__real__ traces[2]), .failure = &fault};
    problem_t problem = {.a = {AS_PRODUCT, shares->n, .product = &a}};
    pairs_t values = values_of(shares);
    check_t check;
    CSY_TRY(csy_double_start_check(ctx, &problem, (weights_t){0}, &check));
    check.traces = traces;
    int status =
        csy_double_check_pairs(ctx, &check, shares->whole.values_only ? &values : &shares->own);
    return reunite(&shares->whole, status);
}
