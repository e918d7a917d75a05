/* A stream as bytes or as lines, whatever its encoding and line ends. */
#pragma once

#include "numbers/message.h"

#include <stdio.h>

enum { MAX_LINE_LENGTH = 16 * 1024 * 1024, SOURCE_BUFFER = 1 << 16 };

/* Gives some of the next bytes and returns their number: 0 at the end, and -1 after an error. */
typedef long pull_t(void *state, void *to, size_t size, message_t *why);

typedef struct {
    pull_t *pull;
    void *state;
    message_t *why;
    unsigned char *buffer; /* starts with the stream's first SOURCE_BUFFER bytes */
    size_t start, end;
    size_t unit; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian;
    bool after_return;
    char *line;
    size_t capacity;
    long number;    /* of the current line */
    bool may_split; /* a line of numbers that is too long may come in pieces */
    bool continues; /* the current line is such a piece, and not the last */
    bool unended;   /* the stream stops in the current line */
    bool failed;    /* there was an error, which `why` holds, and not just the stream's end */
} source_t;

pull_t pull_from_file;

/* Needs source_close even if it fails. */
bool source_open(source_t *source, pull_t *pull, void *state, message_t *why);
void source_close(source_t *source);

/* Before anything has been read. */
bool source_has(const source_t *source, size_t offset, const char *magic);

/* Returns how many bytes there were. `to` may be NULL to skip them. */
size_t source_read(source_t *source, void *to, size_t count);

/* Reads the next line into `line`, as ASCII. False at the end, or with `failed` set. */
bool source_next_line(source_t *source);

/* For the end of a stream that came too early, unless an error explains it. */
#define CUT_OFF(source, ...) (!(source)->failed && FAIL((source)->why, __VA_ARGS__))
