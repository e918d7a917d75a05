/* The set `stubborn`: dense kinds on which complex orthogonal transformations have a hard time. */
#include "gallery/doubles.h"

/* Adds -factor d^2/dx^2 on a sinc grid of `count` points, which lie `stride` rows apart from
 * `first` on. Points beyond the order are left out. */
static void add_curvature(recipe_t *r, long first, long stride, long count, double step,
                          number_t factor)
{
    for (long j = 0; j < count && first + j * stride < r->n; j++) {
        for (long i = 0; i <= j; i++) {
            double apart = (double)(j - i);
            double entry = i == j ? M_PI * M_PI / 3 : ((j - i) % 2 ? -2 : 2) / (apart * apart);
            add_entry(r, first + i * stride, first + j * stride, factor * entry / (step * step));
        }
    }
}

static double squared_beyond(double x, double edge)
{
    return x > edge ? (x - edge) * (x - edge) : 0;
}

bool build_coupled_channels(recipe_t *r)
{
    long count = (r->n + 2) / 3;
    double step = 40 / (double)(count + 1);
    for (long j = 0; j < r->n; j++) {
        long channel = j / count;
        double x = step * (double)(j % count + 1), decay = rounded(mpfr_exp, -x);
        if (j % count == 0)
            add_curvature(r, j, 1, count, step, 0.5);
        add_entry(r, j, j,
                  0.4 * (double)channel + (7.5 - 3 * (double)channel) * x * x * decay -
                      I * r->parameter / 1000 * squared_beyond(x, 20));
        if (channel > 0)
            add_entry(r, j - count, j, 0.8 * x * decay);
    }
    return true;
}

/* Poiseuille's profile with some of Couette's, between y = -1 and 1. */
static number_t channel_speed(const recipe_t *r, double x)
{
    double y = 2 * x / M_PI - 1;
    (void)r;
    return 1 - y * y + 0.3 * y;
}

bool build_channel_flow(recipe_t *r)
{
    for (long j = 0; j < r->n; j++) {
        double k = M_PI / 2 * (double)(j + 1);
        add_entry(r, j, j, -I * (k * k + 1) / r->parameter);
    }
    return add_in_sines(r, 0, r->n, channel_speed);
}

bool build_mixing_layer(recipe_t *r)
{
    double step = 9 / (double)(r->n + 1);
    add_curvature(r, 0, 1, r->n, step, -I / r->parameter);
    for (long j = 0; j < r->n; j++)
        add_entry(r, j, j, rounded(mpfr_tanh, step * (double)(j + 1) - 4));
    return true;
}

/* Born's echoes from points in a square that is so many wavelengths wide, at a row of antennas half
 * a wavelength apart. */
static bool add_echoes(recipe_t *r, long points, double width)
{
    LOCAL_MATRIX(store);
    number_t *wave = new_numbers(r, &store, r->n * (r->n + 1)), *sums = wave + r->n;
    for (long p = 0; wave && p < points; p++) {
        double x = (double)r->n / 5 + width * uniform(r), z = 40 + width * uniform(r);
        number_t strength = (0.2 + uniform(r)) * phase(2 * M_PI * uniform(r));
        for (long j = 0; j < r->n; j++) {
            double way = sqrt(z * z + (x - (double)j / 2) * (x - (double)j / 2));
            wave[j] = phase(2 * M_PI * way) / sqrt(way);
            for (long i = 0; i <= j; i++)
                sums[i + j * r->n] += strength * wave[i] * wave[j];
        }
    }
    for (long j = 0; wave && j < r->n; j++)
        for (long i = 0; i <= j; i++)
            add_entry(r, i, j, sums[i + j * r->n]);
    return wave;
}

bool build_few_scatterers(recipe_t *r)
{
    return add_echoes(r, (long)fmin(r->parameter, 1000), 30);
}

bool build_extended_target(recipe_t *r)
{
    return add_echoes(r, 300, fmin(r->parameter, 1000));
}

