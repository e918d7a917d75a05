/* What the exported functions of every precision share. */
#pragma once

#include "base/problem.h"
#include "drivers/call.h"

/* The caller's arrays. All but w may be NULL. */
typedef struct {
    cx *w;
    real_t *condition;
    real_t *error;
} outputs_t;

/* An expert driver whose first six arguments have been checked. */
int GENERIC(drive)(problem_t problem, outputs_t outputs, long bits, const csym_options *options,
                   csym_report *report);

/* Sorts the pairs, undoes the scaling, fills the optional arrays and returns the status. */
int GENERIC(deliver)(csy_context *ctx, pairs_t *pairs, long exponent, real_t *condition,
                     real_t *error);

static inline problem_t problem_of(char jobz, char uplo, int n, cx *a, int lda)
{
    return (problem_t){.a = {.n = n, .entries = a, .ld = lda, .upper = uplo == 'U' || uplo == 'u'},
                       .vectors = jobz == 'V' || jobz == 'v'};
}
