/* Orders up to 4, where the stages' fixed costs are most of the time: Jacobi's method with complex
 * orthogonal rotations. It need not converge, and whatever is not plainly benign is left to the
 * general routes. */
#include "methods/routes.h"

enum { MOST = LARGEST_JACOBI, MAX_SWEEPS = 8 };

/* Benign means a condition number up to this, and no eigenvalue below this share of |A|, whose
 * digits could hang on a grading. */
#define BENIGN_CONDITION 20
#define BENIGN_SIZE 1e-3

/* Eigenvalues within this share of |A| may have any mixture of their vectors. */
#define ONE_LEVEL 1e-6

/* The share of |A| at which an entry is left. */
#define NEGLIGIBLE (DBL_EPSILON / 4)

typedef cx square_t[MOST][MOST];

/* Clears b[p][q]. False if the rotation does not exist. */
static bool rotate(index_t n, square_t b, square_t x, index_t p, index_t q)
{
    cx coupling = b[p][q], half_gap = (b[q][q] - b[p][p]) / 2;
    cx root = root_of(times(half_gap, half_gap) + times(coupling, coupling));
    root = __real__ times(root, ~half_gap) < 0 ? -root : root;
    if (!(BENIGN_CONDITION * size_of(root) > size_of(coupling)))
        return false;
    cx tangent = times(coupling, inverse(half_gap + root));
    cx c = inverse(root_of(1 + times(tangent, tangent))), s = times(c, tangent);
    b[p][p] -= times(tangent, coupling);
    b[q][q] += times(tangent, coupling);
    b[p][q] = b[q][p] = 0;
    for (index_t k = 0; k < n; k++) {
        cx left = x[p][k], right = x[q][k];
        x[p][k] = times(c, left) - times(s, right);
        x[q][k] = times(s, left) + times(c, right);
        if (k == p || k == q)
            continue;
        left = b[p][k];
        right = b[q][k];
        b[p][k] = b[k][p] = times(c, left) - times(s, right);
        b[q][k] = b[k][q] = times(s, left) + times(c, right);
    }
    return true;
}

static bool diagonalize(index_t n, double norm, square_t b, square_t x)
{
    for (int sweep = 0; sweep < MAX_SWEEPS; sweep++) {
        bool rotated = false;
        for (index_t q = 1; q < n; q++) {
            for (index_t p = 0; p < q; p++) {
                if (size_of(b[p][q]) <= NEGLIGIBLE * norm)
                    continue;
                if (!rotate(n, b, x, p, q))
                    return false;
                rotated = true;
            }
        }
        if (!rotated)
            return true;
    }
    return false;
}

/* A level of a normal matrix has real vectors, which another route finds. */
static bool mixes_complexly(index_t n, square_t x, index_t i, index_t j)
{
    bool complex_part = false;
    for (index_t k = 0; k < n; k++)
        complex_part |= __imag__ x[i][k] != 0 || __imag__ x[j][k] != 0;
    return complex_part;
}

int csy_by_jacobi(task_t *task, UNUSED int variant)
{
    square_t b, x;
    pairs_t *pairs = task->pairs;
    index_t n = pairs->rows;
    double sum = 0;
    for (index_t j = 0; j < n; j++) {
        for (index_t i = 0; i < n; i++) {
            b[j][i] = scaled_entry(&task->problem->a, i, j);
            x[j][i] = i == j;
            sum += abs2(b[j][i]);
        }
    }
    pairs->norm = sqrt(sum);
    if (!diagonalize(n, pairs->norm, b, x))
        return CSY_GAVE_UP;
    for (index_t j = 0; j < n; j++) {
        pairs->w[j] = b[j][j];
        for (index_t i = 0; i < MOST && i < n; i++)
            column_of(vectors_of(pairs), j)[i] = x[j][i];
        pairs->condition[j] = length_squared(n, x[j]);
        pairs->residual[j] = 0; /* until the check has measured it */
        if (!(pairs->condition[j] <= BENIGN_CONDITION &&
              size_of(b[j][j]) > BENIGN_SIZE * pairs->norm))
            return CSY_GAVE_UP;
        for (index_t i = 0; i < j; i++)
            if (size_of(b[i][i] - b[j][j]) <= ONE_LEVEL * pairs->norm &&
                mixes_complexly(n, x, i, j))
                return CSY_GAVE_UP;
    }
    return CSYM_SUCCESS;
}
