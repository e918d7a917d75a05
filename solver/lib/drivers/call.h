/* The start and end of a call: its structures, kernels, threads and report. */
#pragma once

#include "base/context.h"

#include <mpfr.h>

/* The statuses of csym_solve for its three arguments. */
enum { WRONG_PROBLEM = -1, WRONG_OPTIONS = -2, WRONG_REPORT = -3 };

/* Copies a structure that starts with its size. An older caller's missing members take their
 * defaults. A newer caller's extra members must be at theirs, since they cannot be honoured. */
bool csy_read_struct(void *own, size_t own_size, const void *given);

/* Every successful begin needs an end, which fills the report. */
int csy_context_begin(csy_context *ctx, index_t n, long bits, const csym_options *options,
                      const csym_report *report);
void csy_context_end(csy_context *ctx, csym_report *report);

/* csym_solve for a whole structure without a fault. */
int csy_solve_checked(const csym_problem *problem, const csym_options *options,
                      csym_report *report);

/* What is wrong with the arrays for so many results, or NULL. */
const char *csy_results_fault(const csym_problem *problem, index_t count);

/* Whether these MPC numbers, in columns, have a precision that the library takes, and that of w. */
bool csy_have_bits_of(const void *w, index_t rows, index_t columns, const void *x, index_t ld);

/* The number of all its eigenvalues. */
static inline index_t csy_order_of(const csym_problem *problem)
{
    return (index_t)problem->n * (problem->kind == CSYM_POLYNOMIAL ? problem->degree : 1);
}

/* Points the problem at room for so many results, if it is a disk, and sets its count. */
int csy_ask_for_room(csym_problem *given, index_t count);

/* Clears what describes one result, and not the counts of work. */
void csy_forget_result(csym_report *report);

/* Of a solve that has results. */
static inline int csy_status_of(const csym_report *report)
{
    return report->ill_conditioned || report->inaccurate || report->not_orthogonal ||
                   report->indeterminate || report->on_edge || report->unconfirmed
               ? CSYM_WARNING
               : CSYM_SUCCESS;
}

/* MPFR's exponent range and flags belong to the calling thread, and a narrow range would cut off
 * the guard digits. */
typedef struct {
    mpfr_exp_t least, most;
    mpfr_flags_t flags;
} csy_range_t;

csy_range_t csy_widen_range(void);
void csy_restore_range(csy_range_t range);

/* For a disk, the room that its results have at first. */
static inline index_t csy_result_count(const csym_problem *problem)
{
    if (problem->select == CSYM_WITHIN && problem->make_room)
        return 0;
    return problem->select == CSYM_ALL ? csy_order_of(problem) : problem->count;
}

/* They leave the results' arrays and their count in `given`. */
int csy_single_drive(csy_context *ctx, csym_problem *given);
int csy_double_drive(csy_context *ctx, csym_problem *given);
int csy_quad_drive(csy_context *ctx, csym_problem *given);
int csy_mpc_drive(csy_context *ctx, csym_problem *given);

/* They replace one of the caller's matrices by the library's own columns, in the caller's scope. */
int csy_single_compress_given(csy_context *ctx, const csym_problem *given, csym_matrix *matrix);
int csy_double_compress_given(csy_context *ctx, const csym_problem *given, csym_matrix *matrix);
int csy_quad_compress_given(csy_context *ctx, const csym_problem *given, csym_matrix *matrix);
int csy_mpc_compress_given(csy_context *ctx, const csym_problem *given, csym_matrix *matrix);

/* GNU's OpenMP waits for ever for the threads that a fork has left behind. */
bool csy_is_forked(void);

/* Whether the BLAS in use runs on OpenMP's threads. Another one may have been loaded first, under
 * the same name or with the same symbols. Its own threads would then compete with ours. */
bool csy_blas_shares_threads(void);
