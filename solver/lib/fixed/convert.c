#include "base/tuning.h"
#include "fixed/fixed.h"
#include "linalg/threads.h"

#include <string.h>

#define LIMB_MASK (((int64_t)1 << LIMB_BITS) - 1)
#define HALF_BASE ((int64_t)1 << (LIMB_BITS - 1))

/* Each tile has a place for `window` columns. If those are not all, they lie around the diagonal.
 */
static fixed_t new_window(csy_context *ctx, index_t rows, index_t columns, index_t limbs,
                          index_t window)
{
    /* An odd number of cache lines keeps a column's tiles in different sets of the cache. */
    index_t step = limbs * TILE_LIMB, tile_step = window * step + TILE_ROWS;
    index_t size = tiles_for(rows) * tile_step;
    double *data = CSY_NEW(ctx, double, size);
    long *exponents = CSY_NEW(ctx, long, columns);
    if (!data || !exponents)
        return (fixed_t){0};
    memset(data, 0, (size_t)size * sizeof *data);
    for (index_t j = 0; j < columns; j++)
        exponents[j] = NO_SIZE;
    if (window < columns) {
        data += window / 2 * step;
        tile_step -= TILE_ROWS * step;
    }
    return (fixed_t){data, exponents, rows, columns, limbs, step, tile_step, 0};
}

fixed_t csy_new_fixed(csy_context *ctx, index_t rows, index_t columns, index_t limbs)
{
    return new_window(ctx, rows, columns, limbs, columns);
}

/* From bit `place` on, which may lie outside the words. */
static inline int64_t bits_at(const mp_limb_t *words, long count, long place)
{
    long word = place >> 6, offset = place & 63;
    mp_limb_t low = word >= 0 && word < count ? words[word] : 0;
    mp_limb_t high = word >= -1 && word + 1 < count ? words[word + 1] : 0;
    return (int64_t)(low >> offset | high << 1 << (63 - offset)) & LIMB_MASK;
}

static inline void real_to_limbs(double *lane, index_t limbs, mpfr_srcptr x, long exponent)
{
    const mp_limb_t *words = mpfr_custom_get_significand(x);
    long count = mpfr_regular_p(x) ? (mpfr_get_prec(x) + 63) >> 6 : 0;
    long zeros = count ? min_index(exponent - mpfr_get_exp(x), LIMB_BITS * (limbs + 1)) : 0;
    long place = 64 * count + zeros - LIMB_BITS * limbs;
    int64_t carry = bits_at(words, count, place - 1) & 1, sign = mpfr_signbit(x) ? -1 : 1;
    for (index_t p = limbs - 1; p >= 0; p--, place += LIMB_BITS) {
        int64_t limb = bits_at(words, count, place) + carry;
        carry = limb > HALF_BASE;
        lane[p * TILE_LIMB] = (double)(sign * (limb - (carry << LIMB_BITS)));
    }
}

void csy_to_limbs(double *lane, index_t limbs, const cx *x, long exponent)
{
    real_to_limbs(lane, limbs, x->re, exponent);
    real_to_limbs(lane + TILE_ROWS, limbs, x->im, exponent);
}

static inline void real_from_limbs(mpfr_ptr x, const double *lane, index_t limbs, long exponent)
{
    index_t first = 0;
    while (first < limbs && lane[first * TILE_LIMB] == 0)
        first++;
    if (first == limbs) {
        mpfr_set_zero(x, 1);
        return;
    }
    /* The first limb outweighs the others. Those far beyond the precision are left out. */
    int64_t sign = lane[first * TILE_LIMB] < 0 ? -1 : 1, carry = 0;
    limbs = min_index(limbs, first + mpfr_get_prec(x) / LIMB_BITS + 3);
    mp_limb_t words[MAX_LIMBS + 2], word = 0;
    mp_size_t count = 0;
    for (index_t p = limbs - 1, filled = 0; p >= first; p--) {
        carry += sign * (int64_t)lane[p * TILE_LIMB];
        mp_limb_t digit = (mp_limb_t)(carry & LIMB_MASK);
        carry >>= LIMB_BITS;
        word |= digit << filled;
        filled += LIMB_BITS;
        if (filled >= 64) {
            words[count++] = word;
            filled -= 64;
            word = digit >> (LIMB_BITS - filled);
        }
    }
    words[count++] = word;
    mpz_t whole;
    mpfr_set_z_2exp(x, mpz_roinit_n(whole, words, sign * count), exponent - LIMB_BITS * limbs,
                    MPFR_RNDN);
}

