/* What the program around the library allows of threads. */
#pragma once

#include <stdbool.h>

/* GNU's OpenMP waits for ever for the threads that a fork has left behind. */
bool csy_is_forked(void);

/* Whether the BLAS in use runs on OpenMP's threads. Another one may have been loaded first, under
 * the same name or with the same symbols. Its own threads would then compete with ours. */
bool csy_blas_shares_threads(void);
