/* The BLAS and LAPACK that this build's solver and baseline both run on. */
#pragma once

#include "numbers/message.h"

const char *blas_name(void);

/* False if another library has taken the place of netlib's. */
bool runs_on_named_blas(message_t *why);

/* Its own name for the kernels that it has chosen on this CPU. */
const char *blas_core(void);

/* The variant of csym's kernels that is as wide as those; and the widest that this CPU runs. */
int blas_kernels(void);
int widest_kernels(void);

/* Warns of what would flatter a solver on these kernels, or leave threads unpinned. */
void check_blas(int kernels);

void set_blas_threads(int threads);
