/* The stream is unpacked as it is read, so it meets every limit of a plain file. */
#include "files/formats.h"

#if CSYM_HAS_ZLIB

#include <zlib.h>

enum { GZIP_WINDOW = 16 + MAX_WBITS };

typedef struct {
    source_t *packed;
    z_stream z;
    bool between_members;
    unsigned char input[BUFSIZ];
} gzip_t;

static long pull_unpacked(void *state, void *to, size_t size, message_t *why)
{
    gzip_t *g = state;
    z_stream *z = &g->z;
    z->next_out = to;
    z->avail_out = (uInt)size;
    while (z->avail_out == size) {
        if (!z->avail_in) {
            z->next_in = g->input;
            z->avail_in = (uInt)source_read(g->packed, g->input, sizeof g->input);
        }
        if (!z->avail_in && !g->packed->failed && !g->between_members)
            set_message(why, "the gzip file is cut off");
        if (!z->avail_in)
            return g->between_members && !g->packed->failed ? 0 : -1;
        if (g->between_members && *z->next_in == 0) { /* padding, as tapes had it */
            z->next_in++;
            z->avail_in--;
            continue;
        }
        int status = inflate(z, Z_NO_FLUSH);
        g->between_members = status == Z_STREAM_END;
        if (status != Z_OK && (!g->between_members || inflateReset(z) != Z_OK)) {
            set_message(why, "the gzip file is damaged: %s", z->msg ? z->msg : zError(status));
            return -1;
        }
    }
    return (long)(size - z->avail_out);
}

bool read_gzip(reader_t *reader)
{
    gzip_t g = {.packed = reader->source};
    if (inflateInit2(&g.z, GZIP_WINDOW) != Z_OK)
        return FAIL(reader->why, "not enough memory");
    bool done = read_stream(reader, pull_unpacked, &g, UNPACKED);
    inflateEnd(&g.z);
    return done;
}

#else

bool read_gzip(reader_t *reader)
{
    return FAIL(reader->why,
                "this is a gzip file, and this csym was built without zlib: unpack it first");
}

#endif
