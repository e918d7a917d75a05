/* The recipes behind the gallery's names. Each fills sample->a, which starts as zeros. */
#pragma once

#include "gallery/gallery.h"
#include "numbers/random.h"

enum { GALLERY_GUARD_BITS = 40 };

typedef struct {
    sample_t *sample;
    long n;
    double parameter;
    uint64_t random;
    precision_t wide; /* the sample's precision, with guard bits */
    message_t *why;
} recipe_t;

typedef bool builder_t(recipe_t *recipe);

double gaussian(recipe_t *recipe);
void set_entry(recipe_t *recipe, long i, long j, double re, double im);

/* Fills the sample from the upper triangle of a wider matrix. Returns true. */
bool round_triangle(recipe_t *recipe, const matrix_t *work);

/* e^(i angle) */
void set_phase(mpc_ptr to, double angle);

/* entries.c */
builder_t build_random, build_real, build_imaginary, build_banded, build_block_diagonal,
    build_graded, build_huge, build_tiny, build_breakdown, build_rotation_breakdown,
    build_mixed_scales, build_sparse, build_noisy_identity;

/* physics.c */
builder_t build_oscillator, build_absorbing, build_dipoles, build_henon_heiles, build_pt_lattice;

/* grids.c */
builder_t build_scaled_barrier, build_absorber, build_cubic_on_grid, build_double_well,
    build_exceptional_pair, build_kicked_box;

/* optics.c */
builder_t build_laser_cavity, build_hankel_clean, build_hankel_noisy, build_atom_array,
    build_atoms_on_waveguide, build_fourier;

/* spectra.c */
builder_t build_zero, build_identity, build_diagonal, build_known, build_even, build_geometric,
    build_clustered, build_repeated, build_low_rank, build_near_exceptional, build_exceptional,
    build_jordan, build_flat_bands, build_isotropic_update;

/* pencils.c; these fill sample->b too */
builder_t build_definite_pencil, build_complex_pencil, build_gaussian_pencil, build_finite_elements;

/* elements.c; so do these */
builder_t build_lossy_beam, build_damped_beam, build_leaky_slab, build_open_resonator,
    build_massless_end, build_graded_mesh, build_piezo_rod, build_mixed_units, build_weak_springs;

/* trades.c */
builder_t build_wire_loop, build_antenna_row, build_grating, build_modal_damping, build_lined_duct,
    build_open_nucleus, build_bloch_torrey, build_berggren_basis, build_power_grid,
    build_wide_mirrors;

/* unseen.c */
builder_t build_ocean_modes, build_floquet_atom, build_spin_label, build_yang_lee,
    build_eddy_currents, build_photonic_crystal, build_junction, build_polaritons,
    build_vibronic_decay, build_transfer_matrix;

/* stubborn.c */
builder_t build_coupled_channels, build_channel_flow, build_mixing_layer, build_few_scatterers,
    build_extended_target, build_twin_absorbers, build_matched_layers, build_rough_ring,
    build_ginzburg_landau, build_absorbing_box;

/* splines.c; these fill sample->b too */
builder_t build_spline_absorber, build_spline_scaling, build_layered_slab;
