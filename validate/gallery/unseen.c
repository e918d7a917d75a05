/* The set `unseen`: ten more fields. Tuning on them would spoil what their mean says. */
#include "gallery/doubles.h"

#include <stdlib.h>

/* Munk's sound channel over a lossy sediment: the squared wave number, at a depth of 6 km / pi x.
 */
static number_t ocean(const recipe_t *r, double x)
{
    double depth = 6000 / M_PI * x, z = (depth - 1300) / 650;
    double speed = depth > 5000 ? 1600 : 1500 * (1 + 0.00737 * (z - 1 + rounded(mpfr_exp, -z)));
    number_t k = 12000 * r->parameter / speed * (1 + (depth > 5000 ? 0.01 * I : 0));
    return k * k;
}

bool build_ocean_modes(recipe_t *r)
{
    for (long j = 0; j < r->n; j++)
        add_entry(r, j, j, -(double)(j + 1) * (double)(j + 1));
    return add_in_sines(r, 0, r->n, ocean);
}

#define FLOQUET_ANGLE 0.3
#define FLOQUET_BOX 60.0

static number_t scaled_well(const recipe_t *r, double x)
{
    number_t place = (x / M_PI - 0.5) * FLOQUET_BOX * phase(FLOQUET_ANGLE);
    (void)r;
    return -0.63 * exponential(-0.14 * place * place);
}

/* A model atom in a laser field, complex scaled, with five photon numbers. */
bool build_floquet_atom(recipe_t *r)
{
    long count = (r->n + 4) / 5;
    number_t turn = phase(FLOQUET_ANGLE);
    for (long j = 0; j < r->n; j++) {
        long mode = j % count + 1, photons = j / count;
        double k = M_PI / FLOQUET_BOX * (double)mode;
        add_entry(r, j, j, k * k / 2 * conj(turn * turn) + 0.25 * (double)(photons - 2));
        for (long other = 1 + mode % 2; photons > 0 && other <= count; other += 2) {
            double gap = M_PI * (double)(mode * mode - other * other);
            add_entry(r, (photons - 1) * count + other - 1, j,
                      -0.004 * r->parameter * FLOQUET_BOX * turn * (double)(mode * other) /
                          (gap * gap));
        }
        if (mode == 1 && !add_in_sines(r, j, count, scaled_well))
            return false;
    }
    return true;
}

/* A slowly tumbling spin label, in a simple model: diffusion in the orders L and K, and magnetic
 * couplings between neighbouring ones. */
bool build_spin_label(recipe_t *r)
{
    for (long j = 0, l = 0, k = 0; j < r->n; j++, l += k == l, k = j - l * (l + 1) / 2) {
        double square = 2 * (double)l * (2 * (double)l + 1), share = (double)k / ((double)l + 1);
        add_entry(r, j, j,
                  square + 8 * (double)(k * k) + I * r->parameter * (0.25 - 0.75 * share * share));
        if (k > 0)
            add_entry(r, j - 1, j, 0.1 * I * r->parameter * (1 - share * share));
        if (k < l)
            add_entry(r, j - l, j, 0.375 * I * r->parameter * (1 - share * share));
    }
    return true;
}

/* The first n states of an open Ising chain, in uneven transverse fields and an imaginary one. */
bool build_yang_lee(recipe_t *r)
{
    for (long site = 0; (1L << site) < r->n; site++) {
        double field = 1 + uniform(r);
        for (long j = 0; j < r->n; j++) {
            double spin = j >> site & 1 ? 1 : -1, next = j >> (site + 1) & 1 ? 1 : -1;
            add_entry(r, j, j, -spin * next + I * r->parameter / 100 * spin);
            if (spin > 0)
                add_entry(r, j ^ (1L << site), j, -field);
        }
    }
    return true;
}

/* R + i w L of filaments in the cross-section of a cable. */
bool build_eddy_currents(recipe_t *r)
{
    LOCAL_MATRIX(store);
    number_t *place = new_numbers(r, &store, r->n);
    for (long j = 0; place && j < r->n; j++) {
        place[j] = sqrt(((double)j + 0.5) / (double)r->n) * phase(2.4 * (double)j);
        add_entry(r, j, j, 1 + 0.3 * uniform(r));
        for (long i = 0; i <= j; i++) {
            number_t way = place[i] - place[j];
            double square = creal(way * conj(way)) + 0.3 / (double)r->n;
            add_entry(r, i, j, -I * r->parameter / (double)r->n * rounded(mpfr_log, square / 9));
        }
    }
    return place;
}

