#include "linalg/input.h"

/* A stable merge sort of indices; qsort would allocate, and cannot pass the values along. */
static index_t *sorted_order(index_t n, const cx *w, index_t *order, index_t *spare)
{
    for (index_t j = 0; j < n; j++)
        order[j] = j;
    for (index_t run = 1; run < n; run *= 2) {
        for (index_t start = 0; start < n; start += 2 * run) {
            index_t middle = min_index(start + run, n), end = min_index(start + 2 * run, n);
            for (index_t to = start, left = start, right = middle; to < end; to++) {
                bool take_right = left == middle ||
                                  (right < end && cx_precedes(&w[order[right]], &w[order[left]]));
                spare[to] = order[take_right ? right++ : left++];
            }
        }
        index_t *merged = spare;
        spare = order;
        order = merged;
    }
    return order;
}

static int sort_by(csy_context *ctx, pairs_t *pairs, const cx *keys)
{
    CSY_SCOPE(ctx);
    index_t n = pairs->count, *indices = CSY_NEW(ctx, index_t, 2 * n);
    if (!indices)
        return CSYM_NO_MEMORY;
    index_t *order = sorted_order(n, keys, indices, indices + n);
    for (index_t start = 0; start < n; start++) {
        index_t j = start;
        while (order[j] != start) {
            index_t source = order[j];
            GENERIC(swap_pairs)(ctx, pairs, j, source);
            order[j] = j;
            j = source;
        }
        order[j] = j;
    }
    return CSYM_SUCCESS;
}

int GENERIC(sort_pairs)(csy_context *ctx, pairs_t *pairs)
{
    return sort_by(ctx, pairs, pairs->w);
}

/* The key is |w - z|^2. For a far z it is (|w|^2 - 2 Re(w conj(z))) 2^-exponent, in which no two
 * large terms cancel. */
static void find_key(const csy_context *ctx, const cx *w, const cx *z, long exponent, cx *key)
{
    cx *left = CX_TEMP(ctx), *right = CX_TEMP(ctx);
    if (exponent) {
        cx_scale(left, z, 1);
        cx_sub(left, w, left);
        cx_scale(left, left, -exponent);
        cx_conjugate(right, w);
    } else {
        cx_sub(left, w, z);
        cx_conjugate(right, left);
    }
    cx_mul(key, left, right);
    cx_conjugate(right, key);
    cx_add(key, key, right);
}

/* The part that counts, with the sign that puts the wanted end first. Infinities come last. */
static void find_end_key(const csy_context *ctx, int kind, const pairs_t *pairs, index_t j, cx *key)
{
    cx *turn = CX_TEMP(ctx);
    mag_t sign = kind == CSYM_LARGEST_REAL || kind == CSYM_SMALLEST_IMAG ? -1 : 1;
    bool real = kind <= CSYM_LARGEST_REAL;
    cx_set_mag(turn, real ? sign : 0, real ? 0 : sign);
    if (is_infinite(pairs, j))
        cx_set(key, &pairs->w[j]);
    else
        cx_mul(key, &pairs->w[j], turn);
    cx_drop_imag(key);
}

mag_t GENERIC(rank_of)(const csy_context *ctx, const selection_t *wanted, const pairs_t *pairs,
                       index_t j)
{
    if (!is_an_end(wanted->kind))
        return wanted->kind == CSYM_NEAREST ? GENERIC(distance)(ctx, &pairs->w[j], wanted->point)
                                            : -cx_abs(&pairs->w[j]);
    cx *key = CX_TEMP(ctx);
    find_end_key(ctx, wanted->kind, pairs, j, key);
    return cx_real(key);
}

int GENERIC(put_wanted_first)(csy_context *ctx, pairs_t *pairs, const selection_t *wanted)
{
    enum { FAR_BITS = 3 };
    CSY_SCOPE(ctx);
    cx *keys = cx_array(ctx, pairs->count), *zero = CX_TEMP(ctx);
    if (!keys)
        return CSYM_NO_MEMORY;
    CSY_TRY(GENERIC(sort_pairs)(ctx, pairs));
    const cx *z = wanted->kind == CSYM_NEAREST ? wanted->point : zero;
    long exponent = cx_largest_exponent(1, z);
    bool far =
        exponent > FAR_BITS && exponent - FAR_BITS > cx_largest_exponent(pairs->count, pairs->w);
    for (index_t j = 0; j < pairs->count; j++) {
        if (is_an_end(wanted->kind))
            find_end_key(ctx, wanted->kind, pairs, j, &keys[j]);
        else
            find_key(ctx, &pairs->w[j], z, far ? exponent : 0, &keys[j]);
        if (wanted->kind == CSYM_LARGEST)
            cx_neg(&keys[j], &keys[j]);
    }
    return sort_by(ctx, pairs, keys);
}

mag_t GENERIC(distance)(const csy_context *ctx, const cx *w, const cx *z)
{
    cx *difference = CX_TEMP(ctx);
    cx_sub(difference, w, z);
    return (mag_t)hypotl(cx_real(difference), cx_imag(difference));
}

int GENERIC(check_room)(csy_context *ctx, const pairs_t *pairs, const selection_t *wanted,
                        index_t room)
{
    int inside = 0;
    while (wanted->reach > 0 && inside < pairs->count && !is_infinite(pairs, inside) &&
           GENERIC(distance)(ctx, &pairs->w[inside], wanted->point) <= wanted->reach)
        inside++;
    ctx->report.found = inside;
    return inside > room ? CSY_NEEDS_ROOM : CSYM_SUCCESS;
}
