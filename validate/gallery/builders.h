/* The recipes behind the gallery's names. Each fills sample->a, which starts as zeros. */
#pragma once

#include "gallery/gallery.h"
#include "numbers/random.h"

enum { GALLERY_GUARD_BITS = 40 };

typedef struct {
    sample_t *sample;
    long n;
    double parameter;
    uint64_t random;
    precision_t wide; /* the sample's precision, with guard bits */
    message_t *why;
} recipe_t;

typedef bool builder_t(recipe_t *recipe);

double gaussian(recipe_t *recipe);
void set_entry(recipe_t *recipe, long i, long j, double re, double im);

/* entries.c */
builder_t build_random, build_real, build_imaginary, build_banded, build_block_diagonal,
    build_graded, build_huge, build_tiny, build_breakdown, build_rotation_breakdown;

/* physics.c */
builder_t build_oscillator, build_absorbing, build_dipoles;

/* spectra.c */
builder_t build_zero, build_identity, build_diagonal, build_known, build_even, build_geometric,
    build_clustered, build_repeated, build_low_rank, build_near_exceptional, build_exceptional,
    build_jordan;
