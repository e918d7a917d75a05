/* Numbers as text. MPFR does the conversion, at the precision of the destination. */
#pragma once

#include "numbers/matrix.h"

enum { MAX_NUMBER_LENGTH = 10000 };

/* Reads the whole of `text`: a decimal number, with an exponent after E, D, Q, f or *^, or inf or
 * nan. Raises *digits, if given, to the number of significant digits; for 53 bits it may not. */
bool parse_real(const char *text, mpfr_ptr to, int *digits);

/* A real number, or 1+2j, 1-i, 2i, (1+2j), (1, 2) or 1/4-(3*I)/8, without spaces. */
bool parse_complex(const char *text, mpc_ptr to, int *digits);

/* With enough digits to read the same number back. */
void print_real(FILE *out, mpfr_srcptr x);
void print_complex(FILE *out, mpc_srcptr z, char separator);
