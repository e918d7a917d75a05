#include "compare/cases.h"

/* Vectors by `accurate` in double precision, unless the further members say otherwise. */
#define ON(matrix, n, ...)                             \
    {                                                  \
        .matrices = (matrix), .sizes = #n, __VA_ARGS__ \
    }
#define VALUES .jobs = "values"

/* A fallback that no matrix reaches on every processor is asked for by name. */
#define FORCED(name, matrix, n, ...)                         \
    {                                                        \
        name, 0, ON(matrix, n, .route = (name), __VA_ARGS__) \
    }

/* Most take a few milliseconds. Those from order 210 up are for the blocking and the threads. */
// clang-format off
const gate_case_t gate_cases[] = {
    /* All pairs of a dense matrix */
    {"Jacobi", QUICK, ON("random", 3)},
    {"reduction", QUICK, ON("random", 12)},
    {"reduction", QUICK, ON("random", 120)},
    {"reduction", QUICK, ON("random", 120, VALUES)},
    {"reduction", QUICK, ON("random", 100, .precisions = "single")},
    {"reduction", 0, ON("random", 210)},
    {"reduction", THREADED | LONG, ON("random", 500)},
    {"reduction", LONG, ON("random", 400, VALUES)},
    {"reduction", 0, ON("exceptional_pair", 100)},
    {"reduction", 0, ON("repeated", 100)},
    {"reduction", 0, ON("mixed_scales", 100)},
    {"reduction", 0, ON("flat_bands", 200, VALUES)},
    {"blocks", 0, ON("henon_heiles", 150)},
    {"deflation", 0, ON("hankel_clean", 150)},
    {"parity", QUICK, ON("wire_loop", 100)},
    {"shift", 0, ON("noisy_identity", 100)},
    {"real vectors", 0, ON("kicked_box", 100)},
    {"plain reduction", 0, ON("tridiagonal", 150)},
    {"parity", 0, ON("absorbing", 150)},
    {"band", THREADED, ON("banded:2", 250)},
    {"band, later", QUICK, ON("H3", 100)},
    {"revealing QR", 0, ON("geometric", 80)},
    {"unitary QR", QUICK, ON("strong_absorber", 100)},
    {"unitary QR", 0, ON("strong_absorber", 100, VALUES)},
    {"unitary QR", THREADED | LONG, ON("cubic_on_grid", 250)},
    FORCED("sorted QR", "mixed_scales:20", 50),
    FORCED("mended QR", "random", 50),

    /* The other methods */
    {"another method", QUICK, ON("random", 120, .methods = "fast")},
    {"another method", 0, ON("random", 120, .methods = "fast", VALUES)},
    {"another method", QUICK, ON("random", 60, .methods = "textbook")},
    {"another method", 0, ON("random", 80, .methods = "textbook", VALUES)},
    {"another method", 0, ON("random", 50, .methods = "textbook-qr")},
    {"another method", 0, ON("random", 16, .methods = "plain-ql")},
    {"another method", 0, ON("random", 16, .methods = "plain-qr")},
    {"another method", 0, ON("random", 12, .methods = "textbook", .precisions = "quad")},
    {"another method", 0, ON("random", 8, .methods = "textbook", .precisions = "50")},

    /* Bands */
    {"diagonal", 0, ON("diagonal", 200, .band = "", VALUES)},
    {"band rotations", QUICK, ON("banded:2", 200, .band = "", VALUES)},
    {"band halves", 0, ON("finite_elements", 130, .band = "", VALUES)},

    /* A few pairs, and disks */
    {"Krylov-Schur", QUICK, ON("random", 200, .count = "2")},
    {"Krylov-Schur", 0, ON("hankel_noisy", 200, .count = "4", .largest = "")},
    {"Krylov-Schur", QUICK, ON("H3", 5001, .count = "3")},
    {"Krylov-Schur", QUICK, ON("finite_elements", 200, .count = "3", .near = "3.4")},
    {"Krylov-Schur", 0, ON("tridiagonal", 400, .within = "0.3")},
    {"reduction", 0, ON("random", 100, .within = "3")},
    {"sparse Krylov-Schur", QUICK, ON("sparse:8", 200, .sparse = "", .count = "2")},
    {"sparse Krylov-Schur", 0, ON("sparse:4", 300, .sparse = "", .within = "0.3", .near = "1")},
    {"Krylov-Schur on products", 0, ON("geometric:3", 120, .product = "", .count = "3", .largest = "")},
    FORCED("thorough search", "tridiagonal", 200, .count = "3"),
    FORCED("mended search", "sparse:8", 200, .sparse = "", .count = "2"),
    FORCED("values, then vectors", "tridiagonal", 200, .count = "3"),

    /* Pencils */
    {"fast congruence", QUICK, ON("complex_pencil", 80)},
    {"fast congruence", 0, ON("lossy_beam", 60, VALUES)},
    {"fast congruence", 0, ON("spline_absorber", 100)},
    {"congruence", 0, ON("leaky_slab", 80)},
    {"congruence", 0, ON("complex_pencil", 30, .precisions = "single")},
    {"reversed pencil", 0, ON("massless_end", 60)},
    FORCED("congruence by the norms", "weak_springs", 12),
    FORCED("QZ", "complex_pencil", 40),
    FORCED("mended QZ", "complex_pencil", 30),
    FORCED("reversed pencil, mended", "massless_end", 40),

    /* Above double precision */
    {"lifting", QUICK, ON("random", 20, .precisions = "quad")},
    {"lifting", 0, ON("random", 24, .precisions = "quad", VALUES)},
    {"lifting", 0, ON("random", 16, .precisions = "100")},
    {"lifting", QUICK, ON("strong_absorber", 24, .precisions = "quad")},
    {"lifting", 0, ON("fourier", 24, .precisions = "quad")},
    {"one level", 0, ON("isotropic_update", 48, .precisions = "quad")},
    {"guard digits", 0, ON("mixed_scales", 30, .precisions = "quad")},
    {"guard digits", QUICK, ON("jordan", 10, .precisions = "quad")},
    {"polishing", 0, ON("H3", 60, .precisions = "40", .count = "2")},
    {"wide congruence", 0, ON("complex_pencil", 12, .precisions = "quad")},
    {"wide reversed pencil", 0, ON("massless_end", 10, .precisions = "quad")},

    /* The other problems */
    {"fast congruence", 0, ON("lossy_beam", 40, .kind = "quadratic")},
    {"Takagi by squares", 0, ON("random", 100, .kind = "takagi")},
    {"Takagi by Jacobi", 0, ON("mixed_scales", 12, .kind = "takagi")},
    {"reduction", 0, ON("random", 60, .count = "3", .which = "SR")},
    {0}};
// clang-format on

selection_text_t text_of_case(const gate_case_t *c, const selection_text_t *given)
{
    selection_text_t text = c->text;
    text.jobs = text.jobs ? text.jobs : "vectors";
    text.methods = text.methods ? text.methods : "accurate";
    text.precisions = text.precisions ? text.precisions : "double";
    text.seed = given->seed;
    text.kernels = given->kernels;
    return text;
}
