#include "glue.h"
#include "place_zeros.h"

#include <mpfr.h>

size_t csym_python_real_size(void)
{
    return sizeof(mpfr_t);
}

size_t csym_python_digits_size(long bits)
{
    return mpfr_custom_get_size(bits);
}

void csym_python_place(void *numbers, size_t count, long bits)
{
    place_zeros(numbers, count, bits);
}

void csym_python_read(void *numbers, size_t count, const int64_t *fields,
                      const unsigned char *integers)
{
    mpz_t whole;
    mpz_init(whole);
    for (size_t k = 0; k < count; k++) {
        size_t length = (size_t)fields[2 * count + k];
        mpz_import(whole, length, -1, 1, 0, 0, integers);
        if (fields[k])
            mpz_neg(whole, whole);
        mpfr_set_z_2exp((mpfr_ptr)numbers + fields[3 * count + k], whole, fields[count + k],
                        MPFR_RNDN);
        integers += length;
    }
    mpz_clear(whole);
}

void csym_python_write(const void *numbers, size_t count, int64_t *fields, unsigned char *integers,
                       size_t width)
{
    mpz_t whole;
    mpz_init(whole);
    for (size_t k = 0; k < count; k++) {
        mpfr_srcptr x = (mpfr_srcptr)numbers + k;
        if (!mpfr_regular_p(x)) {
            fields[2 * count + k] = mpfr_inf_p(x) ? -1 : 0;
            continue;
        }
        long exponent = mpfr_get_z_2exp(whole, x), zeros = (long)mpz_scan1(whole, 0);
        mpz_tdiv_q_2exp(whole, whole, (mp_bitcnt_t)zeros);
        fields[k] = mpz_sgn(whole) < 0;
        fields[count + k] = exponent + zeros;
        fields[2 * count + k] = (int64_t)mpz_sizeinbase(whole, 2);
        mpz_export(&integers[k * width], NULL, -1, sizeof(uint64_t), -1, 0, whole);
    }
    mpz_clear(whole);
}
