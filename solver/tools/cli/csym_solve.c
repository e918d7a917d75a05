#include "cli/command_line.h"
#include "cli/progress.h"
#include "cli/results.h"
#include "files/output.h"
#include "files/read.h"
#include "models/oscillator.h"
#include "numbers/memory.h"
#include "numbers/notation.h"
#include "numbers/request.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MAX_GRID_POINTS = 100000 };

typedef struct {
    const char *file, *potential, *preset, *coupling, *theta, *basis, *symmetrize;
    const char *method, *precision, *digits, *tolerance, *iterations, *kernels, *seed;
    const char *count, *near, *largest, *overlap, *variable, *overlap_variable, *vectors_format,
        *vectors, *wave_functions, *grid, *report, *singular_b, *within, *triangle;
    const char *which, *polynomial, *takagi, *dual;
    operands_t files;
} arguments_t;

static bool check_rules(const arguments_t *a, message_t *why)
{
    if (a->file && (a->basis || a->theta || a->wave_functions))
        return FAIL(why, "--basis, --theta and --wavefunctions need --potential or --preset");
    const struct {
        bool broken;
        const char *rule;
    } rules[] = {
        {!a->file && !a->basis, "--potential and --preset need --basis"},
        {a->triangle && !a->file && !a->overlap, "--triangle needs a file"},
        {a->variable && !a->file, "--variable needs a file"},
        {a->overlap_variable && !a->overlap, "--overlap-variable needs --overlap"},
        {a->singular_b && !a->overlap, "--singular-b needs --overlap"},
        {a->polynomial && a->takagi, "give --polynomial or --takagi, not both"},
        {(a->polynomial || a->takagi) && (a->overlap || a->dual || a->wave_functions),
         "--polynomial and --takagi take no --overlap, --dual or --wavefunctions"},
        {a->takagi && (a->count || a->within),
         "--takagi finds all values, so no --count or --within"},
        {a->vectors_format && !a->vectors && !a->dual, "--vectors-format needs --vectors"},
        {a->coupling && !a->preset, "--coupling needs --preset"},
        {a->precision && a->digits, "give --precision or --digits, not both"},
        {a->overlap && a->file && !strcmp(a->overlap, "-") && !strcmp(a->file, "-"),
         "only one matrix can come from standard input"},
        {a->overlap && a->wave_functions,
         "--wavefunctions needs an orthonormal basis, so no --overlap"},
        {a->wave_functions && !a->count && !a->within, "--wavefunctions needs --count or --within"},
        {a->grid && !a->wave_functions, "--grid needs --wavefunctions"}};
    for (size_t k = 0; k < COUNT_OF(rules); k++)
        if (rules[k].broken)
            return FAIL(why, "%s", rules[k].rule);
    return true;
}

static bool check_outputs(const arguments_t *a, message_t *why)
{
    const char *outputs[] = {a->vectors, a->wave_functions, a->dual};
    for (size_t k = 0; k < COUNT_OF(outputs); k++) {
        for (int f = 0; outputs[k] && f < a->files.count + !!a->overlap; f++)
            if (is_same_file(outputs[k], f < a->files.count ? a->files.words[f] : a->overlap))
                return FAIL(why, "%s: refusing to overwrite the input", outputs[k]);
        if (outputs[k] && a->dual && k < 2 && is_same_file(outputs[k], a->dual))
            return FAIL(why, "--dual needs a file of its own");
        if (outputs[k] && !strcmp(outputs[k], "-"))
            return FAIL(why,
                        "standard output carries the eigenvalues; name a file in place of '-'");
    }
    if (a->vectors && a->wave_functions && is_same_file(a->vectors, a->wave_functions))
        return FAIL(why, "--vectors and --wavefunctions name the same file");
    return true;
}

