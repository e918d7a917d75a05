/* csym: eigenvalues and eigenvectors of complex symmetric matrices (A = A^T).
 *
 * The drivers are shaped like LAPACK's zheev. Matrices are column-major, and only the triangle
 * named by uplo ('U' or 'L') is read. w ascends by real part, then imaginary part. With jobz 'V'
 * the columns of a become eigenvectors with X^T X = I; an ill-conditioned eigenvalue's vector has
 * unit 2-norm instead. A vector's first entry z with at least 0.7 of the largest modulus has
 * 3 Re z + Im z > 0, and in a unit vector it is real. With jobz 'N' the triangle may be
 * overwritten.
 *
 * Every function may be called from several threads at once. */
#ifndef CSYM_CSYM_H
#define CSYM_CSYM_H

#include <float.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CSYM_API __attribute__((visibility("default")))

/* A driver returns one of these, or -i when its argument i is wrong. Above 1 there is no result;
 * a is intact after a wrong argument or CSYM_NOT_FINITE, and unspecified otherwise. */
enum {
    CSYM_SUCCESS = 0,
    CSYM_WARNING = 1, /* complete results; the report counts the doubtful eigenvalues */
    CSYM_NOT_FINITE = 2,
    CSYM_NO_MEMORY = 3,
    CSYM_NO_CONVERGENCE = 4,
    CSYM_BREAKDOWN = 5,  /* no complex orthogonal transformation exists for some step */
    CSYM_INACCURATE = 6, /* no route gave a result that could be used */
    CSYM_OVERFLOW = 7,   /* an eigenvalue is beyond the precision's range */
    CSYM_CANCELLED = 8,
    CSYM_SINGULAR_B = 9, /* to working precision; see csym_problem.singular_b */
    CSYM_NO_ROOM =
        10, /* the disk holds csym_report.found eigenvalues, which is more than `count` */
    CSYM_NO_SPARSE_SOLVER = 11, /* the problem needs MUMPS, and this build has none */
    CSYM_NOT_SYMMETRIC = 12,    /* of a matrix that is only a product */
    CSYM_WRONG_INVERSE = 13,
    CSYM_TOO_FEW_PROCESSES = 14 /* see csym_mpi.h */
};

enum { /* csym_options.method */
       CSYM_ACCURATE = 0,
       CSYM_FAST = 1,
       CSYM_TEXTBOOK = 2,
       CSYM_TEXTBOOK_QR = 3,
       CSYM_PLAIN_QL = 4, /* no tridiagonalization: O(n^4) */
       CSYM_PLAIN_QR = 5
};

enum { /* csym_options.kernels */
       CSYM_KERNELS_AUTO = 0,
       CSYM_KERNELS_BASELINE = 1,
       CSYM_KERNELS_AVX2 = 2,
       CSYM_KERNELS_AVX512 = 3
};

enum { /* bits of csym_report.path; none is set on the plain path */
       CSYM_PATH_REFINED = 1,
       CSYM_PATH_RESTARTED = 2,
       CSYM_PATH_BANDED = 4,
       CSYM_PATH_FELL_BACK = 8,
       CSYM_PATH_KRYLOV = 16, /* only the wanted pairs were computed */
       CSYM_PATH_SPARSE = 32
};

/* Memory kept between calls, with the last sparse factorization: its ordering serves again while
 * the pattern stays the same. One call at a time may use a workspace. */
typedef struct csym_workspace csym_workspace;

/* Called on the calling thread with the share of a stage that is done. Non-zero cancels. */
typedef int (*csym_progress)(void *data, const char *stage, double fraction);

/* Zero is the default of every member but size. Later releases only append members. */
typedef struct csym_options {
    size_t size;
    int method;
    int kernels;
    double tolerance;   /* QL drops E_i below tolerance * eps * |D_i|; 0 means 1 */
    int max_iterations; /* QL sweeps per eigenvalue, on average; 0 picks one for the precision */
    int reserved;
    uint64_t seed; /* of restarts and starting vectors */
    csym_workspace *workspace;
    csym_progress progress;
    void *progress_data;
    size_t memory_limit; /* in bytes, for sparse factors and Krylov bases; the system's holds too */
    /* For benchmarks: NULL, or the only route whose result is taken. Names may change. */
    const char *route;
} csym_options;

