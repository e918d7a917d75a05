/* PETSc's binary files: objects one after the other, with the most significant byte first. A matrix
 * has its class, rows, columns and number of entries; then each row's length, the entries' columns,
 * and their values. Nothing says whether those are complex, so that is told from what follows. */
#include "files/variables.h"
#include "numbers/memory.h"

#include <float.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { VECTOR = 1211214, MATRIX = 1211216, INDEX_SET = 1211218, DENSE_ENTRIES = -1 };

typedef struct {
    unsigned char *bytes;
    size_t size, width; /* of an integer */
} file_t;

typedef struct {
    long long kind, rows, columns, count;
    bool dense;
    size_t lengths, values, scalar,
        end; /* where they start, a value's bytes, and the next object */
} object_t;

static uint64_t bits_at(const unsigned char *bytes, size_t width)
{
    uint64_t bits = 0;
    for (size_t k = 0; k < width; k++)
        bits = bits << 8 | bytes[k];
    return bits;
}

static long long integer_at(const file_t *f, size_t at)
{
    uint64_t bits = at + f->width <= f->size ? bits_at(&f->bytes[at], f->width) : (uint64_t)-2;
    return f->width == 4 ? (int32_t)bits : (int64_t)bits;
}

static double real_at(const file_t *f, size_t at)
{
    uint64_t bits = bits_at(&f->bytes[at], sizeof bits);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static bool is_boundary(const file_t *f, size_t at)
{
    long long kind = integer_at(f, at);
    return at == f->size || kind == VECTOR || kind == MATRIX || kind == INDEX_SET;
}

static size_t width_of(const unsigned char *bytes, size_t size)
{
    for (size_t width = 4; width <= 8; width *= 2)
        if (size && is_boundary(&(file_t){(unsigned char *)bytes, size, width}, 0))
            return width;
    return 0;
}

bool is_petsc(const source_t *source)
{
    return width_of(source->buffer, source->end) != 0;
}

static bool find_object(const file_t *f, size_t at, object_t *o)
{
    long long most = (long long)f->size, first = integer_at(f, at + f->width);
    *o = (object_t){integer_at(f, at), first, 1, first, true, .values = at + 2 * f->width};
    if (o->kind == MATRIX) {
        o->columns = integer_at(f, at + 2 * f->width);
        o->count = integer_at(f, at + 3 * f->width);
        o->dense = o->count == DENSE_ENTRIES;
        o->values = o->lengths = at + 4 * f->width;
    }
    if (o->rows < 0 || o->rows > most || o->columns < 0 ||
        (o->dense && __builtin_mul_overflow(o->rows, o->columns, &o->count)) || o->count < 0 ||
        o->count > most)
        return false;
    o->values += o->dense ? 0 : (size_t)(o->rows + o->count) * f->width;
    for (o->scalar = sizeof(double); o->scalar <= 2 * sizeof(double); o->scalar *= 2) {
        o->end = o->values + (size_t)o->count * (o->kind == INDEX_SET ? f->width : o->scalar);
        if (o->end <= f->size && is_boundary(f, o->end))
            return true;
    }
    return false;
}

static bool take_entries(reader_t *reader, const file_t *f, const object_t *o)
{
    if (!(o->dense ? reader_start : reader_start_sparse)(reader, o->rows, o->columns))
        return false;
    size_t k = 0, columns = o->lengths + (size_t)o->rows * f->width;
    for (long i = 0; i < o->rows; i++) {
        long long length = o->dense ? o->columns : integer_at(f, o->lengths + (size_t)i * f->width);
        if (length < 0 || length > o->count - (long long)k)
            break;
        for (long j = 0; j < length; j++, k++) {
            size_t at = o->values + k * o->scalar;
            mpc_set_d_d(reader->value, real_at(f, at),
                        o->scalar > sizeof(double) ? real_at(f, at + sizeof(double)) : 0,
                        MPC_RNDNN);
            if (o->dense ? !reader_store(reader, i, j)
                         : !reader_add_entry(reader, i, integer_at(f, columns + k * f->width)))
                return false;
        }
    }
    return k == (size_t)o->count ||
           FAIL(reader->why,
                "the PETSc file is damaged: its rows do not add up to its %lld entries", o->count);
}

/* Matrices are named by their places among the matrices, from 1 on. */
static bool take_matrix(reader_t *reader, const file_t *f)
{
    choice_t choice = {.reader = reader};
    object_t o, chosen = {0};
    int matrices = 0;
    for (size_t at = 0; at < f->size; at = o.end) {
        char name[16];
        if (!find_object(f, at, &o))
            return FAIL(reader->why, "the PETSc file is cut off or damaged, or its numbers are not "
                                     "in double precision");
        snprintf(name, sizeof name, "%d", matrices += o.kind == MATRIX);
        if (o.kind == MATRIX && offer_variable(&choice, name, o.rows, o.columns))
            chosen = o;
    }
    if (!matrices)
        return FAIL(reader->why, "no matrix found: the PETSc file holds only vectors");
    reader->has_variables = true;
    reader->stored_bits = DBL_MANT_DIG;
    return settle_choice(&choice) && take_entries(reader, f, &chosen);
}

bool read_petsc(reader_t *reader)
{
    source_t *source = reader->source;
    file_t f = {.width = width_of(source->buffer, source->end)};
    bool whole = false;
    for (size_t room = SOURCE_BUFFER; !whole && (double)room < memory_limit(0, false).bytes;
         room += room / 2) {
        unsigned char *larger = realloc(f.bytes, room);
        if (!larger)
            break;
        f.bytes = larger;
        f.size += source_read(source, f.bytes + f.size, room - f.size);
        whole = f.size < room;
    }
    bool done = !source->failed && (whole ? take_matrix(reader, &f)
                                          : FAIL(reader->why, "the file does not fit in memory"));
    free(f.bytes);
    return done;
}
