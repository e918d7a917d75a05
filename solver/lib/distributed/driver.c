/* The exported functions: their arguments, the routes in turn, and the results. */
#include "distributed/shares.h"
#include "drivers/drive.h"
#include "linalg/input.h"
#include "methods/routes.h"

#include <csym/csym_mpi.h>
#include <string.h>

enum { JOBZ = 1, UPLO, ORDER, A, DESCA, W, Z, DESCZ, OPTIONS = 11, REPORT };

typedef struct {
    char jobz, uplo; /* in capitals */
    given_t given;
    cx *w, *z;
    const int *descz;
    double *condition, *error;
} call_t;

static bool is_on_grid(const int *desc)
{
    int rows = -1, columns, row = -1, column;
    if (desc)
        Cblacs_gridinfo(desc[DESC_CONTEXT], &rows, &columns, &row, &column);
    return rows > 0 && row >= 0;
}

/* Minus the position of a matrix's array or of its descriptor, which follows it; or 0. */
static int matrix_fault(index_t n, const void *entries, const int *desc, int context, int position)
{
    int height, width, row, column;
    Cblacs_gridinfo(context, &height, &width, &row, &column);
    if (!desc || desc[DESC_TYPE] != BLOCK_CYCLIC || desc[DESC_CONTEXT] != context ||
        desc[DESC_M] < n || desc[DESC_N] < n || desc[DESC_MB] < 1 || desc[DESC_NB] < 1 ||
        desc[DESC_RSRC] < 0 || desc[DESC_RSRC] >= height || desc[DESC_CSRC] < 0 ||
        desc[DESC_CSRC] >= width)
        return -position - 1;
    dealt_t rows, columns;
    deal_of(desc, &rows, &columns);
    if (!entries && dealt_length(rows, n) && dealt_length(columns, n))
        return -position;
    return desc[DESC_LLD] < max_index(1, dealt_length(rows, desc[DESC_M])) ? -position - 1 : 0;
}

static int own_fault(const call_t *c, int context)
{
    index_t n = c->given.n;
    CSY_TRY(c->jobz != 'N' && c->jobz != 'V'   ? -JOBZ
            : c->uplo != 'U' && c->uplo != 'L' ? -UPLO
            : n < 0                            ? -ORDER
                                               : 0);
    CSY_TRY(matrix_fault(n, c->given.entries, c->given.desc, context, A));
    CSY_TRY(n > 0 && !c->w ? -W : 0);
    return c->jobz == 'V' ? matrix_fault(n, c->z, c->descz, context, Z) : 0;
}

/* The first argument that is not the same on all processes. */
static int shared_fault(const team_t *team, const call_t *c)
{
    enum { GLOBAL = DESC_LLD - DESC_M, COUNT = 3 + 2 * GLOBAL };
    int values[2][COUNT] = {{c->jobz, c->uplo, (int)c->given.n}};
    memcpy(&values[0][3], &c->given.desc[DESC_M], GLOBAL * sizeof(int));
    if (c->jobz == 'V')
        memcpy(&values[0][3 + GLOBAL], &c->descz[DESC_M], GLOBAL * sizeof(int));
    for (int k = 0; k < COUNT; k++)
        values[1][k] = -values[0][k];
    MPI_Allreduce(MPI_IN_PLACE, values, 2 * COUNT, MPI_INT, MPI_MAX, team->comm);
    for (int k = 0; k < COUNT; k++)
        if (values[0][k] != -values[1][k])
            return k < 3 ? -1 - k : k < 3 + GLOBAL ? -DESCA : -DESCZ;
    return CSYM_SUCCESS;
}

/* The last route's result is kept even if it fails the check. */
static int take_routes(shares_t *shares)
{
    static const struct {
        const char *name;
        int (*run)(shares_t *shares, int variant), variant;
    } routes[] = {{"reduction", csy_shares_by_reduction, 0},
                  {"revealing QR", csy_shares_by_unitary_qr, REVEALING_FORM},
                  {"unitary QR", csy_shares_by_unitary_qr, PLAIN_FORM},
                  {"mended QR", csy_shares_by_unitary_qr, MENDED_FORM}};
    csy_context *ctx = shares->team->ctx;
    int status = CSY_GAVE_UP;
    for (size_t k = 0; k < sizeof routes / sizeof *routes && status && status != CSYM_NO_MEMORY;
         k++) {
        ctx->report.path = ctx->report.inaccurate = ctx->report.not_orthogonal = 0;
        status = routes[k].run(shares, routes[k].variant);
        ctx->report.route = routes[k].name;
        status = status ? status : csy_check_shares(shares);
    }
    return status == CSY_FAILED_CHECK ? CSYM_SUCCESS
           : status == CSY_GAVE_UP    ? CSYM_INACCURATE
                                      : status;
}

