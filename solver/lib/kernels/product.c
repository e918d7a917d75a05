/* A complex matrix product from three real ones (the 3M method): with A = P + i Q and B = U + i V,
 * they are P U, Q V and (P + Q) (U + V). The sums are formed while the factors are packed. A
 * coarse product packs them in single precision, so that a tile holds twice as many rows. */
#include "kernels/lanes.h"

/* A tile of HEIGHT vectors by WIDTH columns takes three quarters of the registers. */
enum { PLANES = 3, HEIGHT = 3, WIDTH = 3 * REGISTERS / 4 / HEIGHT };

/* Adding and subtracting this leaves 0 or at least 2^-53. So no product in single precision is
 * subnormal, which would be very slow. */
#define COARSE_ROUNDER 1.0

typedef float coarse_vec __attribute__((vector_size(LANES * 8), aligned(4), may_alias));
typedef float half_vec __attribute__((vector_size(LANES * 4), aligned(4), may_alias));

typedef vec a_panel_t[PLANES][PRODUCT_DEPTH][HEIGHT];
typedef double b_panel_t[PLANES][WIDTH][PRODUCT_DEPTH];

/* Vectors of LANES rows in a tile. */
INLINE index_t tile_vectors(const bool coarse)
{
    return coarse ? 2 * HEIGHT : HEIGHT;
}

/* Writes the three planes of z, each as vector v of its line. */
INLINE void store_planes(const bool coarse, void *first, index_t plane_bytes, index_t v, cvec z)
{
    char *line = first;
    if (coarse)
        z = (cvec){z.re + COARSE_ROUNDER - COARSE_ROUNDER, z.im + COARSE_ROUNDER - COARSE_ROUNDER};
    const vec planes[PLANES] = {z.re, z.im, z.re + z.im};
    UNROLL
    for (index_t k = 0; k < PLANES; k++, line += plane_bytes) {
        if (coarse)
            ((half_vec *)line)[v] = __builtin_convertvector(planes[k], half_vec);
        else
            ((vec *)line)[v] = planes[k];
    }
}

INLINE vec load_sum(const bool coarse, const vec *line, index_t v)
{
    return coarse ? __builtin_convertvector(((const half_vec *)line)[v], vec) : line[v];
}

/* Up to LANES entries that lie `stride` apart, in the order that unzip gives them. */
INLINE cvec load_entries(const pair_t *from, index_t stride, index_t count)
{
    pair_t padded[LANES];
    cvec z;
    if (count < LANES) {
        for (index_t k = 0; k < LANES; k++)
            padded[k] = k < count ? from[k * stride] : (pair_t){0, 0};
        unzip(load(padded), load(padded + PAIRS), &z.re, &z.im);
    } else if (stride == 1) {
        unzip(load(from), load(from + PAIRS), &z.re, &z.im);
    } else {
        unzip(gather_pairs(from, stride), gather_pairs(from + PAIRS * stride, stride), &z.re,
              &z.im);
    }
    return z;
}

/* Where unzip puts entry k. */
INLINE index_t unzipped(index_t k)
{
    return k - k % LANES + k % PAIRS * 2 + k % LANES / PAIRS;
}

/* Rows `top` on, and `depth` columns from `first` on, filled up with zeros. */
INLINE void pack_a(const gemm_t *p, const bool coarse, const bool transposed, index_t top,
                   index_t rows, index_t first, index_t depth, a_panel_t *to)
{
    index_t along = transposed ? p->lda : 1, across = transposed ? 1 : p->lda;
    index_t height = tile_vectors(coarse), vectors = round_up(rows, height * LANES) / LANES,
            steps = round_up(depth, LANES);
    double real_factor = p->alpha, imaginary_factor = p->conjugated ? -p->alpha : p->alpha;
    /* In the order in which A lies in memory. */
    for (index_t outer = 0; outer < (transposed ? vectors : steps); outer++) {
        for (index_t inner = 0; inner < (transposed ? steps : vectors); inner++) {
            index_t v = transposed ? outer : inner, k = transposed ? inner : outer,
                    place = unzipped(k);
            index_t count = k < depth ? rows - v * LANES : 0;
            cvec z =
                count > 0
                    ? load_entries(
                          (const pair_t *)&p->a[(top + v * LANES) * along + (first + k) * across],
                          along, count)
                    : c_splat(0);
            z = (cvec){z.re * real_factor, z.im * imaginary_factor};
            store_planes(coarse, to[v / height][0][place], sizeof to[0][0], v % height, z);
        }
    }
}

INLINE void pack_b(const gemm_t *p, const bool coarse, index_t first, index_t depth, index_t left,
                   b_panel_t to)
{
    for (index_t j = 0; j < WIDTH; j++) {
        index_t own = min_index(left + j, p->n - 1);
        const pair_t *column = (const pair_t *)&p->b[first + own * p->ldb];
        vec scale = splat(coarse ? 1 / p->sizes[own] : 1);
        for (index_t k = 0; k < depth; k += LANES) {
            cvec z = load_entries(&column[k], 1, depth - k);
            store_planes(coarse, to[0][j], sizeof to[0], k / LANES, coarse ? c_scale(z, scale) : z);
            __builtin_prefetch(&column[WIDTH * p->ldb + k], 0, 2);
            __builtin_prefetch(&column[WIDTH * p->ldb + k + PAIRS], 0, 2);
        }
    }
}

