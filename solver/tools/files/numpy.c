/* NumPy's .npy format, versions 1 to 3. */
#include "files/formats.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_HEADER = 10000, MAX_PART = 16 };

typedef struct {
    char kind;   /* b, i, u, f or c */
    size_t size; /* of one real part */
    bool swapped;
    bool fortran_order;
    long long shape[2];
} layout_t;

static const char *value_of(const char *header, const char *key)
{
    const char *found = strstr(header, key), *colon = found ? strchr(found, ':') : NULL;
    return colon ? colon + 1 + strspn(colon + 1, " ") : "";
}

static bool parse_type(const char *type, layout_t *layout, message_t *why)
{
    if (strlen(type) >= 4 && strchr("'\"", type[0]) && strchr("<>|=", type[1])) {
        size_t size = strtoul(type + 3, NULL, 10) / (type[2] == 'c' ? 2 : 1);
        layout->kind = type[2];
        layout->size = size;
        layout->swapped = type[1] == (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '>' : '<');
        if (strchr("fc", type[2]) && (size == 4 || size == 8 || size == sizeof(long double)))
            return true;
        if (strchr("biu", type[2]) && (size == 1 || size == 2 || size == 4 || size == 8))
            return true;
    }
    return FAIL(why, "unsupported .npy type %.*s: save the array as complex128",
                (int)strcspn(type, ","), type);
}

static bool parse_shape(const char *shape, layout_t *layout, message_t *why)
{
    const char *at = shape;
    int dimensions = 0;
    for (char *end = NULL; *at == (dimensions ? ',' : '('); at = end + strspn(end, "L ")) {
        long long size = strtoll(at + 1, &end, 10);
        if (end == at + 1 || size < 0)
            break;
        if (dimensions++ < 2)
            layout->shape[dimensions - 1] = size;
    }
    return dimensions == 2 ||
           FAIL(why, "the .npy array has shape %.*s), which is not a square matrix",
                (int)strcspn(shape, ")"), shape);
}

static bool read_header(reader_t *reader, layout_t *layout)
{
    unsigned char start[12] = {0};
    char header[MAX_HEADER + 1] = "";
    bool whole = source_read(&reader->source, start, 10) &&
                 (start[6] == 1 || source_read(&reader->source, start + 10, 2));
    size_t length =
        start[8] | (size_t)start[9] << 8 | (size_t)start[10] << 16 | (size_t)start[11] << 24;
    if (whole && (start[6] < 1 || start[6] > 3 || length > MAX_HEADER))
        return FAIL(reader->why, "unsupported .npy header: version %d, %zu bytes", start[6],
                    length);
    if (!whole || !source_read(&reader->source, header, length))
        return FAIL(reader->why, "the .npy file is cut off in its header");
    layout->fortran_order = *value_of(header, "fortran_order") == 'T';
    return parse_type(value_of(header, "descr"), layout, reader->why) &&
           parse_shape(value_of(header, "shape"), layout, reader->why);
}

static bool read_part(reader_t *reader, const layout_t *layout, mpfr_ptr to)
{
    unsigned char raw[MAX_PART];
    union {
        unsigned char bytes[MAX_PART];
        float f4;
        double f8;
        long double f16;
        uint8_t u1;
        uint16_t u2;
        uint32_t u4;
        uint64_t u8;
    } part = {{0}};
    size_t size = layout->size;
    if (!source_read(&reader->source, raw, size))
        return false;
    for (size_t k = 0; k < size; k++)
        part.bytes[k] = raw[layout->swapped ? size - 1 - k : k];
    if (layout->kind == 'f' || layout->kind == 'c') {
        if (size > sizeof(double))
            mpfr_set_ld(to, isfinite(part.f16) ? part.f16 : NAN, MPFR_RNDN);
        else
            mpfr_set_d(to, size == sizeof(float) ? part.f4 : part.f8, MPFR_RNDN);
        return true;
    }
    uint64_t bits = size == 1 ? part.u1 : size == 2 ? part.u2 : size == 4 ? part.u4 : part.u8;
    uint64_t sign = UINT64_C(1) << (8 * size - 1) % 64;
    if (layout->kind == 'i')
        mpfr_set_si(to, (long)((bits ^ sign) - sign), MPFR_RNDN);
    else
        mpfr_set_ui(to, bits, MPFR_RNDN);
    return true;
}

bool read_numpy(reader_t *reader)
{
    layout_t layout = {0};
    if (!read_header(reader, &layout) || !reader_start(reader, layout.shape[0], layout.shape[1]))
        return false;
    reader->stored_bits = !strchr("fc", layout.kind) ? reader->options.precision.bits
                          : layout.size == 4         ? FLT_MANT_DIG
                          : layout.size == 8         ? DBL_MANT_DIG
                                                     : LDBL_MANT_DIG;
    long n = reader->a->rows;
    for (long k = 0; k < n * n; k++) {
        mpfr_set_zero(reader->value->im, 1);
        if (!read_part(reader, &layout, reader->value->re) ||
            (layout.kind == 'c' && !read_part(reader, &layout, reader->value->im)))
            return FAIL(reader->why, "the .npy file is cut off: it ends after %ld of %ld entries",
                        k, n * n);
        if (!reader_store(reader, layout.fortran_order ? k % n : k / n,
                          layout.fortran_order ? k / n : k % n))
            return false;
    }
    char extra = 0;
    return !source_read(&reader->source, &extra, 1) ||
           FAIL(reader->why, "the .npy file holds more data after its %ld by %ld array", n, n);
}
