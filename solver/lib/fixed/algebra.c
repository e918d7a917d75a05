#include "base/tuning.h"
#include "fixed/fixed.h"
#include "linalg/threads.h"

static long column_size(const csy_context *ctx, const fixed_t *m, index_t j)
{
    long size = ctx->kernels->limb_size(m, j);
    return size == NO_SIZE ? NO_SIZE : max_index(NO_SIZE, size + m->exponents[j]);
}

long csy_fixed_size(const csy_context *ctx, fixed_t m)
{
    long size = NO_SIZE;
    for (index_t j = 0; j < m.columns; j++)
        size = max_index(size, column_size(ctx, &m, j));
    return size;
}

/* The size of a column whose rows are shifted. */
static long shifted_size(const fixed_t *m, index_t j, const long *row_shifts)
{
    long size = NO_SIZE;
    for (index_t i = 0; i < m->rows; i++) {
        const double *limb = fixed_entry(m, i, j);
        index_t p = 0;
        for (; p < m->limbs && limb[0] == 0 && limb[TILE_ROWS] == 0; p++)
            limb += TILE_LIMB;
        if (p == m->limbs)
            continue;
        uint64_t both = (uint64_t)(int64_t)fabs(limb[0]) | (uint64_t)(int64_t)fabs(limb[TILE_ROWS]);
        size = max_index(size, m->exponents[j] + row_shifts[i] + 64 - __builtin_clzll(both) -
                                   LIMB_BITS * (p + 1));
    }
    return size;
}

static void update_column(const csy_context *ctx, const fixed_t *x, update_t how, const fixed_t *y,
                          index_t j, const long *row_shifts)
{
    long size = row_shifts ? shifted_size(y, j, row_shifts) : column_size(ctx, y, j);
    if (how != ASSIGNED && size == NO_SIZE)
        return;
    long exponent = how == ASSIGNED ? size + 1 : max_index(size, column_size(ctx, x, j)) + 2;
    const limb_term_t terms[] = {
        {fixed_entry(y, 0, j), size == NO_SIZE ? 0 : y->limbs, y->tile_step,
         y->exponents[j] - exponent, row_shifts, how == SUBTRACTED ? -1 : 1},
        {fixed_entry(x, 0, j), x->limbs, x->tile_step, x->exponents[j] - exponent, NULL, 1}};
    ctx->kernels->limb_sum(x, j, how == ASSIGNED ? 1 : 2, terms);
    x->exponents[j] = exponent;
}

void csy_update_fixed(const csy_context *ctx, fixed_t x, update_t how, fixed_t y,
                      const long *row_shifts)
{
    FOR_EACH(ctx, j, x.columns, 1, update_column(ctx, &x, how, &y, j, row_shifts));
}

/* A product on its way, for some columns at a time. */
typedef struct {
    limb_product_t limbs;
    fixed_t to, given;
    update_t how;
    factor_form_t form;
    limb_span_t *spans;
    long *weights; /* A's exponents below their largest; NULL if they are all the same */
    long top;      /* that largest */
    long floor;
    bool relative; /* the floor counts from each column's largest term */
} job_t;

static bool is_zero_limb(const fixed_t *m, index_t j, index_t p)
{
    for (index_t i = 0; i < m->rows; i += TILE_ROWS)
        for (index_t k = 0; k < TILE_LIMB; k++)
            if (fixed_entry(m, i, j)[p * TILE_LIMB + k] != 0)
                return false;
    return true;
}

/* For A B, the rows of B take on the weights of A's columns. */
static void prepare_column(const csy_context *ctx, const job_t *job, index_t j)
{
    const fixed_t *b = &job->limbs.b;
    if (b->data != job->given.data)
        update_column(ctx, b, ASSIGNED, &job->given, j, job->weights);
    long exponent =
        b->exponents[j] + (job->form == BY_COLUMNS ? job->limbs.a.exponents[j] : job->top);
    long size = ctx->kernels->limb_size(b, j);
    long bits = job->relative ? -job->floor - size : exponent - job->floor - LIMB_LOSS;
    limb_span_t span = {size == NO_SIZE ? b->limbs : -size / LIMB_BITS, b->limbs, 0};
    while (span.end > span.first && is_zero_limb(b, j, span.end - 1))
        span.end--;
    if (span.end > span.first && bits > -LIMB_LOSS)
        span.levels = min_index(min_index(limbs_for(bits), job->limbs.a.limbs + span.end),
                                job->limbs.c.limbs - 1);
    job->spans[j] = span;
    job->limbs.c.exponents[j] = exponent + LIMB_BITS;
}

