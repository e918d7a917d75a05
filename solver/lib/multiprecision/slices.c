#include "multiprecision/slices.h"
#include "base/tuning.h"
#include "linalg/gemm.h"

enum {
    MAX_LIMBS = MAX_WORK_BITS / GMP_NUMB_BITS + 8,
    MAX_PROJECTIONS = 4,
    HARMLESS_CANCELLATION = 8 /* bits */
};

static double _Complex *slice_of(const sliced_t *a, index_t k)
{
    return &a->entries[k * a->rows * a->capacity];
}

/* A sum has 2 n terms for each pair of slices, and there are fewer pairs than depth / 16 + 2. */
static sliced_t shape_for(index_t n, long depth, index_t rows, index_t capacity)
{
    index_t terms = 2 * n * (depth / 16 + 2);
    int bits = (DBL_MANT_DIG - 1 - ilogb((double)terms)) / 2;
    return (sliced_t){
        .rows = rows, .capacity = capacity, .bits = bits, .slices = (depth + bits - 1) / bits};
}

static int allocate(csy_context *ctx, sliced_t *sliced)
{
    sliced->entries =
        CSY_NEW(ctx, double _Complex, sliced->rows * sliced->capacity * sliced->slices);
    sliced->exponents = CSY_NEW(ctx, long, sliced->capacity);
    return csy_exhausted(ctx) ? CSYM_NO_MEMORY : CSYM_SUCCESS;
}

int csy_new_sliced(csy_context *ctx, index_t n, long depth, index_t rows, index_t capacity,
                   sliced_t *sliced)
{
    *sliced = shape_for(n, depth, rows, capacity);
    return allocate(ctx, sliced);
}

/* Writes the digits of x 2^-exponent, which is below 1, straight from its limbs. */
static void slice_real(sliced_t *sliced, mpfr_srcptr x, long exponent, double *digits)
{
    const mp_limb_t *limbs = mpfr_custom_get_significand(x);
    index_t stride = 2 * sliced->rows * sliced->capacity, bits = sliced->bits;
    index_t size = mpfr_regular_p(x) ? (mpfr_get_prec(x) - 1) / GMP_NUMB_BITS + 1 : 0;
    long zeros = size ? min_index(exponent - mpfr_get_exp(x), bits * sliced->slices) : 0;
    double sign = mpfr_signbit(x) ? -1 : 1;
    for (index_t k = 0; k < sliced->slices; k++) {
        /* The digit's lowest bit, counted from one limb below the lowest. */
        long place = (size + 1) * GMP_NUMB_BITS + zeros - bits * (k + 1);
        index_t limb = place / GMP_NUMB_BITS - 1, offset = place % GMP_NUMB_BITS;
        mp_limb_t digit = 0;
        if (place > 0 && limb < size) {
            digit = limb >= 0 ? limbs[limb] >> offset : 0;
            digit |=
                offset > 0 && limb + 1 < size ? limbs[limb + 1] << (GMP_NUMB_BITS - offset) : 0;
            digit &= ((mp_limb_t)1 << bits) - 1;
        }
        digits[k * stride] = sign * (double)(long)digit;
        sliced->used = digit && k >= sliced->used ? k + 1 : sliced->used;
    }
}

static void slice_entry(sliced_t *sliced, index_t i, index_t j, const cx *x, long exponent)
{
    double *digits = (double *)&sliced->entries[i + j * sliced->rows];
    slice_real(sliced, x->re, exponent, digits);
    slice_real(sliced, x->im, exponent, digits + 1);
}

/* Entry i counts 2^weights[i] times, if there are weights. */
static void append_weighted(sliced_t *sliced, const cx *x, const long *weights)
{
    long exponent = LONG_MIN / 2;
    for (index_t i = 0; i < sliced->rows; i++)
        if (cx_is_finite(&x[i]) && !cx_is_zero(&x[i]))
            exponent =
                max_index(exponent, cx_largest_exponent(1, &x[i]) + (weights ? weights[i] : 0));
    exponent = exponent == LONG_MIN / 2 ? 0 : exponent;
    for (index_t i = 0; i < sliced->rows; i++)
        slice_entry(sliced, i, sliced->columns, &x[i], exponent - (weights ? weights[i] : 0));
    sliced->exponents[sliced->columns++] = exponent;
}

void csy_append_column(sliced_t *sliced, const cx *x)
{
    append_weighted(sliced, x, NULL);
}

