/* Zip archives of .npy files: those of numpy.savez, and the sparse ones of scipy.sparse.save_npz.
 */
#include "files/numpy.h"
#include "files/variables.h"

#if CSYM_HAS_MINIZIP

#include <limits.h>
#include <minizip/unzip.h>
#include <string.h>

enum { CASE_SENSITIVE = 1, MAX_NAME = 256 };

/* One member, open for reading. Each has a handle of its own, so that several go side by side. */
typedef struct {
    unzFile zip;
    bool ended;
    source_t source;
    layout_t layout;
} member_t;

static void close_member(member_t *m)
{
    source_close(&m->source);
    if (m->zip)
        unzClose(m->zip);
}

#define LOCAL_MEMBER(name) __attribute__((cleanup(close_member))) member_t name = {0}

static long pull_member(void *state, void *to, size_t size, message_t *why)
{
    member_t *m = state;
    int count = m->ended ? 0 : unzReadCurrentFile(m->zip, to, (unsigned)size);
    if (count == 0 && !m->ended) { /* closing compares the checksum */
        m->ended = true;
        count = unzeof(m->zip) == 1 ? unzCloseCurrentFile(m->zip) : UNZ_ERRNO;
    }
    if (count < 0)
        set_message(why, "the .npz file is damaged");
    return count < 0 ? -1 : count;
}

static bool open_archive(member_t *m, const char *path, message_t *why)
{
    m->zip = unzOpen64(path);
    return m->zip || FAIL(why, "the .npz file is cut off or damaged");
}

static bool find_member(member_t *m, const char *path, const char *stem, message_t *why)
{
    char name[MAX_NAME + 8];
    snprintf(name, sizeof name, "%s.npy", stem);
    return open_archive(m, path, why) && ((unzLocateFile(m->zip, name, CASE_SENSITIVE) == UNZ_OK &&
                                           unzOpenCurrentFile(m->zip) == UNZ_OK) ||
                                          FAIL(why, "the .npz file has no readable %s", name));
}

static bool read_layout(member_t *m, message_t *why)
{
    source_close(&m->source);
    m->ended = false;
    return source_open(&m->source, pull_member, m, why) &&
           read_numpy_header(&m->source, &m->layout);
}

static bool open_numbers(member_t *m, const char *path, const char *stem, message_t *why)
{
    return find_member(m, path, stem, why) && read_layout(m, why) &&
           (holds_numbers(&m->layout) ||
            FAIL(why, "unsupported type %s in %s.npy", m->layout.type, stem));
}

static bool next_number(member_t *m, mpc_ptr to)
{
    unsigned char bytes[MAX_NUMPY_ENTRY];
    if (source_read(&m->source, bytes, numpy_entry_size(&m->layout)) < numpy_entry_size(&m->layout))
        return CUT_OFF(&m->source, "the arrays of the sparse matrix do not fit together");
    decode_numpy_entry(&m->layout, bytes, to);
    return true;
}

static bool next_index(member_t *m, long long *index)
{
    MPFR_DECL_INIT(re, 64);
    MPFR_DECL_INIT(im, 64);
    __mpc_struct z = {{*re}, {*im}};
    bool read = next_number(m, &z);
    *index = read && mpfr_fits_sint_p(z.re, MPFR_RNDN) ? mpfr_get_si(z.re, MPFR_RNDN) : INT_MIN;
    return read;
}

static bool read_coordinates(reader_t *reader, const char *path, member_t *data)
{
    LOCAL_MEMBER(rows);
    LOCAL_MEMBER(columns);
    bool done = open_numbers(&rows, path, "row", reader->why) &&
                open_numbers(&columns, path, "col", reader->why);
    for (long long k = 0, i = 0, j = 0; done && k < data->layout.shape[0]; k++)
        done = next_index(&rows, &i) && next_index(&columns, &j) &&
               next_number(data, reader->value) && reader_add_entry(reader, i, j);
    return done;
}

static bool read_compressed(reader_t *reader, const char *path, member_t *data, bool by_rows)
{
    LOCAL_MEMBER(starts);
    LOCAL_MEMBER(indices);
    long long k = 0, end = 0, other = 0;
    bool done = open_numbers(&starts, path, "indptr", reader->why) &&
                open_numbers(&indices, path, "indices", reader->why) && next_index(&starts, &k);
    for (long own = 0; done && own < reader->a->rows; own++)
        for (done = next_index(&starts, &end); done && k < end; k++)
            done = next_index(&indices, &other) && next_number(data, reader->value) &&
                   reader_add_entry(reader, by_rows ? own : other, by_rows ? other : own);
    return done;
}

