/* Complex doubles by value, for code that exists in double precision alone. */
#pragma once

#include "base/scalar.h"

static inline cx times(cx a, cx b)
{
    cx_mul(&a, &a, &b);
    return a;
}

static inline cx inverse(cx a)
{
    cx_inverse(&a, &a);
    return a;
}

static inline cx root_of(cx a)
{
    cx_sqrt(&a, &a);
    return a;
}

static inline double abs2(cx a)
{
    return cx_abs_squared(&a);
}

static inline double modulus(cx a)
{
    return cx_abs(&a);
}

static inline double size_of(cx a)
{
    return cx_size(&a);
}
