/* The C face of Google Benchmark. */
#pragma once

#ifdef __cplusplus
extern "C" {
#endif

/* Runs `prepare` and then `work`, `iterations` times, and returns the mean wall-clock seconds of
 * `work` alone; a negative number if Google Benchmark reported no run. */
double time_calls(void (*prepare)(void *), void (*work)(void *), void *data, long iterations);

#ifdef __cplusplus
}
#endif
