/* What every method takes and gives. The types exist for each precision, so that a method can hand
 * its problem to another precision. Fill them by member name: a new member then defaults to 0. */
#pragma once

#include "base/block.h"
#include "base/scalar.h"

/* One of the caller's functions, which stands for its results times 2^-exponent. */
typedef struct {
    csym_product apply;
    void *data;
    long exponent;
    double norm;  /* an estimate, on that scale */
    int *failure; /* keeps the first fault of any of the problem's functions */
} product_t;

typedef enum {
    AS_IDENTITY, /* nothing is stored */
    AS_DENSE,
    AS_BAND,    /* no entry exists beyond the bandwidth */
    AS_COLUMNS, /* compressed, of the lower triangle: rows ascend, and each has its diagonal */
    AS_PRODUCT,
    /* For the library's own copies: dense without imaginary parts, or shared among processes. */
    AS_REAL,
    AS_SHARED
} storage_t;

enum purpose {
    AS_RESULTS,
    /* The pairs will be corrected against a pencil. It magnifies their residuals, so they trade
     * none of that for better values. */
    FOR_PENCIL,
    ROUGHLY_FOR_PENCIL /* and those that one step can correct need not be corrected here */
};

// NOLINTBEGIN(bugprone-macro-parentheses)
#define DECLARE_PROBLEM(precision, complex_t, magnitude_t)                                         \
    /* One triangle of a symmetric matrix. It stands for the entries times 2^-exponent, whose      \
     * largest part is near 1. Band storage is a triangle with ld one below its columns' length.   \
     */                                                                                            \
    typedef struct {                                                                               \
        storage_t storage;                                                                         \
        index_t n;                                                                                 \
        complex_t *entries;                                                                        \
        index_t ld;                                                                                \
        bool upper;                                                                                \
        index_t bandwidth;                                                                         \
        long exponent;                                                                             \
        const int *starts, *rows;                                                                  \
        const product_t *product;                                                                  \
    } csy_##precision##_symmetric;                                                                 \
                                                                                                   \
    /* Which pairs are wanted. Their number is that of the pairs to fill. */                       \
    typedef struct {                                                                               \
        int kind;                                                                                  \
        const complex_t *point; /* on the scale of the scaled matrices */                          \
        const complex_t *start;                                                                    \
        index_t ldstart;                                                                           \
        index_t starts;                                                                            \
        /* Above 0, all within this distance of the point. Then the pairs may come back fewer, and \
         * may include some beyond it. */                                                          \
        magnitude_t reach;                                                                         \
    } csy_##precision##_selection;                                                                 \
                                                                                                   \
    /* Sums of the entries' sizes in each row of A and B. Where they are given, row i of a         \
     * residual counts beside a[i] + |w| b[i], and not beside the norms. */                        \
    typedef struct {                                                                               \
        magnitude_t *a, *b;                                                                        \
        magnitude_t least, most; /* of a[i] / b[i] */                                              \
    } csy_##precision##_weights;                                                                   \
                                                                                                   \
    typedef struct {                                                                               \
        csy_##precision##_symmetric a;                                                             \
        csy_##precision##_symmetric b;                                                             \
        csy_##precision##_selection wanted;                                                        \
        const product_t *inverse;    /* for products */                                            \
        const struct survey *survey; /* NULL until it has been made */                             \
        const long *units; /* x[i] 2^units[i] is in the caller's units; NULL if x[i] is */         \
        bool singular_b;   /* is no reason to refuse */                                            \
        bool vectors;                                                                              \
        bool read_only; /* A may not serve as work space */                                        \
        enum purpose purpose;                                                                      \
        complex_t *residuals; /* an outer task's idle room for those of all pairs, or NULL */      \
    } csy_##precision##_problem;                                                                   \
                                                                                                   \
    /* Eigenpairs of the scaled matrices, in any order. */                                         \
    typedef struct {                                                                               \
        index_t rows;                                                                              \
        index_t count;                                                                             \
        complex_t *w;                                                                              \
        complex_t *x; /* NULL without vectors; may be the matrix's own memory */                   \
        index_t ldx;                                                                               \
        magnitude_t *condition;                                                                    \
        magnitude_t *residual; /* the backward error, relative to norm + |w| norm_b */             \
        magnitude_t *error;    /* to first order; 0 where the condition and residual show it */    \
        magnitude_t norm;      /* Frobenius, of the scaled A */                                    \
        magnitude_t norm_b;    /* 0 without a B */                                                 \
        const block_t *block;  /* if other processes have more of them */                          \
        long bits;             /* of w and x, if they are MPC numbers of the library's own */      \
        bool confirmed;        /* the check has seen this selection, in a congruent problem */     \
    } csy_##precision##_pairs
