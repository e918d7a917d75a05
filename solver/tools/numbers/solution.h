/* Calls the library's driver for a matrix of any precision. */
#pragma once

#include "numbers/matrix.h"

#include <csym/csym_mpc.h>

enum { MAX_POLYNOMIAL_DEGREE = 20 };

typedef struct {
    matrix_t values;
    matrix_t vectors; /* the array that the driver overwrites */
    matrix_t bounds;  /* as real numbers: n conditions, then n error estimates */
    matrix_t point;   /* of a selection */
    csym_report report;
    int status;
    csym_matrix
        coefficients[MAX_POLYNOMIAL_DEGREE + 1]; /* as the library is told of a polynomial */
    bool unreported;                             /* solution_compute leaves the report as it is */
} solution_t;

typedef __typeof__(csym_solve) general_driver_t;

/* The drivers of this build, or of one that was loaded for a comparison. */
typedef struct {
    __typeof__(csym_csyevx) *csyevx;
    __typeof__(csym_zsyevx) *zsyevx;
    __typeof__(csym_qsyevx) *qsyevx;
    __typeof__(csym_mpsyevx) *mpsyevx;
    general_driver_t *solve; /* NULL in a build that is older than it */
} drivers_t;

#define LINKED_DRIVERS \
    ((drivers_t){csym_csyevx, csym_zsyevx, csym_qsyevx, csym_mpsyevx, csym_solve})
#define LOCAL_SOLUTION(name) __attribute__((cleanup(solution_free))) solution_t name = {0}

/* With `vectors` a copy of the matrix, ready for a solve. */
bool solution_create(solution_t *solution, const matrix_t *a, message_t *why);
void solution_free(solution_t *solution);

/* Solves the matrix in `vectors`, and returns the status. */
int solution_compute(solution_t *solution, drivers_t drivers, bool vectors,
                     const csym_options *options);

void solution_condition(const solution_t *solution, long j, mpfr_ptr to);
void solution_error(const solution_t *solution, long j, mpfr_ptr to);

static inline bool has_results(int status)
{
    return status == CSYM_SUCCESS || status == CSYM_WARNING;
}

/* Finds `text` among the names, in any letter case; `what` is their kind, for the message. */
bool parse_name(const char *what, const char *const *names, int count, const char *text, int *index,
                message_t *why);

const char *method_name(int method);
const char *route_name(const solution_t *solution); /* empty without a result of csym's */
bool parse_method(const char *text, int *method, message_t *why);
const char *kernels_name(int kernels);
bool parse_kernels(const char *text, int *kernels, message_t *why);

/* The stages whose seconds a report has. */
enum { STAGES = 5 };

const char *stage_name(int stage);
double stage_seconds(const csym_report *report, int stage);

/* "plain", or the steps taken, joined by "+". */
typedef struct {
    char text[48];
} path_name_t;

path_name_t path_name(int path);