/* Entry j of a diagonal lies in column j. */
static bool read_diagonals(reader_t *reader, const char *path, member_t *data)
{
    LOCAL_MEMBER(offsets);
    long n = reader->a->rows;
    if (data->layout.fortran_order)
        return FAIL(reader->why, "unsupported order of the diagonals: save a.tocsr()");
    bool done = open_numbers(&offsets, path, "offsets", reader->why);
    for (long long k = 0, offset = 0; done && k < data->layout.shape[0]; k++) {
        done = next_index(&offsets, &offset);
        for (long long j = 0; done && j < data->layout.shape[1]; j++)
            done = next_number(data, reader->value) && (j >= n || j < offset || j - offset >= n ||
                                                        reader_add_entry(reader, j - offset, j));
    }
    return done;
}

static bool read_sparse(reader_t *reader, const char *path)
{
    LOCAL_MEMBER(format);
    LOCAL_MEMBER(shape);
    LOCAL_MEMBER(data);
    message_t *why = reader->why;
    long long rows = 0, columns = 0;
    char name[4] = "";
    if (!find_member(&format, path, "format", why) || !read_layout(&format, why) ||
        !open_numbers(&shape, path, "shape", why) || !next_index(&shape, &rows) ||
        !next_index(&shape, &columns) || !open_numbers(&data, path, "data", why))
        return false;
    if (rows < 0 || columns < 0 || shape.layout.shape[0] != 2)
        return FAIL(why, "the sparse array is not a matrix within the limits");
    for (int k = 0; k < 3; k++) {
        source_read(&format.source, &name[k], 1);
        source_read(&format.source, NULL, format.layout.kind == 'U' ? 3 : 0);
    }
    reader->stored_bits = numpy_bits(&data.layout, reader);
    bool done = reader_start_sparse(reader, rows, columns) &&
                (!strcmp(name, "coo")   ? read_coordinates(reader, path, &data)
                 : !strcmp(name, "dia") ? read_diagonals(reader, path, &data)
                 : !strcmp(name, "csr") || !strcmp(name, "csc")
                     ? read_compressed(reader, path, &data, name[2] == 'r')
                     : FAIL(why, "unsupported sparse format '%s': save a.tocsr()", name));
    if (done)
        source_read(&data.source, NULL, 1); /* reaches the checksum */
    return done && !data.source.failed;
}

bool read_npz(reader_t *reader, const char *path)
{
    LOCAL_MEMBER(each);
    LOCAL_MEMBER(chosen);
    choice_t choice = {.reader = reader};
    bool has_format = false, has_shape = false;
    if (!open_archive(&each, path, reader->why))
        return false;
    int status = unzGoToFirstFile(each.zip);
    for (; status == UNZ_OK; status = unzGoToNextFile(each.zip)) {
        char name[MAX_NAME] = "", *ending = NULL;
        unzGetCurrentFileInfo64(each.zip, NULL, name, sizeof name - 1, NULL, 0, NULL, 0);
        if (!(ending = strrchr(name, '.')) || strcmp(ending, ".npy") != 0)
            continue;
        *ending = '\0';
        if (unzOpenCurrentFile(each.zip) != UNZ_OK)
            break;
        if (!read_layout(&each, reader->why))
            return false;
        const layout_t *layout = &each.layout;
        offer_variable(&choice, name,
                       holds_numbers(layout) && layout->dimensions == 2 ? layout->shape[0] : -1,
                       layout->shape[1]);
        has_format |= !strcmp(name, "format") && layout->kind && !holds_numbers(layout);
        has_shape |= !strcmp(name, "shape");
    }
    if (status != UNZ_END_OF_LIST_OF_FILE)
        return FAIL(reader->why, "the .npz file is damaged");
    if (!reader->has_variables)
        return FAIL(
            reader->why,
            "this is a zip file without NumPy's arrays, such as .xlsx: export the matrix as CSV");
    if (has_format && has_shape) {
        reader->has_variables = false;
        return read_sparse(reader, path);
    }
    return settle_choice(&choice) && find_member(&chosen, path, choice.chosen, reader->why) &&
           read_stream(reader, pull_member, &chosen, MEMBER);
}

#else

bool read_npz(reader_t *reader, const char *path)
{
    (void)path;
    return FAIL(
        reader->why,
        "this is a zip or .npz file, and this csym was built without minizip: use numpy.save");
}

#endif
