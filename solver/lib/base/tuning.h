/* Every block size and crossover. They change the speed, and the results only by rounding. Shapes
 * that follow from an instruction set's registers are with the kernels. */
#pragma once

#include "base/context.h"

enum {
    /* Memory and threads */
    FIRST_BLOCK_BYTES = 96 * 1024,   /* serves a small solve with one allocation */
    USUAL_CACHE_BYTES = 512 * 1024,  /* of the second level, where the system does not say */
    LEAST_FORESEEN_BYTES = 32 << 20, /* less is not worth asking the system about */
    SMALLEST_THREADED = 192,         /* below this order, waking threads costs more than it saves */
    SMALLEST_SHARED = 160,           /* the same for one step of the reduction */

    /* Between two calls of the progress callback */
    LONG_SWEEP = 256,  /* QL sweeps on fewer rows go unreported */
    BAND_BATCHES = 64, /* of shifts, for each thread */

    /* Vectors and O(n^2) passes */
    SHORTEST_BLAS_COMPLEX = 32, /* shorter vectors are not worth a call */
    SHORTEST_BLAS_REAL = 16,
    LONGEST_UNPADDED = 32, /* longer columns can fall on the same cache set */
    STRIP_COLUMNS = 8,     /* read along rows together */

    WIDEST_BAND_ROUTE =
        16,             /* beyond it the dense stages are quicker, where their memory is at hand */
    LARGEST_JACOBI = 4, /* up to this order, rotations beat the stages' fixed costs */

    /* Reduction and back-transformation */
    TRANSFORM_ROWS = 64,     /* of a strip of vectors, for the first-level cache */
    TRANSFORM_STRIPS = 4,    /* for each thread, between two calls of the progress callback */
    LARGEST_UNPROBED = 24,   /* too few steps for the basis to grow unnoticed */
    SKETCH_COLUMNS = 64,     /* vectors of T held at once when only values are wanted */
    SMALLEST_PIPELINED = 48, /* below it, finding QL's many shifts costs more than they save */

    /* Below this order, looking for blocks, real eigenvectors or a null space does not pay. */
    SMALLEST_SURVEYED = 40,

    /* Back-substitution */
    SUBSTITUTION_ROWS = 16,
    SUBSTITUTION_PANEL = 128,

    /* Refinement */
    SMALLEST_PROBED_CHECK = 100, /* below this order, probes cost as much as the residuals */
    PROBE_STEP = 8,              /* with their images, they fill a strip of the transformation */
    PROBE_COST = 3,              /* of one probe, in vectors with their quotients */
    GEMM_ADVANTAGE = 10,         /* over single dot products */
    COMBINE_ROWS = 96,           /* of a product in place: at least these, and this many entries */
    COMBINE_ENTRIES = 16384,

    /* Unitary QR */
    LARGEST_SINGLE_SHIFT = 48,
    SKIP_SWEEP_SHARE = 4, /* no sweep follows if one in so many of the window's were deflated */
    CHAIN_SHARE = 64,     /* rows or columns in one thread's share */

    /* Pencils, and a few pairs */
    SOLVE_PANEL = 16,         /* columns of L that serve all right-hand sides from the cache */
    SMALLEST_BLOCKED_LU = 12, /* from this bandwidth on, LAPACK's band LU beats plain loops */
    CACHED_BASIS = 16384, /* entries of a Krylov basis that serve a whole block from the cache */
    LARGEST_SPREAD_BAND =
        128, /* up to this order, a band may as well be solved as a dense matrix */

    /* Sparse matrices, products and disks */
    WIDEST_SPARSE_BAND = 32,  /* beyond it, sparse factors beat the band's */
    SPARSE_WIDTH = 12,        /* a band on which a Krylov step costs about as much */
    FIRST_DISK_ROOM = 16,     /* pairs; it grows until the disk's fit */
    LARGEST_WHOLE_DISK = 256, /* up to this order, a disk's pairs are selected from all */

    /* Sparse factors without pivoting */
    WIDEST_SUPERNODE = 96,
    UPDATE_ROWS = 512,             /* of one product between two nodes */
    SMALLEST_SPARSE_PRODUCT = 128, /* multiplications that are worth a call */
    LDL_PROGRESS_ROWS = 4096,      /* between two calls of the progress callback */
    LDL_PROGRESS_HEIGHT = 200,     /* lower nodes go unreported */

