#include "gallery/doubles.h"

bool add_in_sines(recipe_t *r, long first, long count, number_t (*f)(const recipe_t *, double x))
{
    LOCAL_MATRIX(store);
    long points = 2 * count + 64;
    number_t *cosines = new_numbers(r, &store, 4 * points + 2 * count + 1);
    if (!cosines)
        return false;
    number_t *moments = cosines + 4 * points;
    for (long k = 0; k < 4 * points; k++)
        cosines[k] = rounded(mpfr_cos, M_PI / 2 * (double)k / (double)points);
    for (long p = 0; p < points; p++) {
        number_t value = f(r, M_PI * ((double)p + 0.5) / (double)points) / (double)points;
        for (long m = 0; m <= 2 * count; m++)
            moments[m] += value * creal(cosines[m * (2 * p + 1) % (4 * points)]);
    }
    for (long j = 0; j < count && first + j < r->n; j++)
        for (long i = 0; i <= j; i++)
            add_entry(r, first + i, first + j, moments[j - i] - moments[i + j + 2]);
    return true;
}
