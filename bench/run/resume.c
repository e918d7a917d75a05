#include "run/resume.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SWEEP, CASE_INDEX, CASE_ROWS, VERDICT, WANTED, CELL_LENGTH = 64 };
static const char *const wanted_columns[WANTED] = {"sweep", "case_index", "case_rows", "verdict"};

typedef struct {
    earlier_t *earlier;
    const char *sweep;
    long positions[WANTED]; /* counted from 1 */
    char cells[WANTED][CELL_LENGTH];
    long row, column, columns;
    long open_rows; /* of a case that is not yet whole */
    bool foreign, altered;
} scan_t;

static void take_cell(scan_t *s, const char *text, size_t length)
{
    if (length >= 2 && *text == '"') { /* no wanted cell has a quotation mark of its own */
        text++;
        length -= 2;
    }
    s->column++;
    for (int k = 0; k < WANTED; k++) {
        if (s->row == 0 && length == strlen(wanted_columns[k]) &&
            !memcmp(text, wanted_columns[k], length))
            s->positions[k] = s->column;
        if (s->positions[k] == s->column)
            snprintf(s->cells[k], CELL_LENGTH, "%.*s", (int)length, text);
    }
}

static void take_row(scan_t *s)
{
    s->columns = s->row++ ? s->columns : s->column;
    s->altered |= s->column != s->columns;
    s->column = 0;
    for (int k = 0; k < WANTED; k++)
        s->altered |= !s->positions[k];
    if (s->row == 1 || s->altered)
        return;
    long index = strtol(s->cells[CASE_INDEX], NULL, 10);
    s->foreign |= strcmp(s->cells[SWEEP], s->sweep) != 0 || index < 0 || index >= s->earlier->count;
    s->earlier->any_failed |= strcmp(s->cells[VERDICT], "FAIL") == 0;
    if (!s->foreign && ++s->open_rows == strtol(s->cells[CASE_ROWS], NULL, 10)) {
        s->earlier->finished[index] = true;
        s->open_rows = 0;
    }
}

/* Cuts the text after the last whole case: a power cut may have left part of another. */
static void scan_text(scan_t *s, char *text)
{
    char *kept = text;
    bool quoted = false;
    for (char *cell = text, *end = text; *end; end++) {
        quoted ^= *end == '"';
        if (quoted || (*end != ',' && *end != '\n'))
            continue;
        size_t length = (size_t)(end - cell) - (end > cell && end[-1] == '\r');
        if (length || s->column || *end == ',') /* not an empty line */
            take_cell(s, cell, length);
        cell = end + 1;
        if (*end == '\n' && s->column) {
            take_row(s);
            kept = s->open_rows == 0 ? cell : kept;
        }
    }
    s->altered |= s->row == 0;
    *kept = '\0';
}

bool read_earlier_run(const char *path, const char *sweep, earlier_t *earlier, message_t *why)
{
    FILE *in = fopen(path, "rb");
    if (!in)
        return errno == ENOENT || FAIL(why, "%s: cannot open: %s", path, strerror(errno));
    size_t capacity = 0;
    char *text = NULL;
    bool empty = getdelim(&text, &capacity, '\0', in) <= 0, unreadable = ferror(in);
    fclose(in);
    if (empty) {
        free(text);
        return !unreadable || FAIL(why, "%s: cannot read", path);
    }
    scan_t s = {.earlier = earlier, .sweep = sweep};
    earlier->text = text;
    scan_text(&s, text);
    if (s.altered)
        return FAIL(
            why,
            "%s: cannot resume: not as csym-bench run wrote it; if a spreadsheet has saved it, "
            "scripts/results.sh merge restores its form",
            path);
    return !s.foreign || FAIL(why,
                              "%s: cannot resume: it holds another selection, seed, build, machine "
                              "or BLAS kernels",
                              path);
}
