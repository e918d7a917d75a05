/* The statements and figures of Noble, Lubasch and Jentschura, checked with the solver. */
#pragma once

#include "numbers/message.h"

typedef struct {
    char claim[96];
    char found[160];
    bool holds;
} finding_t;

typedef void finding_handler_t(const finding_t *finding, void *data);

/* The spectrum and wave functions, in double precision. */
bool check_paper_statements(finding_handler_t *handle, void *data, message_t *why);

/* The four eigenvalues, to 60 decimals: from the whole spectrum, by the paper's reduction and QL
 * iteration, or else alone. The paper's basis is 1000. */
bool check_paper_digits(long basis, bool all_values, finding_handler_t *handle, void *data,
                        message_t *why);
