/* A user's program, compiled against the headers of the first release. Prints what is wrong. */
#include <complex.h>
#include <csym/csym_mpc.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define DIMER 0.6 * I, 1, 1, -0.6 * I /* its eigenvalues are -0.8 and 0.8 */
#define CHECK(condition) (failures += (condition) ? 0 : printf("wrong: %s\n", #condition) > 0)

static int failures;

static int is_answer(double complex first, double complex second, double tolerance)
{
    return cabs(first + 0.8) < tolerance && cabs(second - 0.8) < tolerance;
}

static int cancel(void *calls, const char *stage, double fraction)
{
    return ++*(int *)calls && *stage && fraction >= 0;
}

static void simple_drivers(void)
{
    float complex c[] = {(float complex)DIMER}, cw[2];
    double complex z[] = {DIMER}, zw[2];
    csym_complex_quad q[] = {DIMER}, qw[2];
    CHECK(csym_csyev('N', 'L', 2, c, 2, cw) == 0 && is_answer(cw[0], cw[1], 1e-6));
    CHECK(csym_zsyev('V', 'U', 2, z, 2, zw) == 0 && is_answer(zw[0], zw[1], 1e-14));
    CHECK(cabs(z[0] * z[0] + z[1] * z[1] - 1) < 1e-14);
    CHECK(csym_qsyev('v', 'l', 2, q, 2, qw) == 0 && is_answer(qw[0], qw[1], 1e-14));
    CHECK(csym_zsyev('V', 'U', 2, z, 1, zw) == -5);

    const double complex entries[] = {DIMER};
    mpc_t m[6];
    for (int k = 0; k < 6; k++) {
        mpc_init2(m[k], 200);
        mpc_set_d_d(m[k], creal(entries[k % 4]), cimag(entries[k % 4]), MPC_RNDNN);
    }
    CHECK(csym_mpsyev('V', 'U', 2, m, 2, m + 4) == 0);
    CHECK(is_answer(mpfr_get_d(m[4]->re, MPFR_RNDN), mpfr_get_d(m[5]->re, MPFR_RNDN), 1e-14));
    for (int k = 0; k < 6; k++)
        mpc_clear(m[k]);
}

static void expert_driver(int method)
{
    struct {
        csym_report report;
        char after[64];
    } guarded = {CSYM_REPORT_INIT, "untouched"};
    csym_options options = CSYM_OPTIONS_INIT;
    double complex a[] = {DIMER}, again[] = {DIMER}, w[2];
    double condition[2], error[2];
    int calls = 0;
    options.method = method;
    options.kernels = CSYM_KERNELS_BASELINE;
    options.workspace = csym_workspace_create();
    CHECK(csym_zsyevx('V', 'U', 2, a, 2, w, condition, error, &options, &guarded.report) == 0);
    CHECK(is_answer(w[0], w[1], 1e-14) && fabs(condition[0] - 1.25) < 1e-9 && error[1] < 1e-12);
    CHECK(guarded.report.kernels == CSYM_KERNELS_BASELINE && guarded.report.working_bits == 53);
    CHECK(guarded.report.peak_bytes > 0 && guarded.report.seconds_fallback == 0);
    CHECK(guarded.report.size == sizeof(csym_report) && strcmp(guarded.after, "untouched") == 0);
    options.progress = cancel;
    options.progress_data = &calls;
    int status = csym_zsyevx('V', 'U', 2, again, 2, w, NULL, NULL, &options, NULL);
    CHECK(status == (calls ? CSYM_CANCELLED : CSYM_SUCCESS));
    CHECK(calls || method != CSYM_TEXTBOOK);
    csym_workspace_destroy(options.workspace);
}

int main(void)
{
    simple_drivers();
    for (int method = CSYM_ACCURATE; method <= CSYM_PLAIN_QR; method++)
        expert_driver(method);
    CHECK(strstr(csym_status_message(CSYM_NO_MEMORY), "memory"));
    CHECK(*csym_version() && csym_build_info("compiler") && !csym_build_info("no such key"));
    return failures > 0;
}
