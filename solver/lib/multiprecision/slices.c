#include "multiprecision/slices.h"
#include "base/tuning.h"
#include "linalg/gemm.h"

#include <csym/csym_mpc.h>

/* A column is taken to be at least this large, so that its unit is not subnormal. */
#define SMALLEST_COLUMN 0x1p-900

enum { MAX_LIMBS = (CSYM_MPC_MAX_BITS + 1024) / GMP_NUMB_BITS };

static void slice_real(const sliced_t *sliced, mpfr_ptr rest, double *first, double *mirror)
{
    index_t stride = 2 * sliced->n * sliced->n;
    for (index_t k = 0; k < sliced->count; k++) {
        mpfr_mul_2si(rest, rest, sliced->bits, MPFR_RNDN);
        long digit = (long)mpfr_get_d(rest, MPFR_RNDZ);
        mpfr_sub_si(rest, rest, digit, MPFR_RNDN);
        first[k * stride] = mirror[k * stride] = (double)digit;
    }
}

int csy_slice_matrix(csy_context *ctx, const band_t *a, long depth, sliced_t *sliced)
{
    index_t n = a->n;
    /* A sum has 4n terms: two slices of the other matrix, each with two parts. */
    int bits = (DBL_MANT_DIG - 3 - ilogb((double)n)) / 2;
    /* Input that came from a double, or from integers, needs only its first few slices. */
    long needed = 1;
    for (index_t i = 0; i < 2 * n * (a->width + 1); i++) {
        mpfr_srcptr part = i % 2 ? a->entries[i / 2].im : a->entries[i / 2].re;
        if (mpfr_regular_p(part))
            needed = max_index(needed, mpfr_min_prec(part) - mpfr_get_exp(part));
    }
    index_t count = (min_index(needed, depth) + bits - 1) / bits;
    *sliced = (sliced_t){n, bits, count, CSY_NEW(ctx, double _Complex, n *n *count)};
    if (!sliced->entries)
        return CSYM_NO_MEMORY;
    __builtin_memset(sliced->entries, 0, (size_t)(n * n * count) * sizeof *sliced->entries);
    cx *rest = CX_TEMP(ctx);
    for (index_t j = 0; j < n; j++) {
        for (index_t i = j; i < min_index(n, j + a->width + 1); i++) {
            double *first = (double *)&sliced->entries[i + j * n];
            double *mirror = (double *)&sliced->entries[j + i * n];
            cx_set(rest, band_entry(a, i, j));
            slice_real(sliced, rest->re, first, mirror);
            slice_real(sliced, rest->im, first + 1, mirror + 1);
        }
    }
    return CSYM_SUCCESS;
}

long csy_slice_column(const sliced_t *a, double _Complex *column, double _Complex *high,
                      double _Complex *low)
{
    double *parts = (double *)column, largest = SMALLEST_COLUMN;
    for (index_t i = 0; i < 2 * a->n; i++)
        largest = fmax(largest, fabs(parts[i]));
    int exponent = ilogb(largest) + 1 - 2 * a->bits;
    double unit = ldexp(1, exponent);
    int64_t base = INT64_C(1) << a->bits;
    for (index_t i = 0; i < 2 * a->n; i++) {
        int64_t whole = (int64_t)(parts[i] / unit), leading = whole / base;
        ((double *)high)[i] = (double)leading;
        ((double *)low)[i] = (double)(whole % base);
        parts[i] = (double)whole * unit;
    }
    return exponent;
}

/* to = 2^exponent times the sum of levels[k stride] 2^(bits (count - 1 - k)) */
static void gather(mpfr_ptr to, const double *levels, index_t stride, index_t count, int bits,
                   long exponent)
{
    mp_limb_t limbs[MAX_LIMBS];
    index_t digits = count + DBL_MANT_DIG / bits + 2;
    mp_size_t size = digits * bits / GMP_NUMB_BITS + 2;
    mpn_zero(limbs, size);
    int64_t carry = 0;
    for (index_t k = 0; k < digits; k++) {
        carry += k < count ? (int64_t)levels[(count - 1 - k) * stride] : 0;
        mp_limb_t digit = (mp_limb_t)carry & (((mp_limb_t)1 << bits) - 1);
        index_t limb = k * bits / GMP_NUMB_BITS, offset = k * bits % GMP_NUMB_BITS;
        limbs[limb] |= digit << offset;
        if (offset > 0 && offset + bits > GMP_NUMB_BITS)
            limbs[limb + 1] |= digit >> (GMP_NUMB_BITS - offset);
        carry >>= bits;
    }
    if (carry < 0) { /* two's complement: extend the sign, then take the magnitude */
        limbs[size - 2] |= ~(mp_limb_t)0 << (digits * bits % GMP_NUMB_BITS);
        limbs[size - 1] = ~(mp_limb_t)0;
        mpn_neg(limbs, limbs, size);
    }
    mpz_t whole;
    mpfr_set_z_2exp(to, mpz_roinit_n(whole, limbs, carry < 0 ? -size : size), exponent, MPFR_RNDN);
}

static void multiply_slice(const sliced_t *a, index_t k, const double _Complex *x, index_t columns,
                           double beta, double _Complex *product)
{
    index_t n = a->n;
    csy_gemm(COMPLEX_DOUBLE, n, columns, n, 1, (factor_t){&a->entries[k * n * n], n, CblasNoTrans},
             (factor_t){x, n, CblasNoTrans}, beta, product, n);
}

int csy_add_product(csy_context *ctx, const sliced_t *a, const double _Complex *high,
                    const double _Complex *low, const long *exponents, long depth, cx *r)
{
    CSY_SCOPE(ctx);
    index_t n = a->n, level_size = n * SLICE_COLUMNS;
    double _Complex *levels = CSY_NEW(ctx, double _Complex, level_size *(a->count + 1));
    if (!levels)
        return CSYM_NO_MEMORY;
    cx *product = CX_TEMP(ctx);
    for (index_t left = 0; left < n; left += SLICE_COLUMNS) {
        index_t columns = min_index(SLICE_COLUMNS, n - left);
        long largest = LONG_MIN;
        for (index_t j = left; j < left + columns; j++)
            largest = max_index(largest, exponents[j]);
        /* Level k, slice k times `high` plus slice k - 1 times `low`, has the unit 2^(e - bits k).
         */
        index_t count = min_index(a->count + 1, max_index(1, (largest + depth) / a->bits + 3));
        for (index_t k = 0; k < count; k++) {
            if (k < a->count)
                multiply_slice(a, k, &high[left * n], columns, 0, &levels[k * level_size]);
            if (k > 0)
                multiply_slice(a, k - 1, &low[left * n], columns, k < a->count,
                               &levels[k * level_size]);
        }
        for (index_t i = 0; i < n * columns; i++) {
            long exponent = exponents[left + i / n] - a->bits * (count - 1);
            const double *parts = (const double *)&levels[i];
            gather(product->re, parts, 2 * level_size, count, a->bits, exponent);
            gather(product->im, parts + 1, 2 * level_size, count, a->bits, exponent);
            cx_add(&r[left * n + i], &r[left * n + i], product);
        }
    }
    return CSYM_SUCCESS;
}
