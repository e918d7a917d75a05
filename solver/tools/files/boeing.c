/* Harwell-Boeing and Rutherford-Boeing files. Four lines give a title, the sections' lengths, the
 * type and sizes, and the formats. The sections are the columns' starts, the rows, and the values.
 * An elemental matrix has elements in place of columns, each a small dense matrix on its rows. */
#include "files/fortran_format.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    reader_t *reader;
    char type[4];
    long long order, groups, indices;
    section_t sections[3];
    long long *starts; /* and the rows behind them */
} boeing_t;

static bool is_type(const char *text)
{
    return text[0] && strchr("RCPIQ", toupper((unsigned char)text[0])) && text[1] &&
           strchr("SUHZR", toupper((unsigned char)text[1])) && text[2] &&
           strchr("AE", toupper((unsigned char)text[2])) && isblank((unsigned char)text[3]);
}

/* The zero bytes of UTF-16 are passed over. */
bool is_boeing(const source_t *source)
{
    char starts[4][5] = {""}, last = 0;
    size_t line = 0, length = 0;
    for (size_t k = 0; k < source->end && line < 4; k++) {
        char c = (char)source->buffer[k];
        if (c == '\r' || (c == '\n' && last != '\r')) {
            line++;
            length = 0;
        } else if (c && c != '\n' && length < 4 && (length || !isblank((unsigned char)c))) {
            starts[line][length++] = c;
        }
        last = (char)(c ? c : last);
    }
    return isdigit((unsigned char)*starts[1]) && is_type(starts[2]) && *starts[3] == '(';
}

static int read_integers(const char *text, int most, long long *values)
{
    int count = 0;
    for (char *end = NULL; count < most; text = end, count++) {
        values[count] = strtoll(text, &end, 10);
        if (end == text || values[count] < 0)
            break;
    }
    return count;
}

static bool next_line(reader_t *reader)
{
    return source_next_line(reader->source) ||
           CUT_OFF(reader->source, "line %ld: the file is cut off", reader->source->number);
}

static bool read_heading(boeing_t *b)
{
    reader_t *reader = b->reader;
    long long lines[5] = {0}, sizes[3] = {0};
    for (int line = 0; line < 2; line++)
        if (!next_line(reader))
            return false;
    bool has_vectors = read_integers(reader->source->line, 5, lines) == 5 && lines[4] > 0;
    if (!next_line(reader))
        return false;
    const char *text = reader->source->line + strspn(reader->source->line, " \t");
    if (!is_type(text) || read_integers(text + 3, 3, sizes) < 3)
        return FAIL(reader->why, "line 3: expected a type such as CSA, and three sizes");
    for (int k = 0; k < 3; k++)
        b->type[k] = (char)toupper((unsigned char)text[k]);
    if (*b->type == 'Q')
        return FAIL(reader->why, "line 3: a matrix of type %s has its values in another file",
                    b->type);
    reader->declared = b->type[1] == 'S'   ? SYMMETRIC
                       : b->type[1] == 'H' ? HERMITIAN
                       : b->type[1] == 'Z' ? SKEW
                                           : GENERAL;
    b->order = sizes[0];
    b->groups = sizes[1];
    b->indices = sizes[2];
    if (b->type[2] == 'E' && b->type[1] == 'R')
        return FAIL(reader->why, "line 3: the elements are not square");
    if (!reader_start_sparse(reader, b->order, b->type[2] == 'E' ? b->order : b->groups))
        return reader_fail_at_line(reader);
    if (!next_line(reader))
        return false;
    text = reader->source->line;
    for (int k = 0; k < 3 - (*b->type == 'P'); k++)
        if (!parse_fortran_format(&text, &b->sections[k]))
            return FAIL(reader->why, "line 4: format %d is missing, or is not understood", k + 1);
    return !has_vectors || next_line(reader);
}

