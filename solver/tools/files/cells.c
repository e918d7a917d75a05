#include "files/cells.h"

#include <ctype.h>
#include <string.h>

#define DIGITS "0123456789"

/* Whether the text so far has an open quote or parenthesis. */
typedef struct {
    bool quoted, bracketed;
} nesting_t;

static bool is_enclosed(nesting_t *nesting, char c)
{
    nesting->quoted ^= c == '"';
    nesting->bracketed = c == '(' || (nesting->bracketed && c != ')');
    return nesting->quoted || nesting->bracketed;
}

/* A spreadsheet's #DIV/0!, #NAME? or #N/A is a bad number, and no comment. */
static bool starts_comment(const char *text, bool first_on_line)
{
    if (*text != '#')
        return *text == '%' && first_on_line;
    size_t word = strspn(text + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    bool error_cell =
        word >= 3 && (text[word + 1] == '!' || text[word + 1] == '?' || text[2] == '/');
    return !error_cell;
}

void tidy_line(char *line)
{
    nesting_t nesting = {0};
    char *to = line;
    for (const char *from = line; *from && !starts_comment(from, to == line); from++) {
        bool enclosed = is_enclosed(&nesting, *from);
        if (!strchr(" \t\v[]{}", *from)) {
            *to++ = *from;
            continue;
        }
        from += strspn(from, " \t\v[]{}") - 1;
        /* As in MATLAB, "1 - 2i" is one number and "1 -2i" is two. */
        bool signed_next = from[1] && strchr("+-", from[1]);
        bool joins = signed_next && (from[2] == ' ' || enclosed);
        bool at_edge = to == line || strchr("+-,;(\"", to[-1]) || strchr(",;)\"", from[1]);
        bool between_cells = !enclosed && to > line && to[-1] == '"' && !strchr(",;", from[1]);
        between_cells |= !enclosed && from[1] == '"' && to > line && !strchr(",;", to[-1]);
        if (between_cells || (!joins && !at_edge))
            *to++ = ' ';
    }
    while (to > line && strchr(",; ", to[-1]))
        to--;
    *to = '\0';
}

char guess_separator(const char *line)
{
    nesting_t nesting = {0};
    bool commas = false, blanks = false, points = strchr(line, '.');
    for (; *line; line++) {
        if (is_enclosed(&nesting, *line))
            continue;
        if (*line == ';')
            return ';';
        blanks |= *line == ' ';
        commas |= *line == ',';
    }
    /* Between blanks, and with no decimal point in sight, commas are decimal marks. */
    return commas && (points || !blanks) ? ',' : ' ';
}

static void note_comma(const char *cell, const char *comma, marks_t *marks)
{
    const char *first = comma;
    while (first > cell && isdigit((unsigned char)first[-1]))
        first--;
    marks->decimal_comma = true;
    marks->surely_decimal |= strspn(comma + 1, DIGITS) != 3 || first == comma || *first == '0' ||
                             comma - first > 3 || (comma[4] && strchr("eEdD", comma[4]));
}

static void read_marks(char *cell, marks_t *marks)
{
    size_t length = strlen(cell);
    marks->decimal_point |= strchr(cell, '.') != NULL;
    /* In (1,2) the comma divides the parts; in (1,5;2,5) and (1,5+2,5j) it does not. */
    if (*cell == '(' && !strchr(cell, ';') && !(length > 2 && strchr("iIjJ", cell[length - 2])))
        return;
    for (char *c = cell; *c; c++) {
        if (*c == ',') {
            note_comma(cell, c, marks);
            *c = '.';
        } else if (*c == ';') {
            marks->surely_decimal = true;
            *c = ',';
        }
    }
}

bool next_cell(cells_t *cells, marks_t *marks)
{
    const char *from = cells->rest;
    if (!from)
        return false;
    nesting_t nesting = {0};
    size_t length = 0;
    bool adjoining = false; /* Fortran formats may leave no space between (1,2)(3,4) */
    for (; *from && !adjoining && (is_enclosed(&nesting, *from) || *from != cells->separator);
         from++) {
        bool before_sign = *from == ' ' && (from[1] == '+' || from[1] == '-');
        if (*from != '"' && !before_sign && length + 1 < sizeof cells->cell)
            cells->cell[length++] = *from;
        adjoining = *from == ')' && from[1] == '(';
    }
    cells->rest = adjoining ? from : *from ? from + 1 : NULL;
    cells->cell[length] = '\0';
    read_marks(cells->cell, marks);
    return true;
}
