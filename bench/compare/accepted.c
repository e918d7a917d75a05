#include "compare/accepted.h"

#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct acceptance {
    acceptance_t *next;
    harm_t harm;
    double most; /* factor */
    const char *pattern, *reason;
    char text[];
};

static bool skip_words(char **at, const char *words)
{
    bool found = strncmp(*at, words, strlen(words)) == 0;
    *at += found ? strlen(words) : 0;
    return found;
}

static bool parse_line(acceptance_t *a)
{
    char *at = a->text;
    a->harm = skip_words(&at, "slower up to ")   ? TAKES_LONGER
              : skip_words(&at, "larger up to ") ? TAKES_MORE_MEMORY
              : skip_words(&at, "less accurate") ? LESS_ACCURATE
                                                 : CRASHES;
    a->most = a->harm == LESS_ACCURATE ? INFINITY : 1 + strtod(at, &at) / 100;
    if (a->harm == CRASHES ||
        (a->harm != LESS_ACCURATE && !(a->most > 1 && isfinite(a->most) && skip_words(&at, "%"))) ||
        !skip_words(&at, " in "))
        return false;
    char *colon = strstr(at, ": ");
    if (!colon || colon == at)
        return false;
    *colon = '\0';
    a->pattern = at;
    a->reason = colon + 1 + strspn(colon + 1, " ");
    return true;
}

/* Without a byte order mark, and the space around it. */
static char *trimmed(char *line)
{
    skip_words(&line, "\xef\xbb\xbf");
    for (size_t end = strlen(line); end > 0 && isspace((unsigned char)line[end - 1]);)
        line[--end] = '\0';
    return line + strspn(line, " \t");
}

static bool add_line(const char *text, acceptance_t **list, message_t *why)
{
    acceptance_t *added = calloc(1, sizeof *added + strlen(text) + 1);
    if (!added)
        return FAIL(why, "not enough memory");
    added->next = *list;
    *list = added;
    memcpy(added->text, text, strlen(text) + 1);
    return parse_line(added) ||
           FAIL(why,
                "'%.200s' is not 'slower up to N%% in CASES: REASON', 'larger up to N%% in CASES: "
                "REASON' or 'less accurate in CASES: REASON'",
                text);
}

bool read_acceptances(const char *path, acceptance_t **list, message_t *why)
{
    FILE *in = fopen(path, "r");
    char *line = NULL;
    size_t room = 0;
    bool done = true;
    for (long number = 1; in && done && getline(&line, &room, in) >= 0; number++) {
        const char *text = trimmed(line);
        done = !*text || *text == '#' || add_line(text, list, why) ||
               FAIL(why, "%s: line %ld: %s", path, number, why->text);
    }
    done = done && ((in && !ferror(in)) || FAIL(why, "%s: cannot read: %s", path, strerror(errno)));
    free(line);
    if (in)
        fclose(in);
    return done;
}

const char *reason_for(const acceptance_t *list, harm_t harm, double factor, const char *name)
{
    for (const acceptance_t *a = list; a; a = a->next)
        if (a->harm == harm && factor <= a->most && fnmatch(a->pattern, name, 0) == 0)
            return a->reason;
    return NULL;
}

void free_acceptances(acceptance_t *list)
{
    for (acceptance_t *next; list; list = next) {
        next = list->next;
        free(list);
    }
}
