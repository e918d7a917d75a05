/* Sizes from random probes. For columns G of unit variance, G^T x shows |x|, and with G^T A x it
 * shows |A x - w x|: all pairs are estimated in O(n^2), even where x is never formed. */
#pragma once

#include "base/scalar.h"

typedef struct {
    index_t count;
    double safety; /* the factor by which an estimate is raised */
} probing_t;

/* With each: the share of Gaussian estimates of a length that fall short even so (chi-squared). */
#define FOUR_REAL_PROBES ((probing_t){4, 8})      /* 5e-4 at worst, and 6e-7 for a complex vector */
#define FOUR_COMPLEX_PROBES ((probing_t){4, 8})   /* 6e-7 */
#define EIGHT_GAUSSIAN_PROBES ((probing_t){8, 8}) /* 1.3e-12, with complex entries */
#define SIXTEEN_GAUSSIAN_PROBES ((probing_t){16, 3.5})    /* 1e-12, likewise */
#define THIRTY_TWO_GAUSSIAN_PROBES ((probing_t){32, 2.3}) /* the same */

/* A complex Gaussian number of variance 1, by Marsaglia's polar method. */
static inline double _Complex csy_gaussian(csy_context *ctx)
{
    for (;;) { /* each try succeeds with the chance pi / 4, and the stream has every value */
        double re = csy_random_signed(&ctx->random), im = csy_random_signed(&ctx->random);
        double square = re * re + im * im;
        if (square < 1)
            return __builtin_complex(re, im) * sqrt(-log(square) / square);
    }
}

/* One entry of a complex probe, uniform on a square. */
void GENERIC(draw_probe_entry)(csy_context *ctx, cx *entry);

/* |x|^2, from a sketch that starts with G^T x. */
mag_t GENERIC(probed_length_squared)(probing_t probing, const cx *sketch);

/* |A x - w x| / (|x| norm), from G^T x followed by G^T A x. The second half is overwritten. */
mag_t GENERIC(probed_residual)(probing_t probing, cx *sketch, const cx *w, mag_t length_squared,
                               mag_t norm);
