#include "reduce/reduction.h"

#include <string.h>

/* A sum of squares below this is taken for zero, since its reciprocal root is squared again. */
#define VANISHING_SQUARES 1e-100

/* A column below this share of |A| counts as reduced: that change is below the rounding error. */
#define REDUCED (DBL_EPSILON / 4)

enum { TREND_STEPS = 8 };

int csy_new_reduction(csy_context *ctx, reduction_t *r, index_t n, view_t a, double norm,
                      index_t probes)
{
    index_t ld = padded_length(n);
    cx *vectors = cx_array(ctx, (5 + probes) * ld);
    if (!vectors)
        return CSYM_NO_MEMORY;
    *r = (reduction_t){.n = n,
                       .a = a,
                       .norm = norm,
                       .t = {n, vectors, vectors + ld},
                       .cosines = vectors + 2 * ld,
                       .sines = vectors + 3 * ld,
                       .restart = vectors + 4 * ld,
                       .probes = {(pair_t *)(vectors + 5 * ld), ld, probes}};
    return CSYM_SUCCESS;
}

void csy_start_probes(csy_context *ctx, reduction_t *r)
{
    pair_t *g = r->probes.data;
    index_t ld = r->probes.ld;
    memset(g, 0, (size_t)(ld * r->probes.count) * sizeof *g);
    for (index_t k = 0; k < min_index(PROBE_COUNT, r->probes.count); k += 2) {
        pair_t *pair = &g[k * ld], *images = &g[(PROBE_COUNT + k) * ld];
        for (index_t i = 0; i < 2 * ld; i++) {
            double entry = i % ld < r->n ? sqrt(3) * csy_random_signed(&ctx->random) : 0;
            pair[i] = (pair_t){entry, entry};
        }
        if (r->probes.count > PROBE_COUNT)
            ctx->kernels->symmetric_product(0, r->n, false, (pair_t *)r->a.data, r->a.ld,
                                            (const pair_t *const[]){pair, pair + ld},
                                            (pair_t *const[]){images, images + ld});
        for (index_t i = 0; i < 2 * ld; i++)
            pair[i][1] = 0;
    }
}

/* The factor and last entry of the real reflector, |v|^2 = 2, that maps a vector with this last
 * entry and this sum of other squares to `image` times the last axis. */
typedef struct {
    double scale, last, image;
} reflector_t;

static reflector_t real_reflector(double last, double others)
{
    if (others < VANISHING_SQUARES)
        return (reflector_t){0, 0, last};
    double length = copysign(sqrt(last * last + others), last);
    double scale = 1 / sqrt(length * (length + last));
    return (reflector_t){scale, (last + length) * scale, -length};
}

/* Sums over entries of re^2, im^2 and re im. Their errors spoil the reflectors' orthogonality, and
 * short partial sums keep them small. */
static void sum_squares(index_t count, const pair_t *y, pair_t *squares, double *mixed)
{
    enum { SHORT_SUM = 8 };
    pair_t sums[SHORT_SUM] = {0};
    double products[SHORT_SUM] = {0};
    for (index_t i = 0; i < count; i += SHORT_SUM) {
        pair_t sum = {0, 0};
        double product = 0;
        for (index_t k = i; k < min_index(count, i + SHORT_SUM); k++) {
            sum += y[k] * y[k];
            product += y[k][0] * y[k][1];
        }
        sums[i / SHORT_SUM % SHORT_SUM] += sum;
        products[i / SHORT_SUM % SHORT_SUM] += product;
    }
    *squares = sums[0];
    *mixed = products[0];
    for (index_t k = 1; k < SHORT_SUM && k * SHORT_SUM < count; k++) {
        *squares += sums[k];
        *mixed += products[k];
    }
}

/* Replaces y by its two reflectors, copies them to v0 and v1, and gives the two entries that they
 * leave of y. `squares` and `mixed` are the sums over all but the last entry. */
