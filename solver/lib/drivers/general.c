/* The general driver, and the checks of its problem. */
#include "base/problem.h"
#include "drivers/others.h"

#include "methods/methods.h"

#include <csym/csym_mpc.h>

bool csy_have_bits_of(const void *w, index_t rows, index_t columns, const void *x, index_t ld)
{
    for (index_t k = 0; k < rows * columns; k++) {
        long bits = mpc_get_prec((mpc_srcptr)x + k % rows + k / rows * ld);
        if (bits < CSYM_MPC_MIN_BITS || bits > CSYM_MPC_MAX_BITS || bits != mpc_get_prec(w))
            return false;
    }
    return true;
}

static bool fits(int n, int ld, int diagonals)
{
    return diagonals >= 0 && ld >= 1 && ld >= (diagonals ? diagonals : n);
}

typedef struct {
    bool broken;
    const char *fault;
} rule_t;

static const char *first_fault(const rule_t *rules)
{
    while (rules->fault && !rules->broken)
        rules++;
    return rules->fault;
}

static bool are_columns(int n, const int *starts, const int *rows)
{
    int base = starts[0];
    for (index_t j = 0; j < n; j++)
        if (starts[j + 1] < starts[j])
            return false;
    if (base < 0 || base > 1 || (starts[n] > base && !rows))
        return false;
    for (index_t k = 0; k < starts[n] - base; k++)
        if (rows[k] < base || rows[k] - base >= n)
            return false;
    return true;
}

static const char *polynomial_fault(const csym_problem *p)
{
    if (p->a || p->b || p->a_starts || p->b_starts || p->a_product || p->b_product || p->inverse ||
        p->start)
        return "a polynomial has only its coefficients: no a, b, product or start";
    if (!p->coefficients)
        return "coefficients is NULL";
    const char *fault = NULL;
    for (int k = 0; !fault && k <= p->degree; k++) {
        const csym_matrix *m = &p->coefficients[k];
        fault = first_fault((const rule_t[]){
            {p->n > 0 && !m->entries, "a coefficient's entries are NULL"},
            {m->starts && !are_columns(p->n, m->starts, m->rows),
             "a coefficient's starts do not ascend from 0 or 1, or one of its rows is out of "
             "range"},
            {!m->starts && !fits(p->n, m->ld, m->diagonals),
             "a coefficient's ld is below 1, n or its diagonals, or that is negative"},
            {0}});
    }
    return fault;
}

static const char *matrices_fault(const csym_problem *p)
{
    /* For one end of the spectrum, a product that is not too large is written out. */
    bool few = p->select != CSYM_ALL && !(is_an_end(p->select) && p->n <= LARGEST_UNASKED_DENSE);
    if (p->kind == CSYM_POLYNOMIAL)
        return polynomial_fault(p);
    if (p->a_product || p->b_product || p->inverse)
        return first_fault((const rule_t[]){
            {!p->a_product || p->a || p->b || p->a_starts || p->b_starts,
             "a product needs a_product, and no a or b"},
            {p->precision != CSYM_DOUBLE, "a product needs double precision"},
            {few && !p->inverse && p->select != CSYM_LARGEST,
             "a product needs inverse for pairs near a point, or at an end above order 10000"},
            {few && !p->inverse && p->b_product, "b_product needs inverse for the largest pairs"},
            {0}});
    return first_fault(
        (const rule_t[]){{p->a_starts && !are_columns(p->n, p->a_starts, p->a_rows),
                          "a_starts does not ascend from 0 or 1, or one of a_rows is out of range"},
                         {p->b_starts && !are_columns(p->n, p->b_starts, p->b_rows),
                          "b_starts does not ascend from 0 or 1, or one of b_rows is out of range"},
                         {p->n > 0 && !p->a, "a is NULL"},
                         {p->b_starts && !p->b, "b is NULL, and b_starts is not"},
                         {!p->a_starts && !fits(p->n, p->lda, p->a_diagonals),
                          "lda is below 1, n or a_diagonals, or that is negative"},
                         {p->b && !p->b_starts && !fits(p->n, p->ldb, p->b_diagonals),
                          "ldb is below 1, n or b_diagonals, or that is negative"},
                         {0}});
}

const char *csy_results_fault(const csym_problem *p, index_t count)
{
    const char *fault = first_fault((const rule_t[]){
        {count > 0 && !p->w, "w is NULL"},
        {p->x && !fits(p->n, p->ldx, 0), "ldx is below 1 or n"},
        {p->x && p->x == p->b, "x is the array of B"},
        {p->x && p->x == p->a && (p->a_diagonals || p->a_starts || p->ldx != p->lda),
         "x is the array of A, but has another layout"},
        {0}});
    if (fault || p->precision != CSYM_MPC)
        return fault;
    if (!csy_have_bits_of(p->w, count, 1, p->w, 0))
        return "the elements of w differ in precision, or it is out of range";
    if (p->x && !csy_have_bits_of(p->w, p->n, count, p->x, p->ldx))
        return "the elements of x lack the precision of w";
    return NULL;
}

int csy_ask_for_room(csym_problem *given, index_t count)
{
    csym_problem asked = *given;
    asked.count = (int)count;
    if (!given->make_room && count > given->count)
        return CSYM_NO_ROOM;
    if (given->make_room) {
        long bits = given->precision == CSYM_MPC ? mpc_get_prec(given->w) : 0;
        if (given->make_room(given->data, &asked))
            return CSYM_NO_MEMORY;
        given->w = asked.w;
        given->x = given->x ? asked.x : NULL;
        given->ldx = asked.ldx;
        given->condition = asked.condition;
        given->error = asked.error;
        if (csy_results_fault(given, count) || (bits && count && mpc_get_prec(given->w) != bits))
            return WRONG_PROBLEM;
    }
    given->count = (int)count;
    return CSYM_SUCCESS;
}

