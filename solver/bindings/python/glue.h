/* What csym/_library.py calls beside the public interface. It changes together with that file. */
#pragma once

#include <csym/csym.h>
#include <stdatomic.h>
#include <stdint.h>

/* Problems of one shape, each a fixed number of bytes after the last. */
typedef struct {
    csym_problem first;
    ptrdiff_t count;
    ptrdiff_t a_step, b_step, point_step, start_step, w_step, x_step, bounds_step;
    int *statuses;
    csym_report *reports;      /* or NULL */
    csym_workspace *workspace; /* or NULL; only for a lone problem */
    int method, kernels;
    int threads;
    atomic_int cancelled; /* set by another thread, which reads the next three */
    _Atomic(const char *) stage;
    _Atomic double fraction;
    atomic_ptrdiff_t finished;
} batch_t;

/* The calling thread's setting, for a solve that will run on another. */
CSYM_API int csym_python_threads(void);
CSYM_API void csym_python_solve(batch_t *batch);

/* All pairs of dense matrices in single or double precision, which it first replaces by their means
 * with their transposes. CSYM_NOT_SYMMETRIC if mirror entries differ by more than `rounding` times
 * the largest part of any. `b`, `x` and `bounds` may be NULL. `bounds` gets the n condition
 * numbers, and then the error estimates. */
CSYM_API int csym_python_solve_plain(int kernels, int precision, int n, double rounding, void *a,
                                     void *b, void *w, void *x, void *bounds, csym_report *report);

CSYM_API int csym_python_can_run(int kernels);

/* The bytes that this process may take. */
CSYM_API double csym_python_memory(void);

/* MPFR numbers in memory that Python owns. They pass as integers, least byte first, and three rows
 * of fields: signs, powers of two, and lengths. On the way in, the integers lie end to end, the
 * lengths are in bytes, and a fourth row has the places. On the way out they are odd and `width`
 * bytes apart, and the lengths are in bits, or -1 for infinity. */
CSYM_API size_t csym_python_real_size(void);
CSYM_API size_t csym_python_digits_size(long bits);
CSYM_API void csym_python_place(void *numbers, size_t count, long bits);
CSYM_API void csym_python_read(void *numbers, size_t count, const int64_t *fields,
                               const unsigned char *integers);
CSYM_API void csym_python_write(const void *numbers, size_t count, int64_t *fields,
                                unsigned char *integers, size_t width);
