/* Each process reads and writes its own columns with plain calls. MPI_File_open would take what is
 * before a colon for a file system, and in Open MPI copies a path into 256 bytes. */
#include "mpi/shared_files.h"
#include "cli/results.h"
#include "files/formats.h"
#include "files/numpy.h"
#include "files/output.h"

#include <complex.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK = 32, LARGEST_ORDER = 10000000 };

static bool check_layout(const layout_t *layout, off_t size, message_t *why)
{
    long long n = layout->shape[0];
    if (!holds_numbers(layout))
        return FAIL(why, "unsupported .npy type %s: save the array as complex128", layout->type);
    if (layout->dimensions != 2 || layout->shape[1] != n)
        return FAIL(why, "the .npy array has shape %s, which is not a square matrix",
                    layout->shape_text);
    if (n > LARGEST_ORDER)
        return FAIL(why, "the matrix is too large: order %lld is past the limit of %d", n,
                    LARGEST_ORDER);
    long long whole = (long long)layout->header_bytes + n * n * (long long)numpy_entry_size(layout);
    return size == whole ||
           FAIL(why,
                size < whole
                    ? "the .npy file is cut off: it has %lld of %lld bytes"
                    : "the .npy file holds more data after its array: it has %lld bytes, not %lld",
                (long long)size, whole);
}

static bool read_header(const char *path, layout_t *layout, message_t *why)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return FAIL(why, "cannot open: %s", strerror(errno));
    if (!S_ISREG(status.st_mode))
        return FAIL(why, "this is not a regular file, which all processes could read");
    FILE *in = fopen(path, "rb");
    if (!in)
        return FAIL(why, "cannot open: %s", strerror(errno));
    source_t source;
    bool done = source_open(&source, pull_from_file, in, why) &&
                (source_has(&source, 0, "\x93NUMPY") ||
                 FAIL(why, "this is not a .npy file; write one with numpy.save")) &&
                read_numpy_header(&source, layout) && check_layout(layout, status.st_size, why);
    source_close(&source);
    fclose(in);
    return done;
}

static bool transfer(int file, bool writing, long long place, void *bytes, size_t size,
                     message_t *why)
{
    for (char *next = bytes, *end = next + size; next < end;) {
        size_t left = (size_t)(end - next);
        ssize_t count = writing ? pwrite(file, next, left, place) : pread(file, next, left, place);
        if (count == 0 || (count < 0 && errno != EINTR))
            return FAIL(why, "cannot %s: %s", writing ? "write" : "read",
                        count ? strerror(errno) : "the file ends early");
        next += count > 0 ? count : 0;
        place += count > 0 ? count : 0;
    }
    return true;
}

static bool open_own(const char *path, int flags, int *file, message_t *why)
{
    *file = open(path, flags | O_CLOEXEC);
    return *file >= 0 || FAIL(why, "process %d cannot open it: %s", own_rank(), strerror(errno));
}

/* A file by rows gives the transpose, which only the messages need to know. */
static bool read_column(int file, const layout_t *layout, const dealt_matrix_t *a, long right,
                        unsigned char *bytes, message_t *why)
{
    LOCAL_COMPLEX(z, DBL_MANT_DIG);
    long j = dealt_index(a->columns, right);
    size_t entry = numpy_entry_size(layout), size = (size_t)a->n * entry;
    double complex *column = dealt_entry(a, 0, right);
    bool native = layout->kind == 'c' && layout->size == sizeof(double) && !layout->swapped;
    if (!transfer(file, false, (long long)layout->header_bytes + j * (long long)size,
                  native ? (void *)column : bytes, size, why))
        return false;
    for (long i = 0; i < a->n; i++) {
        if (!native) {
            decode_numpy_entry(layout, &bytes[(size_t)i * entry], z);
            column[i] =
                __builtin_complex(mpfr_get_d(z->re, MPFR_RNDN), mpfr_get_d(z->im, MPFR_RNDN));
        }
        if (!isfinite(creal(column[i])) || !isfinite(cimag(column[i])))
            return FAIL(why, "entry (%ld, %ld) is not finite (NaN or infinity)",
                        (layout->fortran_order ? i : j) + 1, (layout->fortran_order ? j : i) + 1);
    }
    return true;
}

static bool read_columns(const char *path, const layout_t *layout, const dealt_matrix_t *a,
                         message_t *why)
{
    int file = -1;
    unsigned char *bytes = malloc((size_t)(a->n + 1) * MAX_NUMPY_ENTRY);
    bool done = (bytes || FAIL(why, "not enough memory")) && open_own(path, O_RDONLY, &file, why);
    for (long right = 0; done && right < a->width; right++)
        done = read_column(file, layout, a, right, bytes, why);
    free(bytes);
    if (file >= 0)
        close(file);
    return all_succeed(done, why);
}

static double larger_part(double complex z)
{
    return fmax(fabs(creal(z)), fabs(cimag(z)));
}