static void finish_column(const csy_context *ctx, const job_t *job, index_t j)
{
    fixed_t raw = job->limbs.c;
    raw.limbs = job->spans[j].levels + 1;
    update_column(ctx, &job->to, job->how, &raw, j, job->limbs.transposed ? job->weights : NULL);
}

static void scale_column(const csy_context *ctx, const job_t *job, index_t j)
{
    const limb_product_t *all = &job->limbs;
    limb_product_t own = {fixed_column(all->a, j), fixed_column(all->b, j), fixed_column(all->c, j),
                          false, &job->spans[j]};
    prepare_column(ctx, job, j);
    ctx->kernels->limb_product(&own, 0, own.c.rows);
    finish_column(ctx, job, j);
}

static void multiply_columns(const csy_context *ctx, const job_t *job)
{
    const limb_product_t *p = &job->limbs;
    if (job->form == BY_COLUMNS) {
        FOR_EACH(ctx, j, p->c.columns, 1, scale_column(ctx, job, j));
        return;
    }
    FOR_EACH(ctx, j, p->c.columns, 1, prepare_column(ctx, job, j));
    FOR_EACH(ctx, i, p->c.rows, LIMB_ROW_GROUP,
             ctx->kernels->limb_product(p, i, min_index(p->c.rows, i + LIMB_ROW_GROUP)));
    FOR_EACH(ctx, j, p->c.columns, 1, finish_column(ctx, job, j));
}

static int multiply(csy_context *ctx, job_t job, fixed_t a)
{
    CSY_SCOPE(ctx);
    const fixed_t c = job.to, b = job.given;
    index_t width = min_index(c.columns, LIMB_COLUMNS);
    long least = -NO_SIZE, highest = NO_SIZE;
    job.top = NO_SIZE;
    for (index_t k = 0; k < a.columns; k++) {
        job.top = max_index(job.top, a.exponents[k]);
        least = min_index(least, a.exponents[k]);
    }
    for (index_t j = 0; j < b.columns; j++)
        highest = max_index(highest, b.exponents[j]);
    index_t limbs = job.relative ? limbs_for(-job.floor) + b.limbs
                                 : limbs_for(highest + job.top - job.floor - LIMB_LOSS);
    bool weighted = least < job.top && job.form != BY_COLUMNS;
    index_t b_limbs = b.limbs + (weighted ? limbs_for(job.top - least) : 0);
    limbs = min_index(limbs, a.limbs + b_limbs + 1);
    job.weights = weighted ? CSY_NEW(ctx, long, a.columns) : NULL;
    job.spans = CSY_NEW(ctx, limb_span_t, width);
    fixed_t raw = csy_new_fixed(ctx, c.rows, width, limbs + 1), shifted = {0};
    if (weighted && job.form == PLAIN_FACTOR)
        shifted = csy_new_fixed(ctx, b.rows, width, min_index(limbs, b_limbs));
    if (csy_exhausted(ctx))
        return CSYM_NO_MEMORY;
    for (index_t k = 0; weighted && k < a.columns; k++)
        job.weights[k] = a.exponents[k] - job.top;
    for (index_t left = 0; left < c.columns; left += width) {
        index_t count = min_index(width, c.columns - left);
        job.to = fixed_columns(c, left, count);
        job.given = fixed_columns(b, left, count);
        job.limbs = (limb_product_t){job.form == BY_COLUMNS ? fixed_columns(a, left, count) : a,
                                     shifted.data ? fixed_columns(shifted, 0, count) : job.given,
                                     fixed_columns(raw, 0, count), job.form == TRANSPOSED_FACTOR,
                                     job.spans};
        multiply_columns(ctx, &job);
    }
    return CSYM_SUCCESS;
}

int csy_fixed_product(csy_context *ctx, fixed_t c, update_t how, fixed_t a, factor_form_t form,
                      fixed_t b, long floor)
{
    return multiply(ctx, (job_t){.to = c, .given = b, .how = how, .form = form, .floor = floor}, a);
}

int csy_relative_product(csy_context *ctx, fixed_t c, update_t how, fixed_t a, factor_form_t form,
                         fixed_t b, long bits)
{
    job_t job = {.to = c, .given = b, .how = how, .form = form, .floor = -bits, .relative = true};
    return multiply(ctx, job, a);
}
