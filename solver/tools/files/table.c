/* Plain tables: a line for each row of the matrix. */
#include "files/cells.h"
#include "files/formats.h"
#include "numbers/notation.h"

#include <string.h>

enum { MAX_TITLE_LINES = 20 };

typedef struct {
    reader_t *reader;
    char separator;
    marks_t marks;
    long first_line; /* of the numbers */
    long last_title;
} table_t;

/* A row with a bad number must be reported, not skipped; "3 level system" is a title. */
static bool is_first_row(const table_t *t, long *count)
{
    cells_t cells = {.rest = t->reader->source.line, .separator = t->separator};
    marks_t marks = {0};
    long numbers = 0;
    bool starts_with_number = false, starts_empty = *cells.rest == t->separator;
    for (*count = 0; next_cell(&cells, &marks); ++*count) {
        numbers += parse_complex(cells.cell, t->reader->value, NULL);
        if (*count == 0)
            starts_with_number = numbers || strspn(cells.cell, "0123456789+.(");
    }
    return 2 * numbers > *count || (starts_with_number && (2 * numbers == *count || *count == 1)) ||
           (starts_empty && numbers);
}

static bool read_row(table_t *t, long i)
{
    reader_t *reader = t->reader;
    long line = reader->source.number, n = reader->a->rows, j = 0;
    cells_t cells = {.rest = reader->source.line, .separator = t->separator};
    for (const char *cell = cells.cell; next_cell(&cells, &t->marks); j++) {
        if (!*cell)
            return FAIL(reader->why,
                        "line %ld: cell %ld is empty; remove row and column labels, and "
                        "write zeros out",
                        line, j + 1);
        if (!parse_complex(cell, reader->value, &reader->digits))
            return FAIL(reader->why, "line %ld: bad number '%.60s' in column %ld", line, cell,
                        j + 1);
        if (i < n && j < n && !reader_store(reader, i, j))
            return false;
    }
    if (t->marks.decimal_comma && t->marks.decimal_point)
        return FAIL(reader->why,
                    "line %ld: ambiguous numbers: the table has both decimal points and "
                    "commas; save it without thousands separators",
                    line);
    return j == n || FAIL(reader->why, "line %ld: %ld entries, where line %ld has %ld", line, j,
                          t->first_line, n);
}

static bool report_shape(const table_t *t, long rows, long columns)
{
    message_t *why = t->reader->why;
    set_message(why, "line %ld: the matrix is not square: %ld rows of %ld entries%s",
                t->reader->source.number, rows, columns,
                columns == 2 * rows ? "; if these are real and imaginary parts, write them as 1+2i"
                : rows < columns    ? "; is the file cut off?"
                                    : "");
    if (t->last_title)
        set_message(why, "%s (line %ld was taken for a title)", why->text, t->last_title);
    return false;
}

static bool read_rows(table_t *t, long columns)
{
    reader_t *reader = t->reader;
    long rows = 0;
    t->first_line = reader->source.number;
    if (!reader_start(reader, columns, columns))
        return FAIL(reader->why, "line %ld: %s", t->first_line, reader->why->text);
    do {
        if (rows > 0)
            tidy_line(reader->source.line);
        if (*reader->source.line && !read_row(t, rows++))
            return false;
    } while (rows <= MAX_ORDER && source_next_line(&reader->source, reader->why));
    if (reader->source.failed)
        return false;
    if (rows != columns)
        return report_shape(t, rows, columns);
    if (t->marks.decimal_comma && !t->marks.surely_decimal && t->separator != ';')
        return FAIL(reader->why, "ambiguous numbers: a comma as in 1,234 may mark decimals or "
                                 "thousands; save the table with decimal points or semicolons");
    return true;
}

bool read_text(reader_t *reader)
{
    source_t *source = &reader->source;
    table_t t = {.reader = reader};
    for (int titles = 0; titles <= MAX_TITLE_LINES && source_next_line(source, reader->why);) {
        if (is_matrix_market_banner(source->line))
            return read_matrix_market(reader);
        tidy_line(source->line);
        if (!*source->line)
            continue;
        long columns = 0;
        t.separator = guess_separator(source->line);
        if (is_first_row(&t, &columns))
            return read_rows(&t, columns);
        t.last_title = source->number;
        titles++;
    }
    if (source->failed)
        return false;
    if (t.last_title)
        return FAIL(reader->why,
                    "line %ld: no matrix found; expected Matrix Market, .npy or a table of numbers",
                    t.last_title);
    return FAIL(reader->why, "no matrix found: the file is empty");
}
