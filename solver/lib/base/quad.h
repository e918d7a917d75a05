/* The few binary128 functions that csym needs. libquadmath is missing on some architectures and
 * hidden from clang, so they are built on long double, which has the same range. */
#pragma once

#include <csym/csym.h>
#include <mpfr.h>

csym_quad csy_quad_sqrt(csym_quad x);
csym_quad csy_quad_ldexp(csym_quad x, int exponent);

/* The least e with |x| < 2^e, for finite x other than zero. */
int csy_quad_exponent(csym_quad x);

/* Exact when `to` has 113 bits or more. */
void csy_quad_to_mpfr(mpfr_ptr to, csym_quad x);
csym_quad csy_quad_from_mpfr(mpfr_srcptr x);
