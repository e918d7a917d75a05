/* The table of routes in double precision, and when each applies. */
#include "methods/routes.h"

/* Spans of D^2. Beyond the first, a route that does not sort the rows leaves too little of the
 * small eigenvalues for Newton's steps. Beyond the second, the tridiagonal stages leave their
 * range. */
#define WIDEST_UNSORTED_SPAN 1e10
#define WIDEST_ORTHOGONAL_SPAN 1e30

/* Below this reciprocal condition number of B, one step could not correct the errors of `fast`. */
#define TOO_MUCH_FOR_FAST 1e-7

/* In units of the noise level: what may be dropped of a matrix to give it a mirror symmetry. */
#define ODD_SHARE 2

/* The mean of the diagonal is taken out if that leaves less than this share of |A|. */
#define DOMINATED 0.125

enum {
    ITERABLE = 1 << 0,        /* few enough pairs for a Krylov method */
    VECTORS_OF_BAND = 1 << 1, /* a few vectors of a long band */
    VALUES_OF_BAND = 1 << 2,  /* all its values, and no vectors */
    /* All pairs, as dense matrices: of a pencil, or of one matrix by `accurate` or another method.
     */
    PENCIL = 1 << 3,
    MATRIX = 1 << 4,
    ANOTHER_METHOD = 1 << 5,
    ACCURATE = 1 << 6,
    FULL_B = 1 << 7, /* there is one, and it is not diagonal */
    DIAGONAL = 1 << 8,
    TINY = 1 << 9,   /* and checked, since Jacobi's method has no check of its own */
    LARGE = 1 << 10, /* enough for a look at its structure to pay */
    NARROW = 1 << 11,
    VERY_NARROW = 1 << 12,
    GRADED_MATRIX = 1 << 13,
    UNITARY_ONLY = 1 << 14,
    STAYS_NARROW = 1 << 15, /* in standard form */
    STEEP = 1 << 16,        /* only sorted rows or unitary steps will do */
    /* A few pairs, and no other fact. */
    SPARSE = 1 << 17,
    PRODUCTS = 1 << 18
};

/* What is asked for. The values of a band may also be found as those of a dense matrix. */
static unsigned facts_of_job(const task_t *t)
{
    const problem_t *p = t->problem;
    index_t n = p->a.n, count = t->pairs->count, width = bandwidth_of(p);
    bool band = is_tuned(t->ctx) && keeps_to_band(p);
    if (count < n) {
        bool iterable = width > 0 && !is_an_end(p->wanted.kind) &&
                        krylov_pays(n, band_storage_pays(n, width, 1) ? width : n, count);
        bool after_values = iterable ? n <= LARGEST_UNASKED_SPECTRUM : 4 * count <= n;
        return ITERABLE * iterable | VECTORS_OF_BAND * (band && p->vectors && after_values);
    }
    unsigned dense = has_b(p) ? PENCIL : is_accurate(t->ctx) ? MATRIX : ANOTHER_METHOD;
    if (band && !p->vectors)
        return n > LARGEST_UNASKED_DENSE ? VALUES_OF_BAND : VALUES_OF_BAND | dense;
    return dense;
}

static unsigned facts_of_shape(const problem_t *p)
{
    index_t n = p->a.n, width = bandwidth_of(p);
    unsigned facts = LARGE * (n >= SMALLEST_SURVEYED) | DIAGONAL * (width == 0);
    if (width <= WIDEST_BAND_ROUTE && band_route_pays(n, width))
        facts |= NARROW | STAYS_NARROW * (p->b.bandwidth == 0) |
                 VERY_NARROW * band_route_is_quicker(n, width);
    return facts | FULL_B * (p->b.bandwidth > 0);
}

static unsigned facts_of_grading(const task_t *t, unsigned shape)
{
    bool graded = t->survey->weights.a;
    double span = graded ? t->survey->span : 1;
    unsigned facts = GRADED_MATRIX * graded | STEEP * (span > WIDEST_UNSORTED_SPAN);
    bool nearly_singular = t->survey->falls_to_zero && (shape & LARGE) && !(shape & NARROW);
    if (t->deflated || nearly_singular || span > WIDEST_ORTHOGONAL_SPAN)
        facts |= UNITARY_ONLY | STEEP;
    return facts;
}

