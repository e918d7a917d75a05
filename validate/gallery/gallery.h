/* Seeded test matrices. All of their arithmetic is correctly rounded, so a name, an order, a
 * precision and a seed give the same bits on every machine. */
#pragma once

#include "numbers/limits.h"
#include "numbers/request.h"

#include <stdint.h>

typedef struct {
    const char *name; /* of a gallery entry, as NAME or NAME:PARAMETER, or of a file */
    matrix_t a;
    matrix_t b; /* no data for the identity */
    wanted_t wanted;
    matrix_t spectrum;   /* the exact eigenvalues; no data if they are not known */
    bool may_break_down; /* the paper's method, unguarded, may fail on it, or B be singular */
    bool singular_b;     /* by design, so that infinite eigenvalues are expected */
    bool as_product;
    int kind;
    matrix_t quadratic[3]; /* the coefficients, if that is a polynomial */
} sample_t;

#define LOCAL_SAMPLE(name) __attribute__((cleanup(sample_free))) sample_t name = {0}

/* The job decides whether a narrow matrix is stored as a band. */
bool gallery_sample_for(const char *name, long n, precision_t precision, uint64_t seed, job_t job,
                        sample_t *sample, message_t *why);

static inline bool gallery_sample(const char *name, long n, precision_t precision, uint64_t seed,
                                  sample_t *sample, message_t *why)
{
    return gallery_sample_for(name, n, precision, seed, (job_t){0}, sample, why);
}

/* The same problem in another precision, without the exact spectrum. */
bool sample_convert(sample_t *to, precision_t precision, const sample_t *from, message_t *why);

/* Makes it K + w C + w^2 M, with A for K, B for M, and one damper in the middle for C. */
bool make_quadratic(sample_t *sample, message_t *why);
void sample_free(sample_t *sample);

static inline request_t request_of(const sample_t *sample)
{
    if (sample->kind == CSYM_POLYNOMIAL)
        return (request_t){sample->quadratic, NULL, sample->wanted, .kind = sample->kind,
                           .degree = 2};
    return (request_t){&sample->a,         sample->b.data && !sample->kind ? &sample->b : NULL,
                       sample->wanted,     sample->singular_b,
                       sample->as_product, .kind = sample->kind};
}

/* Checks the name and the order, and gives the form that the sample will have. */
typedef struct {
    bool with_b, banded;
} form_t;

bool check_gallery_case(const char *name, long n, precision_t precision, job_t job, form_t *form,
                        message_t *why);

/* The names that make up the whole validation; NULL past the last. */
const char *gallery_name(size_t index);

/* The same for a set such as `field`, or for `all`. Any other name is its own only member. */
const char *set_member(const char *name, size_t index);

/* The set of matrices without a B that has this member, or an empty name. */
const char *set_with_member(const char *name);

void print_gallery(FILE *out);
