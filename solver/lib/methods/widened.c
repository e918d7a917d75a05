#include "base/problem.h"
#include "methods/wide.h"

typedef struct {
    const input_t *input;
    pairs_t *pairs;
} ends_t;

static void get_entry(void *self, index_t i, index_t j, mpc_ptr to)
{
    const input_t *input = ((ends_t *)self)->input;
    cx_to_mpc(to, input_entry(input, i, j));
    mpfr_mul_2si(to->re, to->re, -input->exponent, MPFR_RNDN);
    mpfr_mul_2si(to->im, to->im, -input->exponent, MPFR_RNDN);
}

static void put_value(void *self, index_t j, mpc_srcptr value, long double condition,
                      long double residual)
{
    pairs_t *pairs = ((ends_t *)self)->pairs;
    cx_from_mpc(&pairs->w[j], value);
    pairs->condition[j] = (mag_t)condition;
    pairs->residual[j] = (mag_t)residual;
}

static void put_vector_entry(void *self, index_t i, index_t j, mpc_srcptr value)
{
    pairs_t *pairs = ((ends_t *)self)->pairs;
    cx_from_mpc(&pairs->x[i + j * pairs->ldx], value);
}

int GENERIC(solve_widened)(csy_context *ctx, const input_t *input, pairs_t *pairs)
{
    ends_t ends = {input, pairs};
    wide_problem_t problem = {input->n,  input->bandwidth, pairs->x != NULL, &ends,
                              get_entry, put_value,        put_vector_entry, 0};
    int status = csy_solve_wide(ctx, &problem);
    pairs->norm = (mag_t)problem.norm;
    return status;
}
