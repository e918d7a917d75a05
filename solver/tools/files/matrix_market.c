#include "files/formats.h"
#include "numbers/notation.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t\v;\""

enum { MAX_FIELDS = 5 };

typedef struct {
    reader_t *reader;
    bool coordinate;
    int numbers; /* in a value: 0 for a pattern, 1 or 2 */
    char *fields[MAX_FIELDS];
} market_t;

bool is_matrix_market_banner(const char *line)
{
    line += strspn(line, BLANKS);
    return *line == '%' && strncasecmp(line + strspn(line, "% "), "MatrixMarket", 12) == 0 &&
           line[1] != ' ';
}

static int count_fields(const char *line, const char *separators)
{
    int count = 0;
    for (line += strspn(line, separators); *line; line += strspn(line, separators), count++)
        line += strcspn(line, separators);
    return count;
}

/* A comma is a decimal mark if the line has the right number of fields without it. */
static int split_fields(market_t *m, char *line, int expected)
{
    bool decimal_commas = strchr(line, ',') && count_fields(line, BLANKS) == expected &&
                          !strstr(line, ", ") && line[strlen(line) - 1] != ',';
    for (char *comma = strchr(line, ','); comma; comma = strchr(comma, ','))
        *comma = decimal_commas ? '.' : ' ';
    int count = 0;
    char *state = NULL;
    for (char *field = strtok_r(line, BLANKS, &state); field;
         field = strtok_r(NULL, BLANKS, &state))
        if (count++ < MAX_FIELDS)
            m->fields[count - 1] = field;
    return count;
}

static int find_word(const char *word, const char *const *words, int count)
{
    while (count-- > 0 && strcasecmp(word, words[count]) != 0) {
    }
    return count;
}

static bool read_banner(market_t *m)
{
    static const char *const layouts[] = {"array", "coordinate"};
    static const char *const types[] = {"pattern", "real",   "complex",
                                        "integer", "double", "unsigned-integer"};
    static const char *const symmetries[] = {"general", "symmetric", "hermitian", "skew-symmetric"};
    source_t *source = m->reader->source;
    if (split_fields(m, source->line + strspn(source->line, BLANKS "%"), -1) < MAX_FIELDS)
        return FAIL(m->reader->why,
                    "line %ld: the banner should read like '%%%%MatrixMarket matrix coordinate "
                    "complex symmetric'",
                    source->number);
    int found[] = {strcasecmp(m->fields[1], "matrix") ? -1 : 0, find_word(m->fields[2], layouts, 2),
                   find_word(m->fields[3], types, COUNT_OF(types)),
                   find_word(m->fields[4], symmetries, 4)};
    if (found[1] == 0 && found[2] == 0)
        found[2] = -1; /* an array has no pattern */
    for (size_t k = 0; k < COUNT_OF(found); k++)
        if (found[k] < 0)
            return FAIL(m->reader->why, "line %ld: unsupported word '%.40s' in the banner",
                        source->number, m->fields[k + 1]);
    m->coordinate = found[1];
    m->numbers = found[2] > 2 ? 1 : found[2];
    m->reader->declared = (symmetry_t)found[3];
    return true;
}

static bool next_data_line(reader_t *reader)
{
    while (source_next_line(reader->source)) {
        char first = reader->source->line[strspn(reader->source->line, BLANKS ",")];
        if (first && first != '%' && first != '#')
            return true;
    }
    return false;
}

static bool expect_fields(market_t *m, int expected)
{
    source_t *source = m->reader->source;
    int count = split_fields(m, source->line, expected);
    return count == expected || FAIL(m->reader->why, "line %ld: expected %d numbers, found %d",
                                     source->number, expected, count);
}

static bool read_whole(market_t *m, int field, const char *what, long long *value)
{
    char *end = NULL;
    errno = 0;
    *value = strtoll(m->fields[field], &end, 10);
    if (*end || errno || *value < 0)
        return FAIL(m->reader->why, "line %ld: bad %s '%.40s'%s", m->reader->source->number, what,
                    m->fields[field], errno == ERANGE ? ": too large" : "");
    return true;
}

static bool read_value(market_t *m, int first_field)
{
    reader_t *reader = m->reader;
    mpc_set_ui(reader->value, m->numbers == 0, MPC_RNDNN);
    for (int k = 0; k < m->numbers; k++)
        if (!parse_real(m->fields[first_field + k], k ? reader->value->im : reader->value->re,
                        &reader->digits))
            return FAIL(reader->why, "line %ld: bad number '%.40s'", reader->source->number,
                        m->fields[first_field + k]);
    return true;
}

static bool read_coordinate_entry(market_t *m)
{
    reader_t *reader = m->reader;
    long long row = 0, column = 0, n = reader->a->rows;
    if (!expect_fields(m, 2 + m->numbers) || !read_whole(m, 0, "row index", &row) ||
        !read_whole(m, 1, "column index", &column) || !read_value(m, 2))
        return false;
    if (row < 1 || row > n || column < 1 || column > n)
        return FAIL(reader->why,
                    "line %ld: index (%lld, %lld) is out of range: indices run from 1 to %lld",
                    reader->source->number, row, column, n);
    return reader_list_entry(reader, (long)row - 1, (long)column - 1);
}

static long first_stored_row(const market_t *m, long j)
{
    return m->reader->declared == GENERAL ? 0 : j + (m->reader->declared == SKEW);
}

static bool read_entries(market_t *m, long long count)
{
    reader_t *reader = m->reader;
    long i = first_stored_row(m, 0), j = 0;
    for (long long k = 0; k < count; k++) {
        if (!next_data_line(reader))
            return CUT_OFF(reader->source,
                           "line %ld: the file is cut off: it ends after %lld of %lld entries",
                           reader->source->number, k, count);
        if (m->coordinate ? !read_coordinate_entry(m)
                          : !expect_fields(m, m->numbers) || !read_value(m, 0) ||
                                !reader_store_with_mirror(reader, i, j))
            return false;
        if (++i == reader->a->rows)
            i = first_stored_row(m, ++j);
    }
    if (next_data_line(reader))
        return FAIL(reader->why, "line %ld: more entries than the %lld that the header declares",
                    reader->source->number, count);
    return !reader->source->failed;
}

bool read_matrix_market(reader_t *reader)
{
    market_t m = {.reader = reader};
    long long rows = 0, columns = 0, count = 0;
    reader->source->may_split = false;
    if (!read_banner(&m))
        return false;
    if (!next_data_line(reader))
        return CUT_OFF(reader->source, "line %ld: the file is cut off before its size line",
                       reader->source->number);
    if (!expect_fields(&m, 2 + m.coordinate) || !read_whole(&m, 0, "size", &rows) ||
        !read_whole(&m, 1, "size", &columns) ||
        (m.coordinate && !read_whole(&m, 2, "number of entries", &count)))
        return false;
    if (!(m.coordinate ? reader_start_sparse : reader_start)(reader, rows, columns))
        return reader_fail_at_line(reader);
    if (!m.coordinate) {
        long long diagonal = reader->declared == SKEW ? -1 : 1;
        return read_entries(&m, reader->declared == GENERAL ? rows * rows
                                                            : rows * (rows + diagonal) / 2);
    }
    return read_entries(&m, count);
}