/* Replaces A by its mean with A^T, and judges the difference as csym-solve does. */
static bool settle_shared_symmetry(const layout_t *layout, bool symmetrize, const dealt_matrix_t *a,
                                   message_t *why)
{
    enum { OF_ENTRY, FROM_SYMMETRIC, FROM_HERMITIAN, SIZES };
    LOCAL_DEALT(mirror);
    if (!dealt_create(&mirror, a->desc[DESC_CONTEXT], a->n, BLOCK, why))
        return false;
    for (long left = 0, width = (long)BLOCK * process_count(); left < a->n; left += width)
        pztranu_(INT(a->n), INT(width < a->n - left ? width : a->n - left), COMPLEX(1), a->entries,
                 INT(left + 1), INT(1), a->desc, COMPLEX(0), mirror.entries, INT(1), INT(left + 1),
                 mirror.desc);
    double own[SIZES] = {0}, most[SIZES];
    long worst = 0;
    for (long k = 0; k < a->n * a->width; k++) {
        double complex one = a->entries[k] / 2, other = mirror.entries[k] / 2;
        worst = larger_part(one - other) > own[FROM_SYMMETRIC] ? k : worst;
        own[OF_ENTRY] = fmax(own[OF_ENTRY], larger_part(one));
        own[FROM_SYMMETRIC] = fmax(own[FROM_SYMMETRIC], larger_part(one - other));
        own[FROM_HERMITIAN] = fmax(own[FROM_HERMITIAN], larger_part(one - conj(other)));
        a->entries[k] = a->entries[k] == mirror.entries[k] ? a->entries[k] : one + other;
    }
    MPI_Allreduce(own, most, SIZES, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    *why->text = '\0';
    if (most[FROM_SYMMETRIC] <= ldexp(most[OF_ENTRY], ROUNDING_BITS + 1 - DBL_MANT_DIG))
        return true;
    long i = worst % a->n + 1, j = dealt_index(a->columns, worst / a->n) + 1;
    all_succeed(own[FROM_SYMMETRIC] < most[FROM_SYMMETRIC] ||
                    FAIL(why, "entries (%ld, %ld) and (%ld, %ld) differ by %.3g", i, j, j, i,
                         2 * most[FROM_SYMMETRIC]),
                why);
    bool single = strchr("fc", layout->kind) && layout->size <= sizeof(float);
    double rounding =
        ldexp(most[OF_ENTRY], ROUNDING_BITS + 1 - (single ? FLT_MANT_DIG : DBL_MANT_DIG));
    if (symmetrize || most[FROM_SYMMETRIC] <= rounding) {
        set_message(why, "using (A + A^T) / 2; %s", why->text);
        return true;
    }
    return FAIL(why,
                most[FROM_HERMITIAN] <= rounding
                    ? "the matrix is Hermitian, not symmetric: use ScaLAPACK's PZHEEVD; %s"
                    : "the matrix is not symmetric: %s",
                why->text);
}

bool read_shared_matrix(const char *path, int context, bool symmetrize, dealt_matrix_t *a,
                        message_t *why)
{
    layout_t layout = {0};
    bool done = all_succeed(own_rank() > 0 || read_header(path, &layout, why), why);
    MPI_Bcast(&layout, sizeof layout, MPI_BYTE, 0, MPI_COMM_WORLD);
    done = done && dealt_create(a, context, (long)layout.shape[0], BLOCK, why) &&
           read_columns(path, &layout, a, why) &&
           settle_shared_symmetry(&layout, symmetrize, a, why);
    if (*why->text)
        set_message(why, "%s: %s", path, why->text);
    return done;
}

static bool start_file(const char *path, long n, temporary_t *file, message_t *why)
{
    FILE *out = open_temporary(path, file) ? fdopen(file->descriptor, "wb") : NULL;
    if (out)
        write_numpy_header(out, false, n, n);
    return (out && fclose(out) == 0) || FAIL(why, "cannot write: %s", strerror(errno));
}

/* Without O_DSYNC, an NFS client may write a whole page back, with another process's part of it. */
static bool write_columns(const char *path, const dealt_matrix_t *x, message_t *why)
{
    int file = -1;
    size_t size = (size_t)x->n * sizeof *x->entries;
    bool done = open_own(path, O_WRONLY | O_DSYNC, &file, why);
    for (long right = 0, block = x->columns.block; done && right < x->width; right += block)
        done = transfer(file, true,
                        NUMPY_HEADER_BYTES + dealt_index(x->columns, right) * (long long)size,
                        dealt_entry(x, 0, right),
                        size * (size_t)(block < x->width - right ? block : x->width - right), why);
    if (file >= 0 && close(file) != 0 && done)
        done = FAIL(why, "cannot write: %s", strerror(errno));
    return all_succeed(done, why);
}

bool write_shared_matrix(const char *path, const dealt_matrix_t *x, message_t *why)
{
    temporary_t file = {0};
    bool first = own_rank() == 0,
         done = all_succeed(!first || start_file(path, x->n, &file, why), why);
    MPI_Bcast(file.name, sizeof file.name, MPI_CHAR, 0, MPI_COMM_WORLD);
    done = done && write_columns(file.name, x, why) &&
           all_succeed(!first || rename(file.name, file.target) == 0 ||
                           FAIL(why, "cannot write: %s", strerror(errno)),
                       why);
    if (!done && first)
        unlink(file.name);
    return done || FAIL(why, "%s: %s", path, why->text);
}
