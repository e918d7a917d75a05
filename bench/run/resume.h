#pragma once

#include "numbers/message.h"

#include <stddef.h>

/* What an interrupted run left in its CSV file. */
typedef struct {
    bool *finished; /* for each case of the sweep; the caller allocates */
    long count;
    bool any_failed;
    char *text; /* the header and the whole cases; NULL if there is no file. The caller frees it. */
} earlier_t;

/* Refuses a file from another sweep, build or machine, which `sweep` stands for. */
bool read_earlier_run(const char *path, const char *sweep, earlier_t *earlier, message_t *why);
