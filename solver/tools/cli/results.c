#include "cli/results.h"
#include "models/oscillator.h"
#include "numbers/notation.h"

void write_eigenvalues(FILE *out, const void *results)
{
    const results_t *r = results;
    LOCAL_COMPLEX(z, r->solution->values.precision.bits);
    LOCAL_COMPLEX(bounds, mpc_get_prec(z) < DBL_MANT_DIG ? mpc_get_prec(z) : DBL_MANT_DIG);
    fputs("index,real,imag,condition,error_estimate\n", out);
    for (long k = 0; k < r->solution->values.rows; k++) {
        fprintf(out, "%ld,", k);
        matrix_get(&r->solution->values, k, 0, z);
        print_complex(out, z, ',');
        fputc(',', out);
        solution_condition(r->solution, k, bounds->re);
        solution_error(r->solution, k, bounds->im);
        print_complex(out, bounds, ',');
        fputc('\n', out);
    }
}

/* Version 1 of the format, whose header fills up to a multiple of 64 bytes. */
void write_numpy_header(FILE *out, bool single, long rows, long columns)
{
    enum { START = 10, HEADER = NUMPY_HEADER_BYTES - START };
    char header[HEADER];
    snprintf(header, sizeof header,
             "{'descr': '%cc%d', 'fortran_order': True, 'shape': (%ld, %ld), }",
             __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '<' : '>', single ? 8 : 16, rows, columns);
    fprintf(out, "\x93NUMPY%c%c%c%c%-*s\n", 1, 0, HEADER, 0, HEADER - 1, header);
}

static void write_numpy(FILE *out, const matrix_t *x, long columns)
{
    write_numpy_header(out, x->precision.kind == SINGLE, x->rows, columns);
    if (x->precision.kind <= DOUBLE) {
        fwrite(x->data, entry_bytes(x->precision), (size_t)(x->rows * columns), out);
        return;
    }
    LOCAL_COMPLEX(z, DBL_MANT_DIG);
    for (long k = 0; k < x->rows * columns && !ferror(out); k++) {
        matrix_get(x, k % x->rows, k / x->rows, z);
        fwrite((double[]){mpfr_get_d(z->re, MPFR_RNDN), mpfr_get_d(z->im, MPFR_RNDN)},
               sizeof(double), 2, out);
    }
}

void write_eigenvectors(FILE *out, const void *results)
{
    const results_t *r = results;
    const matrix_t *x = &r->solution->vectors;
    if (r->as_numpy) {
        write_numpy(out, x, r->solution->values.rows);
        return;
    }
    LOCAL_COMPLEX(z, x->precision.bits);
    fprintf(
        out,
        "%%%%MatrixMarket matrix array complex general\n%% csym eigenvectors, format 1\n%ld %ld\n",
        x->rows, r->solution->values.rows);
    for (long k = 0; k < r->solution->values.rows && !ferror(out); k++) {
        for (long i = 0; i < x->rows; i++) {
            matrix_get(x, i, k, z);
            print_complex(out, z, ' ');
            fputc('\n', out);
        }
    }
}

static void grid_point(const results_t *r, long k, mpfr_ptr x)
{
    mpc_srcptr ends = matrix_entry(&r->grid, 0, 0);
    LOCAL_COMPLEX(weighted, r->grid.precision.bits + 32);
    mpfr_mul_si(weighted->re, ends->re, r->points - 1 - k, MPFR_RNDN);
    mpfr_mul_si(weighted->im, ends->im, k, MPFR_RNDN);
    mpfr_add(weighted->re, weighted->re, weighted->im, MPFR_RNDN);
    mpfr_div_si(x, weighted->re, r->points - 1, MPFR_RNDN);
}

