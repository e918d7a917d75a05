#include "compare/protocol.h"

static size_t pattern_bytes(const matrix_t *m)
{
    return (size_t)(m->columns + 1 + matrix_places(m)) * sizeof *m->starts;
}

bool send_matrix(channel_t channel, const matrix_t *m)
{
    if (m->starts && !send_bytes(channel, m->starts, pattern_bytes(m)))
        return false;
    if (m->precision.kind != MULTI)
        return send_bytes(channel, m->data, matrix_bytes(m));
    for (long k = 0; k < 2 * matrix_places(m); k++)
        if (mpfr_fpif_export(channel.out, &((mpfr_ptr)m->data)[k]) != 0)
            return false;
    return fflush(channel.out) == 0;
}

bool receive_matrix(channel_t channel, matrix_t *m)
{
    if (m->starts && !receive_bytes(channel, m->starts, pattern_bytes(m)))
        return false;
    if (m->precision.kind != MULTI)
        return receive_bytes(channel, m->data, matrix_bytes(m));
    LOCAL_REAL(part, m->precision.bits);
    for (long k = 0; k < 2 * matrix_places(m); k++) {
        if (mpfr_fpif_import(part, channel.in) != 0)
            return false;
        mpfr_set(&((mpfr_ptr)m->data)[k], part, MPFR_RNDN);
    }
    return true;
}