static void split_column(index_t m, pair_t *y, pair_t squares, double mixed, pair_t *v0, pair_t *v1,
                         cx left[2])
{
    reflector_t first = real_reflector(y[m - 1][0], squares[0]);
    double overlap = first.scale * mixed + first.last * y[m - 1][1];
    left[1] = __builtin_complex(first.image, y[m - 1][1] - overlap * first.last);
    for (index_t i = 0; i < m - 1; i++) {
        double entry = y[i][0] * first.scale;
        y[i] = (pair_t){entry, y[i][1] - overlap * entry};
    }
    sum_squares(m - 2, y, &squares, &mixed);
    reflector_t second = real_reflector(y[m - 2][1], squares[1]);
    left[0] = __builtin_complex(0.0, second.image);
    for (index_t i = 0; i < m - 2; i++)
        y[i][1] *= second.scale;
    y[m - 2][1] = second.last;
    y[m - 1] = (pair_t){first.last, 0};
    for (index_t i = 0; i < m; i++) {
        v0[i] = (pair_t){y[i][0], y[i][0]};
        v1[i] = (pair_t){y[i][1], y[i][1]};
    }
}

static void rotate(cx *x, cx *y, cx c, cx s)
{
    cx old = *x;
    *x = times(c, old) - times(s, *y);
    *y = times(s, old) + times(c, *y);
}

/* Rotates coordinates j - 1 and j of the leading block of order j + 1, and of the probes. */
static void rotate_plane(reduction_t *r, index_t j, cx c, cx s)
{
    cx *restrict left = column_of(r->a, j - 1), *restrict right = column_of(r->a, j);
    for (index_t i = 0; i < j - 1; i++)
        rotate(&left[i], &right[i], c, s);
    cx mirror = right[j - 1];
    rotate(&left[j - 1], &right[j - 1], c, s);
    rotate(&mirror, &right[j], c, s);
    rotate(&left[j - 1], &mirror, c, s);
    rotate(&right[j - 1], &right[j], c, s);
    for (index_t k = 0; k < r->probes.count; k++) {
        cx *probe = (cx *)&r->probes.data[k * r->probes.ld];
        rotate(&probe[j - 1], &probe[j], c, s);
    }
}

/* |Z e_j|^2 / n: a random probe's entry has that mean square. */
static double basis_growth(const reduction_t *r, index_t j)
{
    index_t count = min_index(PROBE_COUNT, r->probes.count);
    double sum = 0;
    for (index_t k = 0; k < count; k++)
        sum += abs2(((cx *)r->probes.data)[j + k * r->probes.ld]);
    return count ? sum / (double)(count * r->n) : 0;
}

static bool grows_steadily(const reduction_t *r)
{
    return r->trend > 0;
}

/* Reduces column m. On entry and on return, the two last columns of the unreduced block are up
 * to date. A step that fails changes nothing. */
static bool reduce_column(reduction_t *r, pending_t *pending, index_t m, growth_limits_t limits)
{
    pair_t *y = (pair_t *)column_of(r->a, m), squares;
    cx last = column_of(r->a, m)[m - 1], left[2];
    double mixed, negligible = REDUCED * r->norm;
    sum_squares(m - 1, y, &squares, &mixed);
    if (squares[0] + squares[1] <= negligible * negligible) {
        r->t.e[m - 1] = last;
        r->cosines[m] = 1;
        r->sines[m] = 0;
        memset(y, 0, (size_t)m * sizeof *y);
        csy_settle_column(pending, m - 2, pending->panel.count);
        return true;
    }
    cx square = __builtin_complex(squares[0] - squares[1], 2 * mixed) + times(last, last);
    double isotropy = (squares[0] + squares[1] + abs2(last)) / (modulus(square) + DBL_MIN);
    double basis = basis_growth(r, m), growth = mag_max(basis, isotropy / (double)r->n);
    if (!(growth <= (grows_steadily(r) ? limits.steady : limits.sudden)))
        return false;
    r->growth = mag_max(r->growth, growth);
    if (r->probes.count)
        r->trend += (ilogb(basis + DBL_EPSILON) - r->trend) / TREND_STEPS;

    if (pending->panel.count == pending->capacity)
        csy_settle_block(pending, m - 1);
    split_column(m, y, squares, mixed, next_reflector(pending, 0), next_reflector(pending, 1),
                 left);
    csy_reflect_twice(pending, m, r->probes);
    csy_settle_column(pending, m - 1, 4);
    csy_settle_column(pending, m - 2, pending->panel.count);

    cx length = root_of(times(left[0], left[0]) + times(left[1], left[1]));
    cx reciprocal = inverse(length);
    r->t.e[m - 1] = length;
    r->cosines[m] = times(left[1], reciprocal);
    r->sines[m] = times(left[0], reciprocal);
    rotate_plane(r, m - 1, r->cosines[m], r->sines[m]);
    r->transformed = true;
    return true;
}

