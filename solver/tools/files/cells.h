/* Splits a line of a plain table into cells that parse_complex can read. */
#pragma once

#include "numbers/notation.h"

/* The separator that a line appears to use: ';', ',' or ' ' (any blanks). */
char guess_separator(const char *line);

/* Drops comments, brackets, blanks inside numbers and empty cells at the end. */
void tidy_line(char *line);

typedef struct {
    bool decimal_comma; /* some number has one */
    bool decimal_point;
    bool surely_decimal; /* some comma cannot be a thousands separator, as that of 1,234 can */
} marks_t;

typedef struct {
    const char *rest; /* of a tidied line; NULL at its end */
    char separator;
    char cell[2 * MAX_NUMBER_LENGTH + 8]; /* what does not fit is no number anyway */
} cells_t;

static inline void start_cells(cells_t *cells, const char *line, char separator)
{
    cells->rest = line;
    cells->separator = separator;
}

/* Copies out the next cell, with decimal commas as points. False at the end of the line. */
bool next_cell(cells_t *cells, marks_t *marks);
