#include "files/source.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

void source_open(source_t *source, FILE *in)
{
    *source = (source_t){.in = in, .unit = 1};
    source->magic_length = fread(source->magic, 1, MAGIC_LENGTH, in);
    /* Wide encodings show by their byte-order mark, or by the zeros around an ASCII character. */
    const unsigned char *b = source->magic;
    if (source->magic_length < 2)
        return;
    source->big_endian = !b[0] || (b[0] == 0xfe && b[1] == 0xff);
    if (source->big_endian || !b[1] || (b[0] == 0xff && b[1] == 0xfe))
        source->unit = source->magic_length >= 4 && ((!b[0] && !b[1]) || (!b[2] && !b[3])) ? 4 : 2;
}

void source_close(source_t *source)
{
    free(source->line);
}

bool source_starts_with(const source_t *source, const char *magic)
{
    return source->magic_length >= strlen(magic) &&
           memcmp(source->magic, magic, strlen(magic)) == 0;
}

static int next_byte(source_t *source)
{
    return source->position < source->magic_length ? source->magic[source->position++]
                                                   : getc_unlocked(source->in);
}

bool source_read(source_t *source, void *to, size_t count)
{
    for (size_t k = 0; k < count; k++) {
        int byte = next_byte(source);
        if (byte == EOF)
            return false;
        ((unsigned char *)to)[k] = (unsigned char)byte;
    }
    return true;
}

static long next_unit(source_t *source)
{
    long unit = 0;
    for (size_t k = 0; k < source->unit; k++) {
        long byte = next_byte(source);
        if (byte == EOF)
            return k ? '?' : EOF;
        unit = source->big_endian ? unit << 8 | byte : unit | byte << (8 * k);
    }
    return unit;
}

/* The few characters beyond ASCII that turn up between numbers. The rest can only be in comments
 * and titles, where their encoding does not matter. */
static const struct {
    long code;
    const char *utf8, *ascii;
} lookalikes[] = {{0xfeff, "\xef\xbb\xbf", ""},  {0x00a0, "\xc2\xa0", " "},
                  {0x2212, "\xe2\x88\x92", "-"}, {0x2013, "\xe2\x80\x93", "-"},
                  {0x202f, "\xe2\x80\xaf", " "}, {0x200b, "\xe2\x80\x8b", ""}};

static size_t append(source_t *source, size_t length, long unit)
{
    char *line = source->line;
    line[length++] = (char)(unit < 0x80 || source->unit == 1 ? unit : '?');
    for (size_t k = 0; unit >= 0x80 && k < COUNT_OF(lookalikes); k++) {
        size_t size = source->unit == 1 ? strlen(lookalikes[k].utf8) : 1;
        if (source->unit == 1
                ? length >= size && !memcmp(line + length - size, lookalikes[k].utf8, size)
                : unit == lookalikes[k].code) {
            line[length - size] = *lookalikes[k].ascii;
            return length - size + strlen(lookalikes[k].ascii);
        }
    }
    return length;
}

static bool make_room(source_t *source, size_t length, message_t *why)
{
    if (length > MAX_LINE_LENGTH)
        return FAIL(why, "line %ld: longer than the limit of %d characters", source->number,
                    MAX_LINE_LENGTH);
    if (length + 2 <= source->capacity)
        return true;
    char *larger = realloc(source->line, 2 * length + 256);
    if (!larger)
        return FAIL(why, "line %ld: not enough memory", source->number);
    source->line = larger;
    source->capacity = 2 * length + 256;
    return true;
}

bool source_next_line(source_t *source, message_t *why)
{
    enum { DOS_END_OF_FILE = 0x1a };
    size_t length = 0;
    long unit = next_unit(source);
    if (unit == '\n' && source->after_return)
        unit = next_unit(source);
    bool ended = unit == EOF;
    source->number += !ended;
    source->failed = true;
    for (;; unit = next_unit(source)) {
        if (!make_room(source, length, why))
            return false;
        if (unit == EOF || unit == '\n' || unit == '\r')
            break;
        if (unit == 0)
            return FAIL(why, "line %ld: holds a zero byte; this is not a text file or a .npy file",
                        source->number);
        length = append(source, length, unit == DOS_END_OF_FILE || unit == '\f' ? ' ' : unit);
    }
    if (ferror(source->in))
        return FAIL(why, "cannot read: %s", strerror(errno));
    source->after_return = unit == '\r';
    source->line[length] = '\0';
    source->failed = false;
    return !ended;
}
