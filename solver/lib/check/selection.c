/* Whether a selection lacks an eigenvalue. With the returned vectors projected out, the spectral
 * operator has the other eigenvalues only. If mu is one, and p any polynomial, a unit vector v has
 * a part of at most |p(Op) v| / |p(mu)| along its left vector. Arnoldi's process gives a p for
 * which that is so small, for every mu that would be wanted, that a random v cannot have missed
 * one. */
#include "check/check.h"
#include "linalg/probes.h"
#include "pencil/spectral.h"
#include "structure/rows.h"

#include <lapacke.h>

enum {
    CYCLE = 24,          /* steps, after which the process starts again from its last vector */
    LOOK = 4,            /* steps between two looks at the polynomial */
    RIM = 32,            /* evenly spread points on the edge of the wanted region */
    MOST_INTRUSIONS = 3, /* cycles that may end with a Ritz value inside it */
    LEAST_BUDGET = 400   /* steps, beside twice the vectors that the search has used */
};

/* The chance that an eigenvalue hides is the square of this. */
#define LEAST_PART 1e-3

/* A vector that is nearer to the span of the others adds no direction that can be trusted. */
#define DEPENDENT 1e-11

/* A pair that is this much nearer to the shift than the edge is drowns the others in rounding. */
#define TOO_CLOSE 1e-5

/* An eigenvalue may lie so many of its first-order errors from where it was computed. */
#define NEIGHBOURS_ERRORS 4

/* As a share of a typical one: a Ritz value that a singular B may have left, whose reciprocal has
 * an error of any size. */
#define AT_INFINITY 1e-4

/* From this condition number, a rough Ritz vector may be hiding a larger one. */
#define SUSPICIOUS_CONDITION 1e3

typedef struct {
    csy_context *ctx;
    const check_t *check;
    const pairs_t *pairs;
    spectral_t *op;
    cx point;
    double edge; /* the distance from the point within which, or beyond which, all are wanted */
    index_t found, size; /* columns of V that span the pairs, and steps of this cycle */
    view_t v, h, y;      /* Y has the Ritz vectors */
    cx *roots;           /* of p; this cycle's Ritz values follow those of earlier ones */
    index_t degree;
    cx *rim; /* where |p| may be least; this cycle's points follow the others */
    index_t rim_count;
    double log_length; /* of p(Op) v, without this cycle */
} sieve_t;

/* How far outside the wanted region a value lies. */
static double beyond_edge(const sieve_t *s, cx w)
{
    double beyond = hypot(__real__(w - s->point), __imag__(w - s->point)) - s->edge;
    return s->op->inverted ? beyond : -beyond;
}

static double clearance_of(const sieve_t *s, cx theta)
{
    return s->op->inverted && abs2(theta) == 0 ? DBL_MAX : beyond_edge(s, value_from(s->op, theta));
}

/* The operator's eigenvalue for the point of the edge that lies in this direction. */
static cx on_edge(const sieve_t *s, cx direction)
{
    cx offset = s->edge * (modulus(direction) > 0 ? direction / modulus(direction) : 1);
    return s->op->inverted ? inverse(s->point - s->op->shift + offset) : offset;
}

/* Makes column j orthogonal to those before it, and of unit length unless nothing is left. Adds the
 * coefficients to `parts`, and returns the length. */
static double orthonormalize(const sieve_t *s, index_t j, cx *parts, cx *scratch)
{
    const cx one = 1, minus_one = -1, zero = 0;
    int n = (int)s->pairs->rows;
    cx *w = column_of(s->v, j);
    double before = DBL_MAX, length = sqrt(length_squared(n, w));
    for (int pass = 0; j > 0 && pass < 4 && length < before / 8; pass++) {
        cblas_zgemv(CblasColMajor, CblasConjTrans, n, (int)j, &one, s->v.data, (int)s->v.ld, w, 1,
                    &zero, scratch, 1);
        cblas_zgemv(CblasColMajor, CblasNoTrans, n, (int)j, &minus_one, s->v.data, (int)s->v.ld,
                    scratch, 1, &one, w, 1);
        add_multiple(parts ? j - s->found : 0, 1, &scratch[s->found], parts);
        before = length;
        length = sqrt(length_squared(n, w));
    }
    scale_vector(n, length > DBL_MIN ? 1 / length : 0, w);
    return length;
}

