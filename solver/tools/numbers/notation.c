#include "numbers/notation.h"

#include "numbers/decimal.h"

#include <ctype.h>
#include <float.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"

static bool is_one_of(char c, const char *set)
{
    return c && strchr(set, c);
}

static size_t word_length(const char *text)
{
    static const char *const words[] = {"infinity", "inf", "nan"};
    for (size_t k = 0; k < COUNT_OF(words); k++)
        if (strncasecmp(text, words[k], strlen(words[k])) == 0)
            return strlen(words[k]);
    return 0;
}

static int significant_digits(const char *text, size_t length)
{
    int count = 0, last_nonzero = 0;
    for (size_t k = 0; k < length; k++) {
        count += isdigit((unsigned char)text[k]) && (count || text[k] != '0');
        last_nonzero = is_one_of(text[k], "123456789") ? count : last_nonzero;
    }
    return last_nonzero;
}

/* The length of the exponent at `text`, of which *mark characters announce it. Fortran drops the
 * letter from three-digit exponents: 0.1234+101. */
static size_t exponent_length(const char *text, bool after_fraction, size_t *mark)
{
    *mark = text[0] == '*' && text[1] == '^' ? 2 : is_one_of(*text, "eEdDqQf");
    size_t sign = is_one_of(text[*mark], "+-"), digits = strspn(text + *mark + sign, DIGITS);
    bool bare = after_fraction && sign && digits == 3 && (!text[4] || is_one_of(text[4], ",)"));
    return digits && (*mark || bare) ? *mark + sign + digits : 0;
}

/* Reads a real number from the start of `text`, and returns the rest, or NULL. */
static const char *scan_real(const char *text, mpfr_ptr to, int *digits)
{
    char copy[MAX_NUMBER_LENGTH + 2];
    double quick = 0;
    const char *rest = mpfr_get_prec(to) == DBL_MANT_DIG ? scan_double(text, &quick) : NULL;
    if (rest && !*rest && rest - text <= MAX_NUMBER_LENGTH) {
        mpfr_set_d(to, quick, MPFR_RNDN);
        return rest;
    }
    size_t sign = is_one_of(*text, "+-"), length = sign + word_length(text + sign);
    size_t exponent = 0, mark = 0, note = 0;
    if (length == sign) {
        size_t whole = strspn(text + sign, DIGITS), point = text[sign + whole] == '.';
        size_t fraction = point ? strspn(text + sign + whole + 1, DIGITS) : 0;
        if (whole + fraction == 0)
            return NULL;
        length += whole + point + fraction;
        note = text[length] == '`' ? strspn(text + length, "`." DIGITS)
                                   : 0; /* Mathematica's precision */
        exponent = exponent_length(text + length + note, whole <= 1 && fraction >= 1, &mark);
    }
    if (length + exponent > MAX_NUMBER_LENGTH)
        return NULL;
    if (digits && significant_digits(text, length) > *digits)
        *digits = significant_digits(text, length);
    memcpy(copy, text, length);
    copy[length] = 'e';
    size_t power = exponent ? exponent - mark : 0;
    memcpy(copy + length + 1, text + length + note + mark, power);
    copy[length + (exponent > 0) + power] = '\0';
    mpfr_strtofr(to, copy, NULL, 10, MPFR_RNDN);
    return text + length + note + exponent;
}

bool parse_real(const char *text, mpfr_ptr to, int *digits)
{
    const char *rest = scan_real(text, to, digits);
    return rest && !*rest;
}

/* i, j, I, J or im, perhaps after a star. */
static const char *skip_unit(const char *text, bool *imaginary)
{
    const char *unit = text + (*text == '*');
    if (*imaginary || !is_one_of(*unit, "iIjJ"))
        return text;
    *imaginary = true;
    return unit + 1 + (unit[0] == 'i' && unit[1] == 'm');
}

/* 2, 2i, -2*I or +j. */
static const char *scan_product(const char *text, mpfr_ptr to, bool *imaginary, int *digits)
{
    const char *rest = scan_real(text, to, digits);
    if (rest)
        return skip_unit(rest, imaginary);
    mpfr_set_si(to, *text == '-' ? -1 : 1, MPFR_RNDN);
    text += is_one_of(*text, "+-");
    return is_one_of(*text, "iIjJ") ? skip_unit(text, imaginary) : NULL;
}

/* That, or a fraction: 3/2, I/1000, -(33*I)/8, or Julia's 1//4*im. */
static const char *scan_part(const char *text, mpfr_ptr to, bool *imaginary, int *digits)
{
    text += text[0] == '+' && text[1] == '-'; /* as older versions of NumPy write it */
    size_t sign = is_one_of(*text, "+-");
    bool enclosed = text[sign] == '(';
    const char *rest = scan_product(enclosed ? text + sign + 1 : text, to, imaginary, digits);
    if (!rest || (enclosed && (*rest++ != ')' || *rest != '/')))
        return NULL;
    if (*rest != '/')
        return rest;
    LOCAL_REAL(divisor, mpfr_get_prec(to));
    rest += 1 + (rest[1] == '/');
    rest = isdigit((unsigned char)*rest) ? scan_real(rest, divisor, digits) : NULL;
    if (!rest)
        return NULL;
    mpfr_setsign(divisor, divisor, enclosed && *text == '-', MPFR_RNDN);
    mpfr_div(to, to, divisor, MPFR_RNDN);
    return skip_unit(rest, imaginary);
}

bool parse_complex(const char *text, mpc_ptr to, int *digits)
{
    bool enclosed = *text == '(' && text[strlen(text) - 1] == ')', imaginary = false;
    mpfr_set_zero(to->im, 1);
    const char *rest = scan_part(text + enclosed, to->re, &imaginary, digits);
    if (!rest)
        return false;
    if (imaginary) {
        mpfr_set(to->im, to->re, MPFR_RNDN);
        mpfr_set_zero(to->re, 1);
    } else if (is_one_of(*rest, "+-")) {
        rest = scan_part(rest, to->im, &imaginary, digits);
        rest = imaginary ? rest : NULL;
    } else if (enclosed) { /* a spreadsheet may mean -1 by (1), so that is no number here */
        rest = *rest == ',' ? scan_real(rest + 1, to->im, digits) : NULL;
    }
    return rest && strcmp(rest, enclosed ? ")" : "") == 0;
}

void print_real(FILE *out, mpfr_srcptr x)
{
    LOCAL_REAL(value, mpfr_get_prec(x));
    mpfr_set(value, x, MPFR_RNDN);
    if (mpfr_zero_p(x))
        mpfr_set_zero(value, 1); /* the sign of a zero would only be noise */
    mpfr_fprintf(out, "%.*Re", (int)mpfr_get_str_ndigits(10, mpfr_get_prec(x)) - 1, value);
}

void print_complex(FILE *out, mpc_srcptr z, char separator)
{
    print_real(out, z->re);
    fputc(separator, out);
    print_real(out, z->im);
}
