#include "numbers/notation.h"

#include <ctype.h>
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

/* The length of the exponent at `text`, with *letter set to 1 if it starts with one. Fortran
 * drops the letter from three-digit exponents: 0.1234+101. */
static size_t exponent_length(const char *text, bool after_fraction, size_t *letter)
{
    *letter = is_one_of(*text, "eEdDqQ");
    size_t sign = is_one_of(text[*letter], "+-"), digits = strspn(text + *letter + sign, DIGITS);
    bool bare = after_fraction && sign && digits == 3 && (!text[4] || is_one_of(text[4], ",)"));
    return digits && (*letter || bare) ? *letter + sign + digits : 0;
}

/* Reads a real number from the start of `text`, and returns the rest, or NULL. */
static const char *scan_real(const char *text, mpfr_ptr to, int *digits)
{
    char copy[MAX_NUMBER_LENGTH + 2];
    size_t sign = is_one_of(*text, "+-"), length = sign + word_length(text + sign);
    size_t exponent = 0, letter = 0;
    if (length == sign) {
        size_t whole = strspn(text + sign, DIGITS), point = text[sign + whole] == '.';
        size_t fraction = point ? strspn(text + sign + whole + 1, DIGITS) : 0;
        if (whole + fraction == 0)
            return NULL;
        length += whole + point + fraction;
        exponent = exponent_length(text + length, whole <= 1 && fraction >= 3, &letter);
    }
    if (length + exponent > MAX_NUMBER_LENGTH)
        return NULL;
    if (digits && significant_digits(text, length) > *digits)
        *digits = significant_digits(text, length);
    if (exponent)
        snprintf(copy, sizeof copy, "%.*se%.*s", (int)length, text, (int)(exponent - letter),
                 text + length + letter);
    else
        snprintf(copy, sizeof copy, "%.*s", (int)length, text);
    mpfr_strtofr(to, copy, NULL, 10, MPFR_RNDN);
    return text + length + exponent;
}

bool parse_real(const char *text, mpfr_ptr to, int *digits)
{
    const char *rest = scan_real(text, to, digits);
    return rest && !*rest;
}

/* 2i, -2*I or +j. */
static const char *scan_imaginary(const char *text, mpfr_ptr to, int *digits)
{
    text += text[0] == '+' && text[1] == '-'; /* as older versions of NumPy write it */
    const char *rest = scan_real(text, to, digits);
    if (rest) {
        rest += *rest == '*';
    } else {
        mpfr_set_si(to, *text == '-' ? -1 : 1, MPFR_RNDN);
        rest = text + is_one_of(*text, "+-");
    }
    return is_one_of(*rest, "iIjJ") ? rest + 1 + (rest[0] == 'i' && rest[1] == 'm') : NULL;
}

bool parse_complex(const char *text, mpc_ptr to, int *digits)
{
    bool enclosed = *text == '(';
    text += enclosed;
    mpc_set_ui(to, 0, MPC_RNDNN);
    const char *rest = scan_real(text, to->re, digits);
    if (!rest || is_one_of(*rest, "iIjJ*")) {
        mpfr_set_ui(to->re, 0, MPFR_RNDN);
        rest = scan_imaginary(text, to->im, digits);
    } else if (is_one_of(*rest, "+-")) {
        rest = scan_imaginary(rest, to->im, digits);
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
