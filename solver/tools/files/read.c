#include "files/formats.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef bool file_reader_t(reader_t *reader, const char *path);

static const char *temporary_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder ? folder : "/tmp";
}

int open_scratch_file(char **path)
{
    if (asprintf(path, "%s/csym-XXXXXX", temporary_folder()) >= 0)
        return mkstemp(*path);
    *path = NULL;
    return -1;
}

/* The libraries behind these formats seek, so a pipe is copied to a file first. */
static bool read_through_copy(reader_t *reader, file_reader_t *read)
{
    char *path = NULL, block[BUFSIZ];
    int descriptor = open_scratch_file(&path);
    FILE *copy = descriptor < 0 ? NULL : fdopen(descriptor, "wb");
    bool copied = copy;
    for (size_t count = 0; copied && (count = source_read(reader->source, block, sizeof block));)
        copied = fwrite(block, 1, count, copy) == count;
    copied &= copy && fclose(copy) == 0;
    bool done = copied ? !reader->source->failed && read(reader, path)
                       : FAIL(reader->why, "cannot keep a copy in %s: %s", temporary_folder(),
                              strerror(errno));
    if (descriptor >= 0)
        unlink(path);
    free(path);
    return done;
}

static bool read_any_format(reader_t *reader, depth_t depth)
{
    static const char *const foreign[][2] = {
        {"BZh9", "a bzip2 file: unpack it first, or pipe it through bzcat"},
        {"\xfd"
         "7zXZ",
         "an xz file: unpack it first, or pipe it through xzcat"},
        {"\x28\xb5\x2f\xfd", "a Zstandard file: unpack it first, or pipe it through zstdcat"},
        {"Octave-1-", "Octave's binary format: save with -text or -v7"},
        {"\x89HDF", "an HDF5 file: export the matrix as .npy"}};
    const source_t *source = reader->source;
    for (size_t k = 0; k < COUNT_OF(foreign); k++)
        if (source_has(source, 0, foreign[k][0]))
            return FAIL(reader->why, "this is %s", foreign[k][1]);
    bool is_gzip = source_has(source, 0, "\x1f\x8b"), is_tar = source_has(source, 257, "ustar");
    bool is_matlab = source_has(source, 0, "MATLAB ") && source_has(source, 10, " MAT-file");
    file_reader_t *from_file = is_matlab                             ? read_matlab
                               : source_has(source, 0, "PK\x03\x04") ? read_npz
                                                                     : NULL;
    if (((is_gzip || from_file) && depth > WHOLE_FILE) || (is_tar && depth > UNPACKED))
        return FAIL(reader->why, "this is an archive inside another: unpack the outer one first");
    if (from_file)
        return reader->path ? from_file(reader, reader->path)
                            : read_through_copy(reader, from_file);
    return (is_gzip                              ? read_gzip
            : is_petsc(source)                   ? read_petsc
            : is_matlab4(source)                 ? read_matlab4
            : is_tar                             ? read_tar
            : source_has(source, 0, "\x93NUMPY") ? read_numpy
            : is_boeing(source)                  ? read_boeing
                                                 : read_text)(reader);
}

bool read_stream(reader_t *reader, pull_t *pull, void *state, depth_t depth)
{
    source_t source, *outer = reader->source;
    reader->source = &source;
    bool done = source_open(&source, pull, state, reader->why) && read_any_format(reader, depth);
    source_close(&source);
    reader->source = outer;
    return done;
}

static bool read_matrix(FILE *in, const char *path, read_options_t options, matrix_t *a,
                        message_t *why)
{
    LOCAL_COMPLEX(value, options.precision.bits);
    reader_t reader = {.path = path, .options = options, .a = a, .why = why, .value = value};
    *a = (matrix_t){0};
    bool done =
        read_stream(&reader, pull_from_file, in, WHOLE_FILE) &&
        (reader.has_variables || !options.variable ||
         FAIL(why, "this format has no variables, so none is named '%s'", options.variable)) &&
        reader_finish(&reader) && mirror_triangle(&reader) && settle_symmetry(&reader);
    if (!done && reader.empty_line)
        set_message(why, "%s; line %ld has an empty cell, so write zeros out", why->text,
                    reader.empty_line);
    if (*reader.remark.text)
        set_message(why, *why->text ? "%s (%s)" : "%s%s", why->text, reader.remark.text);
    free(reader.given);
    far_entries_free(&reader.far);
    if (!done)
        matrix_free(a);
    return done;
}

bool read_matrix_stream(FILE *in, read_options_t options, matrix_t *a, message_t *why)
{
    return read_matrix(in, NULL, options, a, why);
}

bool read_matrix_file(const char *path, read_options_t options, matrix_t *a, message_t *why)
{
    bool standard = strcmp(path, "-") == 0;
    FILE *in = standard ? stdin : fopen(path, "rb");
    if (!in)
        return FAIL(why, "%s: cannot open: %s", path, strerror(errno));
    struct stat status;
    bool regular = !standard && fstat(fileno(in), &status) == 0 && S_ISREG(status.st_mode);
    bool done = read_matrix(in, regular ? path : NULL, options, a, why);
    if (!standard)
        fclose(in);
    if (*why->text)
        set_message(why, "%s: %s", standard ? "standard input" : path, why->text);
    return done;
}
