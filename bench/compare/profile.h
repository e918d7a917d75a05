/* Each function's own instructions, from Callgrind's files. */
#pragma once

#include "numbers/message.h"

#include <stdio.h>

typedef struct function_cost function_cost_t;

/* The costs of one build less those of another. */
typedef struct {
    function_cost_t *functions;
    size_t count, room;
} profile_t;

/* Adds a file's costs, times `sign`. It must have been written without compressed names. */
bool add_to_profile(profile_t *profile, FILE *in, int sign, message_t *why);

/* The few that have grown most, with their growth as a share of `total`. */
void name_growth(profile_t *profile, double total, message_t *names);
void profile_free(profile_t *profile);
