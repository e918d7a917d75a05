#include "files/source.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Pieces of a line end this far before the limit, at the next place between two numbers. */
enum { PIECE_LENGTH = MAX_LINE_LENGTH - 2 * SOURCE_BUFFER };

long pull_from_file(void *file, void *to, size_t size, message_t *why)
{
    size_t count = fread(to, 1, size, file);
    if (!ferror(file))
        return (long)count;
    set_message(why, "cannot read: %s", strerror(errno));
    return -1;
}

/* Whether there are bytes. */
static bool fill(source_t *source)
{
    if (source->start < source->end)
        return true;
    source->start = source->end = 0;
    for (long count = 1; count > 0 && source->end < SOURCE_BUFFER && !source->failed;) {
        count = source->pull(source->state, source->buffer + source->end,
                             SOURCE_BUFFER - source->end, source->why);
        source->failed = count < 0;
        source->end = source->failed ? 0 : source->end + (size_t)count;
    }
    return source->end > 0;
}

bool source_open(source_t *source, pull_t *pull, void *state, message_t *why)
{
    *source = (source_t){pull, state, why, malloc(SOURCE_BUFFER), .unit = 1};
    if (!source->buffer)
        return FAIL(why, "not enough memory");
    if (!fill(source) || source->end < 2)
        return !source->failed;
    /* Wide encodings show by their byte-order mark, or by the zeros around an ASCII character. */
    const unsigned char *b = source->buffer;
    source->big_endian = !b[0] || (b[0] == 0xfe && b[1] == 0xff);
    if (source->big_endian || !b[1] || (b[0] == 0xff && b[1] == 0xfe))
        source->unit = source->end >= 4 && ((!b[0] && !b[1]) || (!b[2] && !b[3])) ? 4 : 2;
    return true;
}

void source_close(source_t *source)
{
    free(source->buffer);
    free(source->line);
}

bool source_has(const source_t *source, size_t offset, const char *magic)
{
    return source->end >= offset + strlen(magic) &&
           memcmp(source->buffer + offset, magic, strlen(magic)) == 0;
}

static int next_byte(source_t *source)
{
    return fill(source) ? source->buffer[source->start++] : EOF;
}

size_t source_read(source_t *source, void *to, size_t count)
{
    size_t done = 0;
    while (done < count && fill(source)) {
        size_t part =
            source->end - source->start < count - done ? source->end - source->start : count - done;
        if (to)
            memcpy((char *)to + done, source->buffer + source->start, part);
        source->start += part;
        done += part;
    }
    return done;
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

static bool make_room(source_t *source, size_t length)
{
    source->failed |= length > MAX_LINE_LENGTH;
    if (length > MAX_LINE_LENGTH)
        return FAIL(source->why, "line %ld: longer than the limit of %d characters", source->number,
                    MAX_LINE_LENGTH);
    if (length + SOURCE_BUFFER + 2 <= source->capacity)
        return true;
    char *larger = realloc(source->line, 2 * (length + SOURCE_BUFFER + 1));
    source->failed |= !larger;
    if (!larger)
        return FAIL(source->why, "line %ld: not enough memory", source->number);
    source->line = larger;
    source->capacity = 2 * (length + SOURCE_BUFFER + 1);
    return true;
}

/* Takes the printable ASCII that is at hand, which needs no closer look. */
static size_t append_plain(source_t *source, size_t length)
{
    const unsigned char *first = source->buffer + source->start, *at = first;
    while (at < source->buffer + source->end && (*at - 0x20U < 0x5fU || *at == '\t'))
        at++;
    memcpy(source->line + length, first, (size_t)(at - first));
    source->start += (size_t)(at - first);
    return length + (size_t)(at - first);
}

/* At a blank after a number, or after a comma. The rest of a comment must not become a line. */
static bool ends_piece(source_t *source, size_t length)
{
    const char *line = source->line;
    if (!source->may_split || length <= PIECE_LENGTH || line[length - 1] != ' ' ||
        !strchr("0123456789),", line[length - 2]))
        return false;
    source->may_split = !memchr(line, '#', length) && !memchr(line, '%', length);
    return source->may_split;
}

bool source_next_line(source_t *source)
{
    enum { DOS_END_OF_FILE = 0x1a };
    size_t length = 0;
    long unit = next_unit(source);
    if (unit == '\n' && source->after_return)
        unit = next_unit(source);
    bool ended = unit == EOF, split = false;
    source->number += !ended && !source->continues;
    for (;; unit = next_unit(source)) {
        if (!make_room(source, length))
            return false;
        if (unit == EOF || unit == '\n' || unit == '\r')
            break;
        source->failed = unit == 0;
        if (unit == 0)
            return FAIL(source->why,
                        "line %ld: holds a zero byte; this is not a text file, or a binary format "
                        "that csym reads",
                        source->number);
        length = append(source, length, unit == DOS_END_OF_FILE || unit == '\f' ? ' ' : unit);
        if ((split = ends_piece(source, length)))
            break;
        if (source->unit == 1 && length < PIECE_LENGTH)
            length = append_plain(source, length);
    }
    source->continues = split;
    source->unended = unit == EOF;
    source->after_return = unit == '\r';
    source->line[length] = '\0';
    return !ended && !source->failed;
}
