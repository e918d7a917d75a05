#include "models/oscillator.h"
#include "numbers/notation.h"

#include <stdlib.h>
#include <string.h>

enum { GUARD_BITS = 32 };

bool preset_oscillator(const char *name, const char *coupling, const char *theta,
                       oscillator_t *model, message_t *why)
{
    static const struct {
        const char *name, *before, *after, *theta;
    } presets[] = {{"h3", "0,0,0.5,", "", "pi/10"},
                   {"H3", "0,0,0.5,", "i", "0"},
                   {"H4", "0,0,0.5,0,", "", "0"}};
    LOCAL_REAL(value, GUARD_BITS);
    coupling = coupling ? coupling : "1";
    if (!parse_real(coupling, value, NULL) || strlen(coupling) > sizeof model->potential - 16)
        return FAIL(why, "bad coupling '%.40s': expected a real number", coupling);
    for (size_t k = 0; k < COUNT_OF(presets); k++) {
        if (strcmp(name, presets[k].name) == 0) {
            *model = (oscillator_t){.theta = theta ? theta : presets[k].theta};
            snprintf(model->potential, sizeof model->potential, "%s%s%s", presets[k].before,
                     coupling, presets[k].after);
            return true;
        }
    }
    return FAIL(why, "unknown preset '%s': use h3, H3 or H4", name);
}

static bool parse_angle(const char *text, mpfr_ptr angle, message_t *why)
{
    bool of_pi = strncmp(text, "pi/", 3) == 0;
    bool parsed = parse_real(text + (of_pi ? 3 : 0), angle, NULL);
    if (parsed && of_pi) {
        LOCAL_REAL(pi, mpfr_get_prec(angle));
        mpfr_const_pi(pi, MPFR_RNDN);
        mpfr_div(angle, pi, angle, MPFR_RNDN);
    }
    if (!parsed || !mpfr_number_p(angle) || mpfr_cmpabs_ui(angle, 1000) > 0)
        return FAIL(why, "bad angle '%.40s': expected radians, as 0.2 or pi/10", text);
    return true;
}

static bool parse_coefficients(const char *list, matrix_t *c, long *degree, message_t *why)
{
    char text[2 * MAX_NUMBER_LENGTH];
    for (*degree = 0; *degree <= MAX_DEGREE; ++*degree, list++) {
        size_t length = 0;
        for (; *list && *list != ','; list++)
            if (*list != ' ' && length + 1 < sizeof text)
                text[length++] = *list;
        text[length] = '\0';
        mpc_ptr coefficient = matrix_entry(c, *degree, 0);
        if (!parse_complex(text, coefficient, NULL) || !is_finite_number(coefficient))
            return FAIL(
                why, "bad coefficient '%.40s' of x^%ld: expected a finite number, as 0.5 or 1+2i",
                text, *degree);
        if (!*list)
            return true;
    }
    return FAIL(why, "the potential's degree is past the limit of %d", MAX_DEGREE);
}

static void set_phase(mpc_ptr to, mpfr_srcptr theta, long multiple)
{
    LOCAL_REAL(angle, mpfr_get_prec(theta));
    mpfr_mul_si(angle, theta, multiple, MPFR_RNDN);
    mpfr_sin_cos(to->im, to->re, angle, MPFR_RNDN);
}

/* With -(1/2) d^2/dx^2 = (N + 1/2) - x^2 / 2, H is `kinetic` (N + 1/2) plus a polynomial in x. */
static void scale_coefficients(matrix_t *c, mpfr_srcptr theta, mpc_ptr kinetic)
{
    LOCAL_COMPLEX(term, c->precision.bits);
    for (long k = 0; k <= MAX_DEGREE; k++) {
        set_phase(term, theta, k);
        mpc_mul(term, term, matrix_entry(c, k, 0), MPC_RNDNN);
        matrix_set(c, k, 0, term);
    }
    set_phase(kinetic, theta, -2);
    mpc_div_2ui(term, kinetic, 1, MPC_RNDNN);
    mpc_sub(term, matrix_entry(c, 2, 0), term, MPC_RNDNN);
    matrix_set(c, 2, 0, term);
}

