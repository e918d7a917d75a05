/* The scalar layer for MPC numbers. Their digits live in the arena or on the stack, because GMP
 * aborts when its own allocations fail. The arithmetic is MPFR's on each part: MPC's correctly
 * rounded products allocate and are several times slower. */
#pragma once

#include <alloca.h>
#include <limits.h>
#include <mpc.h>

#define GENERIC(name) csy_mpc_##name
typedef __mpc_struct cx;
typedef __mpfr_struct real_t;
typedef long double mag_t;
#define MAG_MIN LDBL_MIN
#define mag_fabs fabsl
#define mag_sqrt sqrtl
#define mag_ldexp ldexpl

/* Makes `count` zeros in memory of count * cx_bytes(bits) bytes. */
cx *cx_place(void *memory, index_t count, long bits);

static inline size_t cx_bytes(long bits)
{
    return sizeof(cx) + 2 * mpfr_custom_get_size(bits);
}

#define CX_TEMP_BITS(bits) cx_place(alloca(cx_bytes(bits)), 1, bits)
#define CX_TEMP(ctx) CX_TEMP_BITS((ctx)->work_bits)

static inline cx *cx_array(csy_context *ctx, index_t count)
{
    void *memory = csy_arena_alloc(ctx->arena, (size_t)count, cx_bytes(ctx->work_bits));
    return memory ? cx_place(memory, count, ctx->work_bits) : NULL;
}

static inline long cx_working_bits(const csy_context *ctx)
{
    return ctx->work_bits;
}

/* base/native.h describes these. */
void cx_set_mag(cx *to, mag_t re, mag_t im);
mag_t cx_real(const cx *a);
mag_t cx_imag(const cx *a);
void cx_set(cx *to, const cx *a);
void cx_neg(cx *to, const cx *a);
void cx_conjugate(cx *to, const cx *a);
void cx_add(cx *to, const cx *a, const cx *b);
void cx_sub(cx *to, const cx *a, const cx *b);
void cx_mul(cx *to, const cx *a, const cx *b);
void cx_addmul(cx *to, const cx *a, const cx *b);
void cx_submul(cx *to, const cx *a, const cx *b);
void cx_inverse(cx *to, const cx *a);
void cx_sqrt(cx *to, const cx *a);
void cx_scale(cx *to, const cx *a, long exponent);
bool cx_is_zero(const cx *a);
bool cx_is_finite(const cx *a);
long cx_largest_exponent(index_t count, const cx *x);
bool cx_precedes(const cx *a, const cx *b);
void real_set_bound(real_t *to, mag_t value, long exponent);

/* to += 2^exponent (a[0] b[0] + a[step] b[1] + ...). Before it is rounded, the sum has a limb more
 * than `to`, counted from its largest term. */
void cx_add_products(cx *to, long exponent, index_t count, const cx *a, index_t step, const cx *b);

static inline void cx_drop_imag(cx *z)
{
    mpfr_set_zero(z->im, 1);
}

static inline double _Complex narrowed(const cx *z)
{
    return __builtin_complex((double)cx_real(z), (double)cx_imag(z));
}

#define cx_to_mpc cx_set
#define cx_from_mpc cx_set