static bool read_arguments(arguments_t *a, int argc, char **argv, message_t *why)
{
    const option_t options[] = {
        {"potential", "C0,C1,...", "V(x) = sum of Ck x^k, in the oscillator basis", &a->potential},
        {"preset", "NAME", "the paper's h3, H3 or H4", &a->preset},
        {"coupling", "G", "the preset's coupling (default 1)", &a->coupling},
        {"basis", "N", "the number of oscillator states", &a->basis},
        {"theta", "T", "the complex scaling angle, as 0.2 or pi/10", &a->theta},
        {"overlap", "FILE", "the matrix B of A x = lambda B x", &a->overlap},
        {"polynomial", NULL, "the files are A0, A1, ... of (A0 + w A1 + ...) x = 0",
         &a->polynomial},
        {"takagi", NULL, "factor A = U S U^T: prints S, and --vectors writes U", &a->takagi},
        {"singular-b", NULL, "accept a singular B; infinite eigenvalues come last", &a->singular_b},
        {"variable", "NAME", "the matrix to take from a .mat, .npz or Octave file", &a->variable},
        {"overlap-variable", "NAME", "the same for B", &a->overlap_variable},
        {"symmetrize", NULL, "solve (A + A^T) / 2", &a->symmetrize},
        {"triangle", "T", "read only the lower or the upper triangle of each file", &a->triangle},
        {"method", "M", "accurate (default), fast, textbook, textbook-qr, plain-ql, plain-qr",
         &a->method},
        {"precision", "P", "single, double (default) or quad", &a->precision},
        {"digits", "D", "work with D decimal digits", &a->digits},
        {"count", "K", "find the K eigenvalues nearest to --near", &a->count},
        {"near", "Z", "a complex number, as 1.5-0.2i (default 0)", &a->near},
        {"largest", NULL, "or the K of largest modulus", &a->largest},
        {"which", "END", "or of smallest or largest real or imaginary part: SR, LR, SI, LI",
         &a->which},
        {"within", "R", "or all within the distance R of --near", &a->within},
        {"vectors", "OUT", "write the eigenvectors", &a->vectors},
        {"dual", "OUT", "write the vectors Y with Y^T B X = I, for sums over modes", &a->dual},
        {"vectors-format", "F", "mtx (default), for Matrix Market, or npy", &a->vectors_format},
        {"wavefunctions", "OUT.csv", "write the kept states of an oscillator", &a->wave_functions},
        {"grid", "A:B:POINTS", "where to evaluate them (default -5:5:201)", &a->grid},
        {"report", NULL, "say what the solver did, on standard error", &a->report},
        {"tolerance", "T", "QL's convergence test, in units of eps (default 1)", &a->tolerance},
        {"max-iterations", "N", "QL sweeps per eigenvalue", &a->iterations},
        {"kernels", "K", "auto (default), baseline, avx2 or avx512", &a->kernels},
        {"seed", "S", "of restarts and starting vectors", &a->seed},
        {0}};
    const command_t command = {
        "Usage: csym-solve FILE|- [options]\n"
        "       csym-solve --potential C0,C1,... --basis N [--theta T] [options]\n"
        "       csym-solve --polynomial FILE FILE... [options]\n"
        "Prints the eigenvalues of a complex symmetric matrix as CSV.\n" FILE_FORMATS,
        "  csym-solve matrix.mtx --vectors vectors.mtx\n"
        "  csym-solve h.mtx --overlap s.mtx --count 3 --near 1.6-0.1i\n"
        "  csym-solve --potential 0,0,0.5,1i --basis 200 --count 2 --precision quad\n"
        "  csym-solve --preset h3 --basis 200 --count 3 --wavefunctions states.csv\n",
        (const option_t *const[]){options, NULL}};
    operands_t files = parse_command_line(&command, argc, argv);
    a->file = files.count ? files.words[0] : NULL;
    a->files = files;
    if (a->polynomial && (files.count < 2 || files.count > MAX_POLYNOMIAL_DEGREE + 1))
        return FAIL(why, "--polynomial takes from 2 to %d files", MAX_POLYNOMIAL_DEGREE + 1);
    if ((a->polynomial ? 1 : files.count) + !!a->potential + !!a->preset != 1)
        return FAIL(why, "give one matrix: a file, --potential or --preset (see --help)");
    return check_rules(a, why) && check_outputs(a, why);
}

