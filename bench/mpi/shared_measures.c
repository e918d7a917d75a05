#include "mpi/shared_measures.h"

#include <complex.h>
#include <math.h>
#include <stdlib.h>

static double squared(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static void multiply(const char *op, const dealt_matrix_t *a, const dealt_matrix_t *b,
                     const dealt_matrix_t *c)
{
    pzgemm_(op, "N", INT(a->n), INT(a->n), INT(a->n), COMPLEX(1), WHOLE_MATRIX(a), WHOLE_MATRIX(b),
            COMPLEX(0), WHOLE_MATRIX(c));
}

static double largest_overlap(const dealt_matrix_t *product, const double *lengths2,
                              const double *conditions, double limit)
{
    double worst = 0;
    for (long right = 0; right < product->width; right++) {
        for (long down = 0; down < product->height; down++) {
            long i = dealt_index(product->rows, down), j = dealt_index(product->columns, right);
            if (i != j && conditions[i] <= limit && conditions[j] <= limit)
                worst = worse(worst, squared(*dealt_entry(product, down, right)) /
                                         (lengths2[i] * lengths2[j]));
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return sqrt(worst) / ((double)product->n * DBL_EPSILON);
}

bool measure_shared_pairs(const dealt_matrix_t *a, const double _Complex *w,
                          const dealt_matrix_t *x, measures_t *measures, double *conditions,
                          double *norm, message_t *why)
{
    LOCAL_DEALT(images);
    LOCAL_DEALT(product);
    LOCAL_MATRIX(room);
    long n = a->n;
    if (!dealt_create(&images, a->desc[DESC_CONTEXT], n, a->rows.block, why) ||
        !dealt_create(&product, a->desc[DESC_CONTEXT], n, a->rows.block, why) ||
        !all_succeed(matrix_create(&room, native_precision(DOUBLE), 2 * n + 1, 1, why), why))
        return false;
    double complex *squares = room.data;
    double *lengths2 = (double *)(squares + n), *misfits = lengths2 + n, *sum = misfits + n;
    multiply("N", a, x, &images);
    for (long right = 0; right < a->width; right++) {
        for (long down = 0, j = dealt_index(a->columns, right); down < a->height; down++) {
            double complex entry = *dealt_entry(x, down, right);
            squares[j] += entry * entry;
            lengths2[j] += squared(entry);
            misfits[j] += squared(*dealt_entry(&images, down, right) - w[j] * entry);
            *sum += squared(*dealt_entry(a, down, right));
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, room.data, (int)(4 * n + 1), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    double limit = (double)condition_limit(native_precision(DOUBLE));
    *norm = sqrt(*sum);
    *measures = NOT_MEASURED;
    measures->residual = 0;
    for (long j = 0; j < n; j++) {
        conditions[j] = lengths2[j] / cabs(squares[j]);
        measures->left_out += !(conditions[j] <= limit);
        measures->residual =
            worse(measures->residual, sqrt(misfits[j] / lengths2[j]) / (*norm * DBL_EPSILON));
    }
    multiply("T", x, x, &product);
    measures->orthogonality = largest_overlap(&product, lengths2, conditions, limit);
    multiply("T", x, &images, &product);
    measures->a_orthogonality = largest_overlap(&product, lengths2, conditions, limit) / *norm;
    return true;
}

double distance_of_values(long n, const double _Complex *found, const double _Complex *measured,
                          const double *conditions, double norm)
{
    double worst = 0;
    for (long j = own_rank(); j < n; j += process_count()) {
        double from_found = INFINITY, from_measured = INFINITY;
        for (long i = 0; i < n; i++) {
            from_found =
                fmin(from_found, squared(found[j] - measured[i]) / (conditions[i] * conditions[i]));
            from_measured = fmin(from_measured,
                                 squared(measured[j] - found[i]) / (conditions[j] * conditions[j]));
        }
        worst = worse(worse(worst, from_found), from_measured);
    }
    MPI_Allreduce(MPI_IN_PLACE, &worst, 1, MPI_DOUBLE, MPI_MAX, MPI_COMM_WORLD);
    return sqrt(worst) / (norm * DBL_EPSILON);
}
