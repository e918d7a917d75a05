#include "gallery/builders.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    builder_t *build;
    double parameter; /* the default, or 0 if it takes none */
    bool may_break_down;
    const char *description;
} entry_t;

static const entry_t entries[] = {
    {"random", build_random, 0, false, "dense complex Gaussian"},
    {"known", build_known, 10, false, "Gaussian eigenvalues, with condition P"},
    {"h3", build_oscillator, 0, false, "the paper's real cubic oscillator, at theta = pi/10"},
    {"H3", build_oscillator, 0, false, "the paper's imaginary cubic oscillator"},
    {"H4", build_oscillator, 0, false, "the paper's quartic oscillator"},
    {"absorbing", build_absorbing, 0, false, "a barrier and an absorbing potential on a grid"},
    {"dipoles", build_dipoles, 0, false, "coupled dipoles at random places"},
    {"zero", build_zero, 0, false, "all zeros"},
    {"identity", build_identity, 0, false, "the identity"},
    {"diagonal", build_diagonal, 0, false, "a Gaussian diagonal"},
    {"real", build_real, 0, false, "real symmetric"},
    {"imaginary", build_imaginary, 0, false, "purely imaginary"},
    {"tridiagonal", build_banded, 1, false, "Gaussian, with P diagonals on each side"},
    {"banded", build_banded, 4, false, "Gaussian, with P diagonals on each side"},
    {"block-diagonal", build_block_diagonal, 0, false, "three dense blocks, the first two equal"},
    {"graded", build_graded, 0, false, "Gaussian, falling from 1 to eps along the diagonal"},
    {"low-rank", build_low_rank, 3, false, "rank 3, with condition P"},
    {"even", build_even, 10, false, "evenly spaced eigenvalues, with condition P"},
    {"geometric", build_geometric, 10, false, "eigenvalues from 1 down to eps, with condition P"},
    {"clustered", build_clustered, 10, false,
     "four clusters, from eps to sqrt(eps) apart, with condition P"},
    {"repeated", build_repeated, 10, false, "fourfold eigenvalues, with condition P"},
    {"near-exceptional", build_near_exceptional, 0, false,
     "two eigenvalues with a tenth of the condition limit"},
    {"exceptional", build_exceptional, 0, true, "dense, with one Jordan block of order 2"},
    {"jordan", build_jordan, 0, true, "one symmetric Jordan block of order n"},
    {"breakdown", build_breakdown, 0, true, "y^T y = 0 in the first step of the reduction"},
    {"rotation-breakdown", build_rotation_breakdown, 0, true,
     "c^2 + s^2 = 0 in the first rotation"},
    {"huge", build_huge, 0, false, "Gaussian, near overflow"},
    {"tiny", build_tiny, 0, false, "Gaussian, near underflow"}};

static const char *const variations[] = {"known:1000",     "even:1",       "even:1000",
                                         "geometric:1000", "clustered:1",  "clustered:1000",
                                         "repeated:1",     "repeated:1000"};