static bool read_settings(const arguments_t *a, precision_t *precision, csym_options *options,
                          message_t *why)
{
    long digits = 0, iterations = 0;
    const char *name = a->digits ? a->digits : a->precision ? a->precision : "double";
    bool parsed =
        (!a->digits || parse_whole("digits", a->digits, MIN_DIGITS, MAX_DIGITS, &digits, why)) &&
        parse_precision(name, precision, why) &&
        (!a->method || parse_method(a->method, &options->method, why)) &&
        (!a->kernels || choose_kernels(a->kernels, &options->kernels, why)) &&
        (!a->seed || parse_seed(a->seed, &options->seed, why)) &&
        (!a->tolerance || parse_positive("tolerance", a->tolerance, &options->tolerance, why)) &&
        (!a->iterations ||
         parse_whole("max-iterations", a->iterations, 1, 1000000, &iterations, why));
    options->max_iterations = (int)iterations;
    options->progress = show_solver_progress;
    return parsed;
}

static bool read_grid(const char *text, long bits, results_t *results, message_t *why)
{
    char copy[256], *rest = copy;
    snprintf(copy, sizeof copy, "%s", text);
    const char *from = strsep(&rest, ":"), *to = strsep(&rest, ":");
    if (!matrix_create(&results->grid, multi_precision(bits), 1, 1, why))
        return false;
    mpc_ptr ends = matrix_entry(&results->grid, 0, 0);
    if (!rest || !parse_real(from, ends->re, NULL) || !parse_real(to, ends->im, NULL) ||
        !is_finite_number(ends) || mpfr_cmpabs_ui(ends->re, 1000) > 0 ||
        mpfr_cmpabs_ui(ends->im, 1000) > 0)
        return FAIL(why, "--grid takes FROM:TO:POINTS within -1000 to 1000, as -5:5:201, not '%s'",
                    text);
    return parse_whole("grid", rest, 2, MAX_GRID_POINTS, &results->points, why);
}

static bool choose_vectors_format(const arguments_t *a, precision_t precision, results_t *results,
                                  message_t *why)
{
    static const char *const formats[] = {"mtx", "npy"};
    int format = 0;
    if (a->vectors_format &&
        !parse_name("format", formats, COUNT_OF(formats), a->vectors_format, &format, why))
        return false;
    results->as_numpy = format;
    const char *ending = a->vectors ? strrchr(a->vectors, '.') : NULL;
    if (!results->as_numpy && ending && strcasecmp(ending, ".npy") == 0)
        warn_user(&(message_t){
            "the vectors' file ends in .npy, but gets Matrix Market; give --vectors-format npy"});
    if (results->as_numpy && precision.kind > DOUBLE)
        warn_user(&(message_t){".npy has no wider type, so the vectors are rounded to double "
                               "precision; Matrix Market keeps every digit"});
    return true;
}

static bool read_input(const char *path, read_options_t options, matrix_t *matrix, message_t *why)
{
    if (!read_matrix_file(path, options, matrix, why))
        return false;
    if (*why->text)
        warn_user(why);
    return true;
}

static bool build_matrices(const arguments_t *a, read_options_t options, matrix_t *matrix,
                           matrix_t *overlap, message_t *why)
{
    long basis = 0;
    oscillator_t model = {.coefficients = a->potential, .theta = a->theta};
    bool built = a->file ? read_input(a->file, options, matrix, why)
                         : parse_whole("basis", a->basis, 1, MAX_BAND_ORDER, &basis, why) &&
                               (!a->preset ||
                                preset_oscillator(a->preset, a->coupling, a->theta, &model, why)) &&
                               oscillator_for_job(&model, basis, options.precision, options.job,
                                                  matrix, why);
    for (int k = 1; built && k < a->files.count; k++)
        built = read_input(a->files.words[k], options, &matrix[k], why) &&
                (matrix[k].rows == matrix->rows ||
                 FAIL(why, "%s: this coefficient has order %ld, and the first has order %ld",
                      a->files.words[k], matrix[k].rows, matrix->rows));
    if (!built || !a->overlap)
        return built;
    options.variable = a->overlap_variable;
    return read_input(a->overlap, options, overlap, why) &&
           (overlap->rows == matrix->rows ||
            FAIL(why, "%s: the overlap matrix has order %ld, and A has order %ld", a->overlap,
                 overlap->rows, matrix->rows));
}

