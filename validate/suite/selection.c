#include "suite/selection.h"
#include "files/output.h"
#include "files/read.h"
#include "numbers/solution.h"
#include "runners/runner.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* The harness holds the sample, each solver's copy and the measures' products. */
enum { HARNESS_COPIES = 10, MAX_LIST_LENGTH = 4096 };

typedef struct list {
    char text[MAX_LIST_LENGTH];
    const char *items[MAX_CHOICES];
    int count;
} list_t;

/* Unless it is there already. False if the list is full. */
static bool add_item(list_t *list, const char *item)
{
    for (int k = 0; k < list->count; k++)
        if (strcmp(list->items[k], item) == 0)
            return true;
    if (list->count == MAX_CHOICES)
        return false;
    list->items[list->count++] = item;
    return true;
}

static bool split_list(const char *option, const char *text, list_t *list, message_t *why)
{
    if (snprintf(list->text, sizeof list->text, "%s", text) >= MAX_LIST_LENGTH)
        return FAIL(why, "--%s is too long", option);
    list->count = 0;
    for (char *rest = list->text, *item; (item = strsep(&rest, ","));) {
        item += strspn(item, " ");
        if (!*item || !add_item(list, item))
            return FAIL(why, "--%s takes a list of 1 to %d items, separated by commas", option,
                        MAX_CHOICES);
    }
    return true;
}

bool parse_numbers(const char *option, const char *text, long least, long most, long *values,
                   int *count, message_t *why)
{
    list_t list;
    if (!split_list(option, text, &list, why))
        return false;
    for (*count = 0; *count < list.count; ++*count)
        if (!parse_whole(option, list.items[*count], least, most, &values[*count], why))
            return false;
    return true;
}

void selection_options(selection_text_t *t, option_t *table)
{
    const option_t options[SELECTION_OPTIONS + 1] = {
        {"matrices", "LIST", "matrices or sets of the gallery (see csym-validate --list), or all",
         &t->matrices},
        {"sizes", "LIST", "orders of the gallery's matrices", &t->sizes},
        {"precision", "LIST", "single, double, quad, or numbers of digits", &t->precisions},
        {"digits", "LIST", "numbers of digits", &t->digits},
        {"method", "LIST", "accurate, fast, textbook, textbook-qr, plain-ql, plain-qr",
         &t->methods},
        {"jobs", "LIST", "values, vectors (default both)", &t->jobs},
        {"seed", "S", "of the gallery (default 1)", &t->seed},
        {"kernels", "K", "auto (default), baseline, avx2 or avx512", &t->kernels},
        {"symmetrize", NULL, "take (A + A^T) / 2 of each file", &t->symmetrize},
        {"triangle", "T", "read only the lower or the upper triangle of each file", &t->triangle},
        {"overlap", "FILE", "the matrix B of A x = lambda B x, for the files", &t->overlap},
        {"variable", "NAME", "the matrix to take from a .mat, .npz or Octave file", &t->variable},
        {"overlap-variable", "NAME", "the same for B", &t->overlap_variable},
        {"count", "K", "find only the K pairs nearest to --near", &t->count},
        {"near", "Z", "a complex number (default 0)", &t->near},
        {"largest", NULL, "or the K of largest modulus", &t->largest},
        {"which", "END", "or of smallest or largest real or imaginary part: SR, LR, SI, LI",
         &t->which},
        {"kind", "K", "pairs (default); takagi of A; or quadratic: A + w^2 B with a damper",
         &t->kind},
        {"within", "R", "or all within the distance R of --near", &t->within},
        {"band", NULL, "keep narrow matrices in band storage, as --count does", &t->band},
        {"sparse", NULL, "keep every matrix in compressed columns", &t->sparse},
        {"product", NULL, "show csym only products with it, for --largest", &t->product},
        {"route", "NAME", "take only this route's result (see docs/methods.md)", &t->route},
        {0}};
    memcpy(table, options, sizeof options);
}

