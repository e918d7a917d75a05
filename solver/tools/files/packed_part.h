/* MATLAB stores each part of a sparse matrix in the narrowest type that holds it. libmatio converts
 * the imaginary part to the real part's type, which may not hold it. So that part is read here. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

typedef struct {
    int type; /* as MAT-files and libmatio number them */
    size_t bytes;
    void *data; /* in this machine's byte order; the caller frees it */
} packed_part_t;

/* Of a complex sparse matrix that is this element of a file of version 5, counted from 0. */
bool read_imaginary_part(const char *path, long position, packed_part_t *part);

/* libmatio gives zeros for what a file of version 5 lacks, so its elements' lengths are added up.
 */
bool is_whole_mat_file(const char *path, off_t size);
