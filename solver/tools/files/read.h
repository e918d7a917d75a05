/* The one reader of matrix files. It tells their formats apart by content. */
#pragma once

#include "numbers/limits.h"

typedef struct {
    precision_t precision;
    bool symmetrize;      /* take (A + A^T) / 2, however far apart they are */
    job_t job;            /* for the storage, and the check on memory */
    const char *variable; /* the matrix to take from a file with several; or NULL */
} read_options_t;

/* `path` may be "-" for standard input. After success, `why` is empty or holds a warning. */
bool read_matrix_file(const char *path, read_options_t options, matrix_t *a, message_t *why);
bool read_matrix_stream(FILE *in, read_options_t options, matrix_t *a, message_t *why);