#define MULTIPLY_PLANES(vector, number)                                    \
    vector sums[WIDTH][HEIGHT] = {0};                                      \
    for (index_t k = 0; k < steps; k++) {                                  \
        UNROLL                                                             \
        for (index_t j = 0; j < WIDTH; j++) {                              \
            UNROLL                                                         \
            for (index_t v = 0; v < HEIGHT; v++)                           \
                sums[j][v] += (vector)a[k][v] * ((const number *)b[j])[k]; \
        }                                                                  \
    }                                                                      \
    UNROLL                                                                 \
    for (index_t j = 0; j < WIDTH; j++) {                                  \
        UNROLL                                                             \
        for (index_t v = 0; v < HEIGHT; v++)                               \
            to[j][v] = (vec)sums[j][v];                                    \
    }

/* These two are on their own, so that nothing else wants a register. */
__attribute__((noinline)) static void
multiply_planes(index_t steps, vec (*a)[HEIGHT], double (*b)[PRODUCT_DEPTH], vec to[WIDTH][HEIGHT])
{
    MULTIPLY_PLANES(vec, double)
}

__attribute__((noinline)) static void
multiply_coarsely(index_t steps, vec (*a)[HEIGHT], double (*b)[PRODUCT_DEPTH],
                  vec to[WIDTH][HEIGHT]){MULTIPLY_PLANES(coarse_vec, float)}

/* A tile of C, from its row `top` and column `left` on. */
INLINE void multiply_tile(const gemm_t *p, const bool coarse, index_t steps, a_panel_t a,
                          b_panel_t b, bool add, index_t top, index_t rows, index_t left)
{
    _Alignas(64) vec sums[PLANES][WIDTH][HEIGHT];
    index_t columns = min_index(WIDTH, p->n - left), ldc = p->ldc;
    pair_t *c = (pair_t *)&p->c[top + left * ldc];
    for (index_t j = 0; j < columns; j++)
        for (index_t i = 0; i < rows; i += KERNEL_PAD)
            __builtin_prefetch(&c[i + j * ldc], 1, 2);
    for (index_t plane = 0; plane < PLANES; plane++)
        (coarse ? multiply_coarsely : multiply_planes)(steps, a[plane], b[plane], sums[plane]);
    for (index_t j = 0; j < columns; j++, c += ldc) {
        vec size = splat(coarse ? p->sizes[left + j] : 1);
        for (index_t v = 0; v * LANES < rows; v++) {
            vec parts[2], real = load_sum(coarse, sums[0][j], v),
                          imaginary = load_sum(coarse, sums[1][j], v);
            pair_t *to = &c[v * LANES];
            cvec z = {real - imaginary, load_sum(coarse, sums[2][j], v) - real - imaginary};
            z = coarse ? c_scale(z, size) : z;
            unzip(z.re, z.im, &parts[0], &parts[1]);
            if (rows - v * LANES >= LANES) {
                store(to, parts[0] + (add ? load(to) : splat(0)));
                store(to + PAIRS, parts[1] + (add ? load(to + PAIRS) : splat(0)));
                continue;
            }
            for (index_t i = 0; i < rows - v * LANES; i++) {
                if (!add)
                    to[i] = (pair_t){0, 0};
                to[i] += ((pair_t *)parts)[i];
            }
        }
    }
}

INLINE void multiply_rows(const gemm_t *p, const bool coarse, index_t top, index_t rows,
                          a_panel_t *a)
{
    _Alignas(64) b_panel_t b;
    index_t height = tile_vectors(coarse) * LANES;
    for (index_t first = 0; first < p->k; first += PRODUCT_DEPTH) {
        index_t depth = min_index(PRODUCT_DEPTH, p->k - first);
        if (p->transposed)
            pack_a(p, coarse, true, top, rows, first, depth, a);
        else
            pack_a(p, coarse, false, top, rows, first, depth, a);
        for (index_t left = 0; left < p->n; left += WIDTH) {
            pack_b(p, coarse, first, depth, left, b);
            for (index_t i = 0; i < rows; i += height)
                multiply_tile(p, coarse, round_up(depth, LANES), a[i / height], b,
                              first > 0 || p->added, top + i, min_index(height, rows - i), left);
        }
    }
}

void KERNEL(product_rows)(const gemm_t *p, index_t top, index_t rows, double *work)
{
    const gemm_t own = *p; /* which the compiler knows that no store changes */
    if (p->sizes)
        multiply_rows(&own, true, top, rows, (a_panel_t *)work);
    else
        multiply_rows(&own, false, top, rows, (a_panel_t *)work);
}
