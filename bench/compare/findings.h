/* What a finished trial shows of one new build. */
#pragma once

#include "compare/trial.h"

typedef struct {
    const char *regression; /* "crash", "accuracy", "time", "instructions", "memory" or "" */
    const char *stage;      /* that has grown most in a slower build, or "" */
    double memory_growth;
    message_t route_change; /* empty if there is none */
    message_t absence;      /* why it was not compared */
} findings_t;

findings_t findings_of(const trial_t *trial, int build);