/* The room grows with what is read, so that a wrong size takes no memory. */
static bool read_pattern(boeing_t *b)
{
    reader_t *reader = b->reader;
    long long room = 0, *at = NULL;
    if (b->groups > INT_MAX || b->indices > INT_MAX)
        return FAIL(reader->why, "line 3: the matrix has too many entries");
    b->sections[0].left = b->groups + 1;
    b->sections[1].left = b->indices;
    for (long long k = 0; k <= b->groups + b->indices; k++) {
        if (k == room) {
            long long *larger =
                reallocarray(b->starts, (size_t)(room = 2 * room + 64), sizeof room);
            if (!larger)
                return FAIL(reader->why, "not enough memory");
            b->starts = larger;
        }
        at = &b->starts[k];
        if (!next_fortran_integer(reader, &b->sections[k > b->groups], at))
            return false;
        if (k > b->groups && (*at < 1 || *at > b->order))
            return FAIL(reader->why,
                        "line %ld: index %lld is out of range: indices run from 1 to %lld",
                        reader->source->number, *at, b->order);
        if (k <= b->groups &&
            ((k ? *at < at[-1] : *at != 1) || (k == b->groups && *at != b->indices + 1)))
            return FAIL(reader->why, "line %ld: the starts must ascend from 1 to %lld",
                        reader->source->number, b->indices + 1);
    }
    return true;
}

static bool read_value(boeing_t *b)
{
    reader_t *reader = b->reader;
    mpc_set_ui(reader->value, 1, MPC_RNDNN);
    return *b->type == 'P' ||
           (next_fortran_real(reader, &b->sections[2], reader->value->re) &&
            (*b->type != 'C' || next_fortran_real(reader, &b->sections[2], reader->value->im)));
}

/* Elements add up. A symmetric one has its lower triangle. */
static bool read_element(boeing_t *b, const long long *rows, long long size)
{
    reader_t *reader = b->reader;
    LOCAL_COMPLEX(mirror, reader->options.precision.bits);
    bool whole = reader->declared == GENERAL;
    for (long long j = 0; j < size; j++) {
        for (long long i = whole ? 0 : j + (reader->declared == SKEW); i < size; i++) {
            if (!read_value(b))
                return false;
            mirror_value(reader, mirror);
            if (!reader_add_entry(reader, rows[i] - 1, rows[j] - 1))
                return false;
            mpc_set(reader->value, mirror, MPC_RNDNN);
            if (!whole && i != j && !reader_add_entry(reader, rows[j] - 1, rows[i] - 1))
                return false;
        }
    }
    return true;
}

static bool read_values(boeing_t *b)
{
    const long long *rows = &b->starts[b->groups]; /* they count from 1 */
    symmetry_t symmetry = b->reader->declared;
    bool elemental = b->type[2] == 'E';
    long long count = 0;
    for (long long j = 0; j < b->groups; j++) {
        long long size = b->starts[j + 1] - b->starts[j];
        if (elemental && size > b->order)
            return FAIL(b->reader->why, "element %lld has more rows than the matrix", j + 1);
        count += !elemental            ? size
                 : symmetry == GENERAL ? size * size
                                       : size * (size + (symmetry == SKEW ? -1 : 1)) / 2;
    }
    b->sections[2].left = count * (*b->type == 'C' ? 2 : 1);
    for (long j = 0; j < b->groups; j++) {
        if (elemental && !read_element(b, &rows[b->starts[j]], b->starts[j + 1] - b->starts[j]))
            return false;
        for (long long k = b->starts[j]; k < b->starts[j + 1] && !elemental; k++)
            if (!read_value(b) || !reader_list_entry(b->reader, (long)rows[k] - 1, j))
                return false;
    }
    return true;
}

bool read_boeing(reader_t *reader)
{
    boeing_t b = {.reader = reader};
    bool done = read_heading(&b) && read_pattern(&b) && read_values(&b);
    free(b.starts);
    source_read(reader->source, NULL, SIZE_MAX); /* any vectors, and gzip's checksum */
    return done && !reader->source->failed;
}
