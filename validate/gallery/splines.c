/* The set `absorbed`: -(p u')' + q u = w m u, in n B-splines that vanish at both ends. */
#include "gallery/doubles.h"

enum { MOST_DEGREE = 6, NODES = 8 };

typedef struct {
    number_t p, q, m;
} coefficients_t;

typedef coefficients_t equation_t(const recipe_t *r, double x);

/* Gauss and Legendre's rule on -1 < x < 1: the positive nodes, with their weights. */
static const double rule[NODES / 2][2] = {{0.1834346424956498, 0.362683783378362},
                                          {0.525532409916329, 0.31370664587788727},
                                          {0.7966664774136267, 0.22238103445337448},
                                          {0.9602898564975363, 0.10122853629037626}};

/* Of those splines that do not vanish at x, by Cox and de Boor's recurrence. The knots are the
 * integers from 0 to `cells`, and the two ends repeat. */
static void evaluate(long degree, long cells, double x, double *values, double *slopes)
{
    values[0] = 1;
    for (long d = 1; d <= degree; d++) {
        double value = 0, slope = 0;
        for (long k = 0; k < d; k++) {
            double right = fmin(floor(x) + (double)(k + 1), (double)cells);
            double left = fmax(floor(x) + (double)(k + 1 - d), 0),
                   share = values[k] / (right - left);
            values[k] = value + (right - x) * share;
            slopes[k] = slope - (double)d * share;
            value = (x - left) * share;
            slope = (double)d * share;
        }
        values[d] = value;
        slopes[d] = slope;
    }
}

static bool in_splines(recipe_t *r, long degree, double length, equation_t *equation)
{
    degree = degree > r->n ? r->n + 1 : degree;
    long cells = r->n + 2 - degree;
    double step = length / (double)cells, values[MOST_DEGREE + 1], slopes[MOST_DEGREE + 1];
    for (long point = 0; point < cells * NODES; point++) {
        long cell = point / NODES;
        const double *node = rule[point % NODES / 2];
        double x = (double)cell + (1 + (point % 2 ? node[0] : -node[0])) / 2,
               weight = node[1] * step / 2;
        coefficients_t c = equation(r, x * step);
        evaluate(degree, cells, x, values, slopes);
        for (long j = 0; j <= degree && cell + j <= r->n; j++) {
            for (long i = cell == 0; i <= j; i++) {
                double both = weight * values[i] * values[j];
                add_to_matrix(&r->sample->a, cell + i - 1, cell + j - 1,
                              c.p * (weight * slopes[i] * slopes[j] / (step * step)) + c.q * both);
                add_to_matrix(&r->sample->b, cell + i - 1, cell + j - 1, c.m * both);
            }
        }
    }
    return true;
}

static double barrier(double x)
{
    return 7.5 * x * x * rounded(mpfr_exp, -x);
}

static coefficients_t absorbed_barrier(const recipe_t *r, double x)
{
    double depth = fmax(x - 20, 0);
    return (coefficients_t){0.5, barrier(x) - I * r->parameter / 10 * depth * depth, 1};
}

static coefficients_t scaled_barrier(const recipe_t *r, double x)
{
    double t = fmin(fmax(x - 20, 0) / 4, 1);
    number_t stretch = 1 + (phase(r->parameter / 10) - 1) * (t * t * (3 - 2 * t));
    return (coefficients_t){reciprocal(2 * stretch), stretch * barrier(x), stretch};
}

static coefficients_t slab(const recipe_t *r, double x)
{
    double depth = fmax(fabs(x - 4) / 2 - 1, 0);
    number_t stretch = 1 + I * r->parameter * depth * depth;
    return (coefficients_t){reciprocal(stretch), 0, stretch * (x > 3 && x < 4.6 ? 9 : 1)};
}

bool build_spline_absorber(recipe_t *r)
{
    return in_splines(r, MOST_DEGREE, 40, absorbed_barrier);
}

bool build_spline_scaling(recipe_t *r)
{
    return in_splines(r, MOST_DEGREE, 40, scaled_barrier);
}

bool build_layered_slab(recipe_t *r)
{
    return in_splines(r, 2, 8, slab);
}
