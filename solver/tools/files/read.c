#include "files/formats.h"

#include <errno.h>
#include <string.h>

bool reader_start(reader_t *reader, long long rows, long long columns)
{
    if (rows != columns)
        return FAIL(reader->why, "the matrix is not square: %lld by %lld", rows, columns);
    return check_order(rows, reader->options.precision, reader->options.copies, reader->why) &&
           matrix_create(reader->a, reader->options.precision, (long)rows, (long)rows, reader->why);
}

bool reader_store(reader_t *reader, long i, long j)
{
    bool finite = is_finite_number(reader->value);
    reader->saw_nonzero |= !mpfr_zero_p(reader->value->re) || !mpfr_zero_p(reader->value->im);
    matrix_set(reader->a, i, j, reader->value);
    matrix_get(reader->a, i, j, reader->value);
    if (is_finite_number(reader->value))
        return true;
    if (finite)
        set_message(reader->why,
                    "entry (%ld, %ld) is not finite in %s precision: it is out of range; try a "
                    "wider one",
                    i + 1, j + 1, reader->options.precision.name);
    else
        set_message(reader->why, "entry (%ld, %ld) is not finite (NaN or infinity)", i + 1, j + 1);
    if (reader->source.number)
        set_message(reader->why, "line %ld: %s", reader->source.number, reader->why->text);
    return false;
}

static bool read_any_format(reader_t *reader)
{
    static const char *const foreign[][2] = {
        {"\x1f\x8b", "a gzip file: unpack it first"},
        {"PK\x03\x04", "a zip file (.npz or .xlsx): export the "
                       "matrix as .npy or CSV"},
        {"MATLAB 5", "a MAT-file: use writematrix"},
        {"MATLAB 7", "a MAT-file: use writematrix"},
        {"\x89HDF", "an HDF5 file: export the matrix as .npy"}};
    for (size_t k = 0; k < COUNT_OF(foreign); k++)
        if (source_starts_with(&reader->source, foreign[k][0]))
            return FAIL(reader->why, "this is %s", foreign[k][1]);
    return source_starts_with(&reader->source, "\x93NUMPY") ? read_numpy(reader)
                                                            : read_text(reader);
}

bool read_matrix_stream(FILE *in, read_options_t options, matrix_t *a, message_t *why)
{
    LOCAL_COMPLEX(value, options.precision.bits);
    reader_t reader = {.options = options, .a = a, .why = why, .value = value};
    *a = (matrix_t){0};
    source_open(&reader.source, in);
    bool done = read_any_format(&reader) && settle_symmetry(&reader);
    source_close(&reader.source);
    if (!done)
        matrix_free(a);
    return done;
}

bool read_matrix_file(const char *path, read_options_t options, matrix_t *a, message_t *why)
{
    bool standard = strcmp(path, "-") == 0;
    FILE *in = standard ? stdin : fopen(path, "rb");
    if (!in)
        return FAIL(why, "%s: cannot open: %s", path, strerror(errno));
    bool done = read_matrix_stream(in, options, a, why);
    if (!standard)
        fclose(in);
    if (*why->text)
        set_message(why, "%s: %s", standard ? "standard input" : path, why->text);
    return done;
}
