#include "files/formats.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static bool create(reader_t *reader, long long rows, long long columns, long width, matrix_t *a)
{
    if (rows != columns)
        return FAIL(reader->why, "the matrix is not square: %lld by %lld", rows, columns);
    return check_order(rows, width, reader->options.precision, reader->options.job, reader->why) &&
           matrix_create_square(a, reader->options.precision, (long)rows, width, reader->why);
}

bool reader_start(reader_t *reader, long long rows, long long columns)
{
    return create(reader, rows, columns, DENSE_STORAGE, reader->a);
}

bool reader_start_sparse(reader_t *reader, long long rows, long long columns)
{
    if (!create(reader, rows, columns, storage_for(rows, 1, reader->options.job), reader->a))
        return false;
    reader->given = calloc((size_t)matrix_places(reader->a) + 1, 1);
    return reader->given || FAIL(reader->why, "not enough memory");
}

/* By a quarter more than is needed, so that a band that widens slowly is seldom copied. */
static bool widen_band(reader_t *reader, long needed)
{
    LOCAL_MATRIX(wider);
    matrix_t old = *reader->a;
    long n = old.rows, roomy = needed + needed / 4;
    long width = storage_for(n, storage_for(n, roomy, reader->options.job) < 0 ? needed : roomy,
                             reader->options.job);
    if (!create(reader, n, n, width, &wider))
        return false;
    unsigned char *given = calloc((size_t)matrix_places(&wider) + 1, 1);
    if (!given)
        return FAIL(reader->why, "not enough memory");
    LOCAL_COMPLEX(entry, old.precision.bits);
    for (long j = 0; j < n; j++) {
        for (long i = first_row(&old, j); i < end_row_of(&old, j); i++) {
            given[matrix_place(&wider, i, j)] = reader->given[matrix_place(&old, i, j)];
            matrix_get(&old, i, j, entry);
            matrix_set(&wider, i, j, entry);
        }
    }
    free(reader->given);
    reader->given = given;
    *reader->a = wider;
    wider = old;
    return true;
}

bool reader_note_entry(reader_t *reader, long i, long j, bool *repeated, bool *mirrored)
{
    if (labs(i - j) > matrix_width(reader->a) && !widen_band(reader, labs(i - j)))
        return FAIL(reader->why, "line %ld: %s", reader->source.number, reader->why->text);
    *repeated = reader->given[matrix_place(reader->a, i, j)];
    reader->given[matrix_place(reader->a, i, j)] = true;
    *mirrored = reader->given[matrix_place(reader->a, j, i)];
    return true;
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
    free(reader.given);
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