csym_options options_of(const selection_t *selection, int method)
{
    csym_options options = CSYM_OPTIONS_INIT;
    options.method = method;
    options.kernels = selection->kernels;
    options.route = selection->route;
    return options;
}

static bool is_route(const char *name)
{
    csym_options options = options_of(&(selection_t){.route = name}, CSYM_ACCURATE);
    return csym_zsyevx('N', 'U', 0, NULL, 1, NULL, NULL, NULL, &options, NULL) == CSYM_SUCCESS;
}

static bool select_solvers(const selection_text_t *text, defaults_t defaults, selection_t *s,
                           message_t *why)
{
    list_t list;
    if (!split_list("method",
                    text->methods ? text->methods
                    : text->kind  ? "accurate"
                                  : defaults.methods,
                    &list, why))
        return false;
    for (; s->method_count < list.count; s->method_count++)
        if (!parse_method(list.items[s->method_count], &s->methods[s->method_count], why))
            return false;
    if (!split_list("jobs", text->jobs ? text->jobs : "values,vectors", &list, why))
        return false;
    for (int k = 0; k < list.count; k++) {
        bool vectors = strcmp(list.items[k], job_name(true)) == 0;
        if (strcmp(list.items[k], job_name(vectors)) != 0)
            return FAIL(why, "unknown job '%s': use values or vectors", list.items[k]);
        s->jobs[vectors] = true;
    }
    s->symmetrize = text->symmetrize;
    s->overlap = text->overlap;
    s->variable = text->variable;
    s->overlap_variable = text->overlap_variable;
    if (s->overlap_variable && !s->overlap)
        return FAIL(why, "--overlap-variable needs --overlap");
    s->keep_band = text->band || text->count || text->within || text->sparse;
    s->sparse = text->sparse || text->product;
    s->as_product = text->product;
    s->route = text->route;
    if (s->as_product && !text->largest)
        return FAIL(why, "--product needs --count and --largest");
    if (s->route && !is_route(s->route))
        return FAIL(why, "unknown route '%s': docs/methods.md names them", s->route);
    static const char *const kinds[] = {
        [CSYM_EIGENPAIRS] = "pairs", [CSYM_POLYNOMIAL] = "quadratic", [CSYM_TAKAGI] = "takagi"};
    if (text->kind && !parse_name("kind", kinds, COUNT_OF(kinds), text->kind, &s->kind, why))
        return false;
    if (s->kind && (s->as_product || s->route))
        return FAIL(why, "--kind %s takes no --product or --route", kinds[s->kind]);
    if (s->kind == CSYM_TAKAGI && (text->count || text->within))
        return FAIL(why, "--kind takagi finds all values, so no --count or --within");
    return parse_triangle(text->triangle, text->symmetrize, &s->triangle, why) &&
           parse_wanted(
               (wanted_text_t){text->count, text->near, text->largest, text->within, text->which},
               &s->wanted, why) &&
           parse_seed(text->seed ? text->seed : "1", &s->seed, why) &&
           choose_kernels(text->kernels ? text->kernels : "auto", &s->kernels, why);
}

/* Values are checked with vectors, so every job has them. */
static job_t job_of(const selection_t *s)
{
    job_t job = {HARNESS_COPIES, CSYM_ACCURATE, s->wanted.count, true, s->overlap, s->keep_band};
    for (int m = 0; m < s->method_count; m++)
        job.method = s->methods[m] > CSYM_FAST ? s->methods[m] : job.method;
    return job;
}

static bool read_file(const selection_t *s, const char *path, const char *variable,
                      precision_t precision, matrix_t *a, message_t *why)
{
    return read_matrix_file(
        path, (read_options_t){precision, s->symmetrize, job_of(s), variable, s->triangle}, a, why);
}

