#include "compare/profile.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { NAME_LENGTH = 64, MOST_NAMED = 4 };

/* Of the largest growth; less is not worth naming. */
#define LEAST_NAMED_SHARE 0.1

struct function_cost {
    char name[NAME_LENGTH];
    double cost;
};

static bool add_function(profile_t *p, const char *name)
{
    if (p->count == p->room) {
        function_cost_t *more = reallocarray(p->functions, 2 * p->room + 256, sizeof *more);
        if (!more)
            return false;
        p->functions = more;
        p->room = 2 * p->room + 256;
    }
    if (strncmp(name, "0x", 2) == 0)
        name = "functions without a name"; /* of a stripped library, such as the BLAS */
    function_cost_t *added = &p->functions[p->count++];
    /* The compiler's clones, such as f.isra.0, and Callgrind's levels of recursion count as f. */
    snprintf(added->name, NAME_LENGTH, "%.*s", (int)strcspn(name, ".'\n"), name);
    added->cost = 0;
    return true;
}

bool add_to_profile(profile_t *profile, FILE *in, int sign, message_t *why)
{
    char *line = NULL;
    size_t room = 0;
    bool named = false, in_callee = false, added = true;
    while (added && getline(&line, &room, in) > 0) {
        const char *cost = strchr(line, ' ');
        if (strncmp(line, "fn=", 3) == 0)
            named = added = add_function(profile, line + 3);
        else if (named && !in_callee && cost && isdigit((unsigned char)*line))
            profile->functions[profile->count - 1].cost += sign * strtod(cost, NULL);
        in_callee = strncmp(line, "calls=", 6) == 0; /* the next line has what the call cost */
    }
    free(line);
    return added || FAIL(why, "not enough memory");
}

static int by_name(const void *left, const void *right)
{
    return strcmp(((const function_cost_t *)left)->name, ((const function_cost_t *)right)->name);
}

static int dearest_first(const void *left, const void *right)
{
    double a = ((const function_cost_t *)left)->cost, b = ((const function_cost_t *)right)->cost;
    return (a < b) - (a > b);
}

void name_growth(profile_t *profile, double total, message_t *names)
{
    function_cost_t *f = profile->functions;
    *names->text = '\0';
    if (profile->count == 0)
        return;
    qsort(f, profile->count, sizeof *f, by_name);
    for (size_t k = 1; k < profile->count; k++) {
        if (by_name(&f[k - 1], &f[k]) == 0) {
            f[k].cost += f[k - 1].cost;
            f[k - 1].cost = 0;
        }
    }
    qsort(f, profile->count, sizeof *f, dearest_first);
    for (size_t k = 0; k < MOST_NAMED && k < profile->count; k++)
        if (f[k].cost > 0 && f[k].cost >= LEAST_NAMED_SHARE * f[0].cost)
            set_message(names, "%s%s%s +%.2f%%", names->text, k ? ", " : "", f[k].name,
                        100 * f[k].cost / total);
}

void profile_free(profile_t *profile)
{
    free(profile->functions);
}
