/* CSV rows. Every cell is added with its column's name, so the header cannot drift from them. */
#pragma once

#include "measures/measures.h"
#include "suite/selection.h"

enum { FORMAT_VERSION = 1 };

typedef struct {
    FILE *names, *rows;
    char *names_text, *rows_text;
    size_t names_size, rows_size;
    long count;
    bool inside_row;
} records_t;

#define LOCAL_RECORDS(name) __attribute__((cleanup(records_free))) records_t name = {0}

bool records_start(records_t *records, message_t *why);
void records_free(records_t *records);

/* Text that a spreadsheet would take for a formula gets a leading apostrophe. */
void add_text(records_t *records, const char *column, const char *text);
void add_whole(records_t *records, const char *column, long long value);

/* NaN gives an empty cell. */
void add_number(records_t *records, const char *column, double value);
void add_count(records_t *records, const char *column, double value);

/* One cell of numbers, with spaces between them. */
void add_series(records_t *records, const char *column, const double *values, int count);

/* matrix, n, precision, job and solver. */
void add_case(records_t *records, const subject_t *subject, bool vectors, const char *solver);
void add_measures(records_t *records, const measures_t *measures);

/* Adds the columns `kind` and `format_version`, which every stored result has. */
void end_row(records_t *records, const char *kind);

/* Valid until the next cell is added. */
const char *records_header(records_t *records);
const char *records_rows(records_t *records);

/* For the tables that people read: ten columns wide, with a dash for NaN. */
void print_figure(FILE *out, double value);

/* The header and rows, as a new file. */
bool write_records(const char *path, records_t *records, message_t *why);
