/* Numbers on lines that a Fortran format has laid out, such as (16I5) or (1P,4D20.12). */
#pragma once

#include "files/formats.h"

enum { MOST_FIELDS = 512, WIDEST_FIELD = 2100 };

typedef struct {
    int start, width;
    int decimals; /* that a number without a point has */
    int scale;    /* a number without an exponent is 10^scale times too large */
} field_t;

/* One section of a file. It starts on a line of its own. */
typedef struct {
    field_t fields[MOST_FIELDS];
    int count, next;
    long long left; /* numbers that are still to come */
    bool by_words;  /* the line is read by words, not by columns */
    size_t read;    /* of its characters */
} section_t;

/* Reads a format from its opening parenthesis on, and moves past it. */
bool parse_fortran_format(const char **text, section_t *section);

bool next_fortran_integer(reader_t *reader, section_t *section, long long *value);
bool next_fortran_real(reader_t *reader, section_t *section, mpfr_ptr value);