    /* Takagi's factorization */
    LARGEST_TAKAGI_JACOBI = 8,
    LARGEST_GRADED_JACOBI = 64, /* whether or not the entries determine the small values */
    TAKAGI_COLUMNS = 128,

    /* One end of the spectrum: all eigenvalues are found at once, or where a search is in doubt */
    LARGEST_WHOLE_END = 1000,
    LARGEST_SPREAD_END = 4000,
    LONGEST_BAND_END = 20000,

    /* Above double precision */
    SMALLEST_WITH_LEVEL = 24,
    LIMB_COLUMNS = 32,   /* of a product, at a time */
    LIFTED_COLUMNS = 64, /* at a time */
    LIFTED_CLUSTERS = 16 /* the same for those of clusters, which are multiplied by each other */
};

/* Rows of this many bytes that may stay in the second-level cache while other data stream through
 * it: a multiple of every tile's height. */
static inline index_t cached_rows(index_t row_bytes)
{
    return 48 * max_index(1, 5 * csy_cache_bytes() / 8 / (48 * row_bytes));
}

/* Of the panel, while its update goes along the columns. */
static inline index_t update_rows(index_t panel)
{
    return min_index(192, cached_rows(16 * max_index(panel, 1)));
}

/* Vectors that the reduction holds back. A longer panel saves passes over the matrix, but every
 * step has to allow for it. */
static inline index_t reduction_panel(index_t n)
{
    return n < 48 ? 8 : n < 200 ? 16 : n < 700 ? 32 : 64;
}

/* Whether three real products beat the BLAS's complex one, for an m by k times a k by n matrix. */
static inline bool three_products_pay(index_t m, index_t n, index_t k)
{
    index_t least = max_index(m, max_index(n, k)) >= 200 ? 32 : 48;
    return n >= least && k >= least && (m >= 48 || (m >= 16 && n >= 200));
}

/* Whether the same in single precision repays the converting. */
static inline bool single_precision_pays(index_t m, index_t n, index_t k)
{
    return m >= 40 && n >= 24 && k >= 16;
}

/* Rows of the first factor that are packed at once: within the second-level cache, and little
 * beside the square of the longest side. */
static inline index_t product_height(index_t longest, index_t row_bytes)
{
    return min_index(longest < 450 ? 48 : longest < 700 ? 96 : 192, cached_rows(row_bytes));
}

/* Columns that a stage handles at once: enough for GEMM's speed, and little beside n^2. */
static inline index_t panel_width(index_t n)
{
    return min_index(n, min_index(round_up(n / 7 + 9, 16), 512));
}

/* The same for Newton's step, where each product has to pack X again. */
static inline index_t step_width(index_t n)
{
    return min_index(round_up(n / 2 + 1, 16), 1024);
}

/* The same for precise residuals, which hold four such panels. */
static inline index_t split_width(index_t n)
{
    return min_index(n, min_index(round_up(n / 14 + 1, 16), 256));
}

/* The growth is that of reduction_t. A nearly real matrix has so little that most pairs pass as
 * they are. */
static inline bool is_little_growth(double growth)
{
    return growth < 0.2;
}

/* Real directions in which the residuals are measured before they are probed. */
static inline index_t aimed_directions(index_t n, double growth)
{
    return n < 200 || is_little_growth(growth) ? 0
           : n < 600                           ? 8
           : n < 800                           ? 16
           : n < 1600                          ? 32
                                               : 64;
}

/* The probes that show how many more will pay. */
static inline index_t first_probes(index_t n, index_t directions)
{
    return n < 300 && !directions ? PROBE_STEP : 3 * PROBE_STEP;
}

/* Distinct eigenvalues that are quicker to probe one by one than to find all vectors. */
static inline index_t most_levels(index_t n)
{
    return n / 40;
}

/* The rank up to which a null space is looked for. The test costs the cube of it. */
static inline index_t largest_low_rank(index_t n)
{
    return 3 * n / 8;
}

/* Directions that one round of the compression takes. */
static inline index_t compression_block(index_t n)
{
    return n < 100 ? 8 : n < 300 ? 16 : 32;
}

/* The most ill-conditioned pairs for which a problem of their own beats unitary QR on all. */
static inline index_t largest_subspace(index_t n)
{
    return n < SMALLEST_SURVEYED ? 0 : n / 3;
}

static inline index_t hessenberg_panel(index_t n)
{
    return n < 200 ? 16 : n < 450 ? 24 : n < 1000 ? 32 : 64;
}

