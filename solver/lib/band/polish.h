/* Eigenpairs of a narrow band matrix in double precision, each of them backward stable. */
#pragma once

#include "band/band.h"

/* Starts from the values in `pairs`. Above `resolved_condition`, a value is not polished further
 * and gets the vector of least residual. */
int csy_polish_on_band(csy_context *ctx, const band_t *band, double resolved_condition,
                       pairs_t *pairs);

/* Gives close eigenvalues independent vectors. With `small_too` it also removes their small
 * overlaps, which costs some residual. */
int csy_separate_close_vectors(csy_context *ctx, const band_t *band, const double *gaps,
                               bool small_too, pairs_t *pairs);