static bool write_dual(const char *path, solution_t *solution, request_t request, results_t results,
                       message_t *why)
{
    solution_t dual = *solution;
    csym_problem problem = solution_problem(solution, request, true);
    if (!matrix_create(&dual.vectors, dual.values.precision, problem.n, problem.count, why))
        return false;
    int status = csym_dual_vectors(&problem, dual.vectors.data, problem.ldx);
    results.solution = &dual;
    bool written = status ? FAIL(why, "no dual vectors: %s",
                                 status == CSYM_BREAKDOWN ? "the matrix is defective"
                                                          : csym_status_message(status))
                          : write_whole_file(path, write_eigenvectors, &results, why);
    matrix_free(&dual.vectors);
    return written;
}

/* Files come first: a reader of standard output may stop reading, and so end the program. */
static bool write_results(const arguments_t *a, solution_t *solution, request_t request,
                          results_t results, message_t *why)
{
    results.solution = solution;
    for (long k = 0; a->wave_functions && k < solution->values.rows; k++)
        fix_phase(&solution->vectors, k);
    if (solution->status == CSYM_WARNING) {
        describe_warning(solution, a->overlap, why);
        if (a->vectors && !a->takagi)
            name_unit_vectors(solution, !a->polynomial && !a->dual, why);
        warn_user(why);
    }
    if (a->dual && !write_dual(a->dual, solution, request, results, why))
        return false;
    bool printed_vectors = a->vectors && is_standard_output(a->vectors);
    return (!printed_vectors || write_whole_file("-", write_eigenvalues, &results, why)) &&
           (!a->vectors || write_whole_file(a->vectors, write_eigenvectors, &results, why)) &&
           (!a->wave_functions ||
            write_whole_file(a->wave_functions, write_wave_functions, &results, why)) &&
           (printed_vectors || write_whole_file("-", write_eigenvalues, &results, why));
}

/* All values of a sparse matrix that cannot fit are refused as a dense one's are. */
static int refuse_memory(const csym_report *report, request_t request, message_t *why)
{
    bool all = request.wanted.select == CSYM_ALL;
    set_message(why,
                "the matrix is too large: %s about %.0f MiB of memory, and there are %.0f MiB%s",
                all ? "all its eigenvalues need" : "its factors and vectors need",
                (double)report->needed_bytes / 0x1p20, (double)report->available_bytes / 0x1p20,
                all ? "; --count finds a few" : "");
    return all ? EXIT_USAGE : EXIT_NO_RESULT;
}

static const char *advice_after(int status, request_t request, const csym_options *options)
{
    if (status == CSYM_SINGULAR_B)
        return request.singular_b
                   ? "; for a band this long, --count with --near finds the finite eigenvalues"
                   : " (build A and B with more digits, and pass --digits); if B is meant to be "
                     "singular, pass --singular-b";
    if (status == CSYM_INACCURATE && request.wanted.select != CSYM_ALL &&
        request.a->precision.kind > DOUBLE)
        return "; the search runs in double precision, which cannot tell the wanted eigenvalues "
               "apart";
    if (status != CSYM_BREAKDOWN && status != CSYM_NO_CONVERGENCE)
        return "";
    if (options->method != CSYM_ACCURATE)
        return "; try --method accurate";
    if (request.wanted.select == CSYM_WITHIN)
        return "; many eigenvalues may lie near the edge, so try another radius";
    return request.wanted.select == CSYM_ALL
               ? ""
               : "; try --near with a point that is closer to the wanted eigenvalues";
}

