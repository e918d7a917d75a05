#include "gallery/builders.h"
#include "models/oscillator.h"

#include <math.h>
#include <stdlib.h>

bool build_oscillator(recipe_t *r)
{
    oscillator_t model;
    matrix_t *a = &r->sample->a;
    matrix_free(a);
    return preset_oscillator(r->sample->name, NULL, NULL, &model, r->why) &&
           oscillator_matrix(&model, r->n, a->precision, a, r->why);
}

/* Second differences on -20 < x < 20, for V = (x^2 / 2 - 0.8) e^(-x^2 / 10) + 0.8, a well behind
 * two barriers, and -0.02 i (|x| - 10)^2 outside |x| = 10. */
bool build_absorbing(recipe_t *r)
{
    LOCAL_REAL(decay, 53);
    double step = 40 / (double)(r->n + 1), hopping = 0.5 / (step * step);
    for (long j = 0; j < r->n; j++) {
        double x = (double)(2 * j + 1 - r->n) * step / 2, depth = fmax(0, fabs(x) - 10);
        mpfr_set_d(decay, -x * x / 10, MPFR_RNDN);
        mpfr_exp(decay, decay, MPFR_RNDN);
        double potential = (x * x / 2 - 0.8) * mpfr_get_d(decay, MPFR_RNDN) + 0.8;
        set_entry(r, j, j, 2 * hopping + potential, -0.02 * depth * depth);
        if (j > 0)
            set_entry(r, j, j - 1, -hopping, 0);
    }
    return true;
}

/* Scalar dipoles in a cube, about one in each (2 / k)^3: e^(i k r) / (k r), and i on the diagonal.
 */
bool build_dipoles(recipe_t *r)
{
    double(*places)[3] = calloc((size_t)r->n + 1, sizeof *places);
    if (!places)
        return FAIL(r->why, "not enough memory");
    LOCAL_REAL(length, 53);
    LOCAL_COMPLEX(wave, r->sample->a.precision.bits);
    mpfr_set_si(length, r->n, MPFR_RNDN);
    mpfr_cbrt(length, length, MPFR_RNDN);
    double half_side = mpfr_get_d(length, MPFR_RNDN);
    for (long j = 0; j < r->n; j++) {
        for (int axis = 0; axis < 3; axis++)
            places[j][axis] = half_side * random_signed(&r->random);
        set_entry(r, j, j, 0, 1);
        for (long i = 0; i < j; i++) {
            double square = 0;
            for (int axis = 0; axis < 3; axis++)
                square += (places[i][axis] - places[j][axis]) * (places[i][axis] - places[j][axis]);
            mpfr_set_d(length, sqrt(square), MPFR_RNDN);
            mpfr_sin_cos(wave->im, wave->re, length, MPFR_RNDN);
            mpc_div_fr(wave, wave, length, MPC_RNDNN);
            matrix_set_symmetric(&r->sample->a, i, j, wave);
        }
    }
    free(places);
    return true;
}