/* The caller sets size, and no byte beyond it is written. Later releases only append members. */
typedef struct csym_report {
    size_t size;
    int path;
    int kernels;         /* the variant in use */
    int ill_conditioned; /* eigenvalues with a condition number above eps^(-1/3) */
    int inaccurate;      /* others that failed the final check, or have few digits left */
    int sweeps;
    int restarts;
    int corrections;
    int working_bits;
    double growth; /* the largest magnification met in the reduction */
    /* The largest backward error, in eps |A|. CSYM_ACCURATE measures it, or bounds it by random
     * probes; the other methods estimate it by probes. For values alone, CSYM_ACCURATE gives that
     * of the eigenvalues, and may give a bound that it has not measured: 4 for a Rayleigh quotient
     * whose second-order error is below that, and 8, the usual backward error of unitary QR. */
    double residual;
    size_t peak_bytes; /* memory used beside the arguments */
    double seconds_reduce;
    double seconds_iterate;
    double seconds_vectors;
    double seconds_refine;
    double seconds_fallback;
    int not_orthogonal; /* well-conditioned pairs whose vectors miss the orthogonality threshold */
    int deflated;       /* eigenvalues taken out first, as copies of one degenerate eigenvalue */
    int set_apart;      /* ill-conditioned eigenvalues that were solved as a problem of their own */
    int reserved;
    int krylov_vectors; /* each cost one solve with a factored matrix, or one product */
    int factorizations; /* of A - z B, for a few pairs */
    int infinite;       /* eigenvalues that are returned as infinity; they cause no warning */
    /* If A - z B is singular at every z: the unknowns that were dropped to leave its regular part,
     * or at least 1. They count among the infinite eigenvalues, and their vectors are zero. */
    int indeterminate;
    int found;    /* pairs in the results */
    int on_edge;  /* eigenvalues within their error of a disk's edge, or of the last one selected */
    int analyses; /* of a sparse pattern, each with a fill-reducing ordering */
    int reserved_too;
    /* After CSYM_NO_MEMORY, if that was foreseen before the memory was taken; otherwise 0. */
    size_t needed_bytes;
    size_t available_bytes;
    /* The route that gave the result, by its name in docs/methods.md.
     * The text is the library's own, and lasts. NULL if no route was taken. */
    const char *route;
    int unconfirmed; /* non-zero if the final check could not exclude that a selection lacks one */
    int reserved_three;
} csym_report;

enum {                  /* csym_problem.precision, with the types of its complex and real arrays */
       CSYM_DOUBLE = 0, /* double _Complex and double */
       CSYM_SINGLE = 1, /* float _Complex and float */
       CSYM_QUAD = 2,   /* csym_complex_quad and csym_quad */
       CSYM_MPC = 3     /* mpc_t and mpfr_t, as in csym_mpc.h */
};

enum { /* csym_problem.select */
       CSYM_ALL = 0,
       CSYM_NEAREST = 1, /* to `point` */
       CSYM_LARGEST = 2, /* in modulus */
       CSYM_WITHIN = 3,  /* `radius` of `point` */
       CSYM_SMALLEST_REAL = 4,
       CSYM_LARGEST_REAL = 5,
       CSYM_SMALLEST_IMAG = 6,
       CSYM_LARGEST_IMAG = 7
};

enum { /* csym_problem.kind */
       CSYM_EIGENPAIRS = 0,
       /* (C0 + w C1 + ...) x = 0, in place of a and b. It has n times `degree` pairs, whose vectors
        * have n rows and x^T P'(w) x = 1. Eigenvalues that are not finite come last, as infinity.
        */
       CSYM_POLYNOMIAL = 1,
       /* A = X diag(w) X^T with a unitary X, and w real, descending and not negative. */
       CSYM_TAKAGI = 2
};

/* One matrix, described as csym_problem describes A. */
typedef struct csym_matrix {
    const void *entries;
    int ld, diagonals;
    const int *starts, *rows;
} csym_matrix;

/* Y = M X, for `count` columns of n complex numbers each, without gaps. It is called on the calling
 * thread. Non-zero cancels. */
typedef int (*csym_product)(void *data, int count, const void *x, void *y);

/* Points w, and any of x, condition and error, at room for `count` pairs. The structure is a copy
 * of the caller's. Non-zero gives CSYM_NO_MEMORY. */
struct csym_problem;
typedef int (*csym_make_room)(void *data, struct csym_problem *problem);

/* A x = w B x, and where the results go. Zero is the default of every member but size, and later
 * releases only append members. */
typedef struct csym_problem {
    size_t size;
    int precision;
    int n;
    int upper;     /* non-zero to read the upper triangles, and not the lower ones */
    int overwrite; /* non-zero if a dense A may serve as work space */

    const void *a;
    int lda;
    int a_diagonals; /* 0 for a dense array; kd + 1 for the band storage of LAPACK's zhbev */
    const void *b;   /* NULL for the identity */
    int ldb;
    int b_diagonals;

    int select;
    int count;         /* of the pairs to select, from 0 to n */
    const void *point; /* one complex number; NULL for 0 */
    const void *start; /* n by `starts`: guesses at the selected vectors, which may be x; or NULL */
    int ldstart;
    int starts;

    /* Results, for n or `count` pairs. All but w may be NULL. */
    void *w;
    void *x; /* gets X^T B X = I; it may be a dense A's own array */
    int ldx;
    int reserved;
    void *condition; /* sum |x_i| |(B x)_i| / |x^T B x|, the least |x| |B x| / |x^T B x| in any
                        units */
    void *error;

    /* Non-zero to accept a singular B. Eigenvalues that are not finite then come last, as infinity,
     * with 0 for the condition and error. CSYM_NEAREST needs it only if some would be selected. */
    int singular_b;
    int reserved_too;

    /* Compressed columns, in place of lda and a_diagonals. Column j has the entries a[k], in the
     * rows a_rows[k], for k from a_starts[j] up to a_starts[j + 1]. All three count from
     * a_starts[0], which is 0 or 1. Rows may come in any order. Repeated entries add up, and those
     * of the other triangle are ignored. */
    const int *a_starts, *a_rows;
    const int *b_starts, *b_rows;

    /* For CSYM_WITHIN. `count` is the room in the results, unless make_room is given. That is
     * called once, when the number is known; x must then be other than NULL beforehand if vectors
     * are wanted. */
    double radius;
    csym_make_room make_room;

    /* Products, in place of a and b, in double precision. `inverse` solves with A - point B, or for
     * CSYM_LARGEST with B, if there is one. */
    csym_product a_product, b_product, inverse;
    void *data; /* for those, and for make_room */

    int kind;
    int degree;                      /* of a polynomial, from 1 on */
    const csym_matrix *coefficients; /* degree + 1 of them, from the constant one on */
} csym_problem;

