/* .npy files that all processes read and write at once. Each has whole columns. */
#pragma once

#include "mpi/processes.h"

/* On a grid of one row. After success, `why` is empty or holds a warning. */
bool read_shared_matrix(const char *path, int context, bool symmetrize, dealt_matrix_t *a,
                        message_t *why);

/* The file appears whole or not at all. */
bool write_shared_matrix(const char *path, const dealt_matrix_t *x, message_t *why);