/* False if the vectors do not span their invariant subspace. */
static bool start(sieve_t *s, cx *scratch)
{
    index_t n = s->pairs->rows;
    copy_view(n, s->found, s->v, vectors_of(s->pairs));
    for (index_t i = 0; i < n; i++) {
        csy_double_draw_probe_entry(s->ctx, &column_of(s->v, s->found)[i]);
    }
    for (index_t j = 0; j <= s->found; j++) {
        double length = sqrt(length_squared(n, column_of(s->v, j)));
        if (!(orthonormalize(s, j, NULL, scratch) > DEPENDENT * length))
            return false;
    }
    for (s->rim_count = 0; s->rim_count < RIM; s->rim_count++) {
        double angle = 2 * M_PI * (double)s->rim_count / RIM;
        s->rim[s->rim_count] = on_edge(s, __builtin_complex(cos(angle), sin(angle)));
    }
    return true;
}

/* Gives the index of the most wanted one. */
static int find_ritz_values(sieve_t *s, bool with_vectors, index_t *leader)
{
    CSY_SCOPE(s->ctx);
    int m = (int)s->size;
    view_t t = new_view(s->ctx, m, m + 1);
    cx *work = cx_array(s->ctx, (index_t)4 * CYCLE), *theta = &s->roots[s->degree];
    double reals[2 * CYCLE];
    if (csy_exhausted(s->ctx))
        return CSYM_NO_MEMORY;
    copy_view(m, m, t, s->h);
    if (LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', with_vectors ? 'V' : 'N', m, t.data, (int)t.ld,
                           theta, NULL, 1, s->y.data, (int)s->y.ld, work, 3 * CYCLE, reals))
        return CSY_FAILED_CHECK;
    for (index_t j = *leader = 0; j < m; j++) {
        s->rim[s->rim_count + j] =
            on_edge(s, abs2(theta[j]) > 0 ? value_from(s->op, theta[j]) - s->point : 1);
        *leader = clearance_of(s, theta[j]) < clearance_of(s, theta[*leader]) ? j : *leader;
    }
    return CSYM_SUCCESS;
}

static double log_of_cycle(const sieve_t *s)
{
    double sum = 0;
    for (index_t j = 0; j < s->size; j++)
        sum += log(__real__ column_of(s->h, j)[j + 1] + DBL_MIN);
    return sum;
}

/* With no root in the wanted region, |p| is least on its edge. */
static bool excludes_all(const sieve_t *s)
{
    double needed =
        s->log_length + log_of_cycle(s) + log(sqrt((double)s->pairs->rows) / LEAST_PART);
    for (index_t k = s->rim_count + s->size - 1; k >= 0; k--) {
        double sum = 0;
        for (index_t j = 0; j < s->degree + s->size; j++)
            sum += log(modulus(s->rim[k] - s->roots[j]) + DBL_MIN);
        if (!(sum >= needed))
            return false;
    }
    return true;
}

/* The nearest eigenvalue that was left out may be so ill-conditioned that it belongs inside. Gives
 * its condition number, as far as its Ritz vector shows that. */
static int judge_neighbour(sieve_t *s, double *condition, bool *doubtful)
{
    CSY_SCOPE(s->ctx);
    const pairs_t *pairs = s->pairs;
    const weights_t *weights = &s->check->weights;
    index_t n = pairs->rows, leader = 0;
    cx *x = cx_array(s->ctx, 2 * n + s->found), *bx = x + n, *parts = bx + n;
    CSY_TRY(x ? find_ritz_values(s, true, &leader) : CSYM_NO_MEMORY);
    cx theta = s->roots[s->degree + leader];
    if (s->op->inverted && has_b(s->check->problem) &&
        modulus(theta) * (typical_size(s->op->pencil, s->point) + s->edge) < AT_INFINITY)
        return CSYM_SUCCESS;
    csy_double_check_multiply(s->ctx, false, n, 1, s->size, column_of(s->v, s->found), s->v.ld,
                              column_of(s->y, leader), s->y.ld, x);
    /* An eigenvector is orthogonal to the others in x^T B y. */
    csy_double_check_apply(s->ctx, &s->check->problem->b, n, 1, x, n, bx);
    csy_double_check_multiply(s->ctx, true, s->found, 1, n, pairs->x, pairs->ldx, bx, n, parts);
    for (index_t j = 0; j < s->found; j++)
        if (pairs->condition[j] <= mag_condition_limit(s->ctx->bits))
            add_multiple(n, -parts[j], column_of(vectors_of(pairs), j), x);
    csy_double_check_apply(s->ctx, &s->check->problem->b, n, 1, x, n, bx);
    cx w = abs2(theta) > 0 ? value_from(s->op, theta) : 0;
    double square = modulus(dot_product(n, x, bx)) + DBL_MIN, weight = 0;
    for (index_t i = 0; i < n; i++)
        weight += abs2(x[i]) * (weights->a ? weights->a[i] + modulus(w) * weights->b[i]
                                           : residual_scale(pairs, &w));
    *condition = sqrt(length_squared(n, x) * length_squared(n, bx)) / square;
    /* Of well-conditioned eigenvalues that tie for the last place, any will do. */
    *doubtful =
        (s->check->problem->wanted.reach > 0 || *condition > mag_condition_limit(DBL_MANT_DIG)) &&
        clearance_of(s, theta) < NEIGHBOURS_ERRORS * DBL_EPSILON * weight / square;
    return CSYM_SUCCESS;
}

