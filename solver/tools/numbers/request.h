/* Any problem that the library's general driver takes, in any precision. */
#pragma once

#include "numbers/solution.h"

typedef struct {
    int select;
    long count;       /* may pass the order */
    const char *near; /* a complex number; NULL for 0 */
    double radius;    /* of a disk, whose count is only the room that its results have at first */
} wanted_t;

typedef struct {
    const matrix_t *a;
    const matrix_t *b; /* NULL for the identity */
    wanted_t wanted;
    bool singular_b; /* is accepted */
    bool as_product; /* the library is to see only products with A's compressed columns */
    int kind;
    int degree; /* of a polynomial, whose `a` is the first of its coefficients */
} request_t;

/* The texts of the options with these names, each of which may be NULL. */
typedef struct {
    const char *count, *near, *largest, *within, *which;
} wanted_text_t;

bool parse_wanted(wanted_text_t text, wanted_t *wanted, message_t *why);

/* As --which takes it; NULL for another kind of selection. */
const char *end_name(int select);

void wanted_point(wanted_t wanted, mpc_ptr point);

/* How unwanted an eigenvalue is: its distance from the point, or its modulus or one of its parts,
 * with the sign that makes the wanted ones the least. */
void remoteness_of(wanted_t wanted, mpc_srcptr value, mpfr_ptr to);

static inline long result_count(request_t request)
{
    long order = request.a->rows * (request.degree ? request.degree : 1);
    bool all = request.wanted.select == CSYM_ALL || request.wanted.count > order;
    return all ? order : request.wanted.count;
}

/* All pairs of one dense matrix, which the drivers of every release solve. */
static inline bool is_plain(request_t request)
{
    return !request.kind && !request.b && is_dense(request.a) && request.wanted.select == CSYM_ALL;
}

/* Room for the results. */
bool solution_create_for(solution_t *solution, request_t request, bool vectors, message_t *why);

/* The request as the general driver takes it, with its results going to the solution. */
csym_problem solution_problem(solution_t *solution, request_t request, bool vectors);

/* Returns the status. A dense A may be the solution's own `vectors`, and is then overwritten. */
int solution_answer(solution_t *solution, general_driver_t *solve, request_t request, bool vectors,
                    const csym_options *options);
