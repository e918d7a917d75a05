/* Seeded test matrices. All of their arithmetic is correctly rounded, so a name, an order, a
 * precision and a seed give the same bits on every machine. */
#pragma once

#include "numbers/matrix.h"

#include <stdint.h>

typedef struct {
    const char *name; /* of a gallery entry, as NAME or NAME:PARAMETER, or of a file */
    matrix_t a;
    matrix_t spectrum;   /* the exact eigenvalues; no data if they are not known */
    bool may_break_down; /* the paper's method, unguarded, may fail on it */
} sample_t;

#define LOCAL_SAMPLE(name) __attribute__((cleanup(sample_free))) sample_t name = {0}

bool gallery_sample(const char *name, long n, precision_t precision, uint64_t seed,
                    sample_t *sample, message_t *why);
void sample_free(sample_t *sample);

bool check_gallery_name(const char *name, message_t *why);

/* The names that make up the whole validation; NULL past the last. */
const char *gallery_name(size_t index);

/* The same for the set `field`, the matrices of the kinds that users bring. */
const char *field_name(size_t index);
bool is_in_field(const char *name);

void print_gallery(FILE *out);
