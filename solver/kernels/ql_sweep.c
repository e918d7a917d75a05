/* The root-free QL sweep of Pal, Walker and Kahan. Its speed is the latency of one step, so the
 * two divisions of the usual form are merged into one. */
#include "kernels/simd.h"
#include "scalar/arithmetic.h"

double KERNEL(ql_sweep)(index_t n, cx *restrict d, cx *restrict e2, cx shift)
{
    cx gamma = d[n - 1] - shift, p = times(gamma, gamma), s = 0;
    double cancellation = 0;
    for (index_t i = n - 2; i >= 0; i--) {
        cx b = e2[i], r = p + b, alpha = d[i], old_gamma = gamma, old_s = s;
        cx numerator = times(p, alpha - shift) - times(b, gamma), product = times(r, p), inverse_r;
        double product_abs2 = abs2(product);
        if (__builtin_expect(product_abs2 > 1e-200, 1)) {
            double scale = 1 / product_abs2;
            inverse_r = times(p, ~product) * scale;
            p = times(times(numerator, numerator), ~product) * scale;
            gamma = times(numerator, inverse_r);
        } else {
            inverse_r = inverse(r);
            gamma = times(numerator, inverse_r);
            p = abs2(p) > 1e-280 ? times(times(gamma, gamma), times(r, inverse(p)))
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
