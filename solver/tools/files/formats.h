/* What the readers of the formats share. */
#pragma once

#include "files/far_entries.h"
#include "files/read.h"
#include "files/source.h"

typedef enum { GENERAL, SYMMETRIC, HERMITIAN, SKEW } symmetry_t;

typedef struct {
    source_t *source;
    const char *path; /* of a regular file that the source reads as it is; else NULL */
    read_options_t options;
    matrix_t *a;
    message_t *why;
    message_t remark; /* what the user should know, whether or not the matrix is accepted */
    mpc_ptr value;    /* scratch, at the working precision */
    int digits;       /* the most significant digits that any number has had */
    long stored_bits; /* of a binary file's numbers, or 0 */
    bool saw_nonzero;
    bool has_variables;   /* the format names its matrices */
    symmetry_t declared;  /* by a heading */
    long empty_line;      /* of a table, the first with an empty cell that may explain a failure */
    unsigned char *given; /* for a list of entries: which places it has set */
    far_entries_t far;
} reader_t;

/* ---- entries.c ---- */

/* Checks the shape against the limits, and creates the matrix. */
bool reader_start(reader_t *reader, long long rows, long long columns);

/* The same for a list of entries, which starts as a narrow band if the caller keeps bands. */
bool reader_start_sparse(reader_t *reader, long long rows, long long columns);

/* After the last entry: gives the matrix the storage that suits its pattern and the job. */
bool reader_finish(reader_t *reader);

/* Puts the line number, if the format has lines, before the message in `why`. Returns false. */
bool reader_fail_at_line(const reader_t *reader);

/* Makes room for entry (i, j) of such a list and notes it. *repeated tells if it was given before,
 * and *mirrored if (j, i) was. */
bool reader_note_entry(reader_t *reader, long i, long j, bool *repeated, bool *mirrored);

/* Checks the indices, which count from 0, and adds `value` to that entry of the list. */
bool reader_add_entry(reader_t *reader, long long i, long long j);

/* Whether `value`, as entry (i, j), is finite in the working precision. */
bool reader_accepts(reader_t *reader, long i, long j);
bool reader_store(reader_t *reader, long i, long j);

/* What the declared symmetry makes of `value` in the other triangle. */
void mirror_value(const reader_t *reader, mpc_ptr to);

/* Stores `value` and, if a symmetry is declared, its mirror image. */
bool reader_store_with_mirror(reader_t *reader, long i, long j);

/* The same for an entry of a list. Programs disagree on whether repeated entries add up, so they
 * are refused. A symmetric file may give both triangles, which are then compared. */
bool reader_list_entry(reader_t *reader, long i, long j);

/* Stores `value` without that test. */
void reader_put(reader_t *reader, long i, long j);

void add_remark(reader_t *reader, const message_t *remark);

/* ---- read.c ---- */

typedef enum { WHOLE_FILE, UNPACKED, MEMBER } depth_t;

/* Reads a stream in any format that may stand at this depth. */
bool read_stream(reader_t *reader, pull_t *pull, void *state, depth_t depth);

/* A new file's descriptor, or -1. Its path is to be freed in either case. */
int open_scratch_file(char **path);

/* ---- One file for each format ---- */

/* The current line is the banner. */
bool read_matrix_market(reader_t *reader);
bool is_matrix_market_banner(const char *line);

/* The current line is the first of Octave's comments that says so. The line before may have given a
 * name. */
bool read_octave(reader_t *reader, const char *name);
bool is_octave_heading(const char *line, bool after_name);

bool read_matlab4(reader_t *reader);
bool is_matlab4(const source_t *source);

bool read_petsc(reader_t *reader);
bool is_petsc(const source_t *source);

bool read_boeing(reader_t *reader);
bool is_boeing(const source_t *source);

bool read_gzip(reader_t *reader);
bool read_tar(reader_t *reader);
bool read_numpy(reader_t *reader);

/* These need a regular file. */
bool read_npz(reader_t *reader, const char *path);
bool read_matlab(reader_t *reader, const char *path);

/* Reads lines up to the first row of numbers or the heading of another format, then the rest. */
bool read_text(reader_t *reader);

/* ---- triangle.c and symmetry.c ---- */

const char *triangle_name(triangle_t triangle);

/* The one triangle that has entries beside the diagonal, if the other has none. */
triangle_t lone_triangle(const matrix_t *a);

/* Copies the triangle that was asked for, if any, over the other. */
bool mirror_triangle(reader_t *reader);

/* Refuses a matrix that is not symmetric, and averages what differences it accepts. */
bool settle_symmetry(reader_t *reader);

/* An asymmetry of up to 2^6 eps times the largest entry is rounding. */
enum { ROUNDING_BITS = 6 };
