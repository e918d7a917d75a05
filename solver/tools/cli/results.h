/* What csym-solve writes. The writers fit write_whole_file. */
#pragma once

#include "numbers/solution.h"

typedef struct {
    const solution_t *solution;
    matrix_t grid; /* its ends, as the parts of one entry */
    long points;
    bool as_numpy; /* the vectors */
} results_t;

void write_eigenvalues(FILE *out, const void *results);
void write_eigenvectors(FILE *out, const void *results);
void write_wave_functions(FILE *out, const void *results);

/* For complex numbers by columns. */
enum { NUMPY_HEADER_BYTES = 128 };
void write_numpy_header(FILE *out, bool single, long rows, long columns);

/* The one-line warning for status 1. */
void describe_warning(const solution_t *solution, bool with_b, message_t *warning);

/* Adds to it which vectors have unit length. */
void name_unit_vectors(const solution_t *solution, bool advises_dual, message_t *warning);

/* On standard error. */
void print_report(const csym_report *report);
