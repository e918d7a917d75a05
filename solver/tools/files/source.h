/* A file as bytes or as lines, whatever its encoding and line ends. */
#pragma once

#include "numbers/message.h"

#include <stdio.h>

enum { MAX_LINE_LENGTH = 16 * 1024 * 1024, MAGIC_LENGTH = 8 };

typedef struct {
    FILE *in;
    unsigned char magic[MAGIC_LENGTH]; /* the first bytes, which are read again */
    size_t magic_length, position;
    size_t unit; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian;
    bool after_return;
    char *line;
    size_t capacity;
    long number; /* of the current line */
    bool failed; /* the last read ended in an error, not at the end of the file */
} source_t;

void source_open(source_t *source, FILE *in);
void source_close(source_t *source);

bool source_starts_with(const source_t *source, const char *magic);
bool source_read(source_t *source, void *to, size_t count);

/* Reads the next line into `line`, as ASCII. False at the end, or with `failed` set. */
bool source_next_line(source_t *source, message_t *why);
