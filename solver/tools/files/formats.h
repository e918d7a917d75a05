/* What the readers of the three formats share. */
#pragma once

#include "files/read.h"
#include "files/source.h"

typedef enum { GENERAL, SYMMETRIC, HERMITIAN, SKEW } symmetry_t;

typedef struct {
    source_t source;
    read_options_t options;
    matrix_t *a;
    message_t *why;
    mpc_ptr value;    /* scratch, at the working precision */
    int digits;       /* the most significant digits that any number has had */
    long stored_bits; /* of a binary file's numbers, or 0 */
    bool saw_nonzero;
    symmetry_t declared;  /* by a Matrix Market banner */
    unsigned char *given; /* for a list of entries: which places it has set */
} reader_t;

/* Checks the shape against the limits, and creates the matrix. */
bool reader_start(reader_t *reader, long long rows, long long columns);

/* The same for a list of entries, which starts as a narrow band if the caller keeps bands. */
bool reader_start_sparse(reader_t *reader, long long rows, long long columns);

/* Makes room for entry (i, j) of such a list and notes it. *repeated tells if it was given before,
 * and *mirrored if (j, i) was. */
bool reader_note_entry(reader_t *reader, long i, long j, bool *repeated, bool *mirrored);

/* Stores `value`, unless it is not finite in the working precision. */
bool reader_store(reader_t *reader, long i, long j);

/* The current line is the banner. */
bool read_matrix_market(reader_t *reader);
bool is_matrix_market_banner(const char *line);

bool read_numpy(reader_t *reader);

/* Reads lines up to the first row of numbers or a Matrix Market banner, then the rest. */
bool read_text(reader_t *reader);

/* Refuses a matrix that is not symmetric, and averages what differences it accepts. */
bool settle_symmetry(reader_t *reader);
