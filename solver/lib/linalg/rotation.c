#include "linalg/forms.h"

bool GENERIC(make_rotation)(const csy_context *ctx, cx *c, cx *s, cx *length, const cx *x,
                            const cx *y)
{
    cx *root = CX_TEMP(ctx);
    mag_t eps = mag_epsilon(cx_working_bits(ctx)), size = cx_size(x) + cx_size(y);
    long exponent = 0;
    if (size <= eps * eps) { /* a dying bulge: keep its square from underflowing */
        exponent = max_index(cx_largest_exponent(1, x), cx_largest_exponent(1, y));
        size = 1;
    }
    if (exponent == LONG_MIN) {
        cx_set_mag(c, 1, 0);
        cx_set_mag(s, 0, 0);
        cx_set_mag(length, 0, 0);
        return true;
    }
    cx_scale(s, x, -exponent);
    cx_scale(c, y, -exponent);
    cx_mul(root, s, s);
    cx_addmul(root, c, c);
    if (!(cx_size(root) > eps * size * size))
        return false;
    cx_sqrt(root, root);
    cx_scale(length, root, exponent);
    cx_inverse(root, root);
    cx_mul(s, s, root);
    cx_mul(c, c, root);
    return true;
}
