/* Arb's matrices, from and to the programs' own. */
#pragma once

#include "numbers/matrix.h"

#ifdef CSYM_ARB_IN_FLINT
#include <flint/acb.h>
#include <flint/acb_mat.h>
#include <flint/arb.h>
#include <flint/arf.h>
#else
#include <acb_mat.h>
#endif

/* Initialises `to`, exactly. */
void arb_matrix_from(acb_mat_t to, const matrix_t *from);
void arb_entry_from(acb_t to, const matrix_t *from, long i, long j);
