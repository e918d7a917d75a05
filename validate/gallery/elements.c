/* Pencils from finite elements and grids. Their entries are doubles in every precision. Unknowns
 * beyond the order are held at zero, so that every order gives a problem. */
#include "gallery/builders.h"

#include <math.h>

static void add(matrix_t *m, long i, long j, double re, double im)
{
    LOCAL_COMPLEX(sum, DBL_MANT_DIG);
    if (i < 0 || j < 0 || i >= m->rows || j >= m->rows)
        return;
    matrix_get(m, i, j, sum);
    mpfr_add_d(sum->re, sum->re, re, MPFR_RNDN);
    mpfr_add_d(sum->im, sum->im, im, MPFR_RNDN);
    matrix_set_symmetric(m, i, j, sum);
}

/* A spring, or with sign 1 and a weight of 2 a linear element's mass, between two unknowns. */
static void add_link(matrix_t *m, long i, long j, double weight, double sign, double re, double im)
{
    add(m, i, i, weight * re, weight * im);
    add(m, j, j, weight * re, weight * im);
    add(m, i, j, sign * re, sign * im);
}

typedef struct {
    matrix_t *to;
    long row, column; /* of the block */
    bool is_mass;
    double re, im;
} beam_part_t;

/* Adds a multiple of the stiffness or mass of a simply supported beam with so many unknowns.
 * Displacements and slopes alternate. */
static void add_beam(beam_part_t part, long unknowns)
{
    static const double shapes[2][4][4] = {
        {{12, 6, -12, 6}, {6, 4, -6, 2}, {-12, -6, 12, -6}, {6, 2, -6, 4}},
        {{156, 22, 54, -13}, {22, 4, 13, -3}, {54, 13, 156, -22}, {-13, -3, -22, 4}}};
    long elements = (unknowns + 1) / 2;
    double h = 1 / (double)elements, scale = part.is_mass ? 0.674 * h / 420 : 7.3 / (h * h * h);
    for (long e = 0; e < elements; e++) {
        long places[] = {2 * e - 1, 2 * e, 2 * e + 1, 2 * e + 2};
        if (e == elements - 1) {
            places[3] = places[2];
            places[2] = -1;
        }
        for (int k = 0; k < 16; k++) {
            long i = places[k / 4], j = places[k % 4];
            double entry =
                shapes[part.is_mass][k / 4][k % 4] * scale * (k / 4 % 2 ? h : 1) * (k % 2 ? h : 1);
            if (i >= 0 && j >= 0 && i < unknowns && j < unknowns &&
                (i >= j || part.row != part.column))
                add(part.to, part.row + i, part.column + j, part.re * entry, part.im * entry);
        }
    }
}

bool build_lossy_beam(recipe_t *r)
{
    add_beam((beam_part_t){&r->sample->a, 0, 0, false, 1, r->parameter / 1000}, r->n);
    add_beam((beam_part_t){&r->sample->b, 0, 0, true, 1, 0}, r->n);
    return true;
}

/* (w^2 M + w C + K) x = 0 as (-K 0; 0 M) - w (C M; M 0). An odd order adds one decaying mode. */
bool build_damped_beam(recipe_t *r)
{
    long half = r->n / 2, middle = half / 4 * 2 - 1;
    add_beam((beam_part_t){&r->sample->a, 0, 0, false, -1, 0}, half);
    add_beam((beam_part_t){&r->sample->a, half, half, true, 1, 0}, half);
    add_beam((beam_part_t){&r->sample->b, half, 0, true, 1, 0}, half);
    add(&r->sample->b, middle, middle, r->parameter, 0);
    add(&r->sample->a, 2 * half, 2 * half, -1, 0);
    add(&r->sample->b, 2 * half, 2 * half, 1, 0);
    return true;
}

/* Point k, which may lie between two, of n on -5 < x < 5. */
static double position(double k, long n)
{
    return 10 * (k + 1) / (double)(n + 1) - 5;
}

/* The imaginary part of the stretch s = 1 + i t of perfectly matched layers. */
static double stretch(double x, double layer, double strength)
{
    double depth = fmax(fabs(x) - 5 + layer, 0) / layer;
    return strength * depth * depth;
}

bool build_leaky_slab(recipe_t *r)
{
    double h = 10 / (double)(r->n + 1);
    for (long k = 0; k <= r->n; k++) {
        double t = stretch(position((double)k - 0.5, r->n), 0.5, r->parameter),
               link = 1 / (h * h * (1 + t * t));
        double x = position((double)k, r->n), index = 16.4 * (fabs(x) < 0.25 ? 12 : 2.1);
        add_link(&r->sample->a, k - 1, k, 1, -1, -link, link * t);
        add(&r->sample->a, k, k, index, index * stretch(x, 0.5, r->parameter));
        add(&r->sample->b, k, k, 1, stretch(x, 0.5, r->parameter));
    }
    return true;
}