/* |k + G| |k + G'| (1 / epsilon)(G - G') for a square lattice of soft, lossy rods. */
bool build_photonic_crystal(recipe_t *r)
{
    LOCAL_MATRIX(store);
    long side = (long)ceil(sqrt((double)r->n));
    number_t *shape = new_numbers(r, &store, side + r->n), *length = shape + side;
    number_t contrast = reciprocal(9 + I * r->parameter / 10) - 1;
    for (long d = 0; shape && d < side; d++)
        shape[d] = 0.45 * rounded(mpfr_exp, -0.64 * (double)(d * d));
    for (long j = 0; shape && j < r->n; j++) {
        long row = j / side - side / 2, column = j % side - side / 2;
        double x = 0.3 + (double)row, y = 0.1 + (double)column;
        length[j] = sqrt(x * x + y * y);
        for (long i = 0; i <= j; i++)
            add_entry(r, i, j,
                      length[i] * length[j] *
                          ((i == j) + contrast * shape[j / side - i / side] *
                                          shape[labs(j % side - i % side)]));
    }
    return shape;
}

/* A disordered square of atoms between two leads, whose self-energies fill its first and last rows.
 */
bool build_junction(recipe_t *r)
{
    long side = (long)ceil(sqrt((double)r->n));
    for (long j = 0; j < r->n; j++) {
        add_entry(r, j, j, r->parameter * (uniform(r) - 0.5));
        if (j % side)
            add_entry(r, j - 1, j, -1);
        if (j >= side)
            add_entry(r, j - side, j, -1);
    }
    for (long mode = 1; mode <= side; mode++) {
        double q = M_PI * (double)mode / (double)(side + 1), half = 0.25 + rounded(mpfr_cos, q);
        number_t energy = half - (half < 1 ? I : 1) * sqrt(fabs(1 - half * half));
        for (long j = 0; j < side; j++) {
            for (long i = 0; i <= j; i++) {
                number_t term = 2 / (double)(side + 1) * energy *
                                rounded(mpfr_sin, q * (double)(i + 1)) *
                                rounded(mpfr_sin, q * (double)(j + 1));
                add_entry(r, i, j, term);
                add_entry(r, r->n - 1 - j, r->n - 1 - i, term);
            }
        }
    }
    return true;
}

/* Unequal molecules at random places in a leaky cavity with P modes. */
bool build_polaritons(recipe_t *r)
{
    long modes = (long)fmin(r->parameter, (double)r->n);
    for (long j = 0; j < modes; j++)
        add_entry(r, j, j, sqrt(3.6 + 0.002 * (double)(j * j)) - 0.02 * I);
    for (long j = modes; j < r->n; j++) {
        double place = M_PI * uniform(r);
        add_entry(r, j, j, 2 + 0.03 * gaussian(r) - 0.001 * I);
        for (long i = 0; i < modes; i++)
            add_entry(r, i, j,
                      0.15 / sqrt((double)r->n) * rounded(mpfr_sin, place * (double)(i + 1)));
    }
    return true;
}

/* Two electronic states that cross, with two vibrations; the upper one decays. */
bool build_vibronic_decay(recipe_t *r)
{
    long side = (long)ceil(sqrt((double)r->n / 2));
    for (long j = 0; j < r->n; j++) {
        long upper = j % 2, tuning = j / 2 % side, coupling = j / 2 / side;
        add_entry(r, j, j,
                  0.074 * (double)tuning + 0.118 * (double)coupling +
                      (upper ? 0.9 - I * r->parameter / 1000 : 0));
        if (tuning > 0)
            add_entry(r, j - 2, j, (upper ? 0.149 : -0.105) * sqrt((double)tuning / 2));
        if (coupling > 0)
            add_entry(r, (j - 2 * side) ^ 1, j, 0.262 * sqrt((double)coupling / 2));
    }
    return true;
}

/* The transfer matrix of a lattice field with a lopsided double well, in an imaginary field. */
bool build_transfer_matrix(recipe_t *r)
{
    LOCAL_MATRIX(store);
    number_t *site = new_numbers(r, &store, 2 * r->n), *link = site + r->n;
    double step = 6 / (double)r->n;
    for (long j = 0; site && j < r->n; j++) {
        double x = step * ((double)j + 0.5) - 3, way = step * (double)j;
        site[j] = exponential(-0.02 * (x * x - 1) * (x * x - 1) + 0.01 * x + 0.01 * I * x);
        link[j] = step * rounded(mpfr_exp, -r->parameter * way * way);
        for (long i = 0; i <= j; i++)
            add_entry(r, i, j, site[i] * site[j] * link[j - i]);
    }
    return site;
}