/* `matrix` has room for all of a polynomial's coefficients. */
static int solve(const arguments_t *a, precision_t precision, const csym_options *options,
                 matrix_t *matrix, results_t *results, message_t *why)
{
    LOCAL_MATRIX(overlap);
    LOCAL_SOLUTION(solution);
    request_t request = {.a = matrix,
                         .b = a->overlap ? &overlap : NULL,
                         .singular_b = a->singular_b,
                         .kind = a->polynomial ? CSYM_POLYNOMIAL
                                 : a->takagi   ? CSYM_TAKAGI
                                               : CSYM_EIGENPAIRS,
                         .degree = a->polynomial ? a->files.count - 1 : 0};
    bool vectors = a->vectors || a->wave_functions || a->dual;
    if (!parse_wanted((wanted_text_t){a->count, a->near, a->largest, a->within, a->which},
                      &request.wanted, why) ||
        !choose_vectors_format(a, precision, results, why) ||
        !read_grid(a->grid ? a->grid : "-5:5:201", precision.bits, results, why))
        return EXIT_USAGE;
    job_t job = {1, options->method, request.wanted.count, vectors, a->overlap, .keep_band = true};
    read_options_t reading = {precision, a->symmetrize, job, a->variable, BOTH_TRIANGLES};
    if (!parse_triangle(a->triangle, a->symmetrize, &reading.triangle, why) ||
        !build_matrices(a, reading, matrix, &overlap, why))
        return EXIT_USAGE;
    bool in_place = is_dense(matrix) && !request.degree; /* the vectors take the matrix's place */
    if ((a->vectors && !check_writable(a->vectors, why)) ||
        (a->wave_functions && !check_writable(a->wave_functions, why)) ||
        (a->dual && !check_writable(a->dual, why)) ||
        !solution_create_for(&solution, request, vectors && !in_place, why))
        return EXIT_NO_RESULT;
    if (in_place) {
        solution.vectors = *matrix;
        request.a = &solution.vectors;
        matrix->data = NULL;
    }

    if (request.a->rows > MAX_ORDER && request.wanted.select == CSYM_ALL)
        warn_user(&(message_t){"the time for all eigenvalues grows as n^2, and may be hours at "
                               "this order; --count finds a few in seconds"});

    if (matrix->starts && request.wanted.count && !csym_build_info("sparse"))
        warn_user(&(message_t){"this build has no MUMPS (libmumps-seq-dev), so a sparse matrix is "
                               "solved as a band or a dense one, which is slow"});

    csym_options own = *options;
    own.memory_limit = matrix->starts ? (size_t)memory_limit(0, false).bytes + 1 : 0;
    int status = solution_answer(&solution, csym_solve, request, vectors, &own);
    clear_progress();
    if (a->report)
        print_report(&solution.report);
    if (status == CSYM_NO_MEMORY && solution.report.needed_bytes)
        return refuse_memory(&solution.report, request, why);
    if (!has_results(status)) {
        set_message(why, "no result: %s%s", csym_status_message(status),
                    advice_after(status, request, options));
        return EXIT_NO_RESULT;
    }
    return write_results(a, &solution, request, *results, why) ? EXIT_SUCCESS : EXIT_NO_RESULT;
}

int main(int argc, char **argv)
{
    arguments_t arguments = {0};
    csym_options options = CSYM_OPTIONS_INIT;
    results_t results = {0};
    precision_t precision;
    message_t why;
    start_program("csym-solve");
    if (!read_arguments(&arguments, argc, argv, &why) ||
        !read_settings(&arguments, &precision, &options, &why))
        return report_failure(EXIT_USAGE, &why);
    matrix_t matrices[MAX_POLYNOMIAL_DEGREE + 1] = {0};
    int status = solve(&arguments, precision, &options, matrices, &results, &why);
    for (size_t k = 0; k < COUNT_OF(matrices); k++)
        matrix_free(&matrices[k]);
    matrix_free(&results.grid);
    return status ? report_failure(status, &why) : EXIT_SUCCESS;
}
