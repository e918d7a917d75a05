#include "gallery/builders.h"
#include "models/oscillator.h"

#include <math.h>
#include <stdlib.h>

bool build_oscillator(recipe_t *r)
{
    oscillator_t model;
    matrix_t *a = &r->sample->a;
    job_t job = {.copies = 1, .count = 1, .keep_band = a->stored};
    matrix_free(a);
    return preset_oscillator(r->sample->name, NULL, NULL, &model, r->why) &&
           oscillator_for_job(&model, r->n, a->precision, job, a, r->why);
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

/* <row| x^power |column> for the harmonic oscillator, with a power from 1 to 3. */
static void power_of_x(int power, long row, long column, mpfr_ptr to)
{
    long low = row < column ? row : column, distance = labs(row - column), product = 1;
    for (long k = 1; k <= distance && distance <= power; k++)
        product *= low + k;
    long weight = distance == power       ? 1
                  : distance != power - 2 ? 0
                  : power == 2            ? 2 * low + 1
                                          : 3 * (low + 1);
    mpfr_set_si_2exp(to, product, -power, MPFR_RNDN);
    mpfr_sqrt(to, to, MPFR_RNDN);
    mpfr_mul_si(to, to, weight, MPFR_RNDN);
}

/* Adds the element of (p^2 / z^2 + x^2 z^2) / 2, given z^2. Off the diagonal, p^2 is -x^2. */
static void add_harmonic(long row, long column, mpc_srcptr z2, mpc_ptr sum)
{
    LOCAL_COMPLEX(term, mpc_get_prec(sum));
    LOCAL_REAL(x2, mpc_get_prec(sum));
    power_of_x(2, row, column, x2);
    mpfr_div_2ui(x2, x2, 1, MPFR_RNDN);
    mpc_conj(term, z2, MPC_RNDNN);
    (row == column ? mpc_add : mpc_sub)(term, z2, term, MPC_RNDNN);
    mpc_mul_fr(term, term, x2, MPC_RNDNN);
    mpc_add(sum, sum, term, MPC_RNDNN);
}

typedef struct {
    long x, y;
} state_t;

/* By total quanta, then by those in x. */
static state_t next_state(state_t state)
{
    return state.y ? (state_t){state.x + 1, state.y - 1} : (state_t){0, state.x + 1};
}

/* Two oscillators coupled by 0.1118 (x^2 y - y^3 / 3), in their n lowest states, complex scaled. */
bool build_henon_heiles(recipe_t *r)
{
    LOCAL_COMPLEX(z2, r->wide.bits);
    LOCAL_COMPLEX(z3, r->wide.bits);
    LOCAL_COMPLEX(entry, r->wide.bits);
    LOCAL_REAL(x, r->wide.bits);
    LOCAL_REAL(y, r->wide.bits);
    set_phase(z3, r->parameter / 10);
    mpc_sqr(z2, z3, MPC_RNDNN);
    mpc_mul(z3, z3, z2, MPC_RNDNN);
    state_t row = {0, 0}, column = {0, 0};
    for (long j = 0; j < r->n; j++, column = next_state(column), row = (state_t){0, 0}) {
        for (long i = 0; i <= j; i++, row = next_state(row)) {
            if (labs(row.x - column.x) > 2 || labs(row.y - column.y) > 3)
                continue;
            power_of_x(2, row.x, column.x, x);
            power_of_x(1, row.y, column.y, y);
            mpfr_mul(x, x, y, MPFR_RNDN);
            power_of_x(3, row.y, column.y, y);
            mpfr_div_ui(y, y, 3, MPFR_RNDN);
            if (row.x == column.x)
                mpfr_sub(x, x, y, MPFR_RNDN);
            mpfr_mul_d(x, x, 0.1118, MPFR_RNDN);
            mpc_mul_fr(entry, z3, x, MPC_RNDNN);
            if (row.y == column.y)
                add_harmonic(row.x, column.x, z2, entry);
            if (row.x == column.x)
                add_harmonic(row.y, column.y, z2, entry);
            matrix_set_symmetric(&r->sample->a, i, j, entry);
        }
    }
    return true;
}

/* A square lattice with gain and loss of P / 10 on alternate sites, filled row by row. */
bool build_pt_lattice(recipe_t *r)
{
    long side = (long)ceil(sqrt((double)r->n));
    for (long j = 0; j < r->n; j++) {
        set_entry(r, j, j, 0, (j / side + j % side) % 2 ? r->parameter / 10 : -r->parameter / 10);
        if (j % side)
            set_entry(r, j, j - 1, -1, 0);
        if (j >= side)
            set_entry(r, j, j - side, -1, 0);
    }
    return true;
}
