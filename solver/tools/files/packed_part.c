#include "files/packed_part.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#if CSYM_HAS_ZLIB
#include <zlib.h>
#endif

enum { HEADER_BYTES = 128, TAG_BYTES = 8, COMPRESSED = 15 };
enum { FIELDS_BEFORE = 6 }; /* flags, shape, name, rows, starts and real parts */

static uint32_t word_at(const unsigned char *bytes, bool swapped)
{
    uint32_t word = 0;
    memcpy(&word, bytes, sizeof word);
    return swapped ? __builtin_bswap32(word) : word;
}

/* Replaces a compressed element by the fields of the matrix inside it. */
static bool unpack(packed_part_t *element, bool swapped)
{
#if CSYM_HAS_ZLIB
    unsigned char tag[TAG_BYTES] = {0};
    uncompress(tag, &(uLongf){TAG_BYTES}, element->data, element->bytes);
    uLongf size = TAG_BYTES + (uLongf)word_at(tag + 4, swapped);
    unsigned char *whole = malloc(size);
    bool done = whole && uncompress(whole, &size, element->data, element->bytes) == Z_OK &&
                size >= TAG_BYTES;
    free(element->data);
    *element = (packed_part_t){0, done ? size - TAG_BYTES : 0, whole};
    return done && memmove(whole, whole + TAG_BYTES, element->bytes);
#else
    (void)element, (void)swapped;
    return false;
#endif
}

/* Leaves the file at its first element. NULL if it has no whole header. */
static FILE *open_elements(const char *path, bool *swapped, bool *is_hdf5)
{
    FILE *file = fopen(path, "rb");
    char header[HEADER_BYTES] = "";
    if (file && !fread(header, sizeof header, 1, file)) {
        fclose(file);
        return NULL;
    }
    *swapped = (header[HEADER_BYTES - 2] == 'I') != (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    *is_hdf5 = header[7] == '7';
    return file;
}

/* Passes over the data of `element`, and gives it the type and length of the next one. */
static bool next_tag(FILE *file, bool swapped, packed_part_t *element)
{
    unsigned char tag[TAG_BYTES];
    if (fseeko(file, (off_t)element->bytes, SEEK_CUR) != 0 || !fread(tag, sizeof tag, 1, file))
        return false;
    *element = (packed_part_t){(int)word_at(tag, swapped), word_at(tag + 4, swapped), NULL};
    return true;
}

static bool read_element(FILE *file, long position, bool swapped, packed_part_t *element)
{
    for (long k = 0; k <= position; k++)
        if (!next_tag(file, swapped, element))
            return false;
    element->data = malloc(element->bytes + 1);
    return element->data && fread(element->data, element->bytes, 1, file) &&
           (element->type != COMPRESSED || unpack(element, swapped));
}

/* Up to four bytes share a tag's place with their length. */
static bool keep_last_field(packed_part_t *part, bool swapped)
{
    static const unsigned char widths[] = {1, 1, 1, 2, 2, 4, 4, 4, 1, 8, 1, 1, 8, 8};
    unsigned char *bytes = part->data;
    size_t start = 0, length = 0;
    for (size_t field = 0, at = 0; field <= FIELDS_BEFORE; field++) {
        if (at + TAG_BYTES > part->bytes)
            return false;
        uint32_t first = word_at(bytes + at, swapped), small = first >> 16;
        part->type = (int)(first & 0xffff);
        start = at + (small ? 4 : TAG_BYTES);
        length = small ? small : word_at(bytes + at + 4, swapped);
        at = (start + length + TAG_BYTES - 1) / TAG_BYTES * TAG_BYTES;
    }
    if (start + length > part->bytes || part->type >= (int)sizeof widths)
        return false;
    size_t width = widths[part->type];
    part->bytes = length / width * width;
    for (size_t k = 0; k < part->bytes; k++) /* the tags have left more than one number's room */
        bytes[k] = bytes[start + (swapped ? k ^ (width - 1) : k)];
    return true;
}

bool read_imaginary_part(const char *path, long position, packed_part_t *part)
{
    bool swapped = false, is_hdf5 = false;
    FILE *file = open_elements(path, &swapped, &is_hdf5);
    *part = (packed_part_t){0};
    if (!file)
        return false;
    bool done = read_element(file, position, swapped, part) && keep_last_field(part, swapped);
    fclose(file);
    return done;
}

bool is_whole_mat_file(const char *path, off_t size)
{
    bool swapped = false, is_hdf5 = false;
    FILE *file = open_elements(path, &swapped, &is_hdf5);
    off_t end = HEADER_BYTES;
    if (!file)
        return false;
    for (packed_part_t element = {0}; !is_hdf5 && next_tag(file, swapped, &element);)
        end += TAG_BYTES + (off_t)element.bytes;
    fclose(file);
    return is_hdf5 || end == size;
}
