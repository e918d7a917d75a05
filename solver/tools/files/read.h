/* The one reader of matrix files. It tells their formats apart by content. */
#pragma once

#include "numbers/limits.h"

typedef enum { BOTH_TRIANGLES, LOWER, UPPER } triangle_t;

typedef struct {
    precision_t precision;
    bool symmetrize;      /* take (A + A^T) / 2, however far apart they are */
    job_t job;            /* for the storage, and the check on memory */
    const char *variable; /* the matrix to take from a file with several; or NULL */
    triangle_t triangle;  /* the only one that counts */
} read_options_t;

/* From the texts of --triangle and --symmetrize, each of which may be NULL. */
bool parse_triangle(const char *text, const char *symmetrize, triangle_t *triangle, message_t *why);

/* For the programs' help. */
#if CSYM_HAS_ZLIB
#define PACKED_FORMATS \
    "All but .npz and .mat may be in .gz, and Matrix Market in SuiteSparse's .tar.gz.\n"
#else
#define PACKED_FORMATS ""
#endif
#define FILE_FORMATS                                                                              \
    "FILE is Matrix Market, Harwell- or Rutherford-Boeing, PETSc's binary, NumPy's .npy or "      \
    ".npz,\n"                                                                                     \
    "a MATLAB .mat file or literal, Octave's text, a table or CSV, or a list of row, column and " \
    "value.\n" PACKED_FORMATS

/* `path` may be "-" for standard input. After success, `why` is empty or holds a warning. */
bool read_matrix_file(const char *path, read_options_t options, matrix_t *a, message_t *why);
bool read_matrix_stream(FILE *in, read_options_t options, matrix_t *a, message_t *why);
