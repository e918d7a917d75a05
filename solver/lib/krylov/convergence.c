/* When to stop. These functions see Ritz values, and no matrix. */
#include "krylov/krylov.h"
#include "krylov_misfit.h"

enum {
    FEWEST_STEPS = 8, /* after a random start, for a hidden eigenvalue to show */
    PATIENCE = 40     /* steps for which more than a small backward error is asked */
};

/* In units of eps: a misfit, relative to the Ritz value, that is always enough. */
#define ROUNDING 4

/* An unwanted Ritz value must be this many misfits away from the wanted ones, or have converged to
 * the share TIED of itself. */
#define GUARD 10

/* The same beside a disk, which may have no wanted value whose convergence would take time. */
#define DISK_GUARD 100

/* Or else the steps must have magnified a hidden value in the disk by e to this power, beside those
 * outside. A dense spectrum outside lets no single one of them converge. */
#define DISK_GROWTH 30

/* Of their distance from the point: eigenvalues this close may hide further copies. */
#define COPIES 1e-6

static double tolerance(const goal_t *goal, cx theta, int steps)
{
    double size = modulus(theta),
           backward = goal->inverted ? goal->backward * size * size : goal->backward;
    if (steps < PATIENCE)
        backward = fmin(backward, CSYM_KRYLOV_MISFIT * goal->eps * size);
    return fmax(ROUNDING * goal->eps * size, backward) + DBL_MIN;
}

double csy_distance_to_goal(const goal_t *goal, index_t count, index_t size, const cx *theta,
                            const double *misfit, int steps)
{
    double worst = steps < FEWEST_STEPS ? 2 : 0;
    for (index_t j = 0; j < count; j++)
        worst = mag_max(worst, misfit[j] / tolerance(goal, theta[j], steps));
    double least_wanted = 1 / (furthest_wanted(goal, count, theta) + modulus(goal->offset));
    double guard = goal->reach > 0 ? DISK_GUARD : GUARD;
    for (index_t j = count; j < min_index(size, count + BLOCK); j++) {
        double room = fmax((least_wanted - modulus(theta[j])) / guard, TIED * modulus(theta[j]));
        bool outgrown = goal->reach > 0 && modulus(theta[j]) + misfit[j] <
                                               least_wanted * exp(-(double)DISK_GROWTH / steps);
        worst = outgrown ? worst
                         : mag_max(worst, misfit[j] / fmax(room, tolerance(goal, theta[j], steps)));
    }
    return worst;
}

index_t csy_most_copies(const goal_t *goal, index_t count, const cx *theta)
{
    index_t most = 0;
    double last = furthest_wanted(goal, count, theta);
    for (index_t j = 0; j < count && remoteness(goal, theta[j]) < (1 - TIED) * last; j++) {
        index_t copies = 0;
        for (index_t i = 0; i < count; i++) {
            double size = modulus(theta[j]),
                   blur = goal->inverted ? goal->blur * size * modulus(theta[i]) : goal->blur;
            copies += modulus(theta[i] - theta[j]) <= COPIES * size + blur;
        }
        most = max_index(most, copies);
    }
    return most;
}
