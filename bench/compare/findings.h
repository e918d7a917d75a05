/* What a finished trial shows of one new build. */
#pragma once

#include "compare/trial.h"

typedef struct {
    /* The first that is not accepted: "crash", "accuracy", "time", "instructions", "memory" or "".
     */
    const char *regression;
    message_t accepted; /* the others, with their reasons */
    const char *stage;  /* that has grown most in a slower build, or "" */
    double memory_growth;
    message_t route_change; /* empty if there is none */
    message_t absence;      /* why it was not compared */
} findings_t;

findings_t findings_of(const field_t *field, const trial_t *trial, int build);
