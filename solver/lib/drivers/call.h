/* The start and end of a call: its arguments, kernels, threads and report. */
#pragma once

#include "base/context.h"

/* Returns 0, or minus the position of the first wrong argument of an expert driver. */
int csy_check_arguments(char jobz, char uplo, int n, const void *a, int lda, const void *w);

/* Every successful begin needs an end, which fills the report. */
int csy_context_begin(csy_context *ctx, index_t n, long bits, const csym_options *options,
                      const csym_report *report);
void csy_context_end(csy_context *ctx, csym_report *report);
