/* What `compare` runs unless it is told otherwise. */
#pragma once

#include "suite/selection.h"

enum {
    QUICK = 1,    /* also in the short list */
    THREADED = 2, /* on two threads as well as on one */
    LONG = 4      /* timed, but not counted */
};

typedef struct {
    const char *route; /* that gives its result */
    unsigned marks;
    selection_text_t text;
} gate_case_t;

/* The selection of one matrix, method and job, with the seed and kernels of `given`. */
selection_text_t text_of_case(const gate_case_t *c, const selection_text_t *given);

/* It ends with a NULL route. */
extern const gate_case_t gate_cases[];