/* The set `field`: matrices of the kinds that users bring. */
static const entry_t field[] = {
    {"scaled_barrier", build_scaled_barrier, 6, true,
     "7.5 r^2 exp(-r) on a grid, complex scaled by P / 10"},
    {"weak_absorber", build_absorber, 1, true, "the same with an absorber of strength P / 1000"},
    {"strong_absorber", build_absorber, 10, true, "the same with an absorber of strength P / 1000"},
    {"cubic_on_grid", build_cubic_on_grid, 20, true, "the paper's H3 on a grid of length P"},
    {"henon_heiles", build_henon_heiles, 3, true,
     "two coupled oscillators, complex scaled by P / 10"},
    {"laser_cavity", build_laser_cavity, 16, true, "the Fox-Li operator at Fresnel number P"},
    {"hankel_clean", build_hankel_clean, 10, true, "the Hankel matrix of P damped sinusoids"},
    {"hankel_noisy", build_hankel_noisy, 1000, true, "that of ten, with noise of size 1 / P"},
    {"atom_array", build_atom_array, 3, true,
     "dipoles on a square lattice, P / 10 wavelengths apart"},
    {"atoms_on_waveguide", build_atoms_on_waveguide, 3, true,
     "a chain with a phase of P / 10 between neighbours"},
    {"fourier", build_fourier, 0, true, "the discrete Fourier transform"},
    {"exceptional_pair", build_exceptional_pair, 0, true,
     "one exceptional point amid a harmless spectrum"},
    {"double_well", build_double_well, 10, true,
     "tunnelling doublets on a grid, complex scaled by P / 100"},
    {"kicked_box", build_kicked_box, 10, true,
     "the unitary map of a particle that is kicked with strength P"},
    {"pt_lattice", build_pt_lattice, 5, true, "a square lattice with gain and loss of P / 10"},
    {"flat_bands", build_flat_bands, 3, true,
     "five eigenvalues, each n / 5 times, with condition P"},
    {"isotropic_update", build_isotropic_update, 0, true, "I + u u^T with u^T u = 0"},
    {"noisy_identity", build_noisy_identity, 10, true,
     "the identity, with Gaussian noise of about 10^-P"},
    {"mixed_scales", build_mixed_scales, 24, true,
     "D M D for Gaussian M, with D^2 over P decades in random order"},
    {"sparse", build_sparse, 2, true, "about P Gaussian entries a row, at random places"}};

/* The set `pencils`: A x = lambda B x. */
static const entry_t pencils[] = {
    {"definite_pencil", build_definite_pencil, 100, false,
     "Gaussian A, and a real positive definite B with condition P"},
    {"complex_pencil", build_complex_pencil, 0, false, "complex Gaussian A and B"},
    {"gaussian_pencil", build_gaussian_pencil, 3, true,
     "a barrier in a basis of Gaussians, complex scaled by P / 10"},
    {"finite_elements", build_finite_elements, 5, true,
     "scaled_barrier in linear elements, scaled by P / 10 outside r = 20"}};

/* The set `elements`: pencils in which the unknowns have different units or sizes. */
static const entry_t elements[] = {
    {"lossy_beam", build_lossy_beam, 20, false,
     "a beam in cubic elements and SI units, with a loss of P / 1000"},
    {"damped_beam", build_damped_beam, 5, false,
     "the beam with a damper of strength P, linearized"},
    {"leaky_slab", build_leaky_slab, 10, false,
     "a waveguide between absorbing layers of strength P"},
    {"open_resonator", build_open_resonator, 4, false,
     "a dielectric disk in such layers, on a square grid"},
    {"massless_end", build_massless_end, 0, true,
     "a lossy chain whose last point has no mass: B is singular"},
    {"graded_mesh", build_graded_mesh, 20, false, "a lossy string whose elements shrink by 2^P"},
    {"piezo_rod", build_piezo_rod, 0, false,
     "displacements and voltages of a piezoelectric rod, in SI units"},
    {"mixed_units", build_mixed_units, 12, false,
     "finite_elements, with each unit changed by up to 2^P"}};

/* The set `extremes`: pencils whose rows differ by more than the precision has digits. */
static const entry_t extremes[] = {
    {"weak_springs", build_weak_springs, 120, false,
     "coupled masses, of which every third has a spring weaker by 2^P"}};

/* The set `trades`: kinds that the solver was tuned on after `field`. */
static const entry_t trades[] = {
    {"wire_loop", build_wire_loop, 10, true, "a thin wire on an ellipse of P wavelengths"},
    {"antenna_row", build_antenna_row, 4, true, "impedances of dipoles, P / 10 wavelengths apart"},
    {"grating", build_grating, 3, true, "plane waves in a metal grating of period P wavelengths"},
    {"modal_damping", build_modal_damping, 5, true,
     "a beam's modes, on supports with a loss of P / 10"},
    {"lined_duct", build_lined_duct, 6, true, "sound in a duct with a wall of admittance P"},
    {"open_nucleus", build_open_nucleus, 5, true, "a random Hamiltonian with P open channels"},
    {"bloch_torrey", build_bloch_torrey, 1000, true, "diffusing spins in a field gradient P"},
    {"berggren_basis", build_berggren_basis, 5, true, "a well of depth P, on complex momenta"},
    {"power_grid", build_power_grid, 100, true, "admittances of lines that differ by up to P"},
    {"wide_mirrors", build_wide_mirrors, 10, true, "the Fox-Li operator at Fresnel number n / P"}};