bool build_twin_absorbers(recipe_t *r)
{
    double step = 80 / (double)(r->n + 1);
    add_curvature(r, 0, 1, r->n, step, 0.5);
    for (long j = 0; j < r->n; j++) {
        double x = step * (double)(j + 1) - 40;
        add_entry(r, j, j,
                  (x * x / 2 - 0.8 + 0.05 * x) * rounded(mpfr_exp, -x * x / 10) -
                      I * r->parameter / 1000 * squared_beyond(fabs(x), 20));
    }
    return true;
}

/* S^(-1/2) (d/dx S^-1 d/dx) S^(-1/2) + k^2 epsilon for the stretch S, with the derivative on a
 * staggered sinc grid. */
bool build_matched_layers(recipe_t *r)
{
    LOCAL_MATRIX(store);
    long n = r->n;
    number_t *slope = new_numbers(r, &store, 4 * n + 2), *link = slope + 2 * n + 1,
             *scale = link + n + 1;
    double step = 10 / (double)(n + 1);
    for (long k = 0; slope && k <= 2 * n; k++) {
        double apart = (double)(k - n) - 0.5, x = step * (double)(k + 1) / 2 - 5;
        number_t root = 1 + I * r->parameter / 4 * squared_beyond(fabs(x), 4);
        slope[k] = ((k + n) % 2 ? -1 : 1) / (M_PI * step * apart * apart);
        (k % 2 ? scale : link)[k / 2] = reciprocal(k % 2 ? root : root * root);
    }
    for (long j = 0; slope && j < n; j++) {
        add_entry(r, j, j, fabs(step * (double)(j + 1) - 5.5) < 0.4 ? 190 : 35);
        for (long i = 0; i <= j; i++) {
            number_t sum = 0;
            for (long k = 0; k <= n; k++)
                sum += link[k] * (creal(slope[n + k - i]) * creal(slope[n + k - j]));
            add_entry(r, i, j, -sum * scale[i] * scale[j]);
        }
    }
    return slope;
}

/* Waves that go round either way have one frequency, until the roughness splits it. */
bool build_rough_ring(recipe_t *r)
{
    LOCAL_MATRIX(store);
    number_t *wave = new_numbers(r, &store, r->n);
    double roughness = rounded(mpfr_exp10, -r->parameter);
    for (long d = 1; wave && d < r->n; d++) {
        double chord = 0.4 * (double)r->n * rounded(mpfr_sin, M_PI * (double)d / (double)r->n);
        wave[d] = phase(chord) / chord;
    }
    for (long j = 0; wave && j < r->n; j++) {
        add_entry(r, j, j, I + roughness * gaussian(r));
        for (long i = 0; i < j; i++)
            add_entry(r, i, j, wave[2 * (j - i) < r->n ? j - i : r->n - j + i]);
    }
    return wave;
}

bool build_ginzburg_landau(recipe_t *r)
{
    double step = 150 / (double)(r->n + 1);
    add_curvature(r, 0, 1, r->n, step, -1 + I * r->parameter);
    for (long j = 0; j < r->n; j++) {
        double x = step * (double)(j + 1) - 65;
        add_entry(r, j, j, 0.4 - 0.005 * x * x);
    }
    return true;
}

bool build_absorbing_box(recipe_t *r)
{
    long side = (long)ceil(sqrt((double)r->n));
    double step = 24 / (double)(side + 1);
    for (long line = 0; line < side; line++) {
        add_curvature(r, line * side, 1, side, step, 0.5);
        add_curvature(r, line, side, side, step, 0.5);
    }
    for (long j = 0; j < r->n; j++) {
        long row = j / side;
        double x = step * (double)(j % side + 1) - 12, y = step * (double)(row + 1) - 12;
        double square = (x - 0.5) * (x - 0.5) + 1.3 * (y - 0.2) * (y - 0.2);
        add_entry(r, j, j,
                  (square / 2 - 0.8) * rounded(mpfr_exp, -square / 10) -
                      I * r->parameter / 1000 *
                          (squared_beyond(fabs(x), 7) + squared_beyond(fabs(y), 7)));
    }
    return true;
}
