/* MAT-files, through libmatio. A damaged file can crash that library or HDF5, or hold them for
 * ever. So they run in a child process, which sends the entries through a pipe. */
#include "files/matlab_objects.h"
#include "files/packed_part.h"
#include "files/variables.h"

#if CSYM_HAS_MATIO

#include <errno.h>
#include <fcntl.h>
#include <float.h>
#include <matio.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LEAST_SECONDS = 8, BYTES_A_SECOND = 20000 };

/* The child's first words. */
typedef struct {
    message_t error; /* empty if entries follow */
    message_t remark;
    long long order, count;
    long bits;
    bool sparse;
} summary_t;

typedef struct {
    long long row, column;
    long double re, im;
} entry_t;

/* ---- In the child ---- */

static bool complained;

/* Later releases of libmatio have made this text constant. */
typedef __typeof__(_Generic(&Mat_LogInitFunc, int (*)(const char *, void (*)(int, char *))
                            : (char *)0, default
                            : (const char *)0)) complaint_t;

static void note_complaint(int level,
                           complaint_t message) // NOLINT(readability-non-const-parameter)
{
    (void)message;
    complained |= level <= MATIO_LOG_LEVEL_CRITICAL;
}

static long double number_at(enum matio_types type, const void *data, size_t k)
{
    switch (type) {
    case MAT_T_DOUBLE:
        return ((const double *)data)[k];
    case MAT_T_SINGLE:
        return ((const float *)data)[k];
    case MAT_T_INT8:
        return ((const int8_t *)data)[k];
    case MAT_T_UINT8:
        return ((const uint8_t *)data)[k];
    case MAT_T_INT16:
        return ((const int16_t *)data)[k];
    case MAT_T_UINT16:
        return ((const uint16_t *)data)[k];
    case MAT_T_INT32:
        return ((const int32_t *)data)[k];
    case MAT_T_UINT32:
        return ((const uint32_t *)data)[k];
    case MAT_T_INT64:
        return ((const int64_t *)data)[k];
    case MAT_T_UINT64:
        return ((const uint64_t *)data)[k];
    default:
        return __builtin_nanl("");
    }
}

static long long rows_of(const matvar_t *info)
{
    if (info->class_type >= MAT_C_SPARSE && info->class_type <= MAT_C_UINT64 && info->dims)
        return info->rank == 2 ? (long long)info->dims[0] : MAY_HOLD_MATRIX;
    return info->class_type == MAT_C_CHAR ? NO_MATRIX : MAY_HOLD_MATRIX;
}

static mat_t *open_matrices(const char *path, choice_t *choice)
{
    char *view = view_without_objects(path, choice);
    mat_t *file = Mat_Open(view ? view : path, MAT_ACC_RDONLY);
    if (view)
        unlink(view);
    free(view);
    return file;
}

/* `imaginary` gets data only where libmatio's own cannot be trusted. */
static bool load_variable(reader_t *reader, const char *path, off_t size, matvar_t **v,
                          packed_part_t *imaginary)
{
    choice_t choice = {.reader = reader};
    size_t rows = 0, columns = 0;
    long seen = 0, position = 0;
    bool sparse = false;
    mat_t *file = is_whole_mat_file(path, size) ? open_matrices(path, &choice) : NULL;
    for (matvar_t *info = NULL; file && !complained && (info = Mat_VarReadNextInfo(file));
         Mat_VarFree(info), seen++) {
        bool is_matrix = rows_of(info) >= 0;
        if (info->name && *info->name &&
            offer_variable(&choice, info->name, rows_of(info),
                           is_matrix ? (long long)info->dims[1] : 0) &&
            is_matrix) {
            position = seen;
            rows = info->dims[0];
            columns = info->dims[1];
            sparse = info->class_type == MAT_C_SPARSE;
        }
    }
    if (file && !complained) {
        /* The limits apply before anything is unpacked. */
        if (!settle_choice(&choice) || !(sparse ? reader_start_sparse : reader_start)(
                                           reader, (long long)rows, (long long)columns))
            return false;
        matrix_free(reader->a);
        *v = Mat_VarRead(file, choice.chosen);
    }
    bool read = *v && !complained && (*v)->data && (*v)->dims[0] == rows;
    bool narrowed = read && sparse && (*v)->isComplex && (*v)->data_type != MAT_T_DOUBLE &&
                    Mat_GetVersion(file) == MAT_FT_MAT5;
    return (read && (!narrowed || read_imaginary_part(path, position, imaginary))) ||
           FAIL(reader->why, "the MAT-file is cut off or damaged");
}

