#include "numbers/request.h"
#include "cli/command_line.h"
#include "numbers/notation.h"

#include <limits.h>

static const char *const ends[] = {"SR", "LR", "SI", "LI"};

const char *end_name(int select)
{
    return select >= CSYM_SMALLEST_REAL ? ends[select - CSYM_SMALLEST_REAL] : NULL;
}

static bool parse_end(wanted_text_t text, wanted_t *wanted, message_t *why)
{
    if (!text.count)
        return FAIL(why, "--which needs --count");
    if (text.near || text.largest)
        return FAIL(why, "give only one of --which, --near and --largest");
    bool known = parse_name("end", ends, COUNT_OF(ends), text.which, &wanted->select, why);
    wanted->select += CSYM_SMALLEST_REAL;
    return known;
}

bool parse_wanted(wanted_text_t text, wanted_t *wanted, message_t *why)
{
    LOCAL_COMPLEX(point, 53);
    int select = text.within ? CSYM_WITHIN : text.largest ? CSYM_LARGEST : CSYM_NEAREST;
    *wanted =
        (wanted_t){text.count || text.within ? select : CSYM_ALL, !!text.within, text.near, 0};
    if (text.within && (text.count || text.largest))
        return FAIL(why,
                    "--within finds all eigenvalues in a disk, so give no --count or --largest");
    if ((text.near || text.largest) && wanted->select == CSYM_ALL)
        return FAIL(why, "--%s needs --count", text.near ? "near" : "largest");
    if (text.near && text.largest)
        return FAIL(why, "give --near or --largest, not both");
    if (text.near && (!parse_complex(text.near, point, NULL) || !is_finite_number(point)))
        return FAIL(why, "--near takes a complex number, as 1.5-0.2i, not '%s'", text.near);
    return (!text.which || parse_end(text, wanted, why)) &&
           (!text.count || parse_whole("count", text.count, 1, INT_MAX, &wanted->count, why)) &&
           (!text.within || parse_positive("within", text.within, &wanted->radius, why));
}

void wanted_point(wanted_t wanted, mpc_ptr point)
{
    parse_complex(wanted.near ? wanted.near : "0", point, NULL);
}

void remoteness_of(wanted_t wanted, mpc_srcptr value, mpfr_ptr to)
{
    if (end_name(wanted.select)) {
        mpfr_mul_si(to, wanted.select < CSYM_SMALLEST_IMAG ? value->re : value->im,
                    *end_name(wanted.select) == 'S' ? 1 : -1, MPFR_RNDN);
        return;
    }
    LOCAL_COMPLEX(z, mpfr_get_prec(to));
    wanted_point(wanted, z);
    mpc_sub(z, value, z, MPC_RNDNN);
    mpc_abs(to, z, MPFR_RNDN);
    mpfr_setsign(to, to, wanted.select == CSYM_LARGEST, MPFR_RNDN);
}

/* A point beyond the precision's range is brought in along its ray. */
static void store_point(wanted_t wanted, matrix_t *to)
{
    LOCAL_COMPLEX(point, to->precision.bits);
    LOCAL_REAL(size, 53);
    wanted_point(wanted, point);
    mpc_abs(size, point, MPFR_RNDU);
    long most = largest_exponent(to->precision) - 1;
    if (mpfr_regular_p(size) && mpfr_get_exp(size) > most)
        mpc_mul_2si(point, point, most - mpfr_get_exp(size), MPC_RNDNN);
    matrix_set(to, 0, 0, point);
}

bool solution_create_for(solution_t *solution, request_t request, bool vectors, message_t *why)
{
    precision_t precision = request.a->precision;
    long count = result_count(request);
    *solution = (solution_t){.report = CSYM_REPORT_INIT};
    if (!matrix_create(&solution->point, precision, 1, 1, why))
        return false;
    store_point(request.wanted, &solution->point);
    return matrix_create(&solution->values, precision, count, 1, why) &&
           matrix_create(&solution->bounds, precision, count, 1, why) &&
           (!vectors || matrix_create(&solution->vectors, precision, request.a->rows, count, why));
}

static int leading_dimension(const matrix_t *m)
{
    return (int)(m->stored ? m->stored : m->rows > 0 ? m->rows : 1);
}

static int diagonals_of(const matrix_t *m)
{
    return m->stored ? (int)matrix_width(m) + 1 : 0;
}

static void aim_at_results(const solution_t *s, bool vectors, csym_problem *problem)
{
    precision_t precision = s->values.precision;
    size_t real_bytes = precision.kind == MULTI ? sizeof(mpfr_t) : entry_bytes(precision) / 2;
    problem->count = (int)s->values.rows;
    problem->w = s->values.data;
    problem->x = vectors ? s->vectors.data : NULL;
    problem->ldx = leading_dimension(&s->vectors);
    problem->condition = s->bounds.data;
    problem->error = (char *)s->bounds.data + (size_t)s->values.rows * real_bytes;
}

static int make_room(void *solution, csym_problem *problem)
{
    solution_t *s = solution;
    message_t why;
    bool enough = !problem->x || s->vectors.columns >= problem->count;
    if (!matrix_resize(&s->values, problem->count, 1, &why) ||
        !matrix_resize(&s->bounds, problem->count, 1, &why) ||
        (!enough && !matrix_resize(&s->vectors, problem->n, problem->count, &why)))
        return 1;
    aim_at_results(s, problem->x, problem);
    return 0;
}

csym_problem solution_problem(solution_t *s, request_t request, bool vectors)
{
    static const int precisions[] = {
        [SINGLE] = CSYM_SINGLE, [DOUBLE] = CSYM_DOUBLE, [QUAD] = CSYM_QUAD, [MULTI] = CSYM_MPC};
    const matrix_t *a = request.a, *b = request.b;
    bool disk = request.wanted.select == CSYM_WITHIN;
    csym_problem problem = {.size = sizeof problem,
                            .precision = precisions[a->precision.kind],
                            .n = (int)a->rows,
                            .upper = true,
                            .overwrite = a->data == s->vectors.data,
                            .a = a->data,
                            .lda = leading_dimension(a),
                            .a_diagonals = diagonals_of(a),
                            .b = b ? b->data : NULL,
                            .ldb = b ? leading_dimension(b) : 0,
                            .b_diagonals = b ? diagonals_of(b) : 0,
                            .select = request.wanted.select,
                            .point = s->point.data,
                            .singular_b = request.singular_b,
                            .a_starts = a->starts,
                            .a_rows = a->indices,
                            .b_starts = b ? b->starts : NULL,
                            .b_rows = b ? b->indices : NULL,
                            .radius = request.wanted.radius,
                            .make_room = disk ? make_room : NULL,
                            .data = disk ? s : NULL,
                            .kind = request.kind,
                            .degree = request.degree};
    for (int k = 0; request.degree && k <= request.degree; k++)
        s->coefficients[k] = (csym_matrix){a[k].data, leading_dimension(&a[k]), diagonals_of(&a[k]),
                                           a[k].starts, a[k].indices};
    if (request.degree) {
        problem.coefficients = s->coefficients;
        problem.a = problem.a_starts = problem.a_rows = NULL;
    }
    aim_at_results(s, vectors, &problem);
    return problem;
}

int solution_answer(solution_t *s, general_driver_t *solve, request_t request, bool vectors,
                    const csym_options *options)
{
    csym_problem problem = solution_problem(s, request, vectors);
    return s->status = solve(&problem, options, &s->report);
}
