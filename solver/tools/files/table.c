/* Plain tables: titles, and the cells of each row. */
#include "files/table.h"
#include "files/cells.h"
#include "files/rows.h"
#include "numbers/decimal.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_TITLE_LINES = 20 };

typedef struct {
    table_t table;
    rows_t rows;
    char separator;
    marks_t marks;
    long chunk_count;
    long empty_line; /* the first that has lost an empty cell */
    long length;     /* of the current row so far */
} scan_t;

static void free_scan(scan_t *s)
{
    for (long k = 0; k < s->chunk_count; k++)
        matrix_free(&s->table.chunks[k]);
    free(s->table.chunks);
    rows_free(&s->rows);
}

static bool fits_order(const reader_t *reader, long n)
{
    return check_order(n, DENSE_STORAGE, reader->options.precision, reader->options.job,
                       reader->why) ||
           reader_fail_at_line(reader);
}

/* The chunk of the next cell; NULL if the table has outgrown the limits. */
static matrix_t *next_chunk(scan_t *s)
{
    table_t *t = &s->table;
    if (t->count / CHUNK < s->chunk_count)
        return &t->chunks[t->count / CHUNK];
    if (t->count && !fits_order(t->reader, (long)sqrt((double)t->count) - 1))
        return NULL;
    matrix_t *more = reallocarray(t->chunks, (size_t)s->chunk_count + 1, sizeof *more);
    if (!more) {
        set_message(t->reader->why, "not enough memory");
        return NULL;
    }
    t->chunks = more;
    return matrix_create(&more[s->chunk_count], t->reader->options.precision, CHUNK, 1,
                         t->reader->why)
               ? &more[s->chunk_count++]
               : NULL;
}

static const char *skip_blanks(const char *text)
{
    while (*text == ' ' || *text == '\t')
        text++;
    return text;
}

/* 1.5, 1.5+2j, (1.5+2j) or (1.5,2): what programs write by the million. */
static const char *scan_usual(const char *text, double parts[2])
{
    bool enclosed = *text == '(';
    parts[1] = 0;
    text = scan_double(text + enclosed, &parts[0]);
    if (text && enclosed && *text == ',') {
        text = scan_double(text + 1, &parts[1]);
    } else if (text && (*text == '+' || *text == '-')) {
        text = scan_double(text, &parts[1]);
        text = text && (*text == 'j' || *text == 'i') ? text + 1 : NULL;
    } else if (enclosed) {
        return NULL;
    }
    return text && enclosed ? (*text == ')' ? text + 1 : NULL) : text;
}

/* Takes a row of such numbers in double precision, or takes nothing and returns false. */
static bool take_usual_row(scan_t *s, const char *text)
{
    table_t *t = &s->table;
    long before = t->count;
    bool nonzero = false;
    if (t->reader->options.precision.kind != DOUBLE || s->marks.decimal_comma)
        return false;
    for (const char *at = skip_blanks(text), *end = NULL; *at; t->count++) {
        matrix_t *chunk = next_chunk(s);
        double *parts = chunk ? (double *)chunk->data + 2 * (t->count % CHUNK) : NULL;
        end = parts ? scan_usual(at, parts) : NULL;
        bool short_enough = end && end - at <= MAX_NUMBER_LENGTH;
        at = short_enough ? skip_blanks(end) : NULL;
        if (!at || (*at && (s->separator == ' ' ? at == end : *at != s->separator))) {
            t->count = before;
            return false;
        }
        at = *at == s->separator ? skip_blanks(at + 1) : at;
        nonzero |= parts[0] != 0 || parts[1] != 0;
    }
    t->reader->saw_nonzero |= nonzero;
    s->marks.decimal_point |= strchr(text, '.') != NULL;
    s->length += t->count - before;
    return true;
}

/* A label, if the layout allows it. A spreadsheet's error value never is one. */
static bool take_word(scan_t *s, const char *cell)
{
    table_t *t = &s->table;
    long line = t->reader->source->number;
    message_t error;
    if (*cell)
        set_message(&error, "line %ld: bad number '%.60s' in column %ld", line, cell,
                    s->length + 1);
    else
        set_message(&error, "line %ld: cell %ld is empty; write zeros out", line, s->length + 1);
    if (s->length > 0 || *cell == '#' || t->nested || (!*cell && t->rows > 0))
        return FAIL(t->reader->why, "%s", error.text);
    if (t->words++ == t->corner_is_empty)
        t->word_error = error;
    t->corner_is_word |= t->rows == 0;
    t->corner_is_empty |= t->rows == 0 && !*cell;
    mpc_set_ui(t->reader->value, 0, MPC_RNDNN);
    return true;
}

/* Cells at a line's end, and between tabs, leave no trace once it is tidied. */
static bool has_empty_cell(const char *text)
{
    size_t length = strlen(text);
    return length && (*text == '\t' || strchr(",;\t", text[length - 1]) || strstr(text, "\t\t"));
}

static bool take_row(scan_t *s, char *text)
{
    table_t *t = &s->table;
    reader_t *reader = t->reader;
    if (!s->empty_line && !t->nested && has_empty_cell(text))
        s->empty_line = reader->source->number;
    /* A line with the order alone, or with it twice, shows no separator. */
    bool undecided = s->length == 0 && (t->longest <= 1 || (t->count == 2 && s->separator == ' '));
    if (!undecided && take_usual_row(s, text))
        return true;
    tidy_line(text);
    if (undecided && *text)
        s->separator = guess_separator(text);
    if (!*text || take_usual_row(s, text))
        return true;
    cells_t cells;
    for (start_cells(&cells, text, s->separator); next_cell(&cells, &s->marks); s->length++) {
        matrix_t *chunk = NULL;
        t->corner_is_unit |=
            t->count == 0 && strlen(cells.cell) == 1 && isalpha((unsigned char)*cells.cell);
        if ((!parse_complex(cells.cell, reader->value, &reader->digits) &&
             !take_word(s, cells.cell)) ||
            !reader_accepts(reader, t->rows, s->length) || !(chunk = next_chunk(s)))
            return false;
        matrix_set(chunk, t->count++ % CHUNK, 0, reader->value);
    }
    return !s->marks.decimal_comma || !s->marks.decimal_point ||
           FAIL(reader->why,
                "line %ld: ambiguous numbers: the table has both decimal points and "
                "commas; save it without thousands separators",
                reader->source->number);
}

