/* Since (w_j - w_i) x_i^T B x_j = x_j^T r_i - x_i^T r_j, the residuals bound the overlap of all
 * pairs but the close ones. Only those are multiplied out, and where they are many, only those that
 * probes cannot vouch for. */
#include "linalg/dense.h"
#include "linalg/probes.h"
#include "refine/refinement.h"

/* Mending may raise a residual to this share of the target. */
#define MENDING_ROOM 0.9

#define NO_RADIUS (-DBL_MAX / 4)

/* Pairs are numbered as in the whole. */
typedef struct {
    refinement_t *s, *own;
    index_t first, due, end; /* the own pairs, of which the UNCHECKED ones come first */
    double allowed;          /* for vectors of unit length */
    double *radius, widest;  /* two pairs can overlap too much only within the sum of theirs */
    bool mend;
    double *again; /* above 0 for the pairs that will need another check */
} overlap_check_t;

static cx *own_vector(const overlap_check_t *c, index_t j)
{
    return column_of(vectors_of(c->own->pairs), j - c->first);
}

/* Adding the better-conditioned vector to the other costs the least residual. */
static index_t kept_of(const refinement_t *s, index_t i, index_t j)
{
    index_t low = min_index(i, j), high = max_index(i, j);
    return s->pairs->condition[low] <= 2 * s->pairs->condition[high] ? low : high;
}

/* The own pairs from *first up to the returned end may overlap pair j. */
static index_t find_partners(const overlap_check_t *c, index_t j, index_t *first)
{
    bool here = j >= c->first && j < c->end;
    *first = here ? j + 1 : c->first;
    if (!(c->s->gaps[j] <= c->radius[j] + c->widest))
        return *first;
    return (here ? j < c->due : c->s->state[j].marks & UNCHECKED) ? c->end : c->due;
}

/* Of two processes, the one whose vector would change is in charge. */
static inline bool is_close(const overlap_check_t *c, index_t i, index_t j)
{
    double reach = c->radius[i] + c->radius[j];
    return reach > 0 && abs2(c->s->pairs->w[i] - c->s->pairs->w[j]) <= reach * reach &&
           (is_here(c->own->pairs->block, j) || kept_of(c->s, i, j) == j);
}

/* The rows of a graded matrix have slack, but its residual beside |A| has none. */
static bool keeps_normwise_residual(const refinement_t *s, index_t kept, index_t changed,
                                    double overlap)
{
    const pairs_t *pairs = s->pairs;
    double cost = overlap * sqrt(s->state[kept].length2 / s->state[changed].length2) *
                  modulus(pairs->w[kept] - pairs->w[changed]) / pairs->norm;
    return s->pencil.has_b || !s->pencil.weights.a ||
           hypot(pairs->residual[changed], cost) <= residual_target(s);
}

static void judge_overlap(overlap_check_t *c, index_t i, index_t j, const cx *x_j, cx overlap)
{
    refinement_t *s = c->s;
    pairs_t *pairs = s->pairs;
    const double *condition = pairs->condition;
    if (abs2(overlap) <= c->allowed * c->allowed * s->state[i].weight_b * s->state[j].weight_b)
        return;
    index_t kept = kept_of(s, i, j), changed = i + j - kept;
    const pair_state_t *from = &s->state[kept];
    pair_state_t *to = &s->state[changed];
    double share = modulus(overlap) * sqrt(from->weight_b / to->weight_b);
    double cost =
        modulus(overlap) * sqrt(from->weight / to->weight) *
        (modulus(pairs->w[i] - pairs->w[j]) * condition[kept] / from->weight + from->relative);
    double residual = sqrt(to->relative * to->relative + cost * cost);
    double room = MENDING_ROOM * residual_target(s) * (s->pencil.weights.a ? s->slack : 1);
    c->again[changed] = 1;
    if (c->mend && share < SMALL_CHANGE &&
        !(residual > mag_max(room, to->relative + s->eps * SMALL_CHANGE)) &&
        keeps_normwise_residual(s, kept, changed, modulus(overlap))) {
        add_multiple(s->n, -overlap, kept == j ? x_j : own_vector(c, i), own_vector(c, changed));
        to->relative = residual;
        mark_as_changed(s, changed);
    } else {
        c->again[kept] = 1;
    }
}

/* X^T B (X g) - g shows the length of each row of X^T B X - I. A pair whose whole row is within the
 * allowance loses its radius. */
static int probe_overlaps(overlap_check_t *c)
{
    refinement_t *s = c->own;
    CSY_SCOPE(s->ctx);
    probing_t probing = EIGHT_GAUSSIAN_PROBES;
    index_t n = s->n, k = probing.count;
    view_t x = vectors_of(s->pairs), g = new_view(s->ctx, s->count, k),
           sums = new_view(s->ctx, n, 2 * k), images = s->pencil.has_b ? view_at(sums, 0, k) : sums;
    CSY_TRY(agree_on(s->ctx, block_of(s), CSYM_SUCCESS));
    for (index_t l = 0; l < k; l++)
        for (index_t j = 0; j < s->count; j++)
            column_of(g, l)[j] =
                is_frozen(s, j) ? 0 : csy_gaussian(s->ctx) / sqrt(s->state[j].weight_b);
    multiply(CblasNoTrans, n, k, s->count, 1, x, g, 0, sums);
    sum_over(block_of(s), 2 * k * sums.ld, sums.data);
    if (s->pencil.has_b)
        CSY_TRY(csy_apply(s->ctx, &s->pencil.b, n, k, sums, images));
    multiply(CblasTrans, s->count, k, n, 1, x, images, -1, g);
    for (index_t j = 0; j < s->count; j++) {
        double sum = 0, allowed = c->allowed / probing.safety;
        for (index_t l = 0; l < k; l++)
            sum += abs2(column_of(g, l)[j]);
        if (sum <= (double)k * allowed * allowed * s->state[j].weight_b)
            c->radius[c->first + j] = NO_RADIUS;
    }
    exchange_over(block_of(s), c->radius);
    return CSYM_SUCCESS;
}

