/* What csym-bench and its worker say to each other, over a socket. Both come from one build, so
 * structures go as they are. The compared library is reached only through its public interface,
 * which is why builds of older commits can be compared. */
#pragma once

#include "numbers/request.h"
#include "workers/channel.h"

#include <limits.h>

enum { FACT_LENGTH = 512, ROUTE_LENGTH = 64 };

/* Tells csym-counter the stem of the names of Callgrind's files. */
#define COUNTS_VARIABLE "CSYM_COUNTS"

/* The worker's first words. */
typedef struct {
    char error[FACT_LENGTH]; /* empty if the library was loaded */
    char commit[FACT_LENGTH], compiler[FACT_LENGTH], flags[FACT_LENGTH], blas[FACT_LENGTH];
    char
        loaded_blas[FACT_LENGTH]; /* as it names itself, which need not be what csym was built on */
    char blas_core[FACT_LENGTH];  /* the kernels that OpenBLAS has chosen */
    bool has_general_driver, has_sparse_solver;
} greeting_t;

/* The answer, followed by its matrices and the text of the point. */
typedef struct {
    precision_t precision;
    long n;
    int kind;
    int matrices;   /* A, and B if there is one; or a quadratic's coefficients */
    long widths[3]; /* of their storage */
    long places[3]; /* of their compressed columns, or 0 */
    int select;
    long count;
    double radius;
    size_t point_length;
    int method, kernels;
    bool singular_b, as_product;
    char route[ROUTE_LENGTH]; /* empty for any */
} task_t;

/* Then any number of these. With no iterations, the worker solves once and sends its results. With
 * NEXT_TASK, it takes another task. */
enum { NEXT_TASK = -1 };

typedef struct {
    long iterations;
    bool vectors;
} order_t;

typedef struct {
    double seconds;
    double heap_bytes; /* of a solve whose results are sent */
    int status;
    csym_report report;
    char route[ROUTE_LENGTH]; /* the report's own pointer means nothing in another process */
    long found, columns;      /* of the values and the vectors, which a disk decides */
} reply_t;

bool send_matrix(channel_t channel, const matrix_t *m);
bool receive_matrix(channel_t channel, matrix_t *m);