static unsigned facts_of(const task_t *t, bool checked)
{
    const problem_t *p = t->problem;
    if (is_confined(p))
        return p->a.storage == AS_PRODUCT ? PRODUCTS : SPARSE;
    unsigned shape = facts_of_shape(p);
    return facts_of_job(t) | shape | facts_of_grading(t, shape) | ACCURATE * is_accurate(t->ctx) |
           TINY * (checked && p->a.n <= LARGEST_JACOBI);
}

static bool has_searched(task_t *t)
{
    return t->searched;
}

static bool is_loaded(task_t *t)
{
    return !csy_load_task(t, LOAD_COMPLEX_DENSE);
}

/* The route itself returns any failure. */
static bool is_factored(task_t *t)
{
    if (!t->congruence.scales && !t->b_status)
        t->b_status = csy_load_task(t, loading_that_pays(t->problem, t->pairs->rows));
    if (!t->congruence.scales && !t->b_status)
        t->b_status = csy_factor_b(t->ctx, &t->problem->b, &t->s.pencil, &t->congruence);
    return true;
}

static bool has_singular_b(task_t *t)
{
    return t->b_status == CSYM_SINGULAR_B && t->problem->singular_b &&
           !csy_load_task(t, loading_that_pays(t->problem, t->pairs->rows));
}

static bool has_benign_b(task_t *t)
{
    return is_factored(t) && t->congruence.rcond > TOO_MUCH_FOR_FAST;
}

static bool has_tiny_rows(task_t *t)
{
    return outruns_digits(&t->survey->weights, t->ctx->bits) && is_factored(t);
}

static bool has_blocks(task_t *t)
{
    index_t n = t->pairs->rows;
    if (!is_loaded(t) || !(t->order = CSY_NEW(t->ctx, index_t, 3 * n)))
        return false;
    t->ends = t->order + n;
    t->blocks =
        csy_find_components(n, matrix_of(&t->s), t->problem->a.bandwidth, t->order, t->ends);
    return t->blocks > 1;
}

static bool has_mirror(task_t *t)
{
    return is_loaded(t) && csy_find_mirror(t->ctx, t->s.n, matrix_of(&t->s), t->pairs->norm,
                                           t->s.sharpen ? t->survey->d : NULL,
                                           ODD_SHARE * noise_level(&t->s), t->s.r, &t->mirror);
}

static bool has_low_rank(task_t *t)
{
    low_rank_t found = {0};
    if (is_loaded(t) && !t->deflated)
        csy_find_low_rank(t->ctx, t->s.n, matrix_of(&t->s), noise_level(&t->s), t->s.r, &found);
    t->shift = found.value;
    return found.found;
}

static bool has_dominant_mean(task_t *t)
{
    index_t n = t->pairs->rows;
    if (!is_loaded(t))
        return false;
    view_t a = matrix_of(&t->s);
    double norm = t->pairs->norm, least = DBL_MAX;
    t->shift = 0;
    for (index_t j = 0; j < n; j++) {
        t->shift += column_of(a, j)[j] / (double)n;
        least = fmin(least, abs2(column_of(a, j)[j]));
    }
    /* An eigenvalue far below the mean would lose its digits. */
    return abs2(t->shift) * (double)n > (1 - DOMINATED * DOMINATED) * norm * norm &&
           least >= abs2(t->shift) / 4;
}

/* A small real matrix gets real vectors sooner by the usual route. */
static bool is_normal(task_t *t)
{
    index_t n = t->pairs->rows;
    bool normal = false, loaded = is_loaded(t), worth_it = n >= SMALLEST_SURVEYED;
    for (index_t k = 0; loaded && !worth_it && k < n * n; k++)
        worth_it = __imag__ column_of(matrix_of(&t->s), k / n)[k % n] != 0;
    if (loaded && worth_it)
        csy_is_normal(t->ctx, t->s.n, matrix_of(&t->s), &normal);
    return normal;
}

/* The revealing form serves the vectors alone. */
static bool is_nearly_singular(task_t *t)
{
    if (!is_loaded(t) || t->s.values_only)
        return false;
    symmetric_t a = scaled_input(&t->s);
    bool singular = t->deflated || t->survey->falls_to_zero;
    if (!singular)
        csy_is_nearly_singular(t->ctx, &a, NULL, all_of_r(&t->s), &singular);
    return singular;
}

