/* Regressions that a maintainer intends, each with its limit and its reason. */
#pragma once

#include "numbers/message.h"

typedef enum { LESS_ACCURATE, TAKES_LONGER, TAKES_MORE_MEMORY, CRASHES } harm_t;

typedef struct acceptance acceptance_t;

/* Reads a file of the lines that docs/regressions.md describes, into a list. */
bool read_acceptances(const char *path, acceptance_t **list, message_t *why);

/* The reason for this harm by this factor in the named case, or NULL. */
const char *reason_for(const acceptance_t *list, harm_t harm, double factor, const char *name);
void free_acceptances(acceptance_t *list);