/* Rows that early deflation looks at, in a block of this order in a matrix of order n. */
static inline index_t deflation_window(index_t n, index_t order)
{
    if (order <= LARGEST_SINGLE_SHIFT)
        return order;
    return n < 150 ? 16 : n < 300 ? 32 : n < 900 ? 40 : n < 2500 ? 96 : 160;
}

static inline index_t shifts_per_sweep(index_t window)
{
    return 3 * window / 4;
}

/* Bulges that travel together, and the steps that they take before the rest is updated. */
static inline index_t chain_bulges(index_t n)
{
    return n < 300 ? 16 : 24;
}

static inline index_t chain_advance(index_t n)
{
    return n < 300 ? 32 : 48;
}

/* Numbers that let any of LAPACK's factorizations of this order run in blocks. */
static inline int lapack_work(index_t n)
{
    return 64 * (int)n + 4224;
}

/* Rows of A X that are taken together along a band; n where one full product is cheaper. */
static inline index_t band_product_rows(index_t n, index_t width)
{
    return 4 * width <= n && n >= 64 ? round_up(width + 16, 16) : n;
}

/* The band route costs O(n^2 width^2). It is worth a try up to here, ... */
static inline bool band_route_pays(index_t n, index_t width)
{
    return width <= 4 || 4 * width * width <= n;
}

/* ... and beats the reduction up to here. Tridiagonal input needs no reduction. */
static inline bool band_route_is_quicker(index_t n, index_t width)
{
    return width > 1 && 12 * width * width <= n;
}

/* In MPC, rotations cost O(n^2 width), but several times more per entry than reflections. */
static inline bool rotations_pay(index_t n, index_t width)
{
    return 8 * width <= n || width <= 1;
}

/* The same above double precision, where rotations are MPFR's and the Lanczos process has kernels.
 */
static inline bool wide_rotations_pay(index_t n, index_t width)
{
    return 200 * width * width <= n || width <= 1;
}

/* Whether products and factorizations are cheaper on the band, for this many vectors at once. */
static inline bool band_storage_pays(index_t n, index_t width, index_t vectors)
{
    return (vectors < n ? 6 : 48) * width <= n;
}

/* So many factorizations take a fraction of QZ's time. */
static inline index_t most_factorizations(index_t n, index_t width)
{
    return 64 * n * n / ((width + 4) * min_index(n, 8 * width + 32));
}

/* Vectors of a Krylov basis. The dearer one solve is, the more it pays to restart less often. */
static inline index_t krylov_basis_size(index_t n, index_t width, index_t count)
{
    return 2 * count + 18 + 2 * min_index(min_index(width, n / 32), 40);
}

/* Below this, finding all pairs is as quick as finding so many. */
static inline bool krylov_pays(index_t n, index_t width, index_t count)
{
    return n >= 3 * krylov_basis_size(n, width, count);
}

/* For a few pairs of a matrix with so many entries in a triangle, and this width at the least. */
static inline bool sparse_storage_pays(index_t n, index_t width, index_t entries)
{
    return width > WIDEST_SPARSE_BAND && 4 * entries < n * min_index(width, n / 2);
}

/* Whether so many columns of a sparse L should share the rows below them, for so many zeros. */
static inline bool supernode_pays(index_t width, index_t below, index_t zeros)
{
    return width <= WIDEST_SUPERNODE && 10 * (zeros - 4) <= width * (width / 2 + below);
}

/* Rough times, in nanoseconds: of one step with a basis of m vectors, of one look at its Ritz
 * values, and of all pairs, which is what an iteration may spend. */
static inline double krylov_step_cost(index_t n, index_t width, index_t m)
{
    return 3.0 * (double)n * (double)(min_index(8 * width + 16, n) + 2 * m);
}

static inline double krylov_look_cost(index_t m)
{
    return (double)(m * m * (6 * m + 300));
}

static inline double all_pairs_cost(index_t n, index_t width)
{
    return (double)(n * n) * (double)min_index(200 * (width + 1) * (width + 1), n + 500);
}

/* Above double precision, polishing single pairs beats lifting them all up to here. */
static inline bool polishing_pays(index_t n, index_t count)
{
    return n >= 24 && 4 * count <= n;
}

/* Whether all eigenvalues take no more than a minute or so. */
static inline bool all_values_pay(index_t n, index_t width)
{
    return n <= LARGEST_SPREAD_END || (n <= LONGEST_BAND_END && band_route_pays(n, width));
}
