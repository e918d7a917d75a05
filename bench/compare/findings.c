#include "compare/findings.h"

#include <string.h>

static const char *slowed_stage(const trial_t *trial, const entry_t *entry)
{
    const char *stage = "";
    double most = -INFINITY, changes[MAX_SAMPLES];
    for (int k = 0, count = entry->rounds * trial->turns; k < PARTS; k++) {
        for (int turn = 0; turn < count; turn++)
            changes[turn] = entry->parts[k][turn] - trial->entries[0].parts[k][turn];
        double change = median(changes, count);
        stage = !(change > most) ? stage : k < STAGES ? stage_name(k) : "outside";
        most = fmax(most, change);
    }
    return stage;
}

/* An older build names only its path, in which rounding can add a refinement or a restart. */
static void compare_routes(const entry_t *base, const entry_t *entry, message_t *change)
{
    enum { BY_CHANCE = CSYM_PATH_REFINED | CSYM_PATH_RESTARTED };
    if (isnan(base->measures.residual) || isnan(entry->measures.residual))
        return;
    if (*base->route && *entry->route && strcmp(base->route, entry->route) != 0)
        set_message(change, "from '%s' to '%s'", base->route, entry->route);
    else if ((base->path ^ entry->path) & ~BY_CHANCE)
        set_message(change, "from the path '%s' to '%s'", path_name(base->path).text,
                    path_name(entry->path).text);
}

findings_t findings_of(const field_t *field, const trial_t *trial, int build)
{
    const entry_t *base = &trial->entries[0], *entry = &trial->entries[build];
    findings_t f = {.regression = "", .stage = "", .memory_growth = 1};
    if (build == 0)
        return f;
    if (entry->change == NOT_COMPARED)
        set_message(&f.absence, "%s%s", *base->note.text ? "the base: " : "",
                    (*base->note.text ? base : entry)->note.text);
    if (entry->change == SLOWER && entry->kernels)
        f.stage = slowed_stage(trial, entry);
    f.memory_growth = memory_growth(base->memory, entry->memory);
    compare_routes(base, entry, &f.route_change);
    /* Noise alone is not to carry a time past its accepted limit. */
    const struct {
        harm_t harm;
        bool found;
        const char *name;
        double factor;
    } harms[] = {{CRASHES, entry->crashed, "crash", 1},
                 {LESS_ACCURATE, entry->less_accurate, "accuracy", 1},
                 {TAKES_LONGER, entry->change == SLOWER, trial->counted ? "instructions" : "time",
                  entry->interval.low},
                 {TAKES_MORE_MEMORY, f.memory_growth > 1, "memory", f.memory_growth}};
    for (size_t k = 0; k < COUNT_OF(harms); k++) {
        if (!harms[k].found)
            continue;
        const char *reason =
            reason_for(field->acceptances, harms[k].harm, harms[k].factor, trial->name.text);
        if (reason)
            set_message(&f.accepted, "%s%s%s: %s", f.accepted.text, *f.accepted.text ? "; " : "",
                        harms[k].name, reason);
        else if (!*f.regression)
            f.regression = harms[k].name;
    }
    return f;
}