static const char *find_fault(const csym_problem *p)
{
    bool few = p->select != CSYM_ALL, disk = p->select == CSYM_WITHIN;
    const char *fault = first_fault((const rule_t[]){
        {p->precision < CSYM_DOUBLE || p->precision > CSYM_MPC, "precision is unknown"},
        {p->n < 0, "n is negative"},
        {p->select < CSYM_ALL || p->select > CSYM_LARGEST_IMAG, "select is unknown"},
        {p->kind < CSYM_EIGENPAIRS || p->kind > CSYM_TAKAGI, "kind is unknown"},
        {p->kind == CSYM_POLYNOMIAL ? p->degree < 1 || csy_order_of(p) > INT_MAX
                                    : p->degree || p->coefficients,
         "degree and coefficients are for a polynomial, whose degree is at least 1"},
        {p->kind == CSYM_TAKAGI && (few || p->b || p->a_product),
         "Takagi's factorization takes no selection, b or product"},
        {few && (p->count < 0 || p->count > csy_order_of(p)), "count is not between 0 and n"},
        {!few && p->count != 0 && p->count != csy_order_of(p), "count needs a selection"},
        {disk && !(real_is_finite(p->radius) && p->radius > 0),
         "radius is not a finite number above 0"},
        {!disk && (p->radius != 0 || p->make_room), "radius and make_room need CSYM_WITHIN"},
        {disk && p->precision == CSYM_MPC && !(p->w && csy_have_bits_of(p->w, 1, 1, p->w, 0)),
         "w needs an element that has the precision of the solve"},
        {few && p->start && (p->starts < 0 || !fits(p->n, p->ldstart, 0)),
         "starts is negative, or ldstart is below 1 or n"},
        {p->reserved != 0 || p->reserved_too != 0, "reserved is not 0"},
        {0}});
    fault = fault ? fault : matrices_fault(p);
    return fault ? fault : csy_results_fault(p, csy_result_count(p));
}

static const char *read_problem(csym_problem *own, const csym_problem *given)
{
    if (!given)
        return "the problem is NULL";
    return csy_read_struct(own, sizeof *own, given)
               ? find_fault(own)
               : "size is not set, or the problem uses members of a later release";
}

const char *csym_problem_fault(const csym_problem *problem)
{
    csym_problem own;
    return read_problem(&own, problem);
}

static const struct {
    int (*drive)(csy_context *, csym_problem *);
    long bits;
} precisions[] = {[CSYM_DOUBLE] = {csy_double_drive, DBL_MANT_DIG},
                  [CSYM_SINGLE] = {csy_single_drive, FLT_MANT_DIG},
                  [CSYM_QUAD] = {csy_quad_drive, 113},
                  [CSYM_MPC] = {csy_mpc_drive, CSYM_MPC_MIN_BITS}};

static long bits_of(const csym_problem *problem)
{
    bool from_w = problem->precision == CSYM_MPC &&
                  (csy_result_count(problem) > 0 || problem->select == CSYM_WITHIN);
    return from_w ? mpc_get_prec(problem->w) : precisions[problem->precision].bits;
}

int csy_solve_checked(const csym_problem *problem, const csym_options *options, csym_report *report)
{
    csym_problem own = *problem;
    csy_context ctx;
    CSY_TRY(csy_context_begin(&ctx, csy_order_of(problem), bits_of(problem), options, report));
    int status = precisions[problem->precision].drive(&ctx, &own);
    csy_context_end(&ctx, report);
    return status == CSY_GAVE_UP ? CSYM_INACCURATE : status;
}

int csym_solve(const csym_problem *problem, const csym_options *options, csym_report *report)
{
    csym_problem own;
    return read_problem(&own, problem) ? WRONG_PROBLEM : csy_solve_checked(&own, options, report);
}

/* A may be gone by now, so nothing is asked of it. */
static bool has_vectors_and_b(csym_problem *p)
{
    p->make_room = NULL;
    p->a = NULL;
    index_t count = csy_result_count(p);
    if (p->kind != CSYM_EIGENPAIRS || p->precision < CSYM_DOUBLE || p->precision > CSYM_MPC ||
        count < 0 || count > p->n || (count > 0 && !p->x) || csy_results_fault(p, count))
        return false;
    if (p->b_product)
        return !p->b && p->precision == CSYM_DOUBLE;
    return !p->b || (p->b_starts ? are_columns(p->n, p->b_starts, p->b_rows)
                                 : fits(p->n, p->ldb, p->b_diagonals));
}

int csym_dual_vectors(const csym_problem *solved, void *dual, int lddual)
{
    enum { WRONG_DUAL = -2, WRONG_LDDUAL = -3 };
    csym_problem own;
    csy_context ctx;
    if (!solved || !csy_read_struct(&own, sizeof own, solved) || !has_vectors_and_b(&own))
        return WRONG_PROBLEM;
    index_t count = csy_result_count(&own);
    if (count == 0)
        return CSYM_SUCCESS;
    if (!fits(own.n, lddual, 0))
        return WRONG_LDDUAL;
    if (!dual ||
        (own.precision == CSYM_MPC && !csy_have_bits_of(own.w, own.n, count, dual, lddual)))
        return WRONG_DUAL;
    CSY_TRY(csy_context_begin(&ctx, own.n, bits_of(&own), NULL, NULL));
    csy_range_t range = csy_widen_range();
    int status = (own.precision <= CSYM_SINGLE ? csy_double_dual_vectors
                                               : csy_mpc_dual_vectors)(&ctx, &own, dual, lddual);
    csy_restore_range(range);
    csy_context_end(&ctx, NULL);
    return status;
}