/* Horner's rule for the polynomial times state j. The window reaches past the basis, so that the
 * entries at its edge are those of the operator, not of a power of the truncated x. Columns 0 and
 * 1 of `window` take turns; returns the one with the result. */
static long apply_polynomial(const matrix_t *c, long degree, long j, matrix_t *window)
{
    LOCAL_COMPLEX(term, c->precision.bits);
    for (long t = 0; t < window->rows; t++) {
        long state = j - degree + t;
        mpc_set_ui(matrix_entry(window, t, 0), 0, MPC_RNDNN);
        mpfr_ptr root = matrix_entry(window, t, 2)->re; /* <state - 1| x |state> */
        mpfr_set_si_2exp(root, state > 0 ? state : 0, -1, MPFR_RNDN);
        mpfr_sqrt(root, root, MPFR_RNDN);
    }
    long from = 0;
    for (long k = degree; k >= 0; k--, from = 1 - from) {
        for (long t = 0; t < window->rows; t++) {
            mpc_ptr sum = matrix_entry(window, t, 1 - from);
            mpc_set_ui(sum, 0, MPC_RNDNN);
            for (long side = t - 1; side <= t + 1; side += 2) {
                if (side < 0 || side == window->rows)
                    continue;
                mpc_mul_fr(term, matrix_entry(window, side, from),
                           matrix_entry(window, side > t ? side : t, 2)->re, MPC_RNDNN);
                mpc_add(sum, sum, term, MPC_RNDNN);
            }
            if (t == degree)
                mpc_add(sum, sum, matrix_entry(c, k, 0), MPC_RNDNN);
        }
    }
    return from;
}

static bool fill_matrix(const matrix_t *c, long degree, mpc_srcptr kinetic, matrix_t *a,
                        message_t *why)
{
    LOCAL_MATRIX(window);
    LOCAL_COMPLEX(entry, c->precision.bits);
    if (!matrix_create(&window, c->precision, 2 * degree + 1, 3, why))
        return false;
    for (long j = 0; j < a->rows; j++) {
        long result = apply_polynomial(c, degree, j, &window);
        mpc_mul_si(entry, kinetic, 2 * j + 1, MPC_RNDNN);
        mpc_div_2ui(entry, entry, 1, MPC_RNDNN);
        for (long i = j; i <= j + degree && i < a->rows; i++) {
            mpc_add(entry, entry, matrix_entry(&window, degree + i - j, result), MPC_RNDNN);
            matrix_set_symmetric(a, i, j, entry);
            matrix_get(a, i, j, entry);
            if (!is_finite_number(entry))
                return FAIL(why, "entry (%ld, %ld) is not finite in %s precision; try a wider one",
                            i + 1, j + 1, a->precision.name);
            mpc_set_ui(entry, 0, MPC_RNDNN);
        }
    }
    return true;
}

bool oscillator_for_job(const oscillator_t *model, long basis, precision_t precision, job_t job,
                        matrix_t *a, message_t *why)
{
    precision_t wide = multi_precision(precision.bits + GUARD_BITS);
    LOCAL_MATRIX(c);
    LOCAL_REAL(theta, wide.bits);
    LOCAL_COMPLEX(kinetic, wide.bits);
    long degree = 0;
    if (!matrix_create(&c, wide, MAX_DEGREE + 1, 1, why) ||
        !parse_coefficients(model->coefficients ? model->coefficients : model->potential, &c,
                            &degree, why) ||
        !parse_angle(model->theta ? model->theta : "0", theta, why))
        return false;
    degree = degree > 2 ? degree : 2;
    long width = storage_for(basis, degree, job);
    if (!check_order(basis, width, precision, job, why) ||
        !matrix_create_square(a, precision, basis, width, why))
        return false;
    scale_coefficients(&c, theta, kinetic);
    return fill_matrix(&c, degree, kinetic, a, why);
}