// NOLINTEND(bugprone-macro-parentheses)

DECLARE_PROBLEM(single, float _Complex, double);
DECLARE_PROBLEM(double, double _Complex, double);
DECLARE_PROBLEM(quad, csym_complex_quad, long double);
DECLARE_PROBLEM(mpc, __mpc_struct, long double);

typedef GENERIC(symmetric) symmetric_t;
typedef GENERIC(selection) selection_t;
typedef GENERIC(weights) weights_t;
typedef GENERIC(problem) problem_t;
typedef GENERIC(pairs) pairs_t;

typedef int (*solver_t)(csy_context *ctx, const problem_t *problem, pairs_t *pairs);

static inline bool has_entries(const symmetric_t *a)
{
    return a->storage != AS_IDENTITY && a->storage != AS_PRODUCT;
}

/* Of compressed columns, only the diagonal can be had this way. */
static inline cx *symmetric_entry(const symmetric_t *a, index_t i, index_t j)
{
    if (a->storage == AS_COLUMNS)
        return &a->entries[a->starts[j]];
    return (i < j) == a->upper ? &a->entries[i + j * a->ld] : &a->entries[j + i * a->ld];
}

/* What is stored of column j, in either triangle: `length` entries from row `first` on. */
typedef struct {
    const cx *entries;
    index_t first, length;
    const int *rows; /* of compressed columns, in which they have gaps */
} column_t;

static inline index_t row_in(column_t column, index_t k)
{
    return column.rows ? column.rows[k] : column.first + k;
}

static inline column_t stored_column(const symmetric_t *a, index_t j)
{
    if (a->storage == AS_COLUMNS)
        return (column_t){&a->entries[a->starts[j]], j, a->starts[j + 1] - a->starts[j],
                          &a->rows[a->starts[j]]};
    index_t length = min_index(a->bandwidth, a->upper ? j : a->n - 1 - j) + 1;
    index_t first = a->upper ? j + 1 - length : j;
    return (column_t){&a->entries[first + j * a->ld], first, length, NULL};
}

static inline bool has_b(const problem_t *problem)
{
    return problem->b.storage != AS_IDENTITY;
}

/* Whether a selection goes by real or imaginary parts. */
static inline bool is_an_end(int kind)
{
    return kind >= CSYM_SMALLEST_REAL;
}

/* Compressed columns or products, which allow only a few pairs. */
static inline bool is_confined(const problem_t *problem)
{
    return problem->a.storage == AS_COLUMNS || problem->a.storage == AS_PRODUCT;
}

/* Of A and B together. */
static inline index_t bandwidth_of(const problem_t *problem)
{
    return max_index(problem->a.bandwidth, problem->b.bandwidth);
}

/* What the residual of a pair with the value w is relative to. */
static inline mag_t residual_scale(const pairs_t *pairs, const cx *w)
{
    return pairs->norm_b > 0 ? pairs->norm + cx_abs(w) * pairs->norm_b : pairs->norm;
}

/* How far eigenvalue j may be off, to first order, once its pair is rounded to this eps. */
static inline mag_t error_of(const pairs_t *pairs, index_t j, mag_t eps)
{
    return pairs->error[j] > 0 ? pairs->error[j] + eps * cx_abs(&pairs->w[j])
                               : pairs->condition[j] * (pairs->residual[j] + eps) * pairs->norm;
}

/* Whether the rows' ratios span more than two solves could resolve, one after the other. */
static inline bool outruns_digits(const weights_t *weights, long bits)
{
    mag_t eps = mag_epsilon(max_index(bits, DBL_MANT_DIG));
    return weights->a && weights->most * eps * eps > weights->least;
}

/* Such a pair has the condition number 0, and a value beyond all finite ones. */
static inline bool is_infinite(const pairs_t *pairs, index_t j)
{
    return pairs->condition[j] == 0 && cx_real(&pairs->w[j]) > 0x1p100;
}

/* Some consecutive pairs, in place. */
static inline pairs_t pairs_from(const pairs_t *pairs, index_t first, index_t count)
{
    pairs_t part = *pairs;
    part.count = count;
    part.w += first;
    part.x = pairs->x ? &pairs->x[first * pairs->ldx] : NULL;
    part.condition += first;
    part.residual += first;
    part.error += first;
    return part;
}

/* Allocates `count` pairs, with room for their vectors only if asked. */
int GENERIC(new_pairs)(csy_context *ctx, pairs_t *pairs, index_t rows, index_t count,
                       bool with_vectors);

/* Fills `to` from the first pairs of `from`, with their vectors if it has room for them. */
void GENERIC(copy_pairs)(pairs_t *to, const pairs_t *from);

void GENERIC(swap_pairs)(const csy_context *ctx, pairs_t *pairs, index_t j, index_t k);