/* A Ritz value inside the region cannot be a root. Such a cycle counts as a power of the operator,
 * which lets a true eigenvalue stay, and a passing one go. */
static void restart(sieve_t *s, index_t leader)
{
    cx *y = s->y.data, *next = column_of(s->y, 1), *theta = &s->roots[s->degree];
    bool intruded = clearance_of(s, theta[leader]) <= 0;
    for (index_t i = 0; i <= s->size; i++)
        y[i] = i == (intruded ? 0 : s->size);
    s->log_length += intruded ? 0 : log_of_cycle(s);
    for (index_t j = 0; intruded && j < s->size; j++) {
        csy_double_check_multiply(s->ctx, false, j + 2, 1, j + 1, s->h.data, s->h.ld, y, j + 1,
                                  next);
        double length = cblas_dznrm2((int)j + 2, next, 1) + DBL_MIN;
        for (index_t i = 0; i < j + 2; i++)
            y[i] = next[i] / length;
        s->log_length += log(length);
        theta[j] = 0;
    }
    view_t first = view_at(s->v, 0, s->found), spare = view_at(first, 0, CYCLE + 1);
    csy_double_check_multiply(s->ctx, false, s->pairs->rows, 1, s->size + 1, first.data, first.ld,
                              y, s->size + 1, spare.data);
    copy_view(s->pairs->rows, 1, first, spare);
    s->rim[s->rim_count] = s->rim[s->rim_count + leader];
    s->rim_count++;
    s->degree += s->size;
    s->size = 0;
}

static int take_step(sieve_t *s, cx *scratch)
{
    view_t last = view_at(s->v, 0, s->found + s->size);
    cx *parts = column_of(s->h, s->size++);
    for (index_t i = 0; i <= CYCLE; i++)
        parts[i] = 0;
    CSY_TRY(csy_apply_spectral(s->ctx, s->op, 1, last, view_at(last, 0, 1)));
    parts[s->size] = orthonormalize(s, s->found + s->size, parts, scratch);
    s->ctx->report.krylov_vectors++;
    return cx_largest_exponent(s->size + 1, parts) == LONG_MAX ? CSY_FAILED_CHECK : CSYM_SUCCESS;
}

static int sift(sieve_t *s, index_t budget, cx *scratch)
{
    bool doubtful = false;
    for (int intrusions = 0; s->degree < budget && intrusions < MOST_INTRUSIONS;) {
        if (csy_cancelled(s->ctx, "checking", s->degree + s->size, budget + CYCLE))
            return CSYM_CANCELLED;
        CSY_TRY(take_step(s, scratch));
        bool full = s->size == min_index(CYCLE, s->pairs->rows - s->found) ||
                    __real__ column_of(s->h, s->size - 1)[s->size] <= DBL_MIN;
        if (s->size % LOOK && !full)
            continue;
        index_t leader = 0;
        CSY_TRY(find_ritz_values(s, false, &leader));
        bool intruded = clearance_of(s, s->roots[s->degree + leader]) <= 0,
             done = !intruded && excludes_all(s);
        double condition = 0;
        CSY_TRY(!doubtful && (done || (full && !intruded))
                    ? judge_neighbour(s, &condition, &doubtful)
                    : CSYM_SUCCESS);
        if (done && (full || doubtful || condition < SUSPICIOUS_CONDITION)) {
            s->ctx->report.on_edge += doubtful;
            return CSYM_SUCCESS;
        }
        if (full) {
            CSY_TRY(find_ritz_values(s, false, &leader));
            restart(s, leader);
            intrusions += intruded;
        }
    }
    return CSY_FAILED_CHECK;
}

/* A number of pairs ends with its last one, less what may tie with that. */
static double find_edge(const sieve_t *s)
{
    const pairs_t *pairs = s->pairs;
    if (s->check->problem->wanted.reach > 0)
        return s->check->problem->wanted.reach;
    double sign = s->op->inverted ? 1 : -1, edge = -DBL_MAX;
    for (index_t j = 0; j < pairs->count; j++) {
        double distance = modulus(pairs->w[j] - s->point);
        edge = fmax(edge, sign * distance - 4 * TIED * distance -
                              NEIGHBOURS_ERRORS * error_of(pairs, j, mag_epsilon(s->ctx->bits)));
    }
    return sign * edge;
}