bool build_open_resonator(recipe_t *r)
{
    long side = (long)ceil(sqrt((double)r->n));
    double h = 10 / (double)(side + 1);
    for (long line = 0; line < side; line++) {
        double y = position((double)line, side), across = stretch(y, 2, r->parameter);
        for (long k = 0; k <= side; k++) {
            double t = stretch(position((double)k - 0.5, side), 2, r->parameter),
                   link = 1 / (h * h * (1 + t * t));
            double re = link * (1 + across * t), im = link * (across - t),
                   x = position((double)k, side);
            double along = stretch(x, 2, r->parameter), index = x * x + y * y < 2.25 ? 9 : 1;
            bool first = k == 0, last = k == side;
            add_link(&r->sample->a, first ? -1 : line * side + k - 1, last ? -1 : line * side + k,
                     1, -1, re, im);
            add_link(&r->sample->a, first ? -1 : (k - 1) * side + line, last ? -1 : k * side + line,
                     1, -1, re, im);
            if (!last)
                add(&r->sample->b, line * side + k, line * side + k, index * (1 - across * along),
                    index * (across + along));
        }
    }
    return true;
}

bool build_massless_end(recipe_t *r)
{
    r->sample->singular_b = true;
    for (long k = 0; k <= r->n; k++) {
        add_link(&r->sample->a, k - 1, k, 1, -1, 1, 0.1);
        add(&r->sample->b, k, k, k + 1 < r->n || k == 0, 0);
    }
    return true;
}

bool build_weak_springs(recipe_t *r)
{
    for (long k = 0; k <= r->n; k++) {
        double spring =
            ldexp(2 + random_signed(&r->random), k % 3 ? 0 : -(int)fmin(r->parameter, 120));
        add(&r->sample->a, k, k, spring, spring / 8);
        add_link(&r->sample->b, k - 1, k, 2, 1, 1, 0);
    }
    return true;
}

bool build_graded_mesh(recipe_t *r)
{
    LOCAL_REAL(length, DBL_MANT_DIG);
    for (long k = 0; k <= r->n; k++) {
        mpfr_set_d(length, -fmin(r->parameter, 40) * (double)k / (double)(r->n + 1), MPFR_RNDN);
        mpfr_exp2(length, length, MPFR_RNDN);
        double h = mpfr_get_d(length, MPFR_RNDN), loss = 0.1 * fabs(random_signed(&r->random));
        add_link(&r->sample->a, k - 1, k, 1, -1, 1 / h, loss / h);
        add_link(&r->sample->b, k - 1, k, 2, 1, h / 6, 0);
    }
    return true;
}

/* The voltages get a trace of inertia, so that B is regular. */
bool build_piezo_rod(recipe_t *r)
{
    long nodes = (r->n + 1) / 2;
    double h = 0.01 / (double)(nodes + 1);
    matrix_t *a = &r->sample->a, *b = &r->sample->b;
    for (long k = 0; k <= nodes; k++) {
        long u = 2 * k - 2, v = 2 * k - 1;
        add_link(a, u, u + 2, 1, -1, 1.2e11 / h, 1.2e9 / h);
        add_link(a, v, v + 2, 1, -1, -7e-9 / h, 1.4e-10 / h);
        for (long corner = 0; corner < 4; corner++)
            add(a, u + corner / 2 * 2, v + corner % 2 * 2, (corner % 3 ? -15 : 15) / h, 0);
        add_link(b, u, u + 2, 2, 1, 7500 * h / 6, 0);
        add_link(b, v, v + 2, 2, 1, 1e-18 * h / 6, 0);
    }
    return true;
}

bool build_mixed_units(recipe_t *r)
{
    LOCAL_COMPLEX(z, r->wide.bits);
    double bits = fmin(r->parameter, 30);
    r->parameter = 2;
    build_finite_elements(r);
    for (long j = 0; j < r->n; j++) {
        double unit =
            ldexp(1.5 + random_signed(&r->random) / 2, (int)(bits * random_signed(&r->random)));
        for (long k = 0; k < 8; k++) { /* the diagonal is met twice */
            matrix_t *m = k % 2 ? &r->sample->b : &r->sample->a;
            long i = j + (k / 2 == 0 ? -1 : k / 2 == 3);
            if (i < 0 || i >= r->n)
                continue;
            matrix_get(m, i, j, z);
            mpfr_mul_d(z->re, z->re, unit, MPFR_RNDN);
            mpfr_mul_d(z->im, z->im, unit, MPFR_RNDN);
            matrix_set_symmetric(m, i, j, z);
        }
    }
    return true;
}
