#include "band/polish.h"
#include "base/arithmetic.h"
#include "base/tuning.h"
#include "linalg/probes.h"

/* Equal halves give equal values, and a real problem real ones, which the iteration could never
 * part. So each moves at random, by this share of the spread over the order. */
#define SCATTER 1e-2

static band_t part_of(const band_t *band, index_t first, index_t n)
{
    return (band_t){n, band->width, band_entry(band, first, first)};
}

int csy_values_by_halves(csy_context *ctx, const band_t *band, const band_t *b, pairs_t *pairs)
{
    index_t n = band->n;
    double typical = pairs->norm / (b ? pairs->norm_b : sqrt((double)pairs->rows));
    if (n == 1) {
        bool has_value = !b || size_of(b->entries[0]) > DBL_EPSILON;
        pairs->w[0] = !has_value ? typical
                      : b        ? times(band->entries[0], inverse(b->entries[0]))
                                 : band->entries[0];
        return CSYM_SUCCESS;
    }
    for (index_t first = 0, size = n / 2; first < n; first += size, size = n - size) {
        csy_context inner = csy_inner_context(ctx, size);
        band_t half = part_of(band, first, size), half_b = b ? part_of(b, first, size) : half;
        pairs_t own = pairs_from(pairs, first, size);
        inner.options.progress = size < SMALLEST_THREADED ? NULL : ctx->options.progress;
        CSY_TRY(csy_values_by_halves(&inner, &half, b ? &half_b : NULL, &own));
        ctx->random = inner.random;
    }
    for (index_t j = 0; j < n; j++) {
        /* Half of a nonsingular B may be singular, and drive a value out of range. */
        cx w = size_of(pairs->w[j]) < typical / DBL_EPSILON ? pairs->w[j] : typical;
        pairs->w[j] = w + SCATTER * fmin(typical, modulus(w) + typical / (double)n) / (double)n *
                              csy_gaussian(ctx);
    }
    return csy_approach_values(ctx, band, b, pairs);
}