int csy_slice_matrix(csy_context *ctx, const band_t *a, long depth, sliced_t *sliced)
{
    index_t n = a->n;
    /* Input that came from a double, or from integers, needs only its first few slices. */
    long needed = 1, exponent = max_index(0, cx_largest_exponent(n * (a->width + 1), a->entries));
    for (index_t i = 0; i < 2 * n * (a->width + 1); i++) {
        mpfr_srcptr part = i % 2 ? a->entries[i / 2].im : a->entries[i / 2].re;
        if (mpfr_regular_p(part))
            needed = max_index(needed, mpfr_min_prec(part) - mpfr_get_exp(part) + exponent);
    }
    *sliced = shape_for(n, depth, n, n);
    sliced->slices = min_index(sliced->slices, (needed + sliced->bits - 1) / sliced->bits);
    CSY_TRY(allocate(ctx, sliced));
    __builtin_memset(sliced->entries, 0,
                     (size_t)(n * n * sliced->slices) * sizeof *sliced->entries);
    for (index_t j = 0; j < n; j++) {
        sliced->exponents[sliced->columns++] = exponent;
        for (index_t i = max_index(0, j - a->width); i < min_index(n, j + a->width + 1); i++)
            slice_entry(sliced, i, j, band_entry(a, i, j), exponent);
    }
    return CSYM_SUCCESS;
}

void csy_gather(mpfr_ptr to, const double *levels, index_t stride, index_t count, int bits,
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

/* Level k is the sum of the products of slices p and k - p. Since X's slices lie side by side, one
 * product for each slice of A adds to all levels. */
static int multiply_panel(csy_context *ctx, const sliced_t *a, bool transposed, index_t count,
                          const cx *x, cx *c)
{
    CSY_SCOPE(ctx);
    index_t inner = transposed ? a->rows : a->columns, rows = transposed ? a->columns : a->rows;
    sliced_t b = {.rows = inner,
                  .capacity = count,
                  .bits = a->bits,
                  .slices = (ctx->work_bits + a->bits - 1) / a->bits};
    index_t size = rows * count;
    double _Complex *levels = CSY_NEW(ctx, double _Complex, size *b.slices);
    CSY_TRY(allocate(ctx, &b));
    for (index_t j = 0; j < count; j++)
        append_weighted(&b, &x[j * inner], transposed ? NULL : a->exponents);
    for (index_t p = 0; p < min_index(max_index(a->used, 1), b.slices); p++)
        csy_gemm(COMPLEX_DOUBLE, rows, count * (b.slices - p), inner, 1,
                 (factor_t){slice_of(a, p), a->rows, transposed ? CblasTrans : CblasNoTrans},
                 (factor_t){b.entries, inner, CblasNoTrans}, p > 0, &levels[p * size], rows);
    for (index_t k = 0; k < size; k++) {
        long exponent = b.exponents[k / rows] + (transposed ? a->exponents[k % rows] : 0) -
                        a->bits * (b.slices + 1);
        csy_gather(c[k].re, (const double *)&levels[k], 2 * size, b.slices, a->bits, exponent);
        csy_gather(c[k].im, (const double *)&levels[k] + 1, 2 * size, b.slices, a->bits, exponent);
    }
    return CSYM_SUCCESS;
}

int csy_multiply_wide(csy_context *ctx, const sliced_t *a, bool transposed, index_t count,
                      const cx *x, cx *c)
{
    index_t inner = transposed ? a->rows : a->columns, rows = transposed ? a->columns : a->rows;
    for (index_t left = 0; left < count; left += SLICE_COLUMNS)
        CSY_TRY(multiply_panel(ctx, a, transposed, min_index(SLICE_COLUMNS, count - left),
                               &x[left * inner], &c[left * rows]));
    return CSYM_SUCCESS;
}

int csy_project_out(csy_context *ctx, const sliced_t *z, cx *x)
{
    CSY_SCOPE(ctx);
    cx *overlaps = cx_array(ctx, z->columns), *part = cx_array(ctx, z->rows);
    if (!overlaps || !part)
        return CSYM_NO_MEMORY;
    for (int pass = 0; pass < MAX_PROJECTIONS && z->columns > 0; pass++) {
        long before = cx_largest_exponent(z->rows, x);
        if (before == LONG_MIN)
            break;
        CSY_TRY(csy_multiply_wide(ctx, z, true, 1, x, overlaps));
        CSY_TRY(csy_multiply_wide(ctx, z, false, 1, overlaps, part));
        for (index_t i = 0; i < z->rows; i++)
            cx_sub(&x[i], &x[i], &part[i]);
        if (cx_largest_exponent(z->rows, x) >= before - HARMLESS_CANCELLATION)
            break;
    }
    return CSYM_SUCCESS;
}