static void send_variable(const matvar_t *v, packed_part_t imaginary, const message_t *remark,
                          FILE *out)
{
    const mat_sparse_t *sparse = v->class_type == MAT_C_SPARSE ? v->data : NULL;
    const void *data = sparse ? sparse->data : v->data;
    const mat_complex_split_t parts = v->isComplex ? *(const mat_complex_split_t *)data
                                                   : (mat_complex_split_t){(void *)data, NULL};
    size_t n = v->dims[0];
    summary_t summary = {.remark = *remark,
                         .order = (long long)n,
                         .count = (long long)(n * n),
                         .sparse = sparse,
                         .bits = v->class_type == MAT_C_SINGLE ? FLT_MANT_DIG : DBL_MANT_DIG};
    if (sparse &&
        (sparse->njc != n + 1 || sparse->jc[n] > sparse->ndata || sparse->jc[n] > sparse->nir))
        return;
    summary.count = sparse ? sparse->jc[n] : summary.count;
    if (!imaginary.data)
        imaginary = (packed_part_t){v->data_type, SIZE_MAX, parts.Im};
    if ((size_t)summary.count * Mat_SizeOf(imaginary.type) > imaginary.bytes)
        return;
    fwrite(&summary, sizeof summary, 1, out);
    entry_t entry = {0};
    for (size_t k = 0; k < (size_t)summary.count; k++) {
        while (k >= (sparse ? sparse->jc[entry.column + 1] : (size_t)(entry.column + 1) * n))
            entry.column++;
        entry.row = (long long)(sparse ? sparse->ir[k] : k % n);
        entry.re = number_at(v->data_type, parts.Re, k);
        entry.im = imaginary.data ? number_at(imaginary.type, imaginary.data, k) : 0;
        fwrite(&entry, sizeof entry, 1, out);
    }
}

static void run_child(reader_t *reader, const char *path, int descriptor)
{
    struct stat status = {0};
    stat(path, &status);
    rlim_t seconds = LEAST_SECONDS + (rlim_t)status.st_size / BYTES_A_SECOND;
    setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    Mat_LogInitFunc("csym", note_complaint);
    FILE *out = fdopen(descriptor, "wb");
    matvar_t *v = NULL;
    packed_part_t imaginary = {0};
    if (out && load_variable(reader, path, status.st_size, &v, &imaginary))
        send_variable(v, imaginary, &reader->remark, out);
    else if (out)
        fwrite(&(summary_t){.error = *reader->why}, sizeof(summary_t), 1, out);
    _exit(out && fclose(out));
}

/* ---- In the parent ---- */

static bool receive_variable(reader_t *reader, FILE *in)
{
    summary_t summary;
    entry_t entry;
    set_message(reader->why, "the MAT-file is damaged, and libmatio could not read it");
    if (!fread(&summary, sizeof summary, 1, in))
        return false;
    if (*summary.error.text)
        return FAIL(reader->why, "%.1000s", summary.error.text);
    reader->remark = summary.remark;
    reader->has_variables = true;
    reader->stored_bits = summary.bits;
    bool done =
        (summary.sparse ? reader_start_sparse : reader_start)(reader, summary.order, summary.order);
    for (long long k = 0; done && k < summary.count; k++) {
        if (!fread(&entry, sizeof entry, 1, in))
            return false;
        mpc_set_ld_ld(reader->value, entry.re, entry.im, MPC_RNDNN);
        done = summary.sparse
                   ? reader_add_entry(reader, entry.row, entry.column)
                   : reader_store(reader, (long)(k % summary.order), (long)(k / summary.order));
    }
    return done;
}

bool read_matlab(reader_t *reader, const char *path)
{
    int ends[2];
    if (pipe(ends) != 0)
        return FAIL(reader->why, "cannot make a pipe: %s", strerror(errno));
    pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        run_child(reader, path, ends[1]);
    }
    close(ends[1]);
    FILE *in = child > 0 ? fdopen(ends[0], "rb") : NULL;
    bool done = in ? receive_variable(reader, in)
                   : FAIL(reader->why, "cannot start a process for libmatio: %s", strerror(errno));
    if (in)
        fclose(in);
    else
        close(ends[0]);
    if (child > 0) {
        kill(child, SIGKILL);
        waitpid(child, NULL, 0);
    }
    return done;
}

#else

bool read_matlab(reader_t *reader, const char *path)
{
    (void)path;
    return FAIL(reader->why, "this is a MAT-file, and this csym was built without libmatio: use "
                             "writematrix, or scipy.io.loadmat");
}

#endif