static bool inspect_file(const selection_t *s, subject_t *subject, message_t *why)
{
    const char *paths[] = {subject->name, s->overlap};
    matrix_t *matrices[] = {&subject->piped, &subject->overlap};
    for (int k = 0; k < 2 && paths[k]; k++) {
        if (!read_file(s, paths[k], k ? s->overlap_variable : s->variable, subject->precision,
                       matrices[k], why))
            return false;
        if (*why->text)
            warn_user(why);
    }
    subject->n = subject->piped.rows;
    subject->form = (form_t){s->overlap, subject->piped.stored};
    struct stat status;
    if (strcmp(subject->name, "-") != 0 && stat(subject->name, &status) == 0 &&
        S_ISREG(status.st_mode))
        matrix_free(&subject->piped);
    return !s->overlap || subject->overlap.rows == subject->n ||
           FAIL(why, "%s: the overlap matrix has order %ld, and %s has order %ld", s->overlap,
                subject->overlap.rows, subject->name, subject->n);
}

/* scripts/csym_results/cases.py turns this name back into options. */
static void name_problem(const selection_t *s, subject_t *subject)
{
    char few[64] = "";
    const char *near = s->wanted.near ? s->wanted.near : "0";
    if (s->wanted.select == CSYM_LARGEST)
        snprintf(few, sizeof few, " %ld largest", s->wanted.count);
    else if (s->wanted.select == CSYM_NEAREST)
        snprintf(few, sizeof few, " %ld nearest to %s", s->wanted.count, near);
    else if (s->wanted.select == CSYM_WITHIN)
        snprintf(few, sizeof few, " within %.15g of %s", s->wanted.radius, near);
    else if (end_name(s->wanted.select))
        snprintf(few, sizeof few, " %ld %s", s->wanted.count, end_name(s->wanted.select));
    const char *kind = s->kind == CSYM_TAKAGI       ? " takagi"
                       : s->kind == CSYM_POLYNOMIAL ? " quadratic"
                       : subject->form.with_b       ? " pencil"
                                                    : "";
    message_t name;
    bool named = subject->is_file && s->variable;
    const char *storage = s->as_product          ? " product"
                          : s->sparse            ? " sparse"
                          : subject->form.banded ? " band"
                                                 : "";
    set_message(&name, "%s%s%s%s%s%s%s", named ? " " : "", named ? s->variable : "", storage, kind,
                few, s->route ? " by " : "", s->route ? s->route : "");
    snprintf(subject->problem, sizeof subject->problem, "%.120s", name.text + !!*name.text);
}

static bool add_subject(selection_t *s, subject_t subject, message_t *why)
{
    subject_t *more = realloc(s->subjects, (size_t)(s->count + 1) * sizeof *more);
    if (!more)
        return FAIL(why, "not enough memory");
    s->subjects = more;
    subject_t *added = &more[s->count++];
    *added = subject;
    if (s->overlap && !subject.is_file)
        return FAIL(why, "--overlap is for files; the gallery has the set `pencils`");
    if (subject.is_file ? !inspect_file(s, added, why)
                        : !check_gallery_case(subject.name, subject.n, subject.precision, job_of(s),
                                              &added->form, why))
        return false;
    name_problem(s, added);
    return !s->as_product || (!added->form.with_b && subject.precision.kind == DOUBLE) ||
           FAIL(why, "%s: --product is for one matrix in double precision", subject.name);
}

static bool add_gallery(selection_t *s, const list_t *names, const char *sizes,
                        precision_t precision, message_t *why)
{
    long orders[MAX_CHOICES];
    int count = 0;
    if (!parse_numbers("sizes", sizes, 1, s->keep_band ? MAX_BAND_ORDER : MAX_ORDER, orders, &count,
                       why))
        return false;
    for (int m = 0; m < names->count; m++)
        for (int k = 0; k < count; k++)
            if (!add_subject(
                    s, (subject_t){.name = names->items[m], .n = orders[k], .precision = precision},
                    why))
                return false;
    return true;
}

static bool list_matrices(const char *text, selection_t *s, message_t *why)
{
    list_t *names = calloc(1, sizeof *names);
    s->names = names;
    if (!names)
        return FAIL(why, "not enough memory");
    if (!split_list("matrices", text ? text : "all", names, why))
        return false;
    const char *given[MAX_CHOICES];
    int count = names->count;
    memcpy(given, names->items, sizeof given);
    names->count = 0;
    for (int k = 0; k < count; k++)
        for (size_t member = 0; set_member(given[k], member); member++)
            if (!add_item(names, set_member(given[k], member)))
                return FAIL(why, "--matrices names more than %d matrices", MAX_CHOICES);
    return true;
}