// clang-format off
const route_t csy_double_routes[] = {
    {"Jacobi", MATRIX | TINY, VALUES_OF_BAND, NULL, csy_by_jacobi, 0},
    {"sparse Krylov-Schur", SPARSE, 0, NULL, csy_for_few_pairs, BY_KRYLOV},
    {"Krylov-Schur on products", PRODUCTS, 0, NULL, csy_for_few_pairs, BY_KRYLOV},
    {"Krylov-Schur", ITERABLE, 0, NULL, csy_for_few_pairs, BY_KRYLOV},
    {"thorough search", 0, 0, has_searched, csy_for_few_pairs, BY_THOROUGH_SEARCH},
    {"mended search", 0, ITERABLE, has_searched, csy_for_few_pairs, BY_MENDED_SEARCH},
    {"values, then vectors", VECTORS_OF_BAND, 0, NULL, csy_for_few_pairs, BY_VALUES},
    {"diagonal", VALUES_OF_BAND | DIAGONAL, 0, NULL, csy_for_band_values, FROM_DIAGONAL},
    {"band rotations", VALUES_OF_BAND, DIAGONAL | FULL_B | STEEP, NULL, csy_for_band_values, BY_ROTATIONS},
    {"band halves", VALUES_OF_BAND, DIAGONAL, NULL, csy_for_band_values, BY_HALVES},
    {"fast congruence", PENCIL | ACCURATE | LARGE, STAYS_NARROW, has_benign_b, csy_for_pencil, BY_FAST},
    {"congruence", PENCIL, 0, is_factored, csy_for_pencil, BY_THIS_TABLE},
    {"congruence by the norms", PENCIL | ACCURATE, 0, has_tiny_rows, csy_for_pencil, BY_THE_NORMS},
    {"QZ", PENCIL | ACCURATE, 0, is_factored, csy_for_pencil, BY_QZ},
    {"mended QZ", PENCIL | ACCURATE, 0, is_factored, csy_for_pencil, BY_MENDED_QZ},
    {"reversed pencil", PENCIL, 0, has_singular_b, csy_for_singular_b, 0},
    {"reversed pencil, mended", PENCIL | ACCURATE, 0, has_singular_b, csy_for_singular_b, 1},
    {"another method", ANOTHER_METHOD, 0, NULL, csy_by_chosen_method, 0},
    {"real vectors", MATRIX, LARGE | STEEP | DIAGONAL, is_normal, csy_by_real_vectors, 0},
    {"blocks", MATRIX | LARGE, 0, has_blocks, csy_by_blocks, 0},
    {"deflation", MATRIX | LARGE, NARROW | GRADED_MATRIX, has_low_rank, csy_by_deflation, 0},
    {"parity", MATRIX | LARGE, 0, has_mirror, csy_by_parity, 0},
    {"shift", MATRIX | LARGE, 0, has_dominant_mean, csy_by_shifting, 0},
    {"band", MATRIX | VERY_NARROW, STEEP, is_loaded, csy_on_band, 0},
    {"real vectors", MATRIX | LARGE, NARROW | STEEP, is_normal, csy_by_real_vectors, 0},
    {"reduction", MATRIX, NARROW | UNITARY_ONLY, is_loaded, csy_by_reduction, SETTING_APART},
    {"plain reduction", MATRIX | NARROW, STEEP, is_loaded, csy_by_reduction, 0},
    {"band, later", MATRIX | NARROW, VERY_NARROW | STEEP, is_loaded, csy_on_band, 0},
    {"sorted QR", MATRIX | GRADED_MATRIX, 0, is_loaded, csy_by_unitary_qr, SORTED_RIGHT_VECTORS},
    {"revealing QR", MATRIX, GRADED_MATRIX, is_nearly_singular, csy_by_unitary_qr, REVEALING_FORM},
    {"unitary QR", MATRIX, 0, is_loaded, csy_by_unitary_qr, PLAIN_FORM},
    {"mended QR", MATRIX, 0, is_loaded, csy_by_unitary_qr, MENDED_FORM},
    {0}};
// clang-format on

int csy_walk_routes(task_t *task, const check_t *check)
{
    return csy_double_walk(task->ctx, csy_double_routes, facts_of(task, check), task, check,
                           task->pairs);
}