/* The set `unseen`: kinds that it was not tuned on. */
static const entry_t unseen[] = {
    {"ocean_modes", build_ocean_modes, 25, true, "sound of P Hz in a deep ocean over sediment"},
    {"floquet_atom", build_floquet_atom, 30, true, "an atom in a laser field of P / 1000"},
    {"spin_label", build_spin_label, 200, true,
     "electron spin resonance, P times faster than tumbling"},
    {"yang_lee", build_yang_lee, 10, true, "an Ising chain in an imaginary field of P / 100"},
    {"eddy_currents", build_eddy_currents, 20, true,
     "impedances of a cable's filaments at frequency P"},
    {"photonic_crystal", build_photonic_crystal, 10, true,
     "plane waves among rods with a loss of P / 10"},
    {"junction", build_junction, 2, true, "a conductor with disorder P between two leads"},
    {"polaritons", build_polaritons, 30, true, "molecules in a leaky cavity with P modes"},
    {"vibronic_decay", build_vibronic_decay, 20, true,
     "a conical intersection, with a decay rate of P / 1000"},
    {"transfer_matrix", build_transfer_matrix, 50, true,
     "a lattice field of stiffness P in an imaginary field"}};

/* The set `stubborn`: many ill-conditioned eigenvalues, close doublets, or a low rank. */
static const entry_t stubborn[] = {
    {"coupled_channels", build_coupled_channels, 20, true,
     "three channels on a grid, with an absorber of strength P / 1000"},
    {"channel_flow", build_channel_flow, 10000, true,
     "Squire's operator between a fixed and a moving wall, at Reynolds number P"},
    {"mixing_layer", build_mixing_layer, 3000, true, "the same for two streams, on a grid"},
    {"few_scatterers", build_few_scatterers, 12, true,
     "the echoes of P small scatterers at an array"},
    {"extended_target", build_extended_target, 12, true,
     "those of a rough body, P wavelengths wide"},
    {"twin_absorbers", build_twin_absorbers, 10, true,
     "a tilted well between two absorbers of strength P / 1000"},
    {"matched_layers", build_matched_layers, 3, true,
     "a waveguide's modes between stretched layers of strength P"},
    {"rough_ring", build_rough_ring, 6, true, "a lossy ring resonator with a roughness of 10^-P"},
    {"ginzburg_landau", build_ginzburg_landau, 1, true,
     "a wake's amplitude equation, with dispersion P"},
    {"absorbing_box", build_absorbing_box, 100, true,
     "a well on a square grid, in an absorbing frame of strength P / 1000"}};

/* The set `absorbed`: pencils with an absorbing layer, which makes most eigenvalues
 * ill-conditioned. */
static const entry_t absorbed[] = {
    {"spline_absorber", build_spline_absorber, 10, true,
     "7.5 r^2 exp(-r) in B-splines of degree 6, with an absorber of strength P / 10"},
    {"spline_scaling", build_spline_scaling, 5, true,
     "the same, complex scaled by P / 10 outside r = 20"},
    {"layered_slab", build_layered_slab, 5, true,
     "a slab between matched layers of strength P, in B-splines of degree 2"}};

typedef struct {
    const char *name;
    const entry_t *entries;
    size_t count;
    bool with_b;
} set_t;

static const set_t sets[] = {{"", entries, COUNT_OF(entries), false},
                             {"field", field, COUNT_OF(field), false},
                             {"trades", trades, COUNT_OF(trades), false},
                             {"unseen", unseen, COUNT_OF(unseen), false},
                             {"pencils", pencils, COUNT_OF(pencils), true},
                             {"elements", elements, COUNT_OF(elements), true},
                             {"extremes", extremes, COUNT_OF(extremes), true},
                             {"stubborn", stubborn, COUNT_OF(stubborn), false},
                             {"absorbed", absorbed, COUNT_OF(absorbed), true}};