void write_wave_functions(FILE *out, const void *results)
{
    const results_t *r = results;
    long bits = r->solution->values.precision.bits;
    LOCAL_REAL(x, bits);
    LOCAL_COMPLEX(energy, bits);
    LOCAL_COMPLEX(psi, bits);
    fputs("index,energy_real,energy_imag,x,real,imag,format_version\n", out);
    for (long k = 0; k < r->solution->values.rows && !ferror(out); k++) {
        matrix_get(&r->solution->values, k, 0, energy);
        for (long point = 0; point < r->points; point++) {
            grid_point(r, point, x);
            wave_function(&r->solution->vectors, k, x, psi);
            fprintf(out, "%ld,", k);
            print_complex(out, energy, ',');
            fputc(',', out);
            print_real(out, x);
            fputc(',', out);
            print_complex(out, psi, ',');
            fputs(",1\n", out);
        }
    }
}

void describe_warning(const solution_t *solution, bool with_b, message_t *warning)
{
    const csym_report *report = &solution->report;
    long n = solution->values.rows;
    *warning->text = '\0';
    if (report->ill_conditioned)
        set_message(warning, "%d of %ld eigenvalues are defective or ill-conditioned",
                    report->ill_conditioned, n);
    if (report->inaccurate)
        set_message(warning, "%s%s%d of %ld eigenvalues may have few correct digits %s",
                    warning->text, *warning->text ? ", and " : "", report->inaccurate, n,
                    with_b ? "with this B" : "with this method");
    if (*warning->text && with_b)
        set_message(warning, "%s; more digits would help", warning->text);
    if (*warning->text)
        set_message(warning, "%s; see the error_estimate column", warning->text);
    if (report->not_orthogonal)
        set_message(warning, "%s%s%d eigenvectors have small residuals but are not orthogonal",
                    warning->text, *warning->text ? "; " : "", report->not_orthogonal);
    if (report->on_edge)
        set_message(
            warning,
            "%s%s%d eigenvalues lie within their error of the selection's edge, and may belong "
            "on its other side",
            warning->text, *warning->text ? "; " : "", report->on_edge);
    if (report->unconfirmed)
        set_message(warning, "%s%sit could not be confirmed that no wanted eigenvalue is missing",
                    warning->text, *warning->text ? "; " : "");
    if (report->indeterminate)
        set_message(warning, "%s%sA - z B is singular at every z, so this is its regular part",
                    warning->text, *warning->text ? "; " : "");
}

void name_unit_vectors(const solution_t *solution, bool advises_dual, message_t *warning)
{
    enum { MOST_LISTED = 6 };
    LOCAL_REAL(cube, DBL_MANT_DIG);
    int listed = 0;
    for (long k = 0; k < solution->values.rows && listed <= MOST_LISTED; k++) {
        solution_condition(solution, k, cube);
        mpfr_pow_ui(cube, cube, 3, MPFR_RNDN);
        if (mpfr_cmp_ui_2exp(cube, 1, solution->values.precision.bits - 1) <= 0)
            continue;
        if (listed++ == MOST_LISTED)
            set_message(warning, "%s, ...", warning->text);
        else
            set_message(warning, "%s%s %ld", warning->text,
                        listed > 1 ? "," : "; the vectors with index", k);
    }
    if (listed)
        set_message(warning, "%s have unit length%s", warning->text,
                    advises_dual ? ", so a sum over modes needs --dual" : "");
}

void print_report(const csym_report *r)
{
    fprintf(
        stderr,
        "path: %s\nroute: %s\nkernels: %s\nworking bits: %d\nQL sweeps: %d\nrestarts: "
        "%d\ncorrections: %d\n"
        "Krylov vectors: %d\nfactorizations: %d\ndeflated: %d\nset apart: %d\nnot orthogonal: %d\n"
        "growth: %.3g\nresidual: %.3g eps |A|\npeak memory: %zu bytes\n"
        "seconds: reduce %.3g, iterate %.3g, vectors %.3g, refine %.3g, fall back %.3g\n",
        path_name(r->path).text, r->route ? r->route : "none", kernels_name(r->kernels),
        r->working_bits, r->sweeps, r->restarts, r->corrections, r->krylov_vectors,
        r->factorizations, r->deflated, r->set_apart, r->not_orthogonal, r->growth, r->residual,
        r->peak_bytes, r->seconds_reduce, r->seconds_iterate, r->seconds_vectors, r->seconds_refine,
        r->seconds_fallback);
}