void csy_from_limbs(cx *x, const double *lane, index_t limbs, long exponent)
{
    real_from_limbs(x->re, lane, limbs, exponent);
    real_from_limbs(x->im, lane + TILE_ROWS, limbs, exponent);
}

/* One at which these numbers are below 1/2. */
static long exponent_for(index_t count, const cx *x)
{
    long largest = NO_SIZE;
    for (index_t k = 0; k < 2 * count; k++) {
        mpfr_srcptr part = k % 2 ? x[k / 2].im : x[k / 2].re;
        largest = mpfr_regular_p(part) ? max_index(largest, mpfr_get_exp(part) + 1) : largest;
    }
    return largest;
}

static void set_column(const fixed_t *to, index_t j, const cx *x)
{
    long exponent = to->exponents[j] = exponent_for(to->rows, x);
    for (index_t i = 0; i < to->rows; i++)
        csy_to_limbs(fixed_entry(to, i, j), to->limbs, &x[i], exponent);
}

void csy_set_fixed(const csy_context *ctx, fixed_t to, const cx *x, index_t ld)
{
    FOR_EACH(ctx, j, to.columns, 1, set_column(&to, j, &x[j * ld]));
}

static void get_column(const fixed_t *from, index_t j, cx *x)
{
    for (index_t i = 0; i < from->rows; i++)
        csy_from_limbs(&x[i], fixed_entry(from, i, j), from->limbs, from->exponents[j]);
}

void csy_get_fixed(const csy_context *ctx, fixed_t from, cx *x, index_t ld)
{
    FOR_EACH(ctx, j, from.columns, 1, get_column(&from, j, &x[j * ld]));
}

/* A tile's columns below the diagonal, and their mirror images. */
static void fix_columns(const band_t *a, const fixed_t *to, index_t left, long exponent)
{
    for (index_t j = left; j < min_index(a->n, left + TILE_ROWS); j++) {
        to->exponents[j] = exponent;
        for (index_t i = j; i < min_index(a->n, j + a->width + 1); i++) {
            double *own = fixed_entry(to, i, j), *mirror = fixed_entry(to, j, i);
            csy_to_limbs(own, to->limbs, band_entry(a, i, j), exponent);
            for (index_t k = 0; k < to->limbs * TILE_LIMB; k += TILE_ROWS)
                mirror[k] = own[k];
        }
    }
}

int csy_fix_band(csy_context *ctx, const band_t *a, long bits, fixed_t *to)
{
    long exponent = NO_SIZE, last = -NO_SIZE;
    for (index_t j = 0; j < a->n; j++)
        exponent = max_index(exponent,
                             exponent_for(min_index(a->n - j, a->width + 1), band_entry(a, j, j)));
    /* Input that came from doubles, or from integers, needs only its first few limbs. */
    for (index_t j = 0; j < a->n && exponent - last < bits; j++) {
        for (index_t k = 2 * j; k < 2 * min_index(a->n, j + a->width + 1); k++) {
            mpfr_srcptr part = k % 2 ? band_entry(a, k / 2, j)->im : band_entry(a, k / 2, j)->re;
            if (mpfr_regular_p(part))
                last = min_index(last, mpfr_get_exp(part) - mpfr_min_prec(part));
        }
    }
    /* A product reads the same columns for a whole group of rows. */
    *to = new_window(ctx, a->n, a->n, limbs_for(min_index(bits, exponent - last - LIMB_LOSS)),
                     min_index(a->n, 2 * (a->width + 1 + LIMB_ROW_GROUP)));
    if (!to->data)
        return CSYM_NO_MEMORY;
    to->bandwidth = max_index(1, a->width);
    FOR_EACH(ctx, left, a->n, TILE_ROWS, fix_columns(a, to, left, exponent));
    return CSYM_SUCCESS;
}