/* The vectors X of the pairs `left` to `end` - 1 against their partners. */
static int check_panel(overlap_check_t *c, index_t left, index_t end, view_t x)
{
    refinement_t *s = c->s;
    CSY_SCOPE(s->ctx);
    view_t gram = {0}, bx = {0};
    index_t close = 0, top = s->count, bottom = 0, i = 0;
    for (index_t j = left; j < end; j++) {
        for (index_t stop = find_partners(c, j, &i); i < stop; i++) {
            if (is_close(c, i, j)) {
                close++;
                top = min_index(top, i);
                bottom = max_index(bottom, i + 1);
            }
        }
    }
    if (close == 0)
        return CSYM_SUCCESS;
    if (close * GEMM_ADVANTAGE > (bottom - top) * (end - left)) {
        gram = new_view(s->ctx, bottom - top, end - left);
        CSY_TRY(gram.data ? csy_images(s, x, end - left, &bx) : CSYM_NO_MEMORY);
        CSY_TRY(csy_product(s->ctx, CblasTrans, bottom - top, end - left, s->n, 1,
                            view_at(vectors_of(c->own->pairs), 0, top - c->first), bx, 0, gram));
    }
    for (index_t j = left; j < end; j++) {
        view_t image = {0}, x_j = view_at(x, 0, j - left);
        for (index_t stop = find_partners(c, j, &i); i < stop; i++) {
            if (!is_close(c, i, j))
                continue;
            CSY_TRY(gram.data || image.data ? CSYM_SUCCESS : csy_images(s, x_j, 1, &image));
            judge_overlap(c, i, j, x_j.data,
                          gram.data ? column_of(gram, j - left)[i - top]
                                    : dot_product(s->n, own_vector(c, i), image.data));
        }
    }
    return CSYM_SUCCESS;
}

static int check_panels(void *data, index_t first, index_t count, cx *x, index_t ld)
{
    overlap_check_t *c = data;
    for (index_t k = 0, width = panel_width(c->s->n); k < count; k += width)
        CSY_TRY(check_panel(c, first + k, first + min_index(count, k + width),
                            (view_t){&x[k * ld], ld}));
    return CSYM_SUCCESS;
}

int csy_check_overlaps(refinement_t *s, bool mend, overlaps_t *found)
{
    CSY_SCOPE(s->ctx);
    refinement_t *own = own_part(s);
    index_t n = s->count, first = first_here(block_of(s)), crowded = 0, open = 0;
    overlap_check_t c = {s,
                         own,
                         first,
                         first + csy_bring_forward(own, UNCHECKED),
                         first + own->count,
                         ALLOWED_OVERLAP * (double)s->n * s->eps,
                         CSY_NEW(s->ctx, double, n),
                         0,
                         mend,
                         CSY_NEW(s->ctx, double, n)};
    CSY_TRY(reunite(s, CSYM_SUCCESS));
    s->ctx->kernels->find_gaps(n, s->pairs->w, s->gaps);
    for (index_t j = 0; j < n; j++) {
        const pair_state_t *pair = &s->state[j];
        double radius =
            (pair->relative + DBL_EPSILON) * pair->weight / pair->weight_b / c.allowed + DBL_MIN;
        c.radius[j] = is_frozen(s, j) ? NO_RADIUS : radius;
        c.again[j] = 0;
        c.widest = mag_max(c.widest, c.radius[j]);
        crowded += pair->marks & UNCHECKED && s->gaps[j] <= c.radius[j];
    }
    CSY_TRY(crowded >= SMALLEST_PROBED_CHECK ? probe_overlaps(&c) : CSYM_SUCCESS);
    for (index_t j = 0; j < n; j++)
        open += s->state[j].marks & UNCHECKED && s->gaps[j] <= c.radius[j] + c.widest;
    CSY_TRY(reunite(s, open ? csy_visit_vectors(own, check_panels, &c) : CSYM_SUCCESS));
    sum_over(block_of(s), n, c.again);
    *found = (overlaps_t){0};
    for (index_t j = 0; j < n; j++) {
        unsigned *marks = &s->state[j].marks;
        *marks = c.again[j] > 0 ? *marks | UNCHECKED : *marks & ~(unsigned)UNCHECKED;
        found->mended += (*marks & STALE) != 0;
        found->stuck += (*marks & (STALE | UNCHECKED)) == UNCHECKED;
    }
    return CSYM_SUCCESS;
}
