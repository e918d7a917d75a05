/* Plain decimal numbers to doubles, quickly, and correctly rounded. */
#pragma once

/* Reads a number such as -1.5e-3 from the start of `text`, and returns the rest. NULL if there is
 * none, or if a double cannot hold it with all its bits. */
const char *scan_double(const char *text, double *value);
