#include "run/summary.h"
#include "run/rows.h"

#include <stdlib.h>
#include <string.h>

static tally_t *find_tally(summary_t *summary, tally_t wanted)
{
    for (size_t k = 0; k < summary->count; k++) {
        tally_t *t = &summary->tallies[k];
        if (t->n == wanted.n && t->threads == wanted.threads && t->vectors == wanted.vectors &&
            !strcmp(t->precision.name, wanted.precision.name) && t->solver == wanted.solver &&
            !strcmp(t->set, wanted.set))
            return t;
    }
    tally_t *more = reallocarray(summary->tallies, summary->count + 1, sizeof *more);
    if (!more)
        return NULL;
    summary->tallies = more;
    more[summary->count] = wanted;
    return &more[summary->count++];
}

bool add_to_summary(summary_t *summary, const race_t *race, bool vectors, long threads,
                    message_t *why)
{
    const subject_t *subject = race->subject;
    const heat_t *heat = &race->heats[vectors];
    for (int e = 0; e < heat->count && *set_of(subject); e++) {
        const entrant_t *entrant = &heat->entrants[e];
        if (entrant->role != AS_METHOD && entrant->role != AS_GUEST)
            continue;
        tally_t *t = find_tally(summary, (tally_t){.set = set_of(subject),
                                                   .n = subject->n,
                                                   .threads = threads,
                                                   .precision = subject->precision,
                                                   .vectors = vectors,
                                                   .solver = entrant->runner.name,
                                                   .worst = INFINITY});
        if (!t)
            return FAIL(why, "not enough memory");
        double speedup = speedup_of(race, heat, entrant).estimate;
        if (isnan(speedup)) {
            t->missing++;
            continue;
        }
        t->count++;
        t->log_sum += log(speedup);
        t->worst_matrix = speedup < t->worst ? subject->name : t->worst_matrix;
        t->worst = fmin(t->worst, speedup);
    }
    return true;
}

void print_summary(FILE *out, const summary_t *summary)
{
    for (size_t k = 0; k < summary->count; k++) {
        const tally_t *t = &summary->tallies[k];
        if (t->count < 2)
            continue;
        fprintf(out,
                "%s set, n=%ld, %s, %s, %ld thr., %s: geometric mean %.3gx over %d matrices, "
                "worst %.3gx (%s)",
                t->set, t->n, t->precision.name, job_name(t->vectors), t->threads, t->solver,
                exp(t->log_sum / t->count), t->count, t->worst, t->worst_matrix);
        if (t->missing)
            fprintf(out, ", and %d without a result", t->missing);
        fputc('\n', out);
    }
}
