#include "numbers/decimal.h"

#include <float.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DIGITS = 19, MOST_EXACT_POWER = 27, HUGE_EXPONENT = 100000 };

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* In a long double of 64 bits both factors are exact, so their product is rounded once. Rounding
 * that again is right unless it lies exactly between two doubles. */
static bool scale_exactly(uint64_t whole, long exponent, double *value)
{
    static const long double powers[] = {1e0L,  1e1L,  1e2L,  1e3L,  1e4L,  1e5L,  1e6L,
                                         1e7L,  1e8L,  1e9L,  1e10L, 1e11L, 1e12L, 1e13L,
                                         1e14L, 1e15L, 1e16L, 1e17L, 1e18L, 1e19L, 1e20L,
                                         1e21L, 1e22L, 1e23L, 1e24L, 1e25L, 1e26L, 1e27L};
    if (exponent == 0 && whole <= INT64_MAX) {
        *value = (double)(int64_t)whole;
        return true;
    }
    if (LDBL_MANT_DIG != 64 || labs(exponent) > MOST_EXACT_POWER)
        return false;
    long double scaled = exponent < 0 ? (long double)whole / powers[-exponent]
                                      : (long double)whole * powers[exponent];
    uint64_t bits = 0;
    memcpy(&bits, &scaled, sizeof bits);
    *value = (double)scaled;
    return (bits & 0x7ff) != 0x400;
}

const char *scan_double(const char *text, double *value)
{
    const char *first = text + ((*text == '-') | (*text == '+')), *at = first, *point = NULL;
    uint64_t whole = 0;
    long digits = 0, power = 0;
    for (; is_digit(*at) || (*at == '.' && !point); at++) {
        if (*at == '.') {
            point = at;
        } else {
            whole = 10 * whole + (uint64_t)(*at - '0');
            digits += digits || *at != '0';
        }
    }
    if (at - first == (point != NULL))
        return NULL;
    long exponent = point ? point + 1 - at : 0;
    if ((*at == 'e' || *at == 'E') && is_digit(at[1 + (at[1] == '-' || at[1] == '+')])) {
        bool negative = *++at == '-';
        for (at += !is_digit(*at); is_digit(*at); at++)
            power = power < HUGE_EXPONENT ? 10 * power + (*at - '0') : power;
        exponent += negative ? -power : power;
    }
    if (digits <= MOST_DIGITS && scale_exactly(whole, digits ? exponent : 0, value)) {
        *value *= 1 - 2 * (*text == '-');
        return at;
    }
    char *end = NULL; /* the programs never leave the C locale */
    *value = strtod(text, &end);
    return end == at && (__builtin_isnormal(*value) || !digits) ? at : NULL;
}
