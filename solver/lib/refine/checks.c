/* Checks in O(n^2), from the identity (w_j - w_i) x_i^T x_j = x_j^T r_i - x_i^T r_j. */
#include "refine/refinement.h"

/* In units of n eps: with the residual target, it keeps x_i^T A x_j within the threshold too. */
#define ALLOWED_OVERLAP (0.6 * CSYM_ORTHOGONALITY_THRESHOLD)

/* In units of eps: the residual that mending assumes, as it runs before any is measured. */
#define USUAL_RESIDUAL 4

/* In units of eps: a second-order error that leaves a quotient as good as unitary QR's value. */
#define QUOTIENT_ERROR 4

typedef struct {
    refinement_t *s;
    double reach;   /* pairs further apart cannot overlap too much */
    double allowed; /* for vectors of unit length */
    bool mend;
    index_t offending;
} overlap_check_t;

static bool is_close(const overlap_check_t *c, index_t i, index_t j)
{
    const cx *w = c->s->pairs->w;
    return abs2(w[i] - w[j]) <= c->reach * c->reach && !is_frozen(c->s, i) && !is_frozen(c->s, j);
}

static void judge_overlap(overlap_check_t *c, index_t i, index_t j, cx overlap)
{
    const double *condition = c->s->pairs->condition;
    view_t x = vectors_of(c->s->pairs);
    if (abs2(overlap) <= c->allowed * c->allowed * condition[i] * condition[j])
        return;
    c->offending++;
    /* Adding the better-conditioned vector to the other costs the least residual. */
    index_t kept = condition[i] <= 2 * condition[j] ? i : j;
    const cx *w = c->s->pairs->w;
    double cost =
        modulus(times(overlap, w[i] - w[j])) * sqrt(condition[kept] / condition[i + j - kept]);
    if (c->mend && abs2(overlap) < SMALL_CHANGE * SMALL_CHANGE &&
        cost <= residual_target(c->s) * c->s->pairs->norm)
        add_multiple(c->s->n, -overlap, column_of(x, kept), column_of(x, i + j - kept));
}

/* Columns left to end - 1 against all before them. */
static int check_panel(overlap_check_t *c, index_t left, index_t end)
{
    refinement_t *s = c->s;
    CSY_SCOPE(s->ctx);
    view_t x = vectors_of(s->pairs), gram = {0};
    index_t close = 0;
    for (index_t j = left; j < end; j++)
        for (index_t i = 0; i < j && s->gaps[j] <= c->reach; i++)
            close += is_close(c, i, j);
    if (close * GEMM_ADVANTAGE > end * (end - left)) {
        gram = new_view(s->ctx, end, end - left);
        if (!gram.data)
            return CSYM_NO_MEMORY;
        multiply(CblasTrans, end, end - left, s->n, 1, x, view_at(x, 0, left), 0, gram);
    }
    for (index_t j = left; j < end && close; j++)
        for (index_t i = 0; i < j && s->gaps[j] <= c->reach; i++)
            if (is_close(c, i, j))
                judge_overlap(c, i, j,
                              gram.data ? column_of(gram, j - left)[i]
                                        : dot_product(s->n, column_of(x, i), column_of(x, j)));
    return CSYM_SUCCESS;
}

/* Residuals bound the overlap of all pairs but the close ones, which are multiplied out. */
int csy_check_overlaps(refinement_t *s, bool mend, index_t *offending)
{
    const pairs_t *pairs = s->pairs;
    index_t n = s->n, width = panel_width(n);
    double allowed = ALLOWED_OVERLAP * (double)n * s->eps, worst = 0;
    for (index_t j = 0; j < n && !mend; j++)
        worst = is_frozen(s, j) ? worst : mag_max(worst, pairs->residual[j]);
    double reach =
        2 * (mend ? USUAL_RESIDUAL * s->eps : worst + DBL_EPSILON) * pairs->norm / allowed;
    overlap_check_t check = {s, reach, mend ? allowed / 2 : allowed, mend, 0};
    s->ctx->kernels->find_gaps(n, pairs->w, s->gaps);
    for (index_t left = 0; left < n; left += width)
        CSY_TRY(check_panel(&check, left, min_index(n, left + width)));
    *offending = check.offending;
    return CSYM_SUCCESS;
}

/* The second-order term of w_j, over its condition number and |A|. */
static double second_order_error(const refinement_t *s, index_t j, double total)
{
    const pairs_t *pairs = s->pairs;
    double factor = pairs->residual[j] * pairs->norm;
    if (factor * total <= s->eps * s->gaps[j])
        return s->eps;
    double sum = 0;
    for (index_t i = 0; i < s->n; i++)
        if (s->group[i] != s->group[j])
            sum += pairs->condition[i] * pairs->residual[i] / modulus(pairs->w[i] - pairs->w[j]);
    return factor * sum;
}

bool csy_quotients_suffice(refinement_t *s)
{
    const pairs_t *pairs = s->pairs;
    double total = 0;
    for (index_t j = 0; j < s->n; j++)
        total += pairs->condition[j] * pairs->residual[j];
    s->ctx->kernels->find_gaps(s->n, pairs->w, s->gaps);
    for (index_t j = 0; j < s->n; j++)
        if (!is_frozen(s, j) && pairs->residual[j] > residual_target(s) &&
            !(second_order_error(s, j, total) <= QUOTIENT_ERROR * s->eps))
            return false;
    return true;
}

void csy_take_quotients(refinement_t *s)
{
    pairs_t *pairs = s->pairs;
    for (index_t j = 0; j < s->n; j++) {
        if (is_frozen(s, j))
            continue;
        pairs->w[j] += s->rayleigh[j];
        pairs->residual[j] = mag_min(pairs->residual[j], QUOTIENT_ERROR * s->eps);
    }
}
