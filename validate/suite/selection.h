/* The cases that a command line selects, in a fixed order. */
#pragma once

#include "cli/command_line.h"
#include "files/read.h"
#include "gallery/gallery.h"

enum { MAX_CHOICES = 128, SELECTION_OPTIONS = 23 };

typedef struct {
    const char *matrices, *sizes, *precisions, *digits, *methods, *jobs, *seed, *kernels,
        *symmetrize, *count, *near, *largest, *overlap, *band, *variable, *overlap_variable,
        *triangle, *within, *sparse, *product, *route, *which, *kind;
} selection_text_t;

/* A matrix in one precision. */
typedef struct {
    const char *name;
    bool is_file;
    long n;
    precision_t precision;
    form_t form;
    char problem[128]; /* empty for all pairs of one dense matrix */
    matrix_t overlap;  /* of a file */
    matrix_t piped;    /* standard input can be read only once */
} subject_t;

typedef struct {
    subject_t *subjects;
    long count;
    int methods[MAX_CHOICES];
    int method_count;
    bool jobs[2]; /* values, vectors */
    uint64_t seed;
    int kernels;
    bool symmetrize;
    triangle_t triangle;
    wanted_t wanted;
    const char *overlap, *variable, *overlap_variable;
    int kind;
    bool keep_band, sparse, as_product;
    const char *route;  /* NULL for whichever the library takes */
    struct list *names; /* owns the subjects' names */
} selection_t;

/* What applies where the command line is silent. NULL matrices stand for the whole gallery. */
typedef struct {
    const char *matrices, *sizes, *wide_sizes, *precisions, *methods;
} defaults_t;

#define LOCAL_SELECTION(name) __attribute__((cleanup(selection_free))) selection_t name = {0}

/* Fills a table of SELECTION_OPTIONS + 1 rows. */
void selection_options(selection_text_t *text, option_t *table);

/* Reads every file once, so that bad input is found before any work is done. */
bool select_cases(const selection_text_t *text, operands_t files, defaults_t defaults,
                  selection_t *selection, message_t *why);
void selection_free(selection_t *selection);

bool load_sample(const selection_t *selection, const subject_t *subject, sample_t *sample,
                 message_t *why);

csym_options options_of(const selection_t *selection, int method);

/* Returns an exit status: 0 if `path`, which may be NULL, can be written and is no input. */
int check_output(const selection_t *selection, const char *path, operands_t files, message_t *why);

/* A list of whole numbers, for at most MAX_CHOICES values. */
bool parse_numbers(const char *option, const char *text, long least, long most, long *values,
                   int *count, message_t *why);

/* Without a file's directory. */
const char *short_name(const subject_t *subject);

static inline const char *set_of(const subject_t *subject)
{
    return subject->is_file || *subject->problem ? "" : set_with_member(subject->name);
}

static inline const char *job_name(bool vectors)
{
    return vectors ? "vectors" : "values";
}