/* The factors may be those that the search has left, so one solve with them is multiplied out. */
static int test_operator(sieve_t *s)
{
    CSY_SCOPE(s->ctx);
    const problem_t *p = s->check->problem;
    const spectral_t *op = s->op;
    index_t n = s->pairs->rows;
    cx *x = cx_array(s->ctx, 4 * n), *y = x + n, *r = y + n, *image = r + n;
    for (index_t i = 0; x && i < n; i++)
        csy_double_draw_probe_entry(s->ctx, &x[i]);
    CSY_TRY(x ? csy_apply_spectral(s->ctx, op, 1, (view_t){x, n}, (view_t){y, n}) : CSYM_NO_MEMORY);
    /* A y = B (shift y + x), or else A x = B y. */
    if (op->inverted)
        add_multiple(n, op->shift, y, x);
    const cx *left = op->inverted ? y : x, *right = op->inverted ? x : y;
    csy_double_check_apply(s->ctx, &p->a, n, 1, left, n, r);
    csy_double_check_apply(s->ctx, &p->b, n, 1, right, n, image);
    add_multiple(n, -1, image, r);
    double size = s->pairs->norm * cblas_dznrm2((int)n, left, 1) +
                  fmax(s->pairs->norm_b, 1) * cblas_dznrm2((int)n, right, 1);
    return cblas_dznrm2((int)n, r, 1) <= ROUGH_SOLVE * size ? CSYM_SUCCESS : CSY_FAILED_CHECK;
}

static int prepare_operator(sieve_t *s)
{
    spectral_t *op = s->op;
    cx shift = op->factored ? op->shift : s->point;
    for (index_t j = 0; j < s->found && op->inverted && !op->pencil->inverse; j++)
        if (modulus(s->pairs->w[j] - shift) < TOO_CLOSE * s->edge)
            shift = s->point + MOVE_SHARE * s->edge;
    int status = csy_factor_spectral(s->ctx, op, shift);
    return status == CSY_GAVE_UP ? CSY_FAILED_CHECK : status ? status : test_operator(s);
}

static int look_for_more(csy_context *ctx, const check_t *check, spectral_t *op,
                         const pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->rows, count = pairs->count,
            budget = LEAST_BUDGET + 2 * ctx->report.krylov_vectors;
    sieve_t s = {ctx,           check, pairs, op, op->inverted ? *check->problem->wanted.point : 0,
                 .found = count};
    s.edge = find_edge(&s);
    if (s.edge <= 0) /* nothing is nearer than the point itself */
        return CSYM_SUCCESS;
    CSY_TRY(prepare_operator(&s));
    s.v = new_view(ctx, n, count + CYCLE + 2);
    s.h = new_view(ctx, CYCLE + 1, CYCLE);
    s.y = new_view(ctx, CYCLE + 1, CYCLE + 1);
    s.roots = cx_array(ctx, budget + CYCLE);
    s.rim = cx_array(ctx, RIM + budget + CYCLE);
    cx *scratch = cx_array(ctx, count + CYCLE + 1);
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    if (start(&s, scratch))
        return sift(&s, budget, scratch);
    ctx->report.unconfirmed = 1; /* and no other search would give better vectors */
    return CSYM_SUCCESS;
}

int csy_check_selection(csy_context *ctx, const check_t *check, const pairs_t *pairs)
{
    int status = look_for_more(ctx, check, check->spectral, pairs);
    ctx->report.unconfirmed |= status == CSY_FAILED_CHECK;
    return status;
}

int csy_check_rounded_selection(csy_context *ctx, const problem_t *problem, pairs_t *pairs)
{
    CSY_SCOPE(ctx);
    CSY_WITH(ctx, bits, DBL_MANT_DIG);
    pencil_t pencil = {0};
    spectral_t op;
    CSY_TRY(has_b(problem) ? csy_double_weigh_rows(ctx, problem, NULL, &pencil.weights)
                           : CSYM_SUCCESS);
    CSY_TRY(csy_load_pencil(ctx, problem, loading_that_pays(problem, 1), &pencil, pairs));
    CSY_TRY(csy_new_spectral(ctx, &pencil, problem->wanted.kind, &op));
    return csy_check_selection(ctx, &(check_t){problem, pencil.weights, .spectral = &op}, pairs);
}
