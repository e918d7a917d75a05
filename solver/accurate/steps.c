/* Newton's step for one pair at a time, by solving (A - w) step = -r. Unlike the step in
 * correct.c, it needs no basis for the ill-conditioned part of the spectrum. */
#include "accurate/accurate.h"

void csy_deflate(refinement_t *s, index_t j)
{
    view_t x = vectors_of(s->pairs);
    cx *r = column_of(s->r, j);
    for (index_t i = s->group[j], end = group_end(s, i); i < end; i++)
        add_multiple(s->n, -dot_product(s->n, column_of(x, i), r), column_of(x, i), r);
}

void csy_take_steps(refinement_t *s)
{
    for (index_t j = 0; j < s->n; j++)
        csy_deflate(s, j);
    for (index_t j = 0; j < s->n; j++) {
        /* A long step means that the eigenvalue lies amid ill-conditioned ones. */
        if (is_frozen(s, j) || !(length_squared(s->n, column_of(s->r, j)) < 1e-4))
            continue;
        add_multiple(s->n, 1, column_of(s->r, j), column_of(vectors_of(s->pairs), j));
        s->pairs->w[j] += s->rayleigh[j];
    }
}

int csy_correct_on_band(refinement_t *s)
{
    CSY_SCOPE(s->ctx);
    input_t input = scaled_input(s);
    band_t band;
    band_lu_t lu;
    CSY_TRY(csy_double_load_band(s->ctx, &band, &input));
    CSY_TRY(csy_double_new_band_lu(s->ctx, &lu, &band));
    for (index_t j = 0; j < s->n; j++) {
        if (is_frozen(s, j))
            continue;
        cx *r = column_of(s->r, j);
        csy_deflate(s, j);
        csy_double_factor_band(s->ctx, &lu, &s->pairs->w[j], DBL_EPSILON * s->pairs->norm / 1024);
        double scale = -ldexp(1, (int)-csy_double_solve_band(s->ctx, &lu, r));
        for (index_t i = 0; i < s->n; i++)
            r[i] *= scale;
    }
    csy_take_steps(s);
    return CSYM_SUCCESS;
}
