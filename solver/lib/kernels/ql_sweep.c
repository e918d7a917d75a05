/* The root-free QL sweep of Pal, Walker and Kahan. Its speed is the latency of one step, so the
 * two divisions of the usual form are merged into one. */
#include "base/arithmetic.h"
#include "kernels/lanes.h"

/* Squares below these leave no room for the reciprocal of a product, or of one factor. */
#define SMALLEST_PRODUCT 1e-200
#define SMALLEST_FACTOR 1e-280

double KERNEL(ql_sweep)(index_t n, cx *restrict d, cx *restrict e2, cx shift)
{
    cx gamma = d[n - 1] - shift, p = times(gamma, gamma), s = 0;
    double cancellation = 0;
    for (index_t i = n - 2; i >= 0; i--) {
        cx b = e2[i], r = p + b, alpha = d[i], old_gamma = gamma, old_s = s;
        cx numerator = times(p, alpha - shift) - times(b, gamma), product = times(r, p), inverse_r;
        double product_abs2 = abs2(product);
        if (__builtin_expect(product_abs2 > SMALLEST_PRODUCT, 1)) {
            double scale = 1 / product_abs2;
            inverse_r = times(p, ~product) * scale;
            p = times(times(numerator, numerator), ~product) * scale;
            gamma = times(numerator, inverse_r);
        } else {
            inverse_r = inverse(r);
            gamma = times(numerator, inverse_r);
            p = abs2(p) > SMALLEST_FACTOR ? times(times(gamma, gamma), times(r, inverse(p)))
                                          : times(1 - old_s, b);
        }
        s = times(b, inverse_r);
        e2[i + 1] = times(old_s, r);
        d[i + 1] = old_gamma + (alpha - gamma);
        cancellation = mag_max(cancellation, abs2(s));
    }
    e2[0] = times(s, p);
    d[0] = shift + gamma;
    return sqrt(cancellation);
}

INLINE cvec pass_on(cx first, cvec value)
{
    return (cvec){shift_in(__real__ first, value.re), shift_in(__imag__ first, value.im)};
}

/* A pipeline: each lane runs one sweep, two rows behind the lane before, on that lane's output.
 * Uncoupled rows of padding at both ends make its start and finish ordinary steps. */
double KERNEL(ql_sweeps)(index_t n, cx *restrict d, cx *restrict e2, const cx *shifts)
{
    cvec shift = c_splat(0);
    double padding = sqrt(size_of(e2[0]));
    for (index_t lane = 0; lane < LANES; lane++) {
        shift.re[lane] = __real__ shifts[lane];
        shift.im[lane] = __imag__ shifts[lane];
        padding = mag_max(padding, 2 * size_of(shifts[lane]));
    }
    cvec new_d = c_splat(padding), new_e2 = c_splat(0), s = c_splat(0);
    cvec gamma = c_sub(new_d, shift), p = c_mul(gamma, gamma);
    vec cancellation = splat(0);
    for (index_t i = n - 1, out = n - 2 + (index_t)2 * LANES; out >= 0; i--, out--) {
        cvec alpha = pass_on(i >= 0 ? d[i] : padding, new_d);
        cvec b = pass_on(i >= 0 && i < n - 1 ? e2[i] : 0, new_e2), r = c_add(p, b);
        cvec numerator = c_submul(c_mul(p, c_sub(alpha, shift)), b, gamma), product = c_mul(r, p);
        cvec conjugate = {product.re, -product.im}, old_gamma = gamma;
        vec scale = 1 / c_abs2(product);
        cvec inverse_r = c_scale(c_mul(p, conjugate), scale);
        p = c_scale(c_mul(c_mul(numerator, numerator), conjugate), scale);
        gamma = c_mul(numerator, inverse_r);
        new_e2 = c_mul(s, r);
        new_d = c_add(old_gamma, c_sub(alpha, gamma));
        s = c_mul(b, inverse_r);
        vec risk = choose((mask)(scale < 1 / SMALLEST_PRODUCT), c_abs2(s), splat(DBL_MAX));
        cancellation = choose((mask)(risk > cancellation), risk, cancellation);
        if (out < n) {
            d[out] = c_lane(new_d, LANES - 1);
            e2[out] = c_lane(new_e2, LANES - 1);
        }
    }
    double largest = 0;
    for (index_t lane = 0; lane < LANES; lane++)
        largest = mag_max(largest, cancellation[lane]);
    return sqrt(largest);
}
