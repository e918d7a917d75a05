#include "kernels/simd.h"

const csy_kernels KERNEL(kernels) = {
    .variant = VARIANT,
    .lanes = LANES,
    .symmetric_product = KERNEL(symmetric_product),
    .symmetric_update = KERNEL(symmetric_update),
    .panel_dots = KERNEL(panel_dots),
    .panel_combine = KERNEL(panel_combine),
    .apply_steps = KERNEL(apply_steps),
    .product_rows = KERNEL(product_rows),
    .ql_sweep = KERNEL(ql_sweep),
    .ql_sweeps = KERNEL(ql_sweeps),
    .find_gaps = KERNEL(find_gaps),
    .twisted_vectors = KERNEL(twisted_vectors),
    .band_slopes = KERNEL(band_slopes),
    .band_vectors = KERNEL(band_vectors),
    .qr_sweep = KERNEL(qr_sweep),
    .raise_eigenvalue = KERNEL(raise_eigenvalue),
    .chase_bulges = KERNEL(chase_bulges),
    .apply_chain = KERNEL(apply_chain),
};
