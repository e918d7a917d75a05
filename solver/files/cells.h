/* Splits a line of a plain table into cells that parse_complex can read. */
#pragma once

#include <stdbool.h>

/* The separator that a line appears to use: ';', ',' or ' ' (any blanks). */
char guess_separator(const char *line);

/* Drops comments, brackets, blanks inside numbers and empty cells at the end. */
void tidy_line(char *line);

typedef struct {
    bool decimal_comma; /* some number has one */
    bool decimal_point;
    bool surely_decimal; /* some comma cannot be a thousands separator, as that of 1,234 can */
} marks_t;

/* Cuts the next cell off a tidied line, with decimal commas as points; NULL at the end. */
char *next_cell(char **rest, char separator, marks_t *marks);
