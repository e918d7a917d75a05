/* Back-substitution with a different shift for each column. The shifts touch only the diagonal
 * blocks, so nearly all of the work is GEMM. */
#include "linalg/dense.h"
#include "schur/schur.h"

/* Near a Jordan block, entries grow by 1/eps a row. */
#define TOO_LARGE 1e60

/* Smaller entries are dropped, and smaller pivots raised, before anything leaves the range. */
#define TOO_SMALL 1e-100

static void substitute(index_t rows, view_t t, index_t top, index_t bottom,
                       const shifted_systems_t *systems, index_t j, cx *y)
{
    /* A floor at the rounding level keeps a degenerate eigenvalue's vectors independent. */
    double smallest = blur_of(systems->pairs, systems->resolution, systems->shifts[j]) + TOO_SMALL;
    for (index_t i = bottom - 1; i >= top; i--) {
        const cx *column = column_of(t, i);
        cx pivot = column[i] - systems->shifts[j];
        if (systems->row_labels[i] == systems->labels[j])
            y[i] = systems->pinned;
        else
            y[i] = times(y[i], inverse(size_of(pivot) > smallest ? pivot : smallest));
        if (size_of(y[i]) > TOO_LARGE) {
            double scale = 1 / size_of(y[i]);
            for (index_t k = 0; k < rows; k++)
                y[k] = size_of(y[k]) * scale < TOO_SMALL ? 0 : y[k] * scale;
        }
        cx entry = y[i];
        for (index_t k = top; k < i; k++)
            y[k] -= times(column[k], entry);
    }
}

/* Takes rows top to bottom - 1 of the solution out of the rows from `ceiling` up to them. */
static int eliminate_above(csy_context *ctx, index_t ceiling, index_t top, index_t bottom,
                           index_t count, view_t t, view_t y)
{
    return top > ceiling ? csy_product(ctx, CblasNoTrans, top - ceiling, count, bottom - top, -1,
                                       view_at(t, ceiling, top), view_at(y, top, 0), 1,
                                       view_at(y, ceiling, 0))
                         : CSYM_SUCCESS;
}

int csy_solve_shifted(csy_context *ctx, index_t rows, view_t t, const shifted_systems_t *systems,
                      view_t y)
{
    for (index_t floor = rows; floor > 0; floor -= SUBSTITUTION_PANEL) {
        index_t ceiling = max_index(0, floor - SUBSTITUTION_PANEL);
        for (index_t bottom = floor; bottom > ceiling; bottom -= SUBSTITUTION_ROWS) {
            index_t top = max_index(ceiling, bottom - SUBSTITUTION_ROWS);
            FOR_EACH(ctx, j, systems->count, 1,
                     substitute(rows, t, top, bottom, systems, j, column_of(y, j)));
            CSY_TRY(eliminate_above(ctx, ceiling, top, bottom, systems->count, t, y));
        }
        CSY_TRY(eliminate_above(ctx, 0, ceiling, floor, systems->count, t, y));
    }
    return CSYM_SUCCESS;
}