static void set_doubles(const fixed_t *to, index_t j, const double *x, long scale)
{
    /* Sizes order as their bits do, and that survives a user's -ffast-math. */
    uint64_t largest = 0, own = 0;
    for (index_t k = 0; k < 2 * to->rows; k++) {
        memcpy(&own, &x[k], sizeof own);
        largest = own << 1 > largest ? own << 1 : largest;
    }
    long exponent = (long)(largest >> DBL_MANT_DIG) + DBL_MIN_EXP;
    bool usable = exponent > DBL_MIN_EXP + 2 * LIMB_BITS && exponent < DBL_MAX_EXP;
    double factor = usable ? power_of_two(LIMB_BITS - exponent) : 0;
    to->exponents[j] = usable ? exponent + scale : NO_SIZE;
    for (index_t k = 0; k < 2 * to->rows; k++) {
        double *lane = fixed_entry(to, k / 2, j) + k % 2 * TILE_ROWS,
               rest = usable ? x[k] * factor : 0;
        for (index_t p = 0; p < to->limbs; p++) {
            lane[p * TILE_LIMB] = (double)(int64_t)(rest + copysign(0.5, rest));
            rest = (rest - lane[p * TILE_LIMB]) * power_of_two(LIMB_BITS);
        }
    }
}

void csy_set_fixed_doubles(const csy_context *ctx, fixed_t to, const double _Complex *x, index_t ld,
                           const long *scales)
{
    FOR_EACH(ctx, j, to.columns, 1,
             set_doubles(&to, j, (const double *)&x[j * ld], scales ? scales[j] : 0));
}

/* Writes `rows` entries from row `top` on, a tile's first, over 2^size. */
static void round_tile(const fixed_t *m, index_t top, index_t rows, index_t j, long size,
                       double _Complex *x)
{
    enum { READ_LIMBS = 3 };
    index_t first = size == NO_SIZE ? m->limbs : -size / LIMB_BITS;
    double sum[TILE_LIMB] = {0};
    for (index_t p = min_index(m->limbs, first + READ_LIMBS) - 1; p >= first; p--) {
        const double *limbs = fixed_entry(m, top, j) + p * TILE_LIMB;
        for (index_t k = 0; k < TILE_LIMB; k++)
            sum[k] += limbs[k] * power_of_two(-LIMB_BITS * (p + 1) - size);
    }
    for (index_t i = 0; i < rows; i++)
        x[i] = __builtin_complex(sum[i], sum[i + TILE_ROWS]);
}

static long round_column(const csy_context *ctx, const fixed_t *m, index_t j, double _Complex *x)
{
    long size = ctx->kernels->limb_size(m, j);
    for (index_t i = 0; i < m->rows; i += TILE_ROWS)
        round_tile(m, i, min_index(TILE_ROWS, m->rows - i), j, size, &x[i]);
    return size == NO_SIZE ? NO_SIZE : size + m->exponents[j];
}

void csy_round_fixed(const csy_context *ctx, fixed_t from, double _Complex *x, index_t ld,
                     long *scales)
{
    FOR_EACH(ctx, j, from.columns, 1, scales[j] = round_column(ctx, &from, j, &x[j * ld]));
}

mag_t csy_fixed_length2(const csy_context *ctx, fixed_t m, index_t j)
{
    long size = ctx->kernels->limb_size(&m, j);
    double _Complex x[TILE_ROWS];
    double sum = 0;
    for (index_t i = 0; i < m.rows; i += TILE_ROWS) {
        round_tile(&m, i, TILE_ROWS, j, size, x);
        for (index_t k = 0; k < TILE_ROWS; k++)
            sum += __real__ x[k] * __real__ x[k] + __imag__ x[k] * __imag__ x[k];
    }
    return mag_ldexp(sum, (int)max_index(INT_MIN, 2 * (size + m.exponents[j])));
}