static bool end_row(scan_t *s)
{
    table_t *t = &s->table;
    row_t row = {t->reader->source->number, s->length};
    s->length = 0;
    t->first = t->rows == 0 ? row : t->first;
    t->second = t->rows == 1 ? row : t->second;
    t->irregular += t->rows > 1 && row.length != t->second.length;
    t->odd = !t->odd.line && row.length != t->first.length ? row : t->odd;
    t->longest = row.length > t->longest ? row.length : t->longest;
    t->rising += t->rows > 0 && row.length == t->last.length + 1;
    t->falling += t->rows > 0 && row.length == t->last.length - 1;
    t->last = row;
    /* Two lines that long are rows of the matrix, so its order is known already. */
    return t->rows++ != 1 || t->odd.line || fits_order(t->reader, row.length - 1);
}

static bool read_rows(scan_t *s)
{
    reader_t *reader = s->table.reader;
    source_t *source = reader->source;
    s->table.nested = s->rows.nested;
    for (char *text = s->rows.nested ? next_row(&s->rows) : source->line; text;
         text = next_row(&s->rows))
        if (!take_row(s, text) ||
            (s->length && (s->rows.nested || !source->continues) && !end_row(s)))
            return false;
    if (source->failed || (s->length && !end_row(s)))
        return false;
    if (!s->table.rows)
        return FAIL(reader->why, "no matrix found: the lists are empty");
    if (s->table.odd.line || s->table.rows != s->table.first.length)
        reader->empty_line = s->empty_line;
    if (!lay_out_table(&s->table))
        return false;
    if (s->marks.decimal_comma && !s->marks.surely_decimal && s->separator != ';')
        return FAIL(reader->why, "ambiguous numbers: a comma as in 1,234 may mark decimals or "
                                 "thousands; save the table with decimal points or semicolons");
    return true;
}

/* A row with a bad number must be reported, not skipped; "3 level system" is a title. */
static bool is_first_row(scan_t *s, const char *line)
{
    cells_t cells;
    marks_t marks = {0};
    long numbers = 0, letters = 0, count = 0;
    bool starts_with_number = false, starts_empty = false;
    for (start_cells(&cells, line, guess_separator(line)); next_cell(&cells, &marks); count++) {
        numbers += parse_complex(cells.cell, s->table.reader->value, NULL);
        letters += *cells.cell && !cells.cell[1] && strchr("iIjJ", *cells.cell);
        if (count == 0) {
            starts_with_number =
                numbers || (strspn(cells.cell, "0123456789+.(") && strncmp(line, "(*", 2) != 0);
            starts_empty = !*cells.cell;
        }
    }
    if (numbers == 2 && letters == 2 && count > 2) /* as in "i j value" */
        numbers = starts_with_number = false;
    if (2 * numbers > count || (starts_with_number && (2 * numbers == count || count == 1)) ||
        (starts_empty && numbers && 2 * numbers >= count))
        return true;
    s->table.title = (row_t){s->table.reader->source->number, count};
    s->table.title_has_corner = starts_empty;
    return false;
}

/* Not as part of a name such as V1, but also in x1e-3. */
static bool holds_number(const char *line)
{
    for (const char *c = line; *c; c++) {
        bool after_times =
            c > line && c[-1] == 'x' &&
            (strpbrk(c, "e^*") == c + strspn(c, "0123456789.") || !strncmp(c, "100", 3));
        if (isdigit((unsigned char)*c) &&
            (c == line || after_times || !(isalnum((unsigned char)c[-1]) || c[-1] == '_')))
            return true;
    }
    return false;
}

bool read_text(reader_t *reader)
{
    source_t *source = reader->source;
    __attribute__((cleanup(free_scan)))
    scan_t s = {.table.reader = reader, .rows.source = source, .separator = ' '};
    char name[256] = "";
    source->may_split = true;
    for (int titles = 0; titles <= MAX_TITLE_LINES && source_next_line(source);) {
        if (is_matrix_market_banner(source->line))
            return read_matrix_market(reader);
        if (is_octave_heading(source->line, *name))
            return read_octave(reader, name);
        snprintf(name, sizeof name, "%s",
                 strncmp(source->line, "# name: ", 8) == 0 ? source->line + 8 : "");
        if (start_nested_rows(&s.rows) || start_literal(&s.rows))
            return read_rows(&s);
        s.empty_line = has_empty_cell(source->line) ? source->number : 0;
        tidy_line(source->line);
        if (!*source->line)
            continue;
        if (is_first_row(&s, source->line))
            return read_rows(&s);
        titles++;
        if (holds_number(source->line) && !s.table.title_has_corner && !*reader->remark.text)
            set_message(&reader->remark,
                        "line %ld was skipped as a title, but holds a number; if that is a scale "
                        "factor, it has not been applied: '%.80s'",
                        source->number, source->line);
    }
    *reader->remark.text = '\0';
    if (s.table.title.line)
        return CUT_OFF(
            source, "line %ld: no matrix found; expected Matrix Market, .npy or a table of numbers",
            s.table.title.line);
    return CUT_OFF(source, "no matrix found: the file is empty");
}
