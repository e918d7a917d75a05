/* The matrix that a reader fills. */
#include "files/formats.h"

#include <float.h>
#include <stdlib.h>

bool reader_fail_at_line(const reader_t *reader)
{
    return reader->source && reader->source->number &&
           FAIL(reader->why, "line %ld: %s", reader->source->number, reader->why->text);
}

static bool create(reader_t *reader, long long rows, long long columns, long width)
{
    far_entries_free(&reader->far);
    if (rows != columns)
        return FAIL(reader->why, "the matrix is not square: %lld by %lld", rows, columns);
    return check_order(rows, width, reader->options.precision, reader->options.job, reader->why) &&
           matrix_create_square(reader->a, reader->options.precision, (long)rows, width,
                                reader->why);
}

bool reader_start(reader_t *reader, long long rows, long long columns)
{
    return create(reader, rows, columns, DENSE_STORAGE);
}

bool reader_start_sparse(reader_t *reader, long long rows, long long columns)
{
    if (!create(reader, rows, columns, storage_for(rows, 1, reader->options.job)))
        return false;
    free(reader->given);
    reader->given = calloc((size_t)matrix_places(reader->a) + 1, 1);
    return reader->given || FAIL(reader->why, "not enough memory");
}

bool reader_finish(reader_t *reader)
{
    const far_entries_t *far = &reader->far;
    if (!far->count)
        return true;
    LOCAL_MATRIX(band);
    band = *reader->a;
    *reader->a = (matrix_t){0};
    job_t job = reader->options.job;
    long n = band.rows, width = far_width(far), storage = storage_for(n, width, job);
    bool created =
        stays_sparse(n, width, 2 * n + far->count, job)
            ? far_pattern(far, &band, reader->a, reader->why)
            : check_order(n, storage, band.precision, job, reader->why) &&
                  matrix_create_square(reader->a, band.precision, n, storage, reader->why);
    if (created)
        far_merge(far, &band, reader->a);
    return created;
}

static bool is_far(const reader_t *reader, long i, long j)
{
    return labs(i - j) > matrix_width(reader->a);
}

static long place_of(reader_t *reader, long i, long j)
{
    return is_far(reader, i, j) ? far_place(&reader->far, reader->a->precision, i, j, reader->why)
                                : matrix_place(reader->a, i, j);
}

bool reader_note_entry(reader_t *reader, long i, long j, bool *repeated, bool *mirrored)
{
    long place = place_of(reader, i, j);
    if (place < 0)
        return reader_fail_at_line(reader);
    unsigned char *given = is_far(reader, i, j) ? reader->far.given : reader->given;
    *repeated = given[place];
    given[place] = true;
    *mirrored = given[place_of(reader, j, i)];
    return true;
}

void reader_put(reader_t *reader, long i, long j)
{
    if (is_far(reader, i, j))
        matrix_set(&reader->far.values, place_of(reader, i, j), 0, reader->value);
    else
        matrix_set(reader->a, i, j, reader->value);
}

bool reader_add_entry(reader_t *reader, long long i, long long j)
{
    bool repeated = false, mirrored = false;
    long n = reader->a->rows;
    if (i < 0 || i >= n || j < 0 || j >= n)
        return FAIL(reader->why, "an entry lies outside the %ld by %ld matrix", n, n);
    if (mpfr_zero_p(reader->value->re) && mpfr_zero_p(reader->value->im))
        return true; /* and so does not widen a band */
    if (!reader_note_entry(reader, (long)i, (long)j, &repeated, &mirrored))
        return false;
    if (repeated) {
        LOCAL_COMPLEX(earlier, reader->a->precision.bits);
        if (is_far(reader, (long)i, (long)j))
            matrix_get(&reader->far.values, place_of(reader, (long)i, (long)j), 0, earlier);
        else
            matrix_get(reader->a, (long)i, (long)j, earlier);
        mpc_add(reader->value, reader->value, earlier, MPC_RNDNN);
    }
    return reader_store(reader, (long)i, (long)j);
}

static bool is_in_range(mpfr_srcptr x, precision_t precision)
{
    return mpfr_zero_p(x) || mpfr_get_exp(x) <= largest_exponent(precision);
}

bool reader_accepts(reader_t *reader, long i, long j)
{
    mpc_srcptr z = reader->value;
    precision_t precision = reader->options.precision;
    if (reader->options.triangle) /* a table's cell does not know its place yet */
        return true;
    reader->saw_nonzero |= !mpfr_zero_p(z->re) || !mpfr_zero_p(z->im);
    if (!is_finite_number(z))
        set_message(reader->why, "entry (%ld, %ld) is not finite (NaN or infinity)", i + 1, j + 1);
    else if (!is_in_range(z->re, precision) || !is_in_range(z->im, precision))
        set_message(reader->why,
                    "entry (%ld, %ld) is not finite in %s precision: it is out of range; try a "
                    "wider one",
                    i + 1, j + 1, precision.name);
    else
        return true;
    return reader_fail_at_line(reader);
}

bool reader_store(reader_t *reader, long i, long j)
{
    reader_put(reader, i, j);
    return reader_accepts(reader, i, j);
}

void mirror_value(const reader_t *reader, mpc_ptr to)
{
    (reader->declared == SKEW        ? mpc_neg
     : reader->declared == HERMITIAN ? mpc_conj
                                     : mpc_set)(to, reader->value, MPC_RNDNN);
}

bool reader_store_with_mirror(reader_t *reader, long i, long j)
{
    if (!reader_store(reader, i, j))
        return false;
    if (reader->declared != GENERAL && i != j) {
        mirror_value(reader, reader->value);
        reader_put(reader, j, i);
    }
    return true;
}

bool reader_list_entry(reader_t *reader, long i, long j)
{
    bool repeated = false, mirrored = false;
    if (!reader_note_entry(reader, i, j, &repeated, &mirrored))
        return false;
    if (repeated)
        return FAIL(reader->why, "line %ld: duplicate entry (%ld, %ld)", reader->source->number,
                    i + 1, j + 1);
    return mirrored ? reader_store(reader, i, j) : reader_store_with_mirror(reader, i, j);
}

void add_remark(reader_t *reader, const message_t *remark)
{
    set_message(&reader->remark, "%s%s%s", reader->remark.text, *reader->remark.text ? "; " : "",
                remark->text);
}