/* The diagonals on each side of the matrices that can be built as bands; 0 for the parameter. */
static const struct {
    builder_t *build;
    long width;
} narrow[] = {{build_banded, 0},     {build_diagonal, 1},        {build_absorbing, 1},
              {build_oscillator, 4}, {build_finite_elements, 1}, {build_lossy_beam, 3},
              {build_leaky_slab, 1}, {build_massless_end, 1},    {build_graded_mesh, 1},
              {build_piezo_rod, 3},  {build_mixed_units, 1}};

const char *gallery_name(size_t index)
{
    if (index < COUNT_OF(entries))
        return entries[index].name;
    index -= COUNT_OF(entries);
    if (index < COUNT_OF(variations))
        return variations[index];
    index -= COUNT_OF(variations);
    return index < COUNT_OF(field) ? field[index].name : NULL;
}

const char *set_member(const char *name, size_t index)
{
    for (const set_t *set = sets + 1; set < sets + COUNT_OF(sets); set++)
        if (strcmp(name, set->name) == 0)
            return index < set->count ? set->entries[index].name : NULL;
    return strcmp(name, "all") == 0 ? gallery_name(index) : index == 0 ? name : NULL;
}

const char *set_with_member(const char *name)
{
    for (const set_t *set = sets; set < sets + COUNT_OF(sets); set++)
        for (size_t k = 0; k < set->count && !set->with_b; k++)
            if (strcmp(name, set->entries[k].name) == 0)
                return set->name;
    return "";
}

static const entry_t *entry_at(size_t index)
{
    for (const set_t *set = sets; set < sets + COUNT_OF(sets); index -= set++->count)
        if (index < set->count)
            return &set->entries[index];
    return NULL;
}

void print_gallery(FILE *out)
{
    for (const set_t *set = sets; set < sets + COUNT_OF(sets); set++) {
        if (*set->name)
            fprintf(out, "\nThe set `%s`:\n", set->name);
        for (const entry_t *entry = set->entries; entry < set->entries + set->count; entry++) {
            fprintf(out, "%-20s%s", entry->name, entry->description);
            if (entry->parameter > 0)
                fprintf(out, " (%s:P, default %g)", entry->name, entry->parameter);
            fputc('\n', out);
        }
    }
}

static const entry_t *find_entry(const char *name, double *parameter, message_t *why)
{
    size_t length = strcspn(name, ":");
    const entry_t *entry = NULL;
    for (size_t k = 0; (entry = entry_at(k)); k++) {
        if (strlen(entry->name) != length || strncmp(name, entry->name, length) != 0)
            continue;
        char *end = NULL;
        *parameter = name[length] ? strtod(name + length + 1, &end) : entry->parameter;
        if (!end || (!*end && entry->parameter > 0 && *parameter >= 1 && *parameter <= 1e15))
            return entry;
        set_message(why, "bad matrix '%s': %s takes %s", name, entry->name,
                    entry->parameter > 0 ? "a parameter from 1 to 1e15" : "no parameter");
        return NULL;
    }
    set_message(why, "unknown matrix '%s': csym-validate --list names the gallery", name);
    return NULL;
}

static bool is_pencil(const entry_t *entry)
{
    for (const set_t *set = sets; set < sets + COUNT_OF(sets); set++)
        for (size_t k = 0; k < set->count; k++)
            if (entry == &set->entries[k])
                return set->with_b;
    return false;
}

static long storage_of(const entry_t *entry, double parameter, long n, job_t job)
{
    for (size_t k = 0; k < COUNT_OF(narrow); k++)
        if (narrow[k].build == entry->build)
            return storage_for(n, narrow[k].width ? narrow[k].width : (long long)parameter, job);
    return DENSE_STORAGE;
}

bool check_gallery_case(const char *name, long n, precision_t precision, job_t job, form_t *form,
                        message_t *why)
{
    double parameter = 0;
    const entry_t *entry = find_entry(name, &parameter, why);
    if (!entry)
        return false;
    long storage = storage_of(entry, parameter, n, job);
    *form = (form_t){is_pencil(entry), storage != DENSE_STORAGE};
    job.with_b = form->with_b;
    return check_order(n, storage, precision, job, why);
}

