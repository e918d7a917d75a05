/* Sums of products of MPC numbers, in fixed point. Rounding every product and every partial sum, as
 * MPFR does, takes several times longer. */
#include "base/scalar.h"

#include <string.h>

/* A sum in two's complement. Every term is below 2^top, and the last limb takes the carries. */
typedef struct {
    mp_limb_t *limbs, *product;
    mp_size_t size;
    long top;
} sum_t;

/* Without the zero limbs at its low end, so that a factor that was a double is cheap. */
typedef struct {
    const mp_limb_t *limbs;
    mp_size_t size;
} digits_t;

static mp_size_t limbs_of(mpfr_srcptr x)
{
    return (mpfr_get_prec(x) - 1) / GMP_NUMB_BITS + 1;
}

static digits_t digits_of(mpfr_srcptr x)
{
    digits_t d = {mpfr_custom_get_significand(x), limbs_of(x)};
    for (; *d.limbs == 0; d.limbs++)
        d.size--;
    return d;
}

static void add_product(const sum_t *sum, mpfr_srcptr a, mpfr_srcptr b, bool negated)
{
    long below = 0;
    if (mpfr_zero_p(a) || mpfr_zero_p(b) ||
        __builtin_sub_overflow(sum->top, mpfr_get_exp(a) + mpfr_get_exp(b), &below))
        return;
    digits_t x = digits_of(a), y = digits_of(b);
    digits_t longer = x.size < y.size ? y : x, shorter = x.size < y.size ? x : y;
    mp_size_t size = x.size + y.size + 1, end = sum->size - 1 - below / GMP_NUMB_BITS,
              kept = min_index(size, end);
    if (kept <= 0)
        return;
    sum->product[0] = 0; /* for the bits that are shifted out */
    mpn_mul(sum->product + 1, longer.limbs, longer.size, shorter.limbs, shorter.size);
    if (below % GMP_NUMB_BITS)
        mpn_rshift(sum->product, sum->product, size, below % GMP_NUMB_BITS);
    mp_limb_t *place = sum->limbs + end - kept;
    if ((mpfr_signbit(a) != mpfr_signbit(b)) != negated)
        mpn_sub(place, place, sum->size - end + kept, sum->product + size - kept, kept);
    else
        mpn_add(place, place, sum->size - end + kept, sum->product + size - kept, kept);
}

static void add_sum(mpfr_ptr to, const sum_t *sum, long exponent, mpfr_ptr rounded)
{
    mpz_t whole;
    bool negative = sum->limbs[sum->size - 1] >> (GMP_NUMB_BITS - 1);
    if (negative)
        mpn_neg(sum->limbs, sum->limbs, sum->size);
    mpfr_set_z_2exp(rounded, mpz_roinit_n(whole, sum->limbs, negative ? -sum->size : sum->size),
                    exponent + sum->top - GMP_NUMB_BITS * (sum->size - 1), MPFR_RNDN);
    mpfr_add(to, to, rounded, MPFR_RNDN);
}

/* Of the larger part; LONG_MIN for zero. */
static long exponent_of(const cx *z)
{
    return max_index(mpfr_regular_p(z->re) ? mpfr_get_exp(z->re) : LONG_MIN,
                     mpfr_regular_p(z->im) ? mpfr_get_exp(z->im) : LONG_MIN);
}

static mp_size_t longer_part(const cx *z)
{
    return max_index(limbs_of(z->re), limbs_of(z->im));
}

void cx_add_products(cx *to, long exponent, index_t count, const cx *a, index_t step, const cx *b)
{
    long top = LONG_MIN;
    mp_size_t longest = 0, size = longer_part(to) + 2;
    for (index_t k = 0; k < count; k++) {
        const cx *x = &a[k * step], *y = &b[k];
        if (!cx_is_finite(x) || !cx_is_finite(y)) {
            cx_set_mag(to, NAN, NAN);
            return;
        }
        if (exponent_of(x) > LONG_MIN && exponent_of(y) > LONG_MIN)
            top = max_index(top, exponent_of(x) + exponent_of(y));
        longest = max_index(longest, longer_part(x) + longer_part(y));
    }
    if (top == LONG_MIN)
        return;
    mp_limb_t *limbs = alloca((size_t)(2 * size + longest + 1) * sizeof *limbs);
    memset(limbs, 0, 2 * (size_t)size * sizeof *limbs);
    sum_t re = {limbs, limbs + 2 * size, size, top}, im = {limbs + size, re.product, size, top};
    for (index_t k = 0; k < count; k++, a += step, b++) {
        add_product(&re, a->re, b->re, false);
        add_product(&re, a->im, b->im, true);
        add_product(&im, a->re, b->im, false);
        add_product(&im, a->im, b->re, false);
    }
    cx *rounded = CX_TEMP_BITS(mpfr_get_prec(to->re));
    add_sum(to->re, &re, exponent, rounded->re);
    add_sum(to->im, &im, exponent, rounded->im);
}