bool select_cases(const selection_text_t *text, operands_t files, defaults_t defaults,
                  selection_t *s, message_t *why)
{
    list_t precisions;
    char joined[MAX_LIST_LENGTH];
    long digits[MAX_CHOICES];
    int digit_count = 0;
    bool gallery = text->matrices || files.count == 0;
    const char *named = text->precisions ? text->precisions
                        : text->digits   ? ""
                        : files.count    ? "double"
                                         : defaults.precisions;
    snprintf(joined, sizeof joined, "%s%s%s", named, text->precisions && text->digits ? "," : "",
             text->digits ? text->digits : "");
    if ((text->digits && !parse_numbers("digits", text->digits, MIN_DIGITS, MAX_DIGITS, digits,
                                        &digit_count, why)) ||
        !select_solvers(text, defaults, s, why) ||
        !split_list("precision", joined, &precisions, why) ||
        !list_matrices(text->matrices ? text->matrices : defaults.matrices, s, why))
        return false;
    for (int p = 0; p < precisions.count; p++) {
        precision_t precision;
        if (!parse_precision(precisions.items[p], &precision, why))
            return false;
        if (precision.kind > DOUBLE && !has_arb(why)) {
            if (text->precisions || text->digits)
                return false;
            set_message(why, "leaving out the precision %s: %s", precision.name, why->text);
            warn_user(why);
            continue;
        }
        for (int f = 0; f < files.count; f++)
            if (!add_subject(
                    s, (subject_t){.name = files.words[f], .is_file = true, .precision = precision},
                    why))
                return false;
        const char *usual = precision.kind > DOUBLE ? defaults.wide_sizes : defaults.sizes;
        if (gallery && !add_gallery(s, s->names, text->sizes ? text->sizes : usual, precision, why))
            return false;
    }
    return true;
}

void selection_free(selection_t *selection)
{
    for (long k = 0; k < selection->count; k++) {
        matrix_free(&selection->subjects[k].piped);
        matrix_free(&selection->subjects[k].overlap);
    }
    free(selection->subjects);
    free(selection->names);
}

bool load_sample(const selection_t *selection, const subject_t *subject, sample_t *sample,
                 message_t *why)
{
    precision_t precision = subject->precision;
    *sample = (sample_t){.name = subject->name, .may_break_down = true};
    bool loaded =
        !subject->is_file ? gallery_sample_for(subject->name, subject->n, precision,
                                               selection->seed, job_of(selection), sample, why)
        : subject->piped.data
            ? matrix_convert(&sample->a, precision, &subject->piped, why)
            : read_file(selection, subject->name, selection->variable, precision, &sample->a, why);
    sample->wanted = selection->wanted;
    sample->as_product = selection->as_product;
    sample->kind = selection->kind;
    return loaded &&
           (!subject->overlap.data ||
            matrix_convert(&sample->b, precision, &subject->overlap, why)) &&
           (!selection->sparse ||
            (matrix_pack(&sample->a, why) && (!sample->b.data || matrix_pack(&sample->b, why)))) &&
           (sample->kind != CSYM_POLYNOMIAL || make_quadratic(sample, why));
}

const char *short_name(const subject_t *subject)
{
    const char *slash = strrchr(subject->name, '/');
    return slash ? slash + 1 : subject->name;
}

int check_output(const selection_t *selection, const char *path, operands_t files, message_t *why)
{
    for (int f = 0; path && f < files.count; f++) {
        if (is_same_file(path, files.words[f]) ||
            (selection->overlap && is_same_file(path, selection->overlap))) {
            set_message(why, "%s: refusing to overwrite the input", path);
            return EXIT_USAGE;
        }
    }
    return !path || check_writable(path, why) ? EXIT_SUCCESS : EXIT_NO_RESULT;
}