/* No later step changes its diagonal entry. */
static void reach_column(reduction_t *r, pending_t *pending, index_t m)
{
    if (r->sharing) {
        r->a = r->sharing->advance(r->sharing, m);
        pending->b = (pair_t *)r->a.data;
    }
    r->t.d[m] = column_of(r->a, m)[m];
}

int csy_reduce(csy_context *ctx, reduction_t *r, growth_limits_t limits)
{
    CSY_SCOPE(ctx);
    pending_t pending;
    index_t n = r->n;
    CSY_TRY(csy_new_pending(ctx, &pending, n, r->a, r->sharing));
    r->growth = 0;
    r->trend = -ilogb((double)n);
    for (r->next = n - 1; r->next > 1; r->next--) {
        if (csy_cancelled(ctx, "reducing", n - r->next, n))
            return CSYM_CANCELLED;
        reach_column(r, &pending, r->next);
        if (!reduce_column(r, &pending, r->next, limits)) {
            csy_settle_block(&pending, r->next - 1);
            return CSYM_BREAKDOWN;
        }
    }
    for (index_t j = min_index(1, n - 1); j >= 0; j--)
        reach_column(r, &pending, j);
    if (n > 1)
        r->t.e[0] = column_of(r->a, 1)[0];
    r->t.e[n - 1] = 0;
    ctx->report.growth = fmax(1, r->growth * (double)n);
    return CSYM_SUCCESS;
}

/* Applies H1 H0, or H0 H1, from the two parts of `reflectors`, to the leading block of order m. */
static void reflect_now(reduction_t *r, pending_t *pending, index_t m, const cx *reflectors,
                        index_t length, bool reversed)
{
    for (index_t k = 0; k < 2; k++) {
        pair_t *v = next_reflector(pending, reversed ? 1 - k : k);
        for (index_t i = 0; i < m; i++) {
            double entry = i < length ? ((const pair_t *)reflectors)[i][k] : 0;
            v[i] = (pair_t){entry, entry};
        }
    }
    csy_reflect_twice(pending, m, r->probes);
    csy_settle_block(pending, m);
}

int csy_undo_reduction(csy_context *ctx, reduction_t *r)
{
    CSY_SCOPE(ctx);
    pending_t pending;
    cx *reflectors = cx_array(ctx, r->n);
    CSY_TRY(csy_new_pending(ctx, &pending, r->n, r->a, r->sharing));
    for (index_t m = r->next + 1; m < r->n; m++) {
        cx *y = column_of(r->a, m);
        memcpy(reflectors, y, (size_t)m * sizeof *y);
        memset(y, 0, (size_t)m * sizeof *y);
        y[m - 2] = times(r->sines[m], r->t.e[m - 1]);
        y[m - 1] = times(r->cosines[m], r->t.e[m - 1]);
        rotate_plane(r, m - 1, r->cosines[m], -r->sines[m]);
        reflect_now(r, &pending, m + 1, reflectors, m, true);
    }
    return CSYM_SUCCESS;
}

int csy_restart_reduction(csy_context *ctx, reduction_t *r)
{
    CSY_SCOPE(ctx);
    pending_t pending;
    index_t n = r->n;
    CSY_TRY(csy_new_pending(ctx, &pending, n, r->a, r->sharing));
    for (index_t i = 0; i < n; i++)
        r->restart[i] = csy_random_signed(&ctx->random) * (r->grading ? r->grading[i] : 1);
    /* The reflector that turns the last axis, the old starting vector, into this random one. */
    reflector_t v = real_reflector(__real__ r->restart[n - 1], length_squared(n - 1, r->restart));
    for (index_t i = 0; i < n - 1; i++)
        r->restart[i] *= v.scale;
    r->restart[n - 1] = v.last;
    reflect_now(r, &pending, n, r->restart, n, false);
    r->restarted = r->transformed = true;
    return CSYM_SUCCESS;
}