static int deliver_vectors(const call_t *c, shares_t *shares)
{
    const team_t *team = shares->team;
    for (index_t j = 0; j < shares->n; j++)
        shares->whole.state[j] = (pair_state_t){.marks = STALE, .group = j};
    CSY_TRY(csy_follow_labels(&shares->whole));
    for (index_t k = 0; k < shares->own.count; k++) {
        bool unit_length = shares->own.condition[k] > mag_condition_limit(DBL_MANT_DIG);
        if (unit_length)
            csy_double_normalize(team->ctx, shares->n, column_of(shares->x.own, k), 0);
        csy_double_fix_phase(team->ctx, unit_length, shares->n, column_of(shares->x.own, k));
    }
    shared_t dealt = csy_dealt_in(team, shares->n, shares->n, shares->s.spare);
    CSY_TRY(csy_take_part(team, &shares->x, 0, &dealt));
    csy_copy_between(team, shares->n, dealt.own.data, dealt.desc, c->z, c->descz);
    return CSYM_SUCCESS;
}

static bool is_addressable(index_t n, const int *desc)
{
    dealt_t rows, columns;
    deal_of(desc, &rows, &columns);
    return fits_scalapack(desc[DESC_LLD], dealt_length(columns, n));
}

static int solve(const team_t *team, call_t *c)
{
    csy_context *ctx = team->ctx;
    shares_t shares;
    index_t n = c->given.n;
    bool fits = fits_scalapack(padded_length(n), dealt_length(deal_to(team, 0), n)) &&
                (c->jobz == 'N' || is_addressable(n, c->descz)) && is_addressable(n, c->given.desc);
    TOGETHER(team, fits ? CSYM_SUCCESS : CSYM_TOO_FEW_PROCESSES);
    CSY_TRY(csy_scan_given(team, &c->given));
    CSY_TRY(csy_start_shares(team, &c->given, c->jobz == 'N', &shares));
    CSY_TRY(take_routes(&shares));
    TOGETHER(team, csy_double_sort_pairs(ctx, &shares.all));
    CSY_TRY(c->jobz == 'V' ? deliver_vectors(c, &shares) : CSYM_SUCCESS);
    pairs_t values = values_of(&shares);
    int status = csy_double_deliver(ctx, &(units_t){.a = c->given.exponent}, &values, c->condition,
                                    c->error);
    memcpy(c->w, values.w, (size_t)shares.n * sizeof(cx));
    ctx->report.found = (int)shares.n;
    return csy_agree(team, status);
}

/* Every process repeats the small steps, so all must round them alike. */
static int solve_as_team(team_t *team, call_t *c)
{
    csy_context *ctx = team->ctx;
    ctx->report.kernels = (int)-largest_of(team, -ctx->kernels->variant);
    ctx->kernels = csy_select_kernels(ctx->report.kernels);
    ctx->options.progress = NULL;
    team->context = new_grid(team->comm, 1, team->size);
    int status = solve(team, c);
    Cblacs_gridexit(team->context);
    return status;
}

int csym_pzsyevx(char jobz, char uplo, int n, double _Complex *a, const int *desca,
                 double _Complex *w, double _Complex *z, const int *descz, double *condition,
                 double *error, const csym_options *options, csym_report *report)
{
    call_t c = {(char)(jobz & ~' '),
                (char)(uplo & ~' '),
                {n, a, desca, (uplo & ~' ') == 'U', 0},
                w,
                z,
                descz,
                condition,
                error};
    const int *known = is_on_grid(desca)                    ? desca
                       : c.jobz == 'V' && is_on_grid(descz) ? descz
                                                            : NULL;
    if (!known)
        return -DESCA;
    int handle = 0;
    Cblacs_get(known[DESC_CONTEXT], BLACS_OWN_HANDLE, &handle);
    csy_context ctx;
    team_t team = {&ctx, .comm = Cblacs2sys_handle(handle)};
    Cfree_blacs_system_handle(handle);
    MPI_Comm_rank(team.comm, &team.rank);
    MPI_Comm_size(team.comm, &team.size);

    int begun = csy_context_begin(&ctx, n, DBL_MANT_DIG, options, report);
    if (begun)
        csy_context_begin(&ctx, n, DBL_MANT_DIG, NULL, NULL);
    int status = own_fault(&c, known[DESC_CONTEXT]);
    status = status                                                              ? status
             : begun == WRONG_REPORT                                             ? -REPORT
             : begun || ctx.options.method != CSYM_ACCURATE || ctx.options.route ? -OPTIONS
                                                                                 : 0;
    status = csy_agree(&team, status);
    status = status ? status : shared_fault(&team, &c);
    status = status || n == 0 ? status : solve_as_team(&team, &c);
    csy_context_end(&ctx, begun ? NULL : report);
    return status;
}

int csym_pzsyev(char jobz, char uplo, int n, double _Complex *a, const int *desca,
                double _Complex *w, double _Complex *z, const int *descz)
{
    return csym_pzsyevx(jobz, uplo, n, a, desca, w, z, descz, NULL, NULL, NULL, NULL);
}
