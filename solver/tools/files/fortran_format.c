#include "files/fortran_format.h"
#include "numbers/notation.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST_GROUP = 4 };

typedef struct {
    const char *text;
    int column, scale;
    int budget; /* of items, since groups repeat */
} parser_t;

/* Blanks mean nothing in a format. */
static int peek(parser_t *p)
{
    p->text += strspn(p->text, " \t");
    return toupper((unsigned char)*p->text);
}

static bool accept(parser_t *p, char wanted)
{
    bool found = peek(p) == wanted;
    p->text += found;
    return found;
}

static int number_or(parser_t *p, int otherwise)
{
    int value = isdigit(peek(p)) ? 0 : otherwise;
    while (isdigit(peek(p)) && value <= WIDEST_FIELD)
        value = 10 * value + *p->text++ - '0';
    return value;
}

static bool parse_fields(parser_t *p, int repeats, section_t *s)
{
    int letter = peek(p);
    if (!letter || !strchr("IEDFG", letter))
        return false;
    p->text++;
    if (letter == 'E' && !accept(p, 'S'))
        accept(p, 'N');
    int width = number_or(p, 0), decimals = accept(p, '.') ? number_or(p, 0) : 0;
    if (accept(p, 'E'))
        number_or(p, 0);
    if (width < 1 || width > WIDEST_FIELD || repeats > MOST_FIELDS - s->count)
        return false;
    for (; repeats > 0; repeats--, p->column += width)
        s->fields[s->count++] = letter == 'I' ? (field_t){p->column, width, 0, 0}
                                              : (field_t){p->column, width, decimals, p->scale};
    return true;
}

static bool parse_group(parser_t *p, int depth, section_t *s) // NOLINT(misc-no-recursion)
{
    if (depth > DEEPEST_GROUP || !accept(p, '('))
        return false;
    while (!accept(p, ')')) {
        int sign = accept(p, '-') ? -1 : 1, repeats = number_or(p, 1);
        const char *group = p->text;
        if (--p->budget < 0)
            return false;
        if (accept(p, 'P')) {
            p->scale = sign * repeats;
        } else if (accept(p, 'X')) {
            p->column += repeats;
        } else if (peek(p) == '(') {
            for (; repeats > 0; repeats--) {
                p->text = group;
                if (!parse_group(p, depth + 1, s))
                    return false;
            }
        } else if (!parse_fields(p, repeats, s)) {
            return false;
        }
        accept(p, ',');
    }
    return true;
}

bool parse_fortran_format(const char **text, section_t *section)
{
    parser_t p = {*text, .budget = 4 * MOST_FIELDS};
    section->count = 0;
    bool parsed = parse_group(&p, 0, section) && section->count > 0;
    section->next = section->count;
    *text = p.text;
    return parsed;
}

static long count_words(const char *line)
{
    long count = 0;
    for (; *(line += strspn(line, " \t")); line += strcspn(line, " \t"))
        count++;
    return count;
}

/* Many programs do not keep to the widths that they declare. So a line with as many words as it
 * should have numbers is read by words, and any other by columns. */
static bool next_text(reader_t *reader, section_t *s, char *text, field_t *field)
{
    source_t *source = reader->source;
    if (s->next == s->count) {
        if (!source_next_line(source))
            return CUT_OFF(source, "line %ld: the file is cut off", source->number);
        long long numbers = s->left < s->count ? s->left : s->count;
        const field_t *last = &s->fields[numbers - 1];
        if (source->unended && strlen(source->line) < (size_t)last->start + (size_t)last->width)
            return FAIL(reader->why, "line %ld: the file is cut off, or lacks its last line break",
                        source->number);
        s->by_words = count_words(source->line) == numbers;
        s->read = 0;
        s->next = 0;
    }
    *field = s->fields[s->next++];
    s->left--;
    size_t start = s->by_words ? s->read + strspn(source->line + s->read, " \t")
                               : strnlen(source->line, (size_t)field->start);
    const char *from = source->line + start;
    size_t width = s->by_words ? strcspn(from, " \t") : strnlen(from, (size_t)field->width);
    size_t length = 0;
    for (size_t k = 0; k < width && length < WIDEST_FIELD; k++)
        if (from[k] != ' ')
            text[length++] = from[k];
    text[length] = '\0';
    if (!length || width > WIDEST_FIELD || (!s->by_words && width < (size_t)field->width))
        return FAIL(reader->why, "line %ld: number %d is missing, or does not fit the format",
                    source->number, s->next);
    s->read = start + width;
    return true;
}

bool next_fortran_integer(reader_t *reader, section_t *section, long long *value)
{
    char text[WIDEST_FIELD + 1], *end = NULL;
    field_t field;
    if (!next_text(reader, section, text, &field))
        return false;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return (!*end && !errno) ||
           FAIL(reader->why, "line %ld: bad index '%.40s'", reader->source->number, text);
}

bool next_fortran_real(reader_t *reader, section_t *section, mpfr_ptr value)
{
    char text[WIDEST_FIELD + 1], whole[WIDEST_FIELD + 32];
    field_t field;
    if (!next_text(reader, section, text, &field))
        return false;
    /* An exponent starts with a letter, or with its sign alone. */
    size_t length = strspn(text, "+-");
    length += strspn(text + length, "0123456789.");
    char *end = text + length + (text[length] && strchr("eEdDqQ", text[length]));
    bool has_digits = isdigit((unsigned char)*(end + strspn(end, "+-")));
    long exponent = has_digits ? strtol(end, &end, 10) : -field.scale;
    bool has_point = memchr(text, '.', length), valid = has_digits ? !*end : !text[length];
    snprintf(whole, sizeof whole, "%.*se%ld", (int)length, text,
             labs(exponent / 2) < LONG_MAX / 4 && !has_point ? exponent - field.decimals
                                                             : exponent);
    if (!parse_real(valid ? whole : text, value, &reader->digits))
        return FAIL(reader->why, "line %ld: bad number '%.40s'", reader->source->number, text);
    if (!has_point && field.decimals && mpfr_regular_p(value) && !*reader->remark.text)
        set_message(&reader->remark,
                    "line %ld: '%.40s' has no point, so by its format it has %d decimals",
                    reader->source->number, text, field.decimals);
    return true;
}
