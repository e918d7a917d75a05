/* Spoiled copies of a result, for the final check. spoils.c is compiled for double and for MPC. */
#pragma once

#include "check/check.h"

typedef enum { MOVED, DOUBLED, LEFT_OUT, UNDERRATED, SPOILS } spoil_t;

/* Sets a bit in *tried for each kind that applies, and returns those that the check has let pass.
 */
unsigned GENERIC(try_spoils)(csy_context *ctx, const check_t *check, const pairs_t *pairs,
                             unsigned *tried);
