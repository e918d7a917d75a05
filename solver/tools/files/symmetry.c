#include "files/formats.h"

#include <math.h>

enum {
    SIZE_BITS = 53,
    NOISE_BITS = 14,   /* of agreement, from which on a mean is likely to be what was meant */
    DOUBLE_DIGITS = 19 /* numpy.savetxt's default, the most that programs print of a double */
};

/* The largest entry, then for each symmetry_t the largest difference from A^T, A^H or -A^T. */
enum { ENTRY = GENERAL, SIZES = SKEW + 1 };

typedef struct {
    mpfr_t largest[SIZES];
    long row, column; /* of the largest difference from A^T */
    triangle_t lone;
} survey_t;

static bool raise_to(mpfr_ptr largest, mpc_srcptr z)
{
    bool raised = false;
    for (int part = 0; part < 2; part++) {
        if (mpfr_cmpabs(part ? z->im : z->re, largest) > 0) {
            mpfr_abs(largest, part ? z->im : z->re, MPFR_RNDN);
            raised = true;
        }
    }
    return raised;
}

/* Also replaces both entries of each pair by their mean; `worst` keeps the worst pair's own. */
static void survey(matrix_t *a, survey_t *s, mpc_ptr worst[2])
{
    LOCAL_COMPLEX(lower, a->precision.bits);
    LOCAL_COMPLEX(upper, a->precision.bits);
    LOCAL_COMPLEX(result, a->precision.bits);
    for (long j = 0; j < a->rows; j++) {
        for (long i = row_after(a, j - 1, j); i < end_row_of(a, j); i = row_after(a, i, j)) {
            matrix_get(a, i, j, lower);
            matrix_get(a, j, i, upper);
            raise_to(s->largest[ENTRY], lower);
            raise_to(s->largest[ENTRY], upper);
            mpc_sub(result, lower, upper, MPC_RNDNN);
            if (raise_to(s->largest[SYMMETRIC], result)) {
                s->row = i;
                s->column = j;
                mpc_set(worst[0], lower, MPC_RNDNN);
                mpc_set(worst[1], upper, MPC_RNDNN);
            }
            mpfr_add(result->im, lower->im, upper->im, MPFR_RNDN);
            raise_to(s->largest[HERMITIAN], result);
            mpfr_add(result->re, lower->re, upper->re, MPFR_RNDN);
            raise_to(s->largest[SKEW], result);
            mpc_div_2ui(result, result, 1, MPC_RNDNN);
            matrix_set_symmetric(a, i, j, result);
        }
    }
}

/* The file's own precision, where that is below the working one. */
static long trusted_bits(const reader_t *reader)
{
    long bits = reader->stored_bits               ? reader->stored_bits
                : reader->digits <= DOUBLE_DIGITS ? SIZE_BITS
                                                  : reader->digits * 10L / 3 - 6;
    return bits < reader->a->precision.bits ? bits : reader->a->precision.bits;
}

static bool is_rounding(const survey_t *s, int kind, long bits)
{
    LOCAL_REAL(tolerance, SIZE_BITS);
    mpfr_mul_2si(tolerance, s->largest[ENTRY], ROUNDING_BITS + 1 - bits, MPFR_RNDN);
    return mpfr_lessequal_p(s->largest[kind], tolerance);
}

static bool judge(const reader_t *reader, const survey_t *s, mpc_ptr worst[2])
{
    message_t *why = reader->why, entry;
    if (reader->saw_nonzero && mpfr_zero_p(s->largest[ENTRY]))
        return FAIL(why, "every entry is below the range of %s precision; try a wider one",
                    reader->a->precision.name);
    if (is_rounding(s, SYMMETRIC, reader->a->precision.bits))
        return true;
    LOCAL_COMPLEX(difference, SIZE_BITS);
    mpc_sub(difference, worst[0], worst[1], MPC_RNDNN);
    mpc_abs(difference->re, difference, MPFR_RNDN);
    mpfr_snprintf(
        entry.text, sizeof entry.text,
        "entry (%ld, %ld) = %.10Rg%+.10Rgi and entry (%ld, %ld) = %.10Rg%+.10Rgi differ by %.3Rg",
        s->row + 1, s->column + 1, worst[0]->re, worst[0]->im, s->column + 1, s->row + 1,
        worst[1]->re, worst[1]->im, difference->re);
    long bits = trusted_bits(reader);
    if (reader->options.symmetrize || is_rounding(s, SYMMETRIC, bits)) {
        set_message(
            why, "using (A + A^T) / 2%s; %s",
            s->lone && !is_rounding(s, SYMMETRIC, bits)
                ? ", which halves the one triangle that has entries; --triangle would keep them"
                : "",
            entry.text);
        return true;
    }
    if (s->lone)
        return FAIL(why,
                    "the matrix is not symmetric: only its %s triangle has entries; --triangle %s "
                    "takes the other for its mirror image",
                    triangle_name(s->lone), triangle_name(s->lone));
    if (reader->declared == HERMITIAN || is_rounding(s, HERMITIAN, bits))
        return FAIL(why, "the matrix is Hermitian, not symmetric: use LAPACK's ZHEEV; %s",
                    entry.text);
    if (reader->declared == SKEW || is_rounding(s, SKEW, bits))
        return FAIL(why, "the matrix is skew-symmetric, not symmetric: %s", entry.text);
    return FAIL(why, "the matrix is not symmetric: %s; %s", entry.text,
                is_rounding(s, SYMMETRIC, NOISE_BITS)
                    ? "if that is noise, --symmetrize takes (A + A^T) / 2"
                    : "if only one triangle holds the matrix, name it with --triangle");
}

static double larger(double a, double b)
{
    return a > b ? a : b;
}

/* The usual case, without MPFR: doubles that differ by rounding at most. False for any other. */
static bool settle_doubles(matrix_t *a)
{
    double(*parts)[2] = a->data, largest = 0, difference = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (long j = 0; j < a->rows; j++) {
            for (long i = row_after(a, j - 1, j); i < end_row_of(a, j); i = row_after(a, i, j)) {
                double *lower = parts[matrix_place(a, i, j)], *upper = parts[matrix_place(a, j, i)];
                for (int k = 0; k < 2; k++) {
                    largest = larger(largest, fabs(lower[k]));
                    difference = larger(difference, fabs(lower[k] - upper[k]));
                    if (pass && lower[k] != upper[k])
                        lower[k] = upper[k] = lower[k] / 2 + upper[k] / 2;
                }
            }
        }
        if (largest == 0 || difference > ldexp(largest, ROUNDING_BITS + 1 - SIZE_BITS))
            return false;
        if (difference == 0)
            break;
    }
    return true;
}

bool settle_symmetry(reader_t *reader)
{
    *reader->why->text = '\0';
    if (reader->a->precision.kind == DOUBLE && settle_doubles(reader->a))
        return true;
    LOCAL_COMPLEX(lower, reader->a->precision.bits);
    LOCAL_COMPLEX(upper, reader->a->precision.bits);
    mpc_ptr worst[2] = {lower, upper};
    survey_t s = {.lone = lone_triangle(reader->a)};
    for (int kind = 0; kind < SIZES; kind++)
        mpfr_init_set_ui(s.largest[kind], 0, MPFR_RNDN);
    survey(reader->a, &s, worst);
    bool accepted = judge(reader, &s, worst);
    for (int kind = 0; kind < SIZES; kind++)
        mpfr_clear(s.largest[kind]);
    return accepted;
}