// clang-format off
#define CSYM_OPTIONS_INIT {sizeof(csym_options), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}
#define CSYM_REPORT_INIT \
    {sizeof(csym_report), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, \
     0, 0, 0, 0, 0, 0, 0, 0, 0}
#define CSYM_PROBLEM_INIT \
    {sizeof(csym_problem), 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, \
     0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0}
// clang-format on

CSYM_API int csym_csyev(char jobz, char uplo, int n, float _Complex *a, int lda, float _Complex *w);
CSYM_API int csym_zsyev(char jobz, char uplo, int n, double _Complex *a, int lda,
                        double _Complex *w);

/* A x = w B x, with X^T B X = I in a. b may be overwritten. */
CSYM_API int csym_zsygv(char jobz, char uplo, int n, double _Complex *a, int lda,
                        double _Complex *b, int ldb, double _Complex *w);

/* A band matrix with kd diagonals on each side, stored as for zhbev. The vectors go to z. */
CSYM_API int csym_zsbev(char jobz, char uplo, int n, int kd, double _Complex *ab, int ldab,
                        double _Complex *w, double _Complex *z, int ldz);

/* The general driver, for every storage, B, selection and precision. The last two arguments may be
 * NULL. After status -1, csym_problem_fault says in words what is wrong; it is NULL otherwise. */
CSYM_API int csym_solve(const csym_problem *problem, const csym_options *options,
                        csym_report *report);
CSYM_API const char *csym_problem_fault(const csym_problem *problem);

/* For a problem that csym_solve has just given its w and x, with `count` the number found in a
 * disk: Y with Y^T B X = I, laid out like x. It differs from X where eigenvalues are
 * ill-conditioned. CSYM_BREAKDOWN if the vectors depend on each other, as those of a defective
 * matrix do. */
CSYM_API int csym_dual_vectors(const csym_problem *solved, void *dual, int lddual);

/* Expert drivers. Each of the last four arguments may be NULL. condition[j] is |x|^2 / |x^T x|,
 * at most 1/eps, and error[j] estimates the absolute error of w[j] from above. */
CSYM_API int csym_csyevx(char jobz, char uplo, int n, float _Complex *a, int lda, float _Complex *w,
                         float *condition, float *error, const csym_options *options,
                         csym_report *report);
CSYM_API int csym_zsyevx(char jobz, char uplo, int n, double _Complex *a, int lda,
                         double _Complex *w, double *condition, double *error,
                         const csym_options *options, csym_report *report);

/* IEEE binary128. */
#if LDBL_MANT_DIG == 113
#define CSYM_HAS_QUAD 1
typedef long double csym_quad;
typedef long double _Complex csym_complex_quad;
#elif defined(__SIZEOF_FLOAT128__)
#define CSYM_HAS_QUAD 1
__extension__ typedef __float128 csym_quad;
__extension__ typedef _Complex float __attribute__((mode(TC))) csym_complex_quad;
#endif

#ifdef CSYM_HAS_QUAD
CSYM_API int csym_qsyev(char jobz, char uplo, int n, csym_complex_quad *a, int lda,
                        csym_complex_quad *w);
CSYM_API int csym_qsyevx(char jobz, char uplo, int n, csym_complex_quad *a, int lda,
                         csym_complex_quad *w, csym_quad *condition, csym_quad *error,
                         const csym_options *options, csym_report *report);
#endif

/* Returns NULL when there is no memory. A workspace grows to the largest call it has served. */
CSYM_API csym_workspace *csym_workspace_create(void);
CSYM_API void csym_workspace_destroy(csym_workspace *workspace);

CSYM_API const char *csym_status_message(int status);
CSYM_API const char *csym_version(void);

/* "commit", "compiler", "flags" or "blas" of this library's build, or its "sparse" solver if it has
 * one; NULL for any other key. */
CSYM_API const char *csym_build_info(const char *key);

#ifdef __cplusplus
}
#endif

#endif