bool gallery_sample_for(const char *name, long n, precision_t precision, uint64_t seed, job_t job,
                        sample_t *sample, message_t *why)
{
    recipe_t recipe = {
        sample, n, 0, random_bits(&seed), multi_precision(precision.bits + GALLERY_GUARD_BITS),
        why};
    const entry_t *entry = find_entry(name, &recipe.parameter, why);
    *sample = (sample_t){.name = name, .may_break_down = entry && entry->may_break_down};
    if (!entry)
        return false;
    long storage = storage_of(entry, recipe.parameter, n, job);
    return matrix_create_square(&sample->a, precision, n, storage, why) &&
           (!is_pencil(entry) || matrix_create_square(&sample->b, precision, n, storage, why)) &&
           entry->build(&recipe);
}

bool sample_convert(sample_t *to, precision_t precision, const sample_t *from, message_t *why)
{
    *to = (sample_t){.name = from->name,
                     .wanted = from->wanted,
                     .may_break_down = from->may_break_down,
                     .singular_b = from->singular_b};
    return matrix_convert(&to->a, precision, &from->a, why) &&
           (!from->b.data || matrix_convert(&to->b, precision, &from->b, why));
}

bool make_quadratic(sample_t *sample, message_t *why)
{
    precision_t precision = sample->a.precision;
    matrix_t *terms = sample->quadratic;
    long n = sample->a.rows, middle = n / 4 * 2;
    LOCAL_COMPLEX(stiffness, precision.bits);
    LOCAL_COMPLEX(mass, precision.bits);
    if (!matrix_convert(&terms[0], precision, &sample->a, why) ||
        !matrix_create_square(&terms[1], precision, n, 0, why) ||
        !(sample->b.data ? matrix_convert(&terms[2], precision, &sample->b, why)
                         : matrix_create_square(&terms[2], precision, n, 0, why)))
        return false;
    mpc_set_ui(mass, 1, MPC_RNDNN);
    for (long j = 0; j < n && !sample->b.data; j++)
        matrix_set(&terms[2], j, j, mass);
    matrix_get(&terms[0], middle, middle, stiffness);
    matrix_get(&terms[2], middle, middle, mass);
    mpc_mul(mass, mass, stiffness, MPC_RNDNN);
    mpc_sqrt(mass, mass, MPC_RNDNN);
    matrix_set(&terms[1], middle, middle, mass);
    return true;
}

void sample_free(sample_t *sample)
{
    matrix_free(&sample->a);
    matrix_free(&sample->b);
    matrix_free(&sample->spectrum);
    for (size_t k = 0; k < COUNT_OF(sample->quadratic); k++)
        matrix_free(&sample->quadratic[k]);
}

/* Kinderman and Monahan's ratio of uniforms. The logarithm, which differs between C libraries in
 * its last bit, only accepts or rejects; the value is a correctly rounded quotient. */
double gaussian(recipe_t *recipe)
{
    for (;;) {
        double u = fabs(random_signed(&recipe->random));
        double x = 0.8578 * random_signed(&recipe->random) / u;
        if (x * x <= -4 * log(u))
            return x;
    }
}

void set_entry(recipe_t *recipe, long i, long j, double re, double im)
{
    MPFR_DECL_INIT(real_part, 53);
    MPFR_DECL_INIT(imaginary_part, 53);
    mpfr_set_d(real_part, re, MPFR_RNDN);
    mpfr_set_d(imaginary_part, im, MPFR_RNDN);
    matrix_set_symmetric(&recipe->sample->a, i, j,
                         &(__mpc_struct){{*real_part}, {*imaginary_part}});
}

bool round_triangle(recipe_t *recipe, const matrix_t *work)
{
    for (long j = 0; j < recipe->n; j++)
        for (long i = 0; i <= j; i++)
            matrix_set_symmetric(&recipe->sample->a, i, j, matrix_entry(work, i, j));
    return true;
}

void set_phase(mpc_ptr to, double angle)
{
    MPFR_DECL_INIT(exact, 53);
    mpfr_set_d(exact, angle, MPFR_RNDN);
    mpfr_sin_cos(to->im, to->re, exact, MPFR_RNDN);
}
