/* libmatio's walk through a MAT-file of version 7.3 ends at a function handle or an object, even
 * inside a structure. Such a file is an HDF5 file, so it gets one with links to the rest alone. */
#pragma once

#include "files/variables.h"

/* Offers the variables that it leaves out, and returns a temporary file's name, to be unlinked and
 * freed. NULL if there is nothing to leave out, or if that fails. */
char *view_without_objects(const char *path, choice_t *choice);
