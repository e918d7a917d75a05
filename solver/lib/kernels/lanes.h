/* Complex arithmetic with one shift of the matrix in each lane. */
#pragma once

#include "kernels/simd.h"

#include <math.h>

/* Subnormal numbers slow every later product a hundredfold, so squares below this become 0. */
#define FLUSHED_SQUARE 1e-120

/* Beyond this condition number, x^T x is lost in rounding. */
#define LOST_CONDITION 1e14

typedef struct {
    vec re, im;
} cvec;

INLINE cvec c_splat(double _Complex z)
{
    return (cvec){splat(__real__ z), splat(__imag__ z)};
}

INLINE double _Complex c_lane(cvec a, index_t lane)
{
    return __builtin_complex(a.re[lane], a.im[lane]);
}

INLINE cvec c_add(cvec a, cvec b)
{
    return (cvec){a.re + b.re, a.im + b.im};
}

INLINE cvec c_sub(cvec a, cvec b)
{
    return (cvec){a.re - b.re, a.im - b.im};
}

INLINE cvec c_mul(cvec a, cvec b)
{
    return (cvec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

INLINE cvec c_addmul(cvec sum, cvec a, cvec b)
{
    return (cvec){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

INLINE cvec c_submul(cvec sum, cvec a, cvec b)
{
    return (cvec){sum.re - a.re * b.re + a.im * b.im, sum.im - a.re * b.im - a.im * b.re};
}

INLINE cvec c_scale(cvec a, vec factor)
{
    return (cvec){a.re * factor, a.im * factor};
}

INLINE vec c_abs2(cvec a)
{
    return a.re * a.re + a.im * a.im;
}

INLINE cvec c_inverse(cvec a)
{
    vec scale = 1 / c_abs2(a);
    return (cvec){a.re * scale, -a.im * scale};
}

INLINE cvec c_choose(mask condition, cvec yes, cvec no)
{
    return (cvec){choose(condition, yes.re, no.re), choose(condition, yes.im, no.im)};
}

INLINE vec lane_roots(vec a)
{
    for (index_t lane = 0; lane < LANES; lane++)
        a[lane] = sqrt(a[lane]);
    return a;
}

INLINE cvec c_flush(cvec a)
{
    return c_choose((mask)(c_abs2(a) < FLUSHED_SQUARE), c_splat(0), a);
}

/* Unused lanes repeat the first shift. */
INLINE cvec load_shifts(const shifts_t *shifts, vec *reach)
{
    cvec shift = c_splat(shifts->shift[0]);
    *reach = splat(0);
    for (index_t lane = 0; lane < shifts->count; lane++) {
        shift.re[lane] = __real__ shifts->shift[lane];
        shift.im[lane] = __imag__ shifts->shift[lane];
        (*reach)[lane] = shifts->reach[lane];
    }
    return shift;
}

/* The sums |x|^2 and x^T x. */
typedef struct {
    vec length2;
    cvec square;
} norms_t;

INLINE void add_to_norms(norms_t *norms, cvec x)
{
    norms->length2 += c_abs2(x);
    norms->square = c_addmul(norms->square, x, x);
}

INLINE vec conditions_of(norms_t norms)
{
    vec share = lane_roots(c_abs2(c_scale(norms.square, 1 / norms.length2)));
    return 1 / choose((mask)(share > DBL_EPSILON), share, splat(DBL_EPSILON));
}

/* Writes out the shifts, condition numbers and vectors. A vector gets x^T x = 1, or unit length
 * where x^T x is lost in rounding. */
INLINE void store_results(index_t n, const cvec *x, norms_t norms, cvec shift, shifts_t *shifts)
{
    vec condition = conditions_of(norms);
    cvec z =
        c_choose((mask)(condition < LOST_CONDITION), norms.square, (cvec){norms.length2, splat(0)});
    mask left = (mask)(z.re < 0);
    vec large = lane_roots((lane_roots(c_abs2(z)) + choose(left, -z.re, z.re)) / 2);
    vec small = z.im / (2 * large);
    cvec scale = c_inverse((cvec){choose(left, small, large), choose(left, large, small)});
    for (index_t i = 0; i < n; i++) {
        cvec entry = c_mul(x[i], scale);
        for (index_t lane = 0; lane < shifts->count; lane++)
            shifts->vector[lane][i] = c_lane(entry, lane);
    }
    for (index_t lane = 0; lane < shifts->count; lane++) {
        shifts->shift[lane] = c_lane(shift, lane);
        shifts->condition[lane] = condition[lane];
    }
}
