#include "linalg/input.h"
#include "linalg/forms.h"

static int scan_columns(symmetric_t *input)
{
    long exponent = cx_largest_exponent(input->starts[input->n], input->entries);
    input->bandwidth = 0;
    for (index_t j = 0; j < input->n; j++)
        input->bandwidth = max_index(input->bandwidth, input->rows[input->starts[j + 1] - 1] - j);
    input->exponent = exponent == LONG_MIN ? 0 : exponent;
    return exponent == LONG_MAX ? CSYM_NOT_FINITE : CSYM_SUCCESS;
}

int GENERIC(scan_input)(symmetric_t *input)
{
    if (input->storage == AS_COLUMNS)
        return scan_columns(input);
    long exponent = LONG_MIN;
    symmetric_t stored = *input;
    stored.bandwidth = input->storage == AS_BAND ? input->bandwidth : input->n;
    input->bandwidth = 0;
    for (index_t j = 0; j < input->n; j++) {
        index_t length = stored_column(&stored, j).length;
        const cx *column = stored_column(&stored, j).entries;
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
            if (input->storage == AS_BAND && max_index(i - j, j - i) > input->bandwidth)
                cx_set_mag(&full[i + j * ld], 0, 0);
            else
                cx_scale(&full[i + j * ld], symmetric_entry(input, i, j), -input->exponent);
        }
        sum += GENERIC(norm_squared)(input->n, &full[j * ld]);
    }
    return mag_sqrt(sum);
}
