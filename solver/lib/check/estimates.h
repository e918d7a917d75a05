/* The error estimates that are delivered, in any precision. */
#pragma once

#include "base/problem.h"

/* Of pair j, on the scaled problem. */
mag_t GENERIC(error_estimate)(const csy_context *ctx, const pairs_t *pairs, index_t j);
