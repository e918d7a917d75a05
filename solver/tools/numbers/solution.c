#include "numbers/solution.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool solution_create(solution_t *solution, const matrix_t *a, message_t *why)
{
    *solution = (solution_t){.report = CSYM_REPORT_INIT};
    return matrix_create(&solution->values, a->precision, a->rows, 1, why) &&
           matrix_create(&solution->bounds, a->precision, a->rows, 1, why) &&
           matrix_spread(&solution->vectors, a->precision, a, why);
}

void solution_free(solution_t *solution)
{
    matrix_free(&solution->values);
    matrix_free(&solution->vectors);
    matrix_free(&solution->bounds);
    matrix_free(&solution->point);
}

int solution_compute(solution_t *s, drivers_t drivers, bool vectors, const csym_options *options)
{
    char job = vectors ? 'V' : 'N';
    int n = (int)s->values.rows, ld = n > 0 ? n : 1;
    void *a = s->vectors.data, *w = s->values.data, *bounds = s->bounds.data;
    csym_report *report = s->unreported ? NULL : &s->report;
    switch (s->values.precision.kind) {
    case SINGLE:
        s->status =
            drivers.csyevx(job, 'U', n, a, ld, w, bounds, (float *)bounds + n, options, report);
        break;
    case DOUBLE:
        s->status =
            drivers.zsyevx(job, 'U', n, a, ld, w, bounds, (double *)bounds + n, options, report);
        break;
    case QUAD:
        s->status =
            drivers.qsyevx(job, 'U', n, a, ld, w, bounds, (csym_quad *)bounds + n, options, report);
        break;
    case MULTI:
        s->status =
            drivers.mpsyevx(job, 'U', n, a, ld, w, bounds, (mpfr_t *)bounds + n, options, report);
        break;
    }
    return s->status;
}

static void get_bound(const solution_t *solution, long k, mpfr_ptr to)
{
    LOCAL_COMPLEX(both, solution->bounds.precision.bits);
    matrix_get(&solution->bounds, k / 2, 0, both);
    mpfr_set(to, k % 2 ? both->im : both->re, MPFR_RNDU);
}

void solution_condition(const solution_t *solution, long j, mpfr_ptr to)
{
    get_bound(solution, j, to);
}

void solution_error(const solution_t *solution, long j, mpfr_ptr to)
{
    get_bound(solution, solution->bounds.rows + j, to);
}

static const char *const methods[] = {"accurate",    "fast",     "textbook",
                                      "textbook-qr", "plain-ql", "plain-qr"};
static const char *const kernel_sets[] = {"auto", "baseline", "avx2", "avx512"};

bool parse_name(const char *what, const char *const *names, int count, const char *text, int *index,
                message_t *why)
{
    for (*index = 0; *index < count; ++*index)
        if (strcasecmp(text, names[*index]) == 0)
            return true;
    set_message(why, "unknown %s '%s': use %s", what, text, names[0]);
    for (int k = 1; k < count; k++)
        set_message(why, "%s%s%s", why->text, k + 1 < count ? ", " : " or ", names[k]);
    return false;
}

const char *route_name(const solution_t *solution)
{
    return has_results(solution->status) && solution->report.route ? solution->report.route : "";
}

const char *method_name(int method)
{
    return methods[method];
}

bool parse_method(const char *text, int *method, message_t *why)
{
    return parse_name("method", methods, COUNT_OF(methods), text, method, why);
}

const char *kernels_name(int kernels)
{
    return (size_t)kernels < COUNT_OF(kernel_sets) ? kernel_sets[kernels] : "unknown";
}

bool parse_kernels(const char *text, int *kernels, message_t *why)
{
    return parse_name("kernels", kernel_sets, COUNT_OF(kernel_sets), text, kernels, why);
}

const char *stage_name(int stage)
{
    return (const char *[STAGES]){"reduce", "iterate", "vectors", "refine", "fallback"}[stage];
}

double stage_seconds(const csym_report *r, int stage)
{
    return (double[STAGES]){r->seconds_reduce, r->seconds_iterate, r->seconds_vectors,
                            r->seconds_refine, r->seconds_fallback}[stage];
}

path_name_t path_name(int path)
{
    static const struct {
        int bit;
        const char *name;
    } steps[] = {{CSYM_PATH_RESTARTED, "restarted"}, {CSYM_PATH_BANDED, "banded"},
                 {CSYM_PATH_SPARSE, "sparse"},       {CSYM_PATH_KRYLOV, "krylov"},
                 {CSYM_PATH_REFINED, "refined"},     {CSYM_PATH_FELL_BACK, "fell back"}};
    path_name_t name = {"plain"};
    size_t length = 0;
    for (size_t k = 0; k < COUNT_OF(steps); k++)
        if (path & steps[k].bit)
            length += (size_t)snprintf(name.text + length, sizeof name.text - length, "%s%s",
                                       length ? "+" : "", steps[k].name);
    return name;
}
