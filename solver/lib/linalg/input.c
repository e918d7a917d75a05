#include "linalg/input.h"
#include "linalg/vectors.h"

int GENERIC(scan_input)(symmetric_t *input)
{
    long exponent = LONG_MIN;
    index_t stored = input->banded ? input->bandwidth : input->n;
    input->bandwidth = 0;
    for (index_t j = 0; j < input->n; j++) {
        index_t length = min_index(stored, input->upper ? j : input->n - 1 - j) + 1;
        index_t first = input->upper ? j + 1 - length : j;
        const cx *column = &input->entries[first + j * input->ld];
        exponent = max_index(exponent, cx_largest_exponent(length, column));
        if (exponent == LONG_MAX)
            return CSYM_NOT_FINITE;
        for (index_t reach = length - 1; reach > input->bandwidth; reach--)
            if (!cx_is_zero(&column[input->upper ? length - 1 - reach : reach]))
                input->bandwidth = reach;
    }
    input->exponent = exponent == LONG_MIN ? 0 : exponent;
    return CSYM_SUCCESS;
}

mag_t GENERIC(load_input)(const symmetric_t *input, cx *full, index_t ld)
{
    mag_t sum = 0;
    for (index_t j = 0; j < input->n; j++) {
        for (index_t i = 0; i < input->n; i++) {
            if (input->banded && max_index(i - j, j - i) > input->bandwidth)
                cx_set_mag(&full[i + j * ld], 0, 0);
            else
                cx_scale(&full[i + j * ld], symmetric_entry(input, i, j), -input->exponent);
        }
        sum += GENERIC(norm_squared)(input->n, &full[j * ld]);
    }
    return mag_sqrt(sum);
}

int GENERIC(equilibrate)(csy_context *ctx, const symmetric_t *input, long *exponents)
{
    enum { MAX_PASSES = 24 }; /* each halves the distance from the goal */
    CSY_SCOPE(ctx);
    index_t n = input->n;
    long *largest = CSY_NEW(ctx, long, n);
    if (!largest)
        return CSYM_NO_MEMORY;
    for (index_t j = 0; j < n; j++)
        exponents[j] = 0;
    bool changed = true;
    for (int pass = 0; pass < MAX_PASSES && changed; pass++) {
        for (index_t j = 0; j < n; j++) {
            largest[j] = LONG_MIN;
            for (index_t i = max_index(0, j - input->bandwidth); i <= j; i++) {
                long own = cx_largest_exponent(1, symmetric_entry(input, i, j));
                own += own == LONG_MIN ? 0 : exponents[i] + exponents[j] - input->exponent;
                largest[i] = max_index(largest[i], own);
                largest[j] = max_index(largest[j], own);
            }
        }
        changed = false;
        for (index_t j = 0; j < n; j++) {
            long step = largest[j] == LONG_MIN ? 0 : -largest[j] / 2;
            exponents[j] += step;
            changed |= step != 0;
        }
    }
    return CSYM_SUCCESS;
}
