/* The measures of polynomial pairs and of Takagi's factorization, in plain loops with more bits. */
#include "measures/measures.h"

enum { GUARD_BITS = 32 };

static bool widen(matrix_t *to, const matrix_t *from, message_t *why)
{
    return matrix_convert(to, multi_precision(from->precision.bits + GUARD_BITS), from, why);
}

/* `size` over `scale`, in units of the precision's eps. */
static double in_eps(mpfr_ptr size, mpfr_srcptr scale, precision_t precision)
{
    if (mpfr_zero_p(size))
        return 0;
    mpfr_div(size, size, scale, MPFR_RNDN);
    mpfr_mul_2si(size, size, precision.bits - 1, MPFR_RNDN);
    return worse(0, mpfr_get_d(size, MPFR_RNDN));
}

/* r = w r + A x, for column j of X. */
static void take_horners_step(matrix_t *r, mpc_srcptr w, const matrix_t *a, const matrix_t *x,
                              long j)
{
    LOCAL_COMPLEX(entry, r->precision.bits);
    for (long i = 0; i < r->rows; i++) {
        mpc_ptr sum = matrix_entry(r, i, 0);
        mpc_mul(sum, sum, w, MPC_RNDNN);
        for (long k = first_row(a, i); k < end_row_of(a, i); k = row_after(a, k, i)) {
            matrix_get(a, k, i, entry);
            mpc_fma(sum, entry, matrix_entry(x, k, j), sum, MPC_RNDNN);
        }
    }
}

bool measure_polynomial(request_t request, const solution_t *pairs, const solution_t *values,
                        measures_t *measures, message_t *why)
{
    LOCAL_MATRIX(x);
    LOCAL_MATRIX(r);
    LOCAL_MATRIX(norms);
    if (!widen(&x, &pairs->vectors, why) || !matrix_create(&r, x.precision, x.rows, 1, why) ||
        !matrix_create(&norms, x.precision, request.degree + 1, 1, why))
        return false;
    LOCAL_COMPLEX(w, x.precision.bits);
    LOCAL_REAL(size, x.precision.bits);
    LOCAL_REAL(scale, x.precision.bits);
    for (int k = 0; k <= request.degree; k++)
        frobenius_norm(&request.a[k], matrix_entry(&norms, k, 0)->re);
    measures->residual = values->values.rows == pairs->values.rows ? 0 : INFINITY;
    for (long j = 0; j < finite_part(values).values.rows && j < x.columns; j++) {
        matrix_t own = {x.precision, x.rows, 1, .data = matrix_entry(&x, 0, j)};
        matrix_get(&values->values, j, 0, w);
        mpc_abs(size, w, MPFR_RNDN);
        mpfr_set_zero(scale, 1);
        for (long i = 0; i < r.rows; i++)
            mpc_set_ui(matrix_entry(&r, i, 0), 0, MPC_RNDNN);
        for (int k = request.degree; k >= 0; k--) {
            take_horners_step(&r, w, &request.a[k], &x, j);
            mpfr_fma(scale, scale, size, matrix_entry(&norms, k, 0)->re, MPFR_RNDN);
        }
        frobenius_norm(&own, size);
        mpfr_mul(scale, scale, size, MPFR_RNDN);
        bool has_vector = !mpfr_zero_p(size);
        frobenius_norm(&r, size);
        measures->residual = worse(
            measures->residual, has_vector ? in_eps(size, scale, request.a->precision) : INFINITY);
    }
    return true;
}

static bool are_takagi_values(const matrix_t *s)
{
    for (long j = 0; j < s->rows; j++) {
        mpc_srcptr own = matrix_entry(s, j, 0);
        if (!mpfr_zero_p(own->im) || mpfr_sgn(own->re) < 0 ||
            (j && mpfr_greater_p(own->re, matrix_entry(s, j - 1, 0)->re)))
            return false;
    }
    return true;
}

bool measure_takagi(request_t request, const solution_t *pairs, const solution_t *values,
                    measures_t *measures, message_t *why)
{
    LOCAL_MATRIX(u);
    LOCAL_MATRIX(s);
    if (!widen(&u, &pairs->vectors, why) || !widen(&s, &values->values, why))
        return false;
    long n = u.rows, bits = u.precision.bits;
    LOCAL_COMPLEX(entry, bits);
    LOCAL_COMPLEX(overlap, bits);
    LOCAL_COMPLEX(term, bits);
    LOCAL_REAL(misfit, bits);
    LOCAL_REAL(size, bits);
    LOCAL_REAL(scale, bits);
    mpfr_set_zero(misfit, 1);
    mpfr_set_si(scale, n, MPFR_RNDN);
    measures->orthogonality = 0;
    for (long j = 0; j < n; j++) {
        for (long i = 0; i <= j; i++) {
            matrix_get(request.a, i, j, entry);
            mpc_neg(entry, entry, MPC_RNDNN);
            mpc_set_si(overlap, -(i == j), MPC_RNDNN);
            for (long k = 0; k < n; k++) {
                mpc_mul_fr(term, matrix_entry(&u, i, k), matrix_entry(&s, k, 0)->re, MPC_RNDNN);
                mpc_fma(entry, term, matrix_entry(&u, j, k), entry, MPC_RNDNN);
                mpc_conj(term, matrix_entry(&u, k, i), MPC_RNDNN);
                mpc_fma(overlap, term, matrix_entry(&u, k, j), overlap, MPC_RNDNN);
            }
            mpc_norm(size, entry, MPFR_RNDN);
            mpfr_mul_2si(size, size, i != j, MPFR_RNDN);
            mpfr_add(misfit, misfit, size, MPFR_RNDN);
            mpc_abs(size, overlap, MPFR_RNDN);
            measures->orthogonality =
                worse(measures->orthogonality, in_eps(size, scale, request.a->precision));
        }
    }
    mpfr_div(misfit, misfit, scale, MPFR_RNDN);
    mpfr_sqrt(misfit, misfit, MPFR_RNDN);
    frobenius_norm(request.a, scale);
    measures->residual =
        are_takagi_values(&s) ? in_eps(misfit, scale, request.a->precision) : INFINITY;
    return true;
}
