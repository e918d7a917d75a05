/* The SuiteSparse collection ships NAME.tar.gz, with the matrix in NAME/NAME.mtx, and perhaps
 * right-hand sides and notes beside it. */
#include "files/formats.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 512, NAME_LENGTH = 100, SIZE_AT = 124, SIZE_LENGTH = 12, TYPE_AT = 156 };

typedef struct {
    source_t *archive;
    size_t left;
} member_t;

static long pull_member(void *state, void *to, size_t size, message_t *why)
{
    member_t *m = state;
    size = size < m->left ? size : m->left;
    m->left -= size;
    if (source_read(m->archive, to, size) == size)
        return (long)size;
    if (!m->archive->failed)
        set_message(why, "the tar file is cut off");
    return -1;
}

/* Cuts the path down to its stem, and says whether that is the wanted matrix. */
static bool is_wanted(char *path, const char *variable, const char **stem)
{
    char *slash = strrchr(path, '/'), *ending = strrchr(path, '.');
    *stem = slash ? slash + 1 : path;
    if (!ending || strcmp(ending, ".mtx") != 0 || **stem == '.') {
        *stem = NULL;
        return false;
    }
    *ending = '\0';
    if (variable || !slash)
        return !variable || strcmp(*stem, variable) == 0;
    *slash = '\0';
    const char *folder = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    return strcmp(folder, *stem) == 0 || strcmp(folder, ".") == 0;
}

bool read_tar(reader_t *reader)
{
    source_t *archive = reader->source;
    message_t others = {""};
    char header[BLOCK];
    int found = 0;
    reader->has_variables = true;
    while (source_read(archive, header, BLOCK) == BLOCK && *header) {
        const char *stem = NULL;
        header[NAME_LENGTH] = header[SIZE_AT + SIZE_LENGTH] = '\0';
        member_t member = {archive, strtoul(header + SIZE_AT, NULL, 8)};
        size_t padding = -member.left % BLOCK;
        bool wanted = (header[TYPE_AT] == '0' || !header[TYPE_AT]) &&
                      is_wanted(header, reader->options.variable, &stem);
        if (stem)
            set_message(&others, "%s%s%s", others.text, *others.text ? ", " : "", stem);
        if (wanted && !found++ && !read_stream(reader, pull_member, &member, MEMBER))
            return FAIL(reader->why, "%s.mtx: %s", stem, reader->why->text);
        source_read(archive, NULL, member.left + padding);
    }
    source_read(archive, NULL, SIZE_MAX); /* gzip's checksum comes last */
    if (!*others.text)
        return CUT_OFF(archive, "the tar file holds no .mtx file");
    return found == 1
               ? !archive->failed
               : CUT_OFF(archive, "the tar file holds %s: choose with --variable", others.text);
}
